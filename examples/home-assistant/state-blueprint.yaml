blueprint:
  name: Show an entity's state on a light
  description: >-
    Shows a notification on an IS31FL light while an entity is in one of some states, such as a
    door that is open. It works with the integration and with the MQTT bridge. Use one automation
    for each look; the notifications' priorities decide which shows.


    **Make a notification first.** With the integration, choose **Configure** on the chip's entry,
    then **Add a notification**. With the bridge, add one under `notifications` in its file.
  domain: automation
  input:
    entity:
      name: Entity
      selector:
        entity:
    states:
      name: States
      description: As Developer tools shows them, such as on, open or unavailable.
      default: ["on"]
      selector:
        text:
          multiple: true
    notification:
      name: Notification
      description: >-
        The switch of a notification, which says the light, the colour and the effect. Do not
        choose Outputs, which blanks the whole chip. If there is no other, make a notification first.
      selector:
        entity:
          filter:
            - domain: switch

mode: queued
triggers:
  - trigger: state
    entity_id: !input entity
    to: null
  # It catches up after a restart of either side.
  - trigger: homeassistant
    event: start
  - trigger: state
    entity_id: !input notification
    from: [unavailable, unknown]
  # It catches up when you save it.
  - trigger: event
    event_type: automation_reloaded
    id: saved
variables:
  entity: !input entity
  wanted: !input states
  notification: !input notification
conditions:
  - "{{ has_value(notification) }}"
  # Saving another automation must not bring back a notification that you have dismissed.
  - alias: After a save, only if this automation has not run since it was loaded
    condition: template
    value_template: >-
      {{ trigger.id != 'saved'
         or as_timestamp(this.attributes.last_triggered, 0) < as_timestamp(this.last_changed) }}
actions:
  - action: "switch.turn_{{ 'on' if states(entity) in wanted else 'off' }}"
    target:
      entity_id: !input notification

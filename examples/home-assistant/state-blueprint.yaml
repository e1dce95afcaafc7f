blueprint:
  name: Show an entity's state on a light
  description: >-
    Shows a notification on an IS31FL light while an entity is in one of some states, such as a
    door that is open. It works with the integration and with the MQTT bridge. Use one automation
    for each look; the notifications' priorities decide which shows.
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
      description: The switch of a notification, which says the light, the colour and the effect.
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
variables:
  entity: !input entity
  wanted: !input states
  notification: !input notification
conditions:
  - "{{ has_value(notification) }}"
actions:
  - action: "switch.turn_{{ 'on' if states(entity) in wanted else 'off' }}"
    target:
      entity_id: !input notification

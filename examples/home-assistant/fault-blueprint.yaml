blueprint:
  name: Notify on an LED fault or over-temperature
  description: >-
    Tells you when an IS31FL3207 finds an open or shorted LED, or gets too hot.
    It works with the integration and with the MQTT bridge.
  domain: automation
  input:
    sensors:
      name: Sensors
      description: The chip's Open LED, Shorted LED and Over-temperature sensors.
      selector:
        entity:
          multiple: true
          filter:
            - domain: binary_sensor
              device_class: [problem, heat]
    notify:
      name: How to tell you
      description: Actions that may use the variable `message`.
      default:
        - action: persistent_notification.create
          data:
            title: LED driver fault
            message: "{{ message }}"
      selector:
        action:

mode: queued
triggers:
  - trigger: state
    entity_id: !input sensors
    to: "on"
variables:
  message: >-
    {% set details = trigger.to_state.attributes %}
    {{- trigger.to_state.name -}}
    {% if details.get('channels') -%}
    : {{ details.lights | join(', ') }} (OUT {{ details.channels | join(', ') }})
    {%- endif %}
actions:
  - sequence: !input notify

blueprint:
  name: Notify on an LED fault or over-temperature
  description: >-
    Tells you when an IS31FL3207 finds an open or shorted LED, or gets too hot. Each fault is told
    once, and again only if it clears and returns. It works with the integration and with the MQTT
    bridge. The automation keeps running for as long as a fault lasts.
  domain: automation
  homeassistant:
    min_version: 2025.4.0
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
      description: Actions that may use the variables `message` and `sensor`, its entity id.
      default:
        - action: persistent_notification.create
          data:
            title: LED driver fault
            message: "{{ message }}"
      selector:
        action:
    memory:
      name: Memory (optional)
      description: >-
        A restart of Home Assistant clears its notifications, so a fault that lasts is then told
        once more. To prevent that, as for a phone, choose a Text helper with a maximum length of
        255 that nothing else uses.
      default: ""
      selector:
        entity:
          filter:
            - domain: input_text

# One run follows all the sensors until no fault is left. A second waits, so no change is missed.
mode: queued
max: 2
max_exceeded: silent
triggers:
  - trigger: state
    entity_id: !input sensors
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
variables:
  chosen: !input sensors
  sensors: "{{ chosen.replace(',', ' ').split() if chosen is string else chosen }}"
  memory: !input memory
actions:
  - variables:
      # For each faulty sensor, the outputs that you have been told of. 0 is the chip itself.
      told: >-
        {% set text = states(memory) if memory else '' %}
        {% set saved = text | from_json if text is match('{.*}$') else {} %}
        {{ dict(saved.items() | selectattr(0, 'in', sensors)) }}
  - repeat:
      until: "{{ not told }}"
      sequence:
        - variables:
            seen: "{{ expand(sensors) | map(attribute='last_updated') | map('string') | list }}"
        - repeat:
            for_each: "{{ sensors }}"
            sequence:
              - variables:
                  sensor: "{{ repeat.item }}"
                  # Over MQTT, an LED sensor's state and its attributes arrive apart.
                  # So only its attributes count.
                  of_leds: >-
                    {{ is_state_attr(sensor, 'device_class', 'problem')
                       and is_device_attr(sensor, 'manufacturer', 'Lumissil') }}
                  faults: >-
                    {% if of_leds %}
                      {{ state_attr(sensor, 'channels')
                         or (state_attr(sensor, 'open') or []) + (state_attr(sensor, 'shorted') or []) }}
                    {% else %}
                      {{ [0] if is_state(sensor, 'on') else [] }}
                    {% endif %}
                  old: "{{ told.get(sensor, []) }}"
                  new: "{{ faults | reject('in', old) | list }}"
                  # A fault has not cleared just because its chip is away, or its LED is untested.
                  not_cleared: >-
                    {% set untested = state_attr(sensor, 'untested') %}
                    {% if of_leds and untested is not none %}
                      {{ old | select('in', faults + untested) | list }}
                    {% else %}
                      {{ [] if not of_leds and is_state(sensor, 'off') else old }}
                    {% endif %}
                  told: "{{ dict(dict(told, **{sensor: not_cleared + new}).items() | selectattr(1)) }}"
                  message: >-
                    {% set lights = state_attr(sensor, 'lights') %}
                    {{- state_attr(sensor, 'friendly_name') or sensor }}
                    {%- if lights %}: {{ lights | join(', ') }}{% endif %}
                    {%- if of_leds %} (OUT {{ faults | join(', ') }}){% endif %}
                    {%- if new != faults %}. New: OUT {{ new | join(', ') }}{% endif %}
              - if: "{{ new != [] }}"
                then: !input notify
                continue_on_error: true
        - if: "{{ memory is match('input_text') }}"
          then:
            - action: input_text.set_value
              target:
                entity_id: "{{ memory }}"
              data:
                value: "{{ told | to_json }}"
          continue_on_error: true
        - wait_template: >-
            {{ not told
               or expand(sensors) | map(attribute='last_updated') | map('string') | list != seen }}

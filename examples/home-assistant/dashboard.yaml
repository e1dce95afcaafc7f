# Stock cards for the chips of is31fl3236a.yaml and is31fl3207.yaml, through either front end.
# Paste this into a dashboard's raw configuration editor.
views:
  - title: LEDs
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - {type: heading, heading: Desk}
          - type: tile
            entity: light.desk_left
            features: [{type: light-brightness}]
          - type: tile
            entity: light.desk_right
            features: [{type: light-brightness}]
          - type: tile
            entity: light.desk_ring
            features: [{type: light-brightness}]
          - type: tile
            entity: light.desk_shelf
            features: [{type: light-brightness}]
          - type: entities
            entities:
              - select.desk_pwm_frequency
              - switch.desk_outputs
      - type: grid
        cards:
          - {type: heading, heading: Panel}
          - {type: tile, entity: light.panel_rgb_1}
          - {type: tile, entity: light.panel_rgb_2}
          - type: entities
            entities:
              - select.panel_pwm_frequency
              - binary_sensor.panel_open_led
              - binary_sensor.panel_shorted_led
              - binary_sensor.panel_over_temperature
              - button.panel_test_leds

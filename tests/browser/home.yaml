# The dashboard of the README's picture. Stock cards only.
views:
  - title: LEDs
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - {type: heading, heading: Desk, icon: "mdi:desk"}
          - type: tile
            entity: light.desk_ring
            name: Ring
            icon: mdi:dots-circle
            state_content: [state, effect]
            features: [{type: light-brightness}]
            grid_options: {columns: 12}
          - type: tile
            entity: light.desk_strip
            name: Strip
            icon: mdi:led-strip-variant
            features: [{type: light-brightness}, {type: light-color-temp}]
            grid_options: {columns: 12}
      - type: grid
        cards:
          - {type: heading, heading: Status LEDs, icon: "mdi:led-on"}
          - {type: tile, entity: light.desk_mail, name: Mail, icon: "mdi:email", color: green}
          - {type: tile, entity: light.desk_door, name: Door, icon: "mdi:door", color: red}
          - type: tile
            entity: light.desk_washer
            name: Washer
            icon: mdi:washing-machine
            color: blue
            state_content: [effect]
          - {type: tile, entity: light.desk_alarm, name: Alarm, icon: "mdi:shield-home"}
          - {type: heading, heading: Notifications, icon: "mdi:bell"}
          - type: tile
            entity: switch.desk_doorbell
            name: Doorbell
            icon: mdi:bell-ring
            features: [{type: toggle}]
            features_position: inline
            grid_options: {columns: 12}
          - type: tile
            entity: switch.desk_parcel
            name: Parcel
            icon: mdi:package-variant-closed
            features: [{type: toggle}]
            features_position: inline
            grid_options: {columns: 12}
      - type: grid
        cards:
          - {type: heading, heading: PiGlow, icon: "mdi:raspberry-pi"}
          - {type: tile, entity: light.piglow_red, name: Red, color: red}
          - {type: tile, entity: light.piglow_orange, name: Orange, color: orange}
          - {type: tile, entity: light.piglow_yellow, name: Yellow, color: amber}
          - {type: tile, entity: light.piglow_green, name: Green, color: green}
          - {type: tile, entity: light.piglow_blue, name: Blue, color: blue}
          - {type: tile, entity: light.piglow_white, name: White}
          - {type: heading, heading: Chip, icon: "mdi:chip"}
          - type: tile
            entity: select.desk_pwm_frequency
            name: PWM frequency
            grid_options: {columns: 12}

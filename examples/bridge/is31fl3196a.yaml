# An IS31FL3196A: each light has a group of three to itself, so both breathe on the chip.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Badge
    model: IS31FL3196A
    bus: 1
    max_current: 30
    settings:
      output_current: 10 mA
    lights:
      - {name: Status, type: rgb, channels: 1-3}
      - {name: Mail, type: rgb, channels: 4-6}

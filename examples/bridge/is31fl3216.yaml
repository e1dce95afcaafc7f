# An IS31FL3216: a bar of eight LEDs, a button, a door contact and a relay driver.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Keys
    model: IS31FL3216
    bus: 1
    interrupt_pin: GPIO27  # INTB may carry 5 V. Read docs/wiring.md before you wire it.
    lights:
      - {name: Bar, channels: 1-8}
    inputs:
      - {name: Bell, channel: 9, invert: true}
      - {name: Door, channel: 10, device_class: door, debounce: 100 ms}
    outputs:
      - {name: Relay, channel: 16, power_on: off}

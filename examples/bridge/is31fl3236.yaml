# An IS31FL3236: 36 single lights, Channel 1 to Channel 36.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Stairs
    model: IS31FL3236
    bus: 1
    address: vcc
    transition: 2

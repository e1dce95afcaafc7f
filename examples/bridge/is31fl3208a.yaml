# An IS31FL3208A: tunable white under a cupboard, with SDB on a pin of the Pi.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Küche
    model: IS31FL3208A
    bus: 1
    sdb_pin: GPIO17  # Through 10 kΩ, and with no pull-up to 5 V. See docs/wiring.md.
    on_exit: off
    lights:
      - name: Counter
        type: cct
        channels: 1-12
        cold_kelvin: 6000
        warm_kelvin: 2700
        transition: 1.5
      - name: Plinth
        type: rgbw
        channels: 13-16
        current: 7/12

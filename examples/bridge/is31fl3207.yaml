# An IS31FL3207: six RGB lights at 12 bits, held to 20 mA, with fault reports.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Panel
    model: IS31FL3207
    bus: 1
    address: gnd
    layout: rgb
    r_ext: 3.3k
    max_current: 20
    poll_interval: 5
    settings:
      pwm_frequency: 4 kHz, 12-bit
      temperature_limit: 100 °C
      thermal_roll_off: 55%

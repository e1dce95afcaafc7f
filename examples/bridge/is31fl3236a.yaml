# An IS31FL3236A: two RGB lights, a ring of eight pixels, and a shelf at half current.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Desk
    model: IS31FL3236A
    bus: 1
    address: 0x3C
    r_ext: 3.3k
    max_current: 25
    settings:
      pwm_frequency: 22 kHz
    lights:
      - {name: Left, type: rgb, channels: 1-3}
      - {name: Right, type: rgb, channels: 4-6, white_balance: [1, 0.8, 0.7]}
      - {name: Ring, type: rgb, channels: 7-30, order: grb}
      - {name: Shelf, channels: [31, 32], current: 1/2, power_on: off}

# A ring that shows what the house is doing, within a Pi's means, and follows LedFx on request.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: Desk
    model: IS31FL3236A
    bus: 1
    r_ext: 3.3k
    max_total_current: 300
    ddp_port: 4048
    ddp_from: 192.168.1.0/24
    lights:
      - {name: Ring, type: rgb, channels: 1-30, min_power: 1%, max_power: 60%}
      - {name: Shelf, type: rgbw, channels: 31-34, white_kelvin: 3000}
    effects:
      - name: Police
        steps:
          - {color: red, duration: 0.3}
          - {color: blue, duration: 0.3}
    notifications:
      - {name: Mail, light: Ring, color: blue, effect: Breathe}
      - {name: Doorbell, light: Ring, effect: Police, duration: 10 s, priority: 10}

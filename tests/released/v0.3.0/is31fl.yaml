name: my-hall
mqtt: {host: 127.0.0.1}
chips:
  - name: Desk
    model: IS31FL3236A
    bus: sim
    lights:
      - {name: Sunrise, type: rgb, channels: 1-3}
      - {name: Sunset, type: mono, channels: 4}
      - {name: Tank, type: rgb, channels: 5-7}
      - {name: Stairs, type: mono, channels: 8-13, effect_speed: 0.1}
      - {name: Ring, type: rgb, channels: 14-19, reverse: true}
      - {name: Bar, type: mono, channels: 20-23}
      - {name: Door, type: rgb, channels: 24-26}
      - {name: Spot, type: rgb, channels: 27-29}
      - {name: Whites, type: cct, channels: 30-31}
      - {name: Timer, type: mono, channels: 32}
      - {name: Gauge, type: mono, channels: 33-34}
      - {name: Pair, type: mono, channels: 35-36}
    effects:
      - name: Day
        id: day
        steps:
          - {color: red, duration: 2}
          - {color: blue, duration: 1 h}
          - {color: lime, duration: 1 h, transition: 10 min}
      - name: Countdown
        repeat: 2
        steps: [{duration: 1 h}, {brightness: 100, duration: 1 h}]
    notifications:
      - {name: Mail, light: Door, color: yellow}
      - {name: Doorbell, light: Door, effect: Blink, duration: 1 h, priority: 20}
      - {name: No link, light: Door, color: orange, priority: -5, when_disconnected: true}
  - name: Panel
    model: IS31FL3207
    bus: sim
    ddp_port: 4048
    ddp_listen: 127.0.0.1
    ddp_start: 4
    ddp_format: rgb
    ddp_idle: hold
    ddp_timeout: 60
    lights:
      - {name: Screen, type: rgb, channels: 1-3}
      - {name: Eyes, type: rgb, channels: 4-9}
  - name: Badge
    model: IS31FL3196A
    bus: sim
    lights: [{name: Logo, type: rgb, channels: 1-3}]
  - name: Sign
    model: IS31FL3216
    bus: sim
    lights: [{name: Arrow, type: rgb, channels: 1-3}]

name: my-hall
mqtt: {host: 127.0.0.1}
chips:
  - name: Desk
    model: IS31FL3236A
    bus: sim
    lights:
      - {name: Ring, type: rgb, channels: 1-9}
      - {name: Bar, type: mono, channels: 10-13}
      - {name: Strip, type: rgb, channels: 14-19}
      - {name: Active notifications, type: mono, channels: 20}
      - {name: Door, type: rgb, channels: 21-23}
      - {name: Lamp, type: rgb, channels: 24-26}
      - {name: Spot, type: rgb, channels: 27-29}
      - {name: Pair, type: mono, channels: 30-31}
      - {name: Twins, type: mono, channels: 32-33}
      - {name: Tip, type: mono, channels: 34}
    effects:
      - name: Police
        steps: [{color: red, duration: 0.3}, {color: blue, duration: 0.3}]
      - name: Wipe
        steps: [{color: yellow, duration: 0.3}, {color: cyan, duration: 0.4, transition: 0.1}]
      - name: Pixels
        steps: [{duration: 300 ms}, {brightness: 100, duration: 300 ms}]
      - name: progress
        steps: [{brightness: 200, duration: 0.3}, {brightness: 150, duration: 0.3}]
    notifications:
      - {name: Mail, light: Door, color: blue}
      - {name: Dismiss notifications, light: Door, color: lime, effect: Pixels, priority: 10}
      - {name: Doorbell, light: Door, effect: Police, duration: 1 h, priority: 20}
      - {name: Busy, light: Tip, brightness: 180}
  - name: Panel
    model: IS31FL3207
    bus: sim
    ddp_port: 4048
    ddp_listen: 127.0.0.1
    ddp_from: 127.0.0.0/8
    lights:
      - {name: Screen, type: rgb, channels: 1-3}
      - {name: Eyes, type: rgb, channels: 4-9}
  - name: Shelf
    model: IS31FL3208A
    bus: sim
    r_ext: 3.3k
    max_total_current: 100
    lights: [{name: All, type: mono, channels: 1-18}]
  - {board: piglow, bus: sim}

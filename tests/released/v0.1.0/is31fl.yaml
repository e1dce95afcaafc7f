name: my-hall
mqtt: {host: 127.0.0.1}
chips:
  - name: Desk
    model: IS31FL3236A
    bus: sim
    r_ext: 3.3k
    lights:
      - {name: Ring, type: rgb, channels: 1-9}
      - {name: Küche, type: cct, channels: 10-11}
      - {name: Bar, channels: 12-15}
      - {name: Four, type: rgbw, channels: 16-19}
      - {name: Five, type: rgbww, channels: 20-24}
      - {name: Black, type: rgb, channels: 25-27}
  - {name: Panel, model: IS31FL3207, bus: sim, layout: rgb, settings: {global_current: 80}}
  - {name: Badge, model: IS31FL3196A, bus: sim, layout: rgb}
  - name: Keys
    model: IS31FL3216
    bus: sim
    lights: [{name: Eye, type: rgb, channels: 1-3}]
    inputs: [{name: Bell, channel: 9}]
    outputs: [{name: Relay, channel: 16}]
  - {name: Strip, id: strip-2, model: IS31FL3208A, bus: sim, lights: [{name: All, channels: 1-18}]}

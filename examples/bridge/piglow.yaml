# A Pimoroni PiGlow: one light for each ring of colour, with a pixel on each of the three arms.
# The channels are those of Pimoroni's piglow library, counted from 1.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: PiGlow
    model: SN3218
    bus: 1
    lights:
      - {name: Red, channels: [7, 18, 1]}
      - {name: Orange, channels: [8, 17, 2]}
      - {name: Yellow, channels: [9, 16, 3]}
      - {name: Green, channels: [6, 14, 4]}
      - {name: Blue, channels: [5, 12, 15]}
      - {name: White, channels: [10, 11, 13]}

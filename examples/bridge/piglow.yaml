# A Pimoroni PiGlow: one light for each ring of colour, with a pixel on each of the three arms.
# docs/boards.md lists the other boards.
name: hall
mqtt:
  host: homeassistant.local

chips:
  - name: PiGlow
    board: piglow
    bus: 1

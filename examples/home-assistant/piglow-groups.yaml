# For configuration.yaml: a PiGlow's three arms and six rings, as light groups.
# The PiGlow needs a light for each LED: see docs/boards.md.
light:
  - platform: group
    name: PiGlow Arm 1
    all: true
    entities: [light.piglow_channel_7, light.piglow_channel_8, light.piglow_channel_9,
               light.piglow_channel_6, light.piglow_channel_5, light.piglow_channel_10]
  - platform: group
    name: PiGlow Arm 2
    all: true
    entities: [light.piglow_channel_18, light.piglow_channel_17, light.piglow_channel_16,
               light.piglow_channel_14, light.piglow_channel_12, light.piglow_channel_11]
  - platform: group
    name: PiGlow Arm 3
    all: true
    entities: [light.piglow_channel_1, light.piglow_channel_2, light.piglow_channel_3,
               light.piglow_channel_4, light.piglow_channel_15, light.piglow_channel_13]
  - platform: group
    name: PiGlow Red
    all: true
    entities: [light.piglow_channel_7, light.piglow_channel_18, light.piglow_channel_1]
  - platform: group
    name: PiGlow Orange
    all: true
    entities: [light.piglow_channel_8, light.piglow_channel_17, light.piglow_channel_2]
  - platform: group
    name: PiGlow Yellow
    all: true
    entities: [light.piglow_channel_9, light.piglow_channel_16, light.piglow_channel_3]
  - platform: group
    name: PiGlow Green
    all: true
    entities: [light.piglow_channel_6, light.piglow_channel_14, light.piglow_channel_4]
  - platform: group
    name: PiGlow Blue
    all: true
    entities: [light.piglow_channel_5, light.piglow_channel_12, light.piglow_channel_15]
  - platform: group
    name: PiGlow White
    all: true
    entities: [light.piglow_channel_10, light.piglow_channel_11, light.piglow_channel_13]

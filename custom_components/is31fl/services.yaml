breathe:
  # Every light is offered. With a filter by integration, the editor finds no light in an area or
  # a floor, and so offers no effect.
  target: &lights
    entity:
      - domain: [light]
  fields:
    delay:
      selector:
        number: {min: 0, max: 31.2, step: any, unit_of_measurement: s, mode: box}
    rise:
      example: 2
      selector:
        number: {min: 0, max: 4.16, step: any, unit_of_measurement: s, mode: box}
    hold:
      selector:
        number: {min: 0, max: 16.64, step: any, unit_of_measurement: s, mode: box}
    fall:
      selector:
        number: {min: 0, max: 8.32, step: any, unit_of_measurement: s, mode: box}
    "off":
      selector:
        number: {min: 0, max: 31.2, step: any, unit_of_measurement: s, mode: box}
    mode:
      selector:
        select:
          options: [repeat, rise_and_hold, once]
          translation_key: breath_mode
    brightness: &brightness
      selector:
        number: {min: 1, max: 255}
    transition: &transition
      selector:
        number: {min: 0, max: 86400, step: any, unit_of_measurement: s, mode: box}

fade:
  target: *lights
  fields:
    duration:
      required: true
      example: 1800
      selector:
        duration: {enable_day: true}
    brightness_pct:
      example: 100
      selector:
        number: {min: 0, max: 100, unit_of_measurement: "%"}
    brightness_step_pct:
      selector:
        number: {min: -100, max: 100, unit_of_measurement: "%"}
    brightness:
      selector:
        number: {min: 0, max: 255}
    color:
      selector:
        color_rgb:
    color_temp_kelvin:
      selector:
        color_temp: {unit: kelvin, min: 2000, max: 6500}

stop_fade:
  target: *lights

set_pixels:
  target: *lights
  fields:
    pixels:
      required: true
      example: '[red, "#ff8000", [0, 0, 255]]'
      selector:
        object:
    brightness: *brightness
    transition: *transition

progress:
  target: *lights
  fields:
    percent:
      required: true
      example: 40
      selector:
        number: {min: 0, max: 100, unit_of_measurement: "%"}
    color:
      example: "[0, 255, 0]"
      selector:
        color_rgb:
    brightness: *brightness
    transition: *transition

play_frames:
  fields:
    device_id:
      required: true
      selector:
        device:
          filter: {manufacturer: Lumissil}
    frames:
      required: true
      example: '[{"Left": "red"}, {"Right": "blue"}]'
      selector:
        object:
    delay:
      example: 0.25
      selector:
        number: {min: 0.032, max: 4.096, step: any, unit_of_measurement: s, mode: box}
    start_frame:
      selector:
        number: {min: 1, max: 8}
    mode:
      selector:
        select:
          options: [auto, audio]
          translation_key: frame_mode

notify:
  target: *lights
  fields:
    color:
      example: "[0, 0, 255]"
      selector:
        color_rgb:
    effect:
      example: Blink
      selector:
        text: # action_forms.py makes it a list of effects.
    duration:
      example: 10
      selector:
        duration: {enable_millisecond: true}
    brightness:
      selector:
        number: {min: 0, max: 255}
    priority:
      selector:
        number: {min: -1000, max: 1000, mode: box}
    id: &id
      example: doorbell
      selector:
        text:

dismiss:
  target: *lights
  fields:
    id: *id

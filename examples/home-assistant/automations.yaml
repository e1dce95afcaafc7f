# Actions for the chips of is31fl3236a.yaml, is31fl3196a.yaml and is31fl3216.yaml.
- alias: Show the washing machine's progress on the ring
  triggers:
    - trigger: state
      entity_id: sensor.washer_progress
  conditions:
    - "{{ is_number(trigger.to_state.state) }}"
  actions:
    - action: is31fl.progress
      target:
        entity_id: light.desk_ring
      data:
        percent: "{{ trigger.to_state.state }}"

- alias: Breathe slowly when there is mail
  triggers:
    - trigger: state
      entity_id: binary_sensor.mailbox
      to: "on"
  actions:
    - action: is31fl.breathe
      target:
        entity_id: light.badge_mail
      data: {rise: 2, hold: 1, "off": 4}

# With no integration, an action goes to the bridge's topic. Home Assistant then sees no refusal.
- alias: Run the bar when the bell rings
  triggers:
    - trigger: state
      entity_id: binary_sensor.keys_bell
      to: "on"
  actions:
    - action: mqtt.publish
      data:
        topic: is31fl/hall/keys/action/play_frames
        payload: >-
          {"delay": 0.25, "frames": [
            {"Bar": [255, 0, 255, 0, 255, 0, 255, 0]},
            {"Bar": [0, 255, 0, 255, 0, 255, 0, 255]}]}
    - delay: 5
    - action: select.select_option
      target:
        entity_id: select.keys_frame_mode
      data:
        option: Normal

"""A program written against release 0.3.0. It uses what that added, and prints what it sees."""

import json
import time

import is31fl

seen = {}
keys = {
    "lights": [
        {"name": "Bar", "type": "rgb", "channels": "1-6", "reverse": True},
        {"name": "Stairs", "channels": "7-9", "effect_speed": 0.1},
        {"name": "Lamp", "channels": 10},
        {"name": "Dot", "channels": 11},
    ],
    "effects": [
        {"name": "Twice", "repeat": 2, "steps": [{"duration": 0.02}, {"duration": 0.02}]},
    ],
}
with is31fl.open_chip("IS31FL3236A", "sim", transition=0, **keys) as chip:
    bar = chip.lights["Bar"]
    chip.action("set_pixels", light="Bar", pixels=["red", "blue"])
    chip.action("progress", light="Bar", percent=50, color="lime")
    for effect in ("Pixels", "Progress"):
        bar.turn_off()
        bar.turn_on(effect=effect)
        seen[effect] = chip.simulated_currents()[:6]

    chip.action("notify", light="Dot", id="mail")
    seen["active"] = [chip.get("active_notifications")]
    chip.set("dismiss_notifications", "PRESS")
    seen["active"].append(chip.get("active_notifications"))
    chip.action("notify", light="Dot", effect="Twice")
    while chip.get("active_notifications"):
        time.sleep(0.01)

    chip.action("notify", light="Dot", duration="1 h")
    chip.lights["Stairs"].turn_on(effect="Wipe")
    chip.lights["Lamp"].turn_on(brightness=255, transition=3600)
    seen["target"] = chip.lights["Lamp"].brightness
seen["closed"] = chip.simulated_currents()[6:11]

with is31fl.open_chip("IS32FL3207", "sim", power_on="on", transition=0) as chip:
    seen["outputs"] = len(chip.simulated_currents())
print(json.dumps(seen))

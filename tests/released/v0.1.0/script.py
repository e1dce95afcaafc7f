"""A program written against release 0.1.0. It uses every public name, and prints what it sees."""

import json

import is31fl

seen = {}
lights = [
    {"name": "Spot", "type": "rgb", "channels": "1-3", "order": "rgb", "gamma": 2.2},
    {"name": "White", "type": "cct", "channels": [4, 5], "warm_kelvin": 2700, "cold_kelvin": 6500},
    {"name": "Bar", "channels": "6-9", "current": "1/2", "effect_speed": 2},
]
with is31fl.open_chip("IS31FL3236A", "sim", lights=lights, transition=0, r_ext="3.3k") as chip:
    assert isinstance(chip, is31fl.Chip)
    spot = chip.lights["Spot"]
    assert isinstance(spot, is31fl.Light)
    spot.turn_on(effect="Blink", flash=0.1)
    spot.turn_on(brightness=255, color="#ff00ff", effect="off", transition=0)
    chip.lights["White"].turn_on(kelvin=2700)
    seen["result"] = chip.action("progress", light="Bar", percent=50)
    chip.set("pwm_frequency", "3 kHz")
    seen["currents"] = chip.simulated_currents()[:9]
    spot.turn_off(transition=0)
    seen["spot"] = [spot.is_on, spot.brightness]
    seen["setting"] = chip.get("pwm_frequency")
    for name, wrong in {"effect": {"effect": "Solid"}, "colour": {"color": (1, 2, 3)}}.items():
        try:
            chip.lights["Bar"].turn_on(**wrong)
        except is31fl.CommandError as error:
            seen[name] = isinstance(error, is31fl.Is31flError)

badge = is31fl.open_chip(model="3196a", bus="sim", layout="rgb")
seen["breath"] = badge.action("breathe", light="RGB 1", rise=1, mode="once")
badge.close()
try:
    badge.lights["RGB 1"].turn_on()
except is31fl.BusError:
    seen["closed"] = True
try:
    is31fl.open_chip("3236a", bus="sim", address=1)
except is31fl.ConfigError as error:
    seen["problems"] = len(error.problems)
seen["version"] = isinstance(is31fl.__version__, str)
print(json.dumps(seen))

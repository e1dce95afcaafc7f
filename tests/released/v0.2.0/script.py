"""A program written against release 0.2.0. It uses what that added, and prints what it sees.

Its argument is a free UDP port.
"""

import json
import socket
import sys
import time

import is31fl

seen = {}
with is31fl.open_chip("piglow", bus="sim", transition=0) as glow:
    glow.lights["Red"].turn_on()
    seen["rings"] = list(glow.lights)
    seen["piglow"] = glow.simulated_currents()

keys = {
    "lights": [
        {"name": "Strip", "type": "rgb", "channels": "1-6"},
        {"name": "Active notifications", "channels": 7},
    ],
    "effects": [
        {"name": "Wipe", "steps": [{"color": "yellow", "duration": "1 h"}]},
        {"name": "Pixels", "steps": [{"color": "cyan", "duration": "1 h"}]},
        {"name": "progress", "steps": [{"color": "magenta", "duration": "1 h"}]},
    ],
    "notifications": [{"name": "Dismiss notifications", "light": "Strip", "effect": "Pixels"}],
}
with is31fl.open_chip("IS31FL3235A", "sim", transition=0, **keys) as chip:
    chip.lights["Active notifications"].turn_on()
    for effect in ("progress", "Wipe"):
        chip.lights["Strip"].turn_on(effect=effect)
        seen[effect] = chip.simulated_currents()[:7]
    chip.set("notification_dismiss_notifications", True)
    seen["switch"] = [chip.get("notification_dismiss_notifications")]
    seen["declared"] = chip.simulated_currents()[:7]
    seen["notify"] = chip.action("notify", light="Strip", id="alarm", color="red", priority=5)
    seen["ad hoc"] = chip.simulated_currents()[:7]
    seen["dismiss"] = sorted(chip.action("dismiss", light="Strip")["dismissed"])
    seen["switch"].append(chip.get("notification_dismiss_notifications"))
    seen["beneath"] = chip.simulated_currents()[:7]

keys = {"lights": [{"name": "All", "channels": "1-18"}], "r_ext": "3.3k", "power_on": "on"}
with is31fl.open_chip("3208a", "sim", max_total_current=100, **keys) as chip:
    while chip.get("estimated_current") is None:
        time.sleep(0.01)
    seen["budget"] = [sum(chip.simulated_currents()), chip.get("estimated_current")]

port = int(sys.argv[1])
keys = {"layout": "rgb", "transition": 0, "ddp_port": port, "ddp_listen": "127.0.0.1"}
with (
    is31fl.open_chip("3207", "sim", **keys) as chip,
    socket.socket(type=socket.SOCK_DGRAM) as sender,
):
    chip.set("test_leds", "PRESS")
    while chip.get("faulty_leds") is None or any(chip.simulated_currents()):
        time.sleep(0.01)
    seen["faulty_leds"] = chip.get("faulty_leds")
    chip.lights["RGB 1"].turn_on(color="red", effect="Stream")
    while (currents := chip.simulated_currents()[:3])[0] or not currents[1]:
        sender.sendto(bytes([0x41, 0, 0x0B, 1, 0, 0, 0, 0, 0, 3, 0, 255, 0]), ("127.0.0.1", port))
        time.sleep(0.01)
    seen["stream"] = currents
print(json.dumps(seen))

"""A light with no gamma on 16-bit outputs, so that a current reads as a level from 0 to 255."""

from tests.support.datasheets import PEAK

CHIP = "IS31FL3207"
LAMP = {"name": "Lamp", "type": "rgb", "channels": "1-6"}
LINEAR = {"gamma": 1, "min_power": 0, "poll_interval": 86400}
KEYS = {**LINEAR, "lights": [LAMP], "settings": {"pwm_frequency": "244 Hz, 16-bit"}}
_ACTIONS = ("breathe", "dismiss", "notify", "progress", "set_pixels")


def levels(rig, count=6):
    """The levels of the first outputs."""
    peak = PEAK[rig.specs[0].model.name]
    return [255 * current / peak for current in rig.chip.currents()[:count]]


def play(rig, *steps):
    """Take steps on the light Lamp, and give the rig.

    A step is seconds to wait, a command, or the name of an action or a setting with its data. Only
    waiting takes time, and a command has no fade unless it asks for one.
    """
    for step in steps:
        match step:
            case dict():
                rig.device.command("lamp", {"transition": 0, **step})
            case (name, data) if name in _ACTIONS:
                rig.device.action(name, {"light": "lamp", **data})
            case ("play_frames", data):
                rig.device.action("play_frames", data)
            case (key, value):
                rig.device.set(key, value)
            case _:
                rig.run(step)
    return rig


def film(rig, seconds, step=0.1, count=6):
    """The levels after each step, as one list."""
    return [x for _ in range(round(seconds / step)) for x in levels(play(rig, step), count)]


def wake_ups(rig, seconds):
    """Let time pass, and give the times at which the bus's worker asked to be woken."""
    (worker,) = rig.controller.workers.values()
    start, times = rig.now, []
    while (due := worker.step()) <= start + seconds:
        if due > rig.now:
            rig.now = due
            times.append(due - start)
    rig.now = start + seconds
    return times


def bar(percent, transition=0, **data):
    return "progress", {"percent": percent, "transition": transition, **data}


def pattern(*pixels, transition=0, **data):
    return "set_pixels", {"pixels": list(pixels), "transition": transition, **data}


def notify(**data):
    return "notify", data


def dismiss(**data):
    return "dismiss", data

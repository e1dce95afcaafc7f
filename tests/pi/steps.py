"""What board.py tells the bridge on the emulated Pi, and what replay.py expects of the LEDs."""

from typing import NamedTuple

CHIPS = [
    {
        "name": "desk",
        "model": "IS31FL3236A",
        "address": 0x3C,
        "sdb_pin": "GPIO17",
        "lights": [
            {"name": "dot", "channels": 1},
            {"name": "led", "type": "rgb", "channels": "4-6"},
        ],
    },
    {
        "name": "shelf",
        "model": "IS31FL3236A",
        "address": 0x3D,
        "lights": [{"name": "all", "channels": "1-36"}],
    },
    {"name": "glow", "board": "piglow", "address": 0x54},
]
MARKS = 0x50  # A spare EEPROM. A write to its last byte ends a step in the trace.
MARK_REGISTER = 0xFF


def milliamps(brightness=255):
    """Give the current by the datasheets' formula at 3.3 kilohms, on the default curve."""
    share = 0.001 + 0.999 * (brightness / 255) ** 2.2
    return 58.5 * 1.3 / 3.3 * round(255 * share) / 256


class Step(NamedTuple):
    light: str | None  # As chip/light. None restarts the service.
    command: dict[str, object]
    changes: dict[int, float]  # The mA of that chip's outputs. All others stay as they were.
    wire_bytes: int | None = None
    least_frames: int = 0


STEPS = [
    Step("desk/dot", {"state": "ON"}, {1: milliamps()}),
    Step("desk/dot", {"brightness": 200}, {1: milliamps(200)}, wire_bytes=6),
    Step("desk/led", {"color": "white"}, dict.fromkeys((4, 5, 6), milliamps()), wire_bytes=8),
    Step("desk/led", {"color": "lime", "transition": 1}, {4: 0, 6: 0}, least_frames=20),
    Step("shelf/all", {"state": "ON"}, dict.fromkeys(range(1, 37), milliamps())),
    Step("shelf/all", {"brightness": 128}, dict.fromkeys(range(1, 37), milliamps(128)), 41),
    Step("glow/red", {"state": "ON"}, dict.fromkeys((1, 7, 18), milliamps())),
    Step(None, {}, {}),
    Step("shelf/all", {"state": "OFF"}, dict.fromkeys(range(1, 37), 0)),
]

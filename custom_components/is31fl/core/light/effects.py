"""Software effects: what each pixel looks like at a time, in seconds at normal speed."""

import colorsys
import math
from collections.abc import Callable

NO_EFFECT = "off"
BREATHE = "Breathe"
COLOR_BREATHE = "Colour breathe"
COLOR_LOOP = "Colour loop"
RAINBOW = "Rainbow"


def _breathe(time: float, index: int, count: int, channel: int) -> float:
    return 0.55 + 0.45 * math.cos(time * math.tau / 4)


def _blink(time: float, index: int, count: int, channel: int) -> float:
    return float(time % 1 < 0.5)


def _candle(time: float, index: int, count: int, channel: int) -> float:
    # Rates with no common beat do not visibly repeat; the channel sets each flame apart.
    time += 37.7 * channel
    sway = math.sin(time * 2.3) + math.sin(time * 7.1 + 2 * math.sin(time * 1.3))
    return 0.78 + 0.08 * sway + 0.06 * math.sin(time * 17.9)


def _chase(time: float, index: int, count: int, channel: int) -> float:
    return float((index - int(time * 4)) % min(3, count) == 0)


def _spinner(time: float, index: int, count: int, channel: int) -> float:
    behind = (time / 1.5 * count - index + 1) % count
    if behind < 1:  # The head fades in over one pixel, which hides the steps.
        return behind
    return max(0, 1 - (behind - 1) / (count / 2))


DIMMING: dict[str, Callable[[float, int, int, int], float]] = {
    BREATHE: _breathe,
    "Blink": _blink,
    "Candle": _candle,
    "Chase": _chase,
    "Spinner": _spinner,
}
"""Effects that keep the colour, and give a share of the light's brightness."""


def turned_color(
    effect: str, color: tuple[int, ...], time: float, index: int, count: int
) -> list[float]:
    """Give a pixel's colour in a hue effect. It starts at the light's own hue and saturation."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*(level / 255 for level in color[:3]))
    hue += time / 12 if effect == COLOR_LOOP else time / 6 - index / count
    # A white light has no hue to turn, so it gets full colours.
    rgb = colorsys.hsv_to_rgb(hue % 1, saturation if saturation > 0.1 else 1, 255)
    return [*rgb, *[0.0] * (len(color) - 3)]


def effects_for(*, has_color: bool, pixels: int, chip_breathes: bool) -> tuple[str, ...]:
    """List the effects that suit a light."""
    suits = {
        BREATHE: True,
        COLOR_BREATHE: has_color and chip_breathes,
        "Blink": True,
        "Candle": True,
        COLOR_LOOP: has_color,
        RAINBOW: has_color and pixels > 1,
        "Chase": pixels > 1,
        "Spinner": pixels > 1,
    }
    return tuple(effect for effect, suited in suits.items() if suited)

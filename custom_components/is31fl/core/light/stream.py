"""Turn a live stream's bytes into a light's pixels."""

from collections.abc import Iterable
from functools import cache

from ..spec import LightSpec
from .pixels import Pixel, Pixels, pixel_of

SILENCE = 2.5  # After this long with no frame, a light shows its own colour.


@cache
def _seen(gamma: float) -> list[float]:
    """Give each byte as the eye sees it. Senders apply their own gamma, so a byte is light."""
    return [(byte / 255) ** (1 / gamma) for byte in range(256)]


def stream_pixels(light: LightSpec, own: Pixel, data: bytes, width: int) -> Pixels:
    """Give the pixels for RGB or RGBW data. A light with no colours follows the strongest byte."""
    levels = list(map(_seen(light.gamma).__getitem__, data))
    colors: Iterable[tuple[float, ...]] = zip(*[iter(levels)] * width, strict=True)
    if not light.has_color:
        return [(max(color), own[1]) for color in colors]
    if whites := len(own[1]) - 3:
        colors = (color[:3] + (color[3:] or (0.0,)) * whites for color in colors)
    elif width == 4:
        colors = (_with_white(color, light.gamma) for color in colors)
    return [pixel_of(color, 1) for color in colors]


def _with_white(color: tuple[float, ...], gamma: float) -> tuple[float, ...]:
    return tuple(min(1, part**gamma + color[3] ** gamma) ** (1 / gamma) for part in color[:3])

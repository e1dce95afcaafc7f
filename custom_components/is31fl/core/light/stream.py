"""Turn a live stream's bytes into a light's pixels."""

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
    seen, colors = _seen(light.gamma), [data[at : at + width] for at in range(0, len(data), width)]
    if not light.has_color:
        return [(seen[max(color)], own[1]) for color in colors]
    whites = len(own[1]) - 3
    if width == 4 and not whites:
        colors = [bytes(min(255, part + color[3]) for part in color[:3]) for color in colors]
    elif whites:
        colors = [color[:3] + (color[3:] or b"\0") * whites for color in colors]
    return [pixel_of([seen[part] for part in color], 1) for color in colors]

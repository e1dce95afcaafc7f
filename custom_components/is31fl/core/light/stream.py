"""The source that shows a live stream."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ..spec import LightSpec
from .pixels import Pixel, Pixels, pixel_of
from .sources import Source
from .timing import NEVER

SILENCE = 2.5  # After this long with no frame, a light shows its own colour.


class StreamFrame(NamedTuple):
    """The bytes of some pixels, in their order."""

    data: bytes
    width: int  # Bytes a pixel: 3 for RGB, and 4 for RGBW.


class Stream(Source):
    """Shows one frame of a stream until the tick `end`. With no frame, it is the light's colour."""

    moves = True

    def __init__(
        self, light: LightSpec, frame: StreamFrame | None = None, end: int = NEVER
    ) -> None:
        self.frame = frame
        self.end = end
        self._light = light

    def draw(self, tick: int, own: Pixel) -> Pixels:
        return [own] if self.frame is None else _pixels(self._light, own, *self.frame)

    def next_frame(self, tick: int) -> int:
        return self.end

    def stop(self) -> None:
        self.end = NEVER

    def peak(self, own: Pixel) -> Pixels:
        return [(1.0, (1.0,) * len(own[1]) if self._light.has_color else own[1])]


@cache
def _seen(gamma: float) -> list[float]:
    """Give each byte as the eye sees it. Senders apply their own gamma, so a byte is light."""
    return [(byte / 255) ** (1 / gamma) for byte in range(256)]


def _pixels(light: LightSpec, own: Pixel, data: bytes, width: int) -> Pixels:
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

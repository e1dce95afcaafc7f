"""The source that shows a live stream."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ..spec import LightSpec
from .pixels import Pixel, Pixels, pixel_of
from .sources import Source
from .timing import NEVER

RAW = 0  # In place of a width: one byte for each LED, in the order of each light's type.


class StreamFrame(NamedTuple):
    """The bytes of some pixels, in their order."""

    data: bytes
    width: int  # Bytes a pixel: 3 for RGB, 4 for RGBW, or `RAW`.


def bytes_for(light: LightSpec, width: int) -> int:
    """Give how many bytes of a frame are a light's."""
    return len(light.pixels) * (width or len(light.pixels[0]))


class Stream(Source):
    """Shows a stream's newest frame until the tick `end`. With no end, the stream is idle."""

    moves = picks_colors = True

    def __init__(self, light: LightSpec, frame: StreamFrame | None, end: int = NEVER) -> None:
        assert light.stream is not None
        self.frame = frame if end < NEVER or light.stream.idle == "hold" else None
        self.end = end
        self._light = light
        self._stream = light.stream

    def draw(self, tick: int, own: Pixel) -> Pixels:
        if self.frame is not None:
            return _pixels(self._light, own, *self.frame)
        return [own if self._stream.idle == "color" else (0.0, own[1])]

    def next_frame(self, tick: int) -> int:
        return self.end

    def peak(self, tick: int, own: Pixel) -> Pixels:
        if self.end == NEVER:
            return self.draw(tick, own)
        sets_each_led = self._light.has_color or self._stream.format == "raw"
        return [(1.0, (1.0,) * len(own[1]) if sets_each_led else own[1])]


@cache
def _perceived_levels(gamma: float) -> list[float]:
    """Give each byte as the eye sees it. Senders apply their own gamma, so a byte is light."""
    return [(byte / 255) ** (1 / gamma) for byte in range(256)]


def _pixels(light: LightSpec, own: Pixel, data: bytes, width: int) -> Pixels:
    """Give a light's pixels.

    With RGB or RGBW data, a light that has no colours takes a pixel's largest byte as its level.
    """
    levels = list(map(_perceived_levels(light.gamma).__getitem__, data))
    size = width or len(own[1])
    if size == len(own[1]) == 3:
        return list(map(_rgb_pixel, levels[::3], levels[1::3], levels[2::3]))
    colors: Iterable[tuple[float, ...]] = zip(*[iter(levels)] * size, strict=True)
    if width == RAW:
        return [pixel_of(color, 1) for color in colors]
    if not light.has_color:
        return [(max(color), own[1]) for color in colors]
    if whites := len(own[1]) - 3:
        colors = (color[:3] + (color[3:] or (0.0,)) * whites for color in colors)
    elif width == 4:
        colors = (_with_white(color, light.gamma) for color in colors)
    return [pixel_of(color, 1) for color in colors]


def _rgb_pixel(red: float, green: float, blue: float) -> Pixel:
    """Do what `pixel_of` does, more cheaply, for the usual kind of stream."""
    top = max(red, green, blue)
    return top, (red / top, green / top, blue / top) if top else (1.0, 1.0, 1.0)


def _with_white(color: tuple[float, ...], gamma: float) -> tuple[float, ...]:
    return tuple(min(1, part**gamma + color[3] ** gamma) ** (1 / gamma) for part in color[:3])

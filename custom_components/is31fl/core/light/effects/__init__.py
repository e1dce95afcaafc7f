"""The built-in effects, and which lights each of them suits."""

import colorsys
import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from ...spec import LightSpec
from ..pixels import Pixel, Pixels
from .breath import breath_motion, effect_breath
from .motion import Motion, every
from .steps import prepare_steps

NO_EFFECT = "off"
BREATHE = "Breathe"
COLOR_BREATHE = "Colour breathe"
PIXELS = "Pixels"
PROGRESS = "Progress"
STREAM = "Stream"

FLAME_RATE, FLAME_SAMPLES = 80.0, 2048  # Samples a second, and in all.
WIPE_STEP = 0.15
BLINK_LIT = 0.5  # Blink is lit for the first half of each second.
PALEST_HUE = 0.1  # A colour with no more saturation than this counts as white.


class Effect(NamedTuple):
    """An entry in a light's list of effects."""

    prepare: Callable[[LightSpec], Motion] | None = None  # None for Pixels, Progress and Stream.
    picks_colors: bool = False  # It suits colour lights only, and a new colour ends it.
    needs_pixels: bool = False


def _breathe(light: LightSpec) -> Motion:
    def draw(time: float, own: Pixel) -> Pixels:
        return [(own[0] * (0.55 + 0.45 * math.cos(time * math.tau / 4)), own[1])]

    return Motion(draw)


def _color_breathe(light: LightSpec) -> Motion:
    colors = len(light.pixels[0])
    motion = breath_motion(effect_breath(colors, 1, staggered=True), light.gamma)
    white = primaries(colors)
    return motion._replace(draw=lambda time, own: motion.draw(time, white))


def primaries(colors: int) -> Pixel:
    """Give red, green and blue at full, for a light with so many colours."""
    return 1.0, (1.0, 1.0, 1.0, 0.0, 0.0)[:colors]


BLINK = Motion(lambda time, own: [own if time % 1 < BLINK_LIT else (0.0, own[1])], every(BLINK_LIT))


@cache
def _flame() -> list[float]:
    """Give one long flicker, made once. Rates with no short common beat do not visibly repeat."""
    flicker = []
    for sample in range(FLAME_SAMPLES):
        turn = math.tau * sample / FLAME_SAMPLES
        sway = math.sin(9 * turn) + math.sin(29 * turn + 2 * math.sin(5 * turn))
        flicker.append(0.78 + 0.08 * sway + 0.06 * math.sin(73 * turn))
    return flicker


def _candle(light: LightSpec) -> Motion:
    flame = _flame()
    offsets = [1271 * channels[0] for channels in light.pixels]  # They set the flames apart.

    def draw(time: float, own: Pixel) -> Pixels:
        weight, tint = own
        sample, pixels = math.floor(time * FLAME_RATE), []
        for offset in offsets:  # A comprehension is slow to start, and most lights have one flame.
            pixels.append((weight * flame[(sample + offset) % FLAME_SAMPLES], tint))  # noqa: PERF401
        return pixels

    return Motion(draw)


def _chase(light: LightSpec) -> Motion:
    count = len(light.pixels)
    spacing = min(3, count)

    def draw(time: float, own: Pixel) -> Pixels:
        first, dark = int(time * 4), (0.0, own[1])
        return [dark if (index - first) % spacing else own for index in range(count)]

    return Motion(draw, every(1 / 4), peaks=lambda own: [0])


def _spinner(light: LightSpec) -> Motion:
    count = len(light.pixels)

    def comet(behind: float) -> float:
        # The head fades in over one pixel, which hides the steps.
        return behind if behind < 1 else max(0, 1 - (behind - 1) / (count / 2))

    def draw(time: float, own: Pixel) -> Pixels:
        (weight, tint), head = own, time / 1.5 * count + 1
        return [(weight * comet((head - index) % count), tint) for index in range(count)]

    return Motion(draw, peaks=lambda own: [0])


def _wipe(light: LightSpec, *, reverse: bool = False) -> Motion:
    starts = [index * WIPE_STEP for index in range(len(light.pixels))]
    length = starts[-1]
    if reverse:
        starts.reverse()

    def draw(time: float, own: Pixel) -> Pixels:
        return [own if time >= start else (0.0, own[1]) for start in starts]

    return Motion(draw, every(WIPE_STEP), rest=length, length=length)


def _turn_hue(period: float, count: int) -> Motion:
    """Spread one turn of hue over `count` pixels. The rest of the light's colour stays."""
    offsets = [index / count for index in range(count)]

    def draw(time: float, own: Pixel) -> Pixels:
        weight, tint = own
        hue, saturation, value = colorsys.rgb_to_hsv(*tint[:3])
        whites = tint[3:]
        if saturation * value <= PALEST_HUE:  # White has no hue to turn, so it gets full colours.
            saturation, value, whites = 1.0, 1.0, (0.0,) * len(whites)
        hue += time / period
        return [
            (weight, colorsys.hsv_to_rgb((hue - offset) % 1.0, saturation, value) + whites)
            for offset in offsets
        ]

    def peaks(own: Pixel) -> list[float]:
        """Give the times when a pixel is yellow, cyan or magenta, and so has two LEDs at full."""
        hue = colorsys.rgb_to_hsv(*own[1][:3])[0]
        return [(sixths / 6 - hue) % 1 * period for sixths in (1, 3, 5)]

    return Motion(draw, peaks=peaks)


EFFECTS = {
    BREATHE: Effect(_breathe),
    COLOR_BREATHE: Effect(_color_breathe, picks_colors=True),
    "Blink": Effect(lambda light: BLINK),
    "Candle": Effect(_candle),
    "Colour loop": Effect(lambda light: _turn_hue(12, 1), picks_colors=True),
    "Rainbow": Effect(
        lambda light: _turn_hue(6, len(light.pixels)), picks_colors=True, needs_pixels=True
    ),
    "Chase": Effect(_chase, needs_pixels=True),
    "Spinner": Effect(_spinner, needs_pixels=True),
    "Wipe": Effect(_wipe, needs_pixels=True),
    "Wipe reverse": Effect(partial(_wipe, reverse=True), needs_pixels=True),
    PIXELS: Effect(),
    PROGRESS: Effect(),
    STREAM: Effect(picks_colors=True),
}
DRAWN_EFFECTS = tuple(name for name, effect in EFFECTS.items() if effect.prepare)
"""The built-in effects that draw by themselves, and so can be a notification's."""


def effect_of(light: LightSpec, name: str) -> Effect:
    """Give one of a light's effects."""
    if (own := light.own_effects.get(name)) is None:
        return EFFECTS[name]
    picks_colors = any(step.color and any(step.color) for step in own.steps)
    return Effect(partial(prepare_steps, own), picks_colors)


def effects_for(*, has_color: bool, pixels: int, chip_breathes: bool) -> tuple[str, ...]:
    """List the effects that suit a light."""
    return tuple(
        name
        for name, effect in EFFECTS.items()
        if (has_color or not effect.picks_colors)
        and (pixels > 1 or not effect.needs_pixels)
        and (chip_breathes or name != COLOR_BREATHE)
        and name != STREAM  # Only a chip that listens has it.
    )

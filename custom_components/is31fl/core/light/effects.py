"""The built-in effects. Each draws a light's pixels at a time, in seconds at normal speed."""

import colorsys
import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from ..spec import LightSpec
from .pixels import Pixel, Pixels
from .steps import prepare_steps

NO_EFFECT = "off"
BREATHE = "Breathe"
COLOR_BREATHE = "Colour breathe"
STREAM = "Stream"

FLAME_RATE, FLAME_SAMPLES = 80, 2048  # Samples a second, and in all.

Draw = Callable[[float], Pixels]


class Effect(NamedTuple):
    """How to draw an effect from a light's own pixel, and which lights it suits."""

    prepare: Callable[[LightSpec, Pixel], Draw]
    picks_colors: bool = False  # It suits colour lights only, and a new colour ends it.
    needs_pixels: bool = False


def _breathe(light: LightSpec, own: Pixel) -> Draw:
    weight, tint = own
    return lambda time: [(weight * (0.55 + 0.45 * math.cos(time * math.tau / 4)), tint)]


def _blink(light: LightSpec, own: Pixel) -> Draw:
    lit, dark = [own], [(0.0, own[1])]
    return lambda time: lit if time % 1 < 0.5 else dark


@cache
def _flame() -> list[float]:
    """Give one long flicker, made once. Rates with no short common beat do not visibly repeat."""
    flicker = []
    for sample in range(FLAME_SAMPLES):
        turn = math.tau * sample / FLAME_SAMPLES
        sway = math.sin(9 * turn) + math.sin(29 * turn + 2 * math.sin(5 * turn))
        flicker.append(0.78 + 0.08 * sway + 0.06 * math.sin(73 * turn))
    return flicker


def _candle(light: LightSpec, own: Pixel) -> Draw:
    (weight, tint), flame = own, _flame()
    offsets = [1271 * channels[0] for channels in light.pixels]  # They set the flames apart.

    def draw(time: float) -> Pixels:
        sample, pixels = int(time * FLAME_RATE), []
        for offset in offsets:  # For one pixel, a comprehension would cost as much again.
            pixels.append((weight * flame[(sample + offset) % FLAME_SAMPLES], tint))  # noqa: PERF401
        return pixels

    return draw


def _chase(light: LightSpec, own: Pixel) -> Draw:
    count, dark = len(light.pixels), (0.0, own[1])
    spacing = min(3, count)
    phases = [
        [dark if (i - lit) % spacing else own for i in range(count)] for lit in range(spacing)
    ]
    return lambda time: phases[int(time * 4) % spacing]


def _spinner(light: LightSpec, own: Pixel) -> Draw:
    (weight, tint), count = own, len(light.pixels)

    def comet(behind: float) -> float:
        # The head fades in over one pixel, which hides the steps.
        return behind if behind < 1 else max(0, 1 - (behind - 1) / (count / 2))

    return lambda time: [
        (weight * comet((time / 1.5 * count - index + 1) % count), tint) for index in range(count)
    ]


def _turn_hue(own: Pixel, period: float, count: int) -> Draw:
    """Spread one turn of hue over `count` pixels, from the light's own hue and saturation."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*own[1][:3])
    if saturation <= 0.1:
        saturation = 1  # A white light has no hue to turn, so it gets full colours.
    whites = (0.0,) * (len(own[1]) - 3)
    return lambda time: [
        (1.0, colorsys.hsv_to_rgb((hue + time / period - i / count) % 1, saturation, 1) + whites)
        for i in range(count)
    ]


def _all_colors(light: LightSpec, own: Pixel) -> Draw:
    """Give the peak of a breath whose colours take turns."""
    white = [(1.0, (1.0, 1.0, 1.0, 0.0, 0.0)[: len(own[1])])]
    return lambda time: white


EFFECTS = {
    BREATHE: Effect(_breathe),
    COLOR_BREATHE: Effect(_all_colors, picks_colors=True),
    "Blink": Effect(_blink),
    "Candle": Effect(_candle),
    "Colour loop": Effect(lambda light, own: _turn_hue(own, 12, 1), picks_colors=True),
    "Rainbow": Effect(
        lambda light, own: _turn_hue(own, 6, len(light.pixels)),
        picks_colors=True,
        needs_pixels=True,
    ),
    "Chase": Effect(_chase, needs_pixels=True),
    "Spinner": Effect(_spinner, needs_pixels=True),
    STREAM: Effect(lambda light, own: lambda time: [own], picks_colors=True),  # In its silences.
}


def effect_of(light: LightSpec, name: str) -> Effect:
    """Give one of a light's effects."""
    if (steps := light.own_effects.get(name)) is None:
        return EFFECTS[name]
    picks_colors = any(step.color and any(step.color) for step in steps)
    return Effect(partial(prepare_steps, steps), picks_colors)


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

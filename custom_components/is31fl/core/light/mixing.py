"""From colours to PWM codes.

A pixel is a level, as the eye sees it, and a mix, in linear light. Keeping the two apart lets a
fade look even while a change of colour or temperature keeps the same total light.
"""

from collections.abc import Sequence

from ..spec import LightSpec
from .state import LightState

Pixel = tuple[float, Sequence[float]]

NEVER_DARK = 0.01
"""A colour with this share of the pixel's strongest keeps at least the lowest code."""


def mix_of(spec: LightSpec, color: Sequence[float]) -> list[float]:
    """Turn levels from 0 to 255 into linear light."""
    gamma, balance = spec.gamma, spec.white_balance
    return [(level / 255) ** gamma * balance[index] for index, level in enumerate(color)]


def state_mix(spec: LightSpec, state: LightState) -> list[float]:
    """Give the mix for a state's colour or colour temperature."""
    if state.kelvin is None:
        return mix_of(spec, state.color)
    # Even steps in mireds look even.
    cold = (1 / spec.warm_kelvin - 1 / state.kelvin) / (1 / spec.warm_kelvin - 1 / spec.cold_kelvin)
    *colors, cold_balance, warm_balance = spec.white_balance
    return [0.0] * len(colors) + [cold * cold_balance, (1 - cold) * warm_balance]


def blend(start: Pixel, end: Pixel, done: float) -> Pixel:
    """Give the pixel part of the way through a fade. A dark end lends it no colour."""
    going, coming = start[0] * (1 - done), end[0] * done
    level = going + coming
    if not going or start[1] == end[1]:
        return level, end[1]
    weight = coming / level
    return level, [old + (new - old) * weight for old, new in zip(start[1], end[1], strict=True)]


def quantize(spec: LightSpec, pixels: Sequence[Pixel], steps: int, codes: list[int]) -> None:
    """Write the pixels' codes, from 0 to `steps`, into a chip's list of codes."""
    gamma = spec.gamma
    for index, channels in enumerate(spec.pixels):
        level, mix = pixels[index]
        scale = level**gamma * steps
        strongest = max(mix)
        if not scale or not strongest:
            for channel in channels:
                codes[channel - 1] = 0
        elif len(mix) == 1:
            codes[channels[0] - 1] = round(strongest * scale) or 1
        elif spec.has_kelvin and not any(mix[:-2]):
            # Round the sum, then split it: rounding each white would change the total.
            whites = mix[-2] + mix[-1]
            total = round(whites * scale) or 1
            cold = round(total * mix[-2] / whites)
            split = [0] * (len(mix) - 2) + [cold, total - cold]
            for channel, code in zip(channels, split, strict=True):
                codes[channel - 1] = min(code, steps)
        else:
            least = strongest * NEVER_DARK
            for channel, share in zip(channels, mix, strict=True):
                codes[channel - 1] = round(share * scale) or int(share >= least)

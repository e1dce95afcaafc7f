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


def blend(start: list[Pixel], end: list[Pixel], done: float) -> list[Pixel]:
    """Give the pixels part of the way through a fade. A dark end lends them no colour."""
    pixels: list[Pixel] = []
    for index, (old_level, old_mix) in enumerate(start):
        level, mix = end[index]
        going, coming = old_level * (1 - done), level * done
        if going and mix != old_mix:
            weight = coming / (going + coming)
            mix = [old + (new - old) * weight for old, new in zip(old_mix, mix, strict=True)]
        pixels.append((going + coming, mix))
    return pixels


def quantize(spec: LightSpec, pixels: Sequence[Pixel], steps: int, codes: list[int]) -> None:
    """Write the pixels' codes, from 0 to `steps`, into a chip's list of codes."""
    for index, channels in enumerate(spec.pixels):
        level, mix = pixels[index]
        scale = level**spec.gamma * steps
        if len(mix) == 1:
            code = mix[0] * scale
            codes[channels[0] - 1] = int(code + 0.5) or (1 if code else 0)
        elif not scale or not any(mix):
            for channel in channels:
                codes[channel - 1] = 0
        elif spec.has_kelvin and not any(mix[:-2]):
            # Round the sum, then split it: rounding each white would change the total.
            whites = mix[-2] + mix[-1]
            total = round(whites * scale) or 1
            cold = round(total * mix[-2] / whites)
            split = [0] * (len(mix) - 2) + [cold, total - cold]
            for channel, code in zip(channels, split, strict=True):
                codes[channel - 1] = min(code, steps)
        else:
            least = max(mix) * NEVER_DARK
            for channel, share in zip(channels, mix, strict=True):
                codes[channel - 1] = round(share * scale) or int(share >= least)


def dimming_terms(spec: LightSpec, mix: Sequence[float]) -> list[tuple[int, float, int]] | None:
    """Give `quantize` for one mix on every pixel, as each code's index, share and least value.

    None if the codes depend on each other, as two whites do.
    """
    if spec.has_kelvin:
        return None
    least = max(mix) * NEVER_DARK
    return [
        (channel - 1, share, int(share > 0 and share >= least))
        for channels in spec.pixels
        for channel, share in zip(channels, mix, strict=True)
    ]

"""What the stages hand to each other. Every number is from 0 to 1, as the eye sees it.

A pixel keeps how bright it is apart from which colour it is, so that each can fade by itself.
"""

from collections.abc import Iterator, Sequence

Tint = tuple[float, ...]
"""A level for each colour of the light's type."""
Pixel = tuple[float, Tint]
"""A weight, which is a share of the light's level, and a tint."""
Pixels = Sequence[Pixel]
"""One for each pixel of the light, or a single one that stands for them all."""
Look = tuple[float, Pixels]
"""A light's level, and its pixels."""
DARK: Look = 0.0, ()


def pixel_of(color: Sequence[float], full: float = 255) -> Pixel:
    """Split a colour into its strength and its tint."""
    top = max(color)
    return (top / full, tuple([level / top for level in color]) if top else (1.0,) * len(color))


def is_lit(look: Look) -> bool:
    """Tell whether any pixel gives light."""
    return look[0] > 0 and any(weight for weight, _ in look[1])


def pairs(old: Pixels, new: Pixels) -> Iterator[tuple[Pixel, Pixel]]:
    """Pair the pixels of two looks."""
    if len(old) != len(new):
        count = max(len(old), len(new))
        old, new = [*old] * (count // len(old)), [*new] * (count // len(new))
    return zip(old, new, strict=True)


def differences(old: Pixels, new: Pixels) -> tuple[bool, bool]:
    """Tell whether any weight differs, and whether any tint does."""
    weights = tints = False
    for (old_weight, old_tint), (weight, tint) in pairs(old, new):
        weights, tints = weights or weight != old_weight, tints or tint != old_tint
    return weights, tints


def blend_tints(old: Tint, new: Tint, done: float, gamma: float) -> Tint:
    """Give the tint part of the way between two.

    An even blend is darker than its ends, as between red and blue, so it is lifted to their light.
    """
    if done <= 0 or old == new:
        return old
    if done >= 1:
        return new
    tint, old_light, new_light, light = [], 0.0, 0.0, 0.0
    for first, last in zip(old, new, strict=True):
        tint.append(level := first + (last - first) * done)
        old_light += first**gamma
        new_light += last**gamma
        light += level**gamma
    root = 1 / gamma
    wanted = old_light**root * (1 - done) + new_light**root * done
    lift = min(wanted / light**root, max(*old, *new) / max(tint))
    return tuple([level * lift for level in tint])


def color_done(old_weight: float, new_weight: float, done: float) -> float:
    """Give how far a pixel's tint has come in a fade. A dark end lends it no colour."""
    coming = new_weight * done
    return coming / (coming + old_weight * (1 - done)) if coming else float(not old_weight)

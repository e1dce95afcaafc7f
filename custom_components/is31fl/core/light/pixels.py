"""What the stages hand to each other. A pixel's numbers are from 0 to 1, as the eye sees it.

A pixel keeps how bright it is apart from which colour it is, so that each can fade by itself.
"""

from collections.abc import Iterator, Sequence

Color = tuple[int, ...]
"""A level from 0 to 255 for each colour of the light's type, as users give it."""
Tint = tuple[float, ...]
"""A level for each colour of the light's type."""
Pixel = tuple[float, Tint]
"""A weight, which is a share of the light's level, and a tint."""
Pixels = Sequence[Pixel]
"""One for each pixel of the light, or a single one that stands for them all."""
Look = tuple[float, Pixels]
"""A light's level, and its pixels."""


def pixel_of(color: Sequence[float], full: float = 255) -> Pixel:
    """Split a colour into its strength and its tint."""
    top = max(color)
    return (top / full, tuple([level / top for level in color]) if top else (1.0,) * len(color))


def is_lit(look: Look) -> bool:
    """Tell whether any pixel gives light."""
    return look[0] > 0 and any(weight for weight, _ in look[1])


def flattened(look: Look) -> Pixels:
    """Give pixels that show the same at full level."""
    level, pixels = look
    return [(weight * level, tint) for weight, tint in pixels]


def aligned(*pictures: Pixels) -> Iterator[tuple[Pixel, ...]]:
    """Go through the pixels of several pictures of one light, side by side."""
    count = max(map(len, pictures))
    return zip(*([*each] * (count // len(each)) for each in pictures), strict=True)


def blend(old: Pixels, new: Pixels, done: float, gamma: float) -> Pixels:
    """Give the pixels part of the way between two pictures.

    A pixel that is dark in one of them has the tint of the other all the way.
    """
    blended: list[Pixel] = []
    last: tuple[Tint, Tint, float] | None = None
    tint: Tint = ()
    for (old_weight, old_tint), (new_weight, new_tint) in aligned(old, new):
        weight = old_weight + (new_weight - old_weight) * done
        new_part = new_weight * done / weight if old_weight and weight else 1
        if last != (old_tint, new_tint, new_part):  # Neighbours are mostly alike.
            last = old_tint, new_tint, new_part
            tint = _blend_tints(*last, gamma)
        blended.append((weight, tint))
    return blended


def _blend_tints(old: Tint, new: Tint, done: float, gamma: float) -> Tint:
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

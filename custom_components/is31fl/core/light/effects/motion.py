"""How an effect moves. Its times are seconds since it began, at normal speed."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..pixels import Pixel, Pixels

Draw = Callable[[float, Pixel], Pixels]
"""Gives a light's pixels for a time and the light's own colour."""


class Motion(NamedTuple):
    """One effect, prepared for one light."""

    draw: Draw
    next_change: Callable[[float], float] | None = None
    """Gives the time until which a frame stays as it is. None if the effect moves all the time."""
    rest: float = 0.0
    """The time of a typical frame. A restart begins there if it cannot tell where it should be."""
    peaks: Callable[[Pixel], Sequence[float]] = lambda own: ()
    """Gives the times at which the effect may draw most current.

    If it gives none, the budget counts the light's own colour on every pixel.
    """
    lead_in: float = 0.0
    """How long its first frame takes to come in from whatever was shown."""
    length: float = math.inf
    """When it stops moving."""
    period: float = 0.0
    """How long one pass takes, if that can be as long as a minute."""
    picks_colors: bool = False
    """Whether it shows other colours than the light's own."""


def every(period: float) -> Callable[[float], float]:
    """Give `next_change` for an effect that moves in even steps."""
    return lambda time: (time // period + 1) * period

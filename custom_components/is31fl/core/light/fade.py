"""A number on its way from one value to another, and the limit that keeps fades from flaring."""

from typing import NamedTuple

from .pixels import Look, Pixels, Tint, aligned
from .timing import NEVER, SLOWEST_PACE

STEEPEST = 4  # At the top of the curve, light changes up to this much faster than its level.


class Fade:
    """A straight line between two ticks. From `end` on, its value is `last`."""

    __slots__ = ("_slope", "end", "first", "last", "start")

    def __init__(self, first: float, last: float, start: int = 0, end: int = 0) -> None:
        self.first, self.last = first, last
        self.start, self.end = start, end
        self._slope = (last - first) / (end - start) if end > start else 0.0

    def at(self, tick: int) -> float:
        """Give the value at a tick."""
        return self.last if tick >= self.end else self.first + self._slope * (tick - self.start)

    def skip(self, ticks: int) -> None:
        """Jump ahead."""
        self.start, self.end = self.start - ticks, self.end - ticks

    def pace(self, tick: int, resolution: int) -> int:
        """Give the ticks between frames for an output with `resolution` steps.

        Give 0 if the value is not changing.
        """
        if tick >= self.end or not self._slope:
            return 0
        pace = (self.end - self.start) // (resolution * STEEPEST)
        return 1 if pace <= 1 else min(pace, SLOWEST_PACE)

    def next_frame(self, tick: int, resolution: int) -> int:
        """Give the next tick at which an output with `resolution` steps may need another one."""
        pace = self.pace(tick, resolution)
        return min(tick - tick % pace + pace, self.end) if pace else NEVER


def progress(start: int, end: int) -> Fade:
    """Give a fade that says how far something has come, from 0 to 1."""
    return Fade(0.0, 1.0, start, end)


class Ceiling(NamedTuple):
    """Keeps each pixel at or below the straight line from its old brightness to its new one.

    A pixel's brightness is the light's level times the pixel's weight. If one rises while the
    other falls, the product has a hump that is brighter than both of its ends. This takes the
    hump off.
    """

    shown: Look  # Where the lines start.
    # How far along its line a pixel is. The line of a pixel that gets brighter rises with the
    # quickest of the light's fades. That of a pixel that gets darker falls until the ceiling ends.
    # Both keep the line high, so that it takes off humps and holds no fade back.
    rise: Fade
    fall: Fade
    gamma: float

    def hold(self, look: Look, goal: Look, tick: int) -> Pixels:
        """Give the pixels of `look`, with none above its line to `goal`."""
        level, rise, fall = look[0], self.rise.at(tick), self.fall.at(tick)
        held = []
        for old, (weight, tint), new in aligned(self.shown[1], look[1], goal[1]):
            first, last = old[0] * self.shown[0], new[0] * goal[0]
            limit = first + (last - first) * (rise if last > first else fall)
            if max(old[1]) < 1 or max(new[1]) < 1:
                # A mix of whites has no LED at full, so its tint can make a hump too. Measure the
                # pixel in two ways: by its strongest LED, and by the light of all its LEDs. By at
                # least one of them, it must be no brighter than the brighter of its two ends.
                tint_limits = (
                    max(first * measure(old[1]), last * measure(new[1])) / measure(tint)
                    for measure in (max, self._total_light)
                )
                limit = min(limit, max(tint_limits))
            held.append((limit / level if weight * level > limit else weight, tint))
        return held

    def _total_light(self, tint: Tint) -> float:
        return float(sum(level**self.gamma for level in tint) ** (1 / self.gamma))

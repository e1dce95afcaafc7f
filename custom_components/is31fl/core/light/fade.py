"""The fade stage: from what was displayed to what is wanted now.

The level, the pixels' weights and their tints each move on their own clock, so that a new colour
leaves a slow change of brightness alone, and the other way round.
"""

import math
from typing import NamedTuple

from .pixels import Look, Pixel, Pixels, Tint, blend_tints, color_done, pairs


class _Track(NamedTuple):
    start: float
    length: float
    level: float  # The look at the start.
    pixels: Pixels


class Fade:
    """Blends from remembered looks to a look that may itself be moving."""

    def __init__(self, gamma: float) -> None:
        self._gamma = gamma
        self._level: _Track | None = None
        self._weights: _Track | None = None
        self._tints: _Track | None = None

    @property
    def end(self) -> float:
        """When the first of the running fades ends."""
        return min((track.start + track.length for track in self._tracks()), default=math.inf)

    @property
    def shortest(self) -> float:
        """The length of the quickest fade that is running."""
        return min((track.length for track in self._tracks()), default=math.inf)

    def start(
        self,
        shown: Look,
        now: float,
        seconds: float,
        *,
        level: bool = True,
        weights: bool = True,
        tints: bool = True,
    ) -> None:
        """Start the named parts from `shown`. The others keep their clocks."""
        track = _Track(now, seconds, *shown) if seconds > 0 else None
        if level:
            self._level = track
        # Weights that rose while the level fell on another clock would peak on the way.
        if weights or (level and self._weights):
            self._weights = track if shown[0] else None
        if tints or not shown[0]:
            self._tints = track if shown[0] else None

    def finish(self, by: float) -> None:
        """Drop the fades that end by a time."""
        self._level, self._weights, self._tints = (
            track if track and track.start + track.length > by else None
            for track in (self._level, self._weights, self._tints)
        )

    def apply(self, level: float, pixels: Pixels, now: float) -> Look:
        """Give the look on the way to `level` and `pixels`. Call `finish` first."""
        if self._level is not None:
            start, length, old, old_pixels = self._level
            if not level:  # Fading out changes nothing but the level.
                return old * (1 - (now - start) / length), old_pixels
            level = old + (level - old) * (now - start) / length
        if self._tints is not None:
            pixels = self._blend_tints(self._tints, pixels, now)
        if self._weights is not None and level:
            start, length, old, old_pixels = self._weights
            # The part of the present light that is left of the old look.
            left = min(1.0, old * (1 - (now - start) / length) / level)
            pixels = [
                (weight + (old_weight - weight) * left, tint)
                for (old_weight, _), (weight, tint) in pairs(old_pixels, pixels)
            ]
        return level, pixels

    def _blend_tints(self, track: _Track, pixels: Pixels, now: float) -> Pixels:
        done = (now - track.start) / track.length
        blended: list[Pixel] = []
        last: tuple[Tint, Tint, float] | None = None
        tint: Tint = ()
        for (old_weight, old), (weight, new) in pairs(track.pixels, pixels):
            own = done if self._weights is None else color_done(old_weight, weight, done)
            if last != (old, new, own):  # Neighbours are mostly alike.
                last, tint = (old, new, own), blend_tints(old, new, own, self._gamma)
            blended.append((weight, tint))
        return blended

    def _tracks(self) -> list[_Track]:
        return [track for track in (self._level, self._weights, self._tints) if track]

"""The fade stage: from what was displayed to what is wanted now.

The level, the pixels' weights and their tints each move on their own clock, so that a new colour
leaves a slow change of brightness alone, and the other way round.
"""

import math

from .pixels import Look, Pixel, Pixels, Tint, blend_tints, color_done, pairs

_Track = tuple[float, float, float, Pixels]  # Its start and length, and the look at the start.


class Fade:
    """Blends from remembered looks to a look that may itself be moving."""

    def __init__(self, gamma: float) -> None:
        self._gamma = gamma
        self._level: _Track | None = None
        self._weights: _Track | None = None
        self._tints: _Track | None = None
        self.end = math.inf  # When the first of the running fades ends.
        self.shortest = math.inf  # The length of the quickest.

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
        track = (now, seconds, *shown) if seconds > 0 else None
        if level:
            self._level = track
        # Weights that rose while the level fell on another clock would peak on the way.
        if weights or (level and self._weights):
            self._weights = track if shown[0] else None
        if tints or not shown[0]:
            self._tints = track if shown[0] else None
        self._survey()

    def finish(self, by: float) -> None:
        """Drop the fades that end by a time."""
        if self.end <= by:
            self._level, self._weights, self._tints = (
                track if track and track[0] + track[1] > by else None
                for track in (self._level, self._weights, self._tints)
            )
            self._survey()

    def apply(self, level: float, pixels: Pixels, now: float) -> Look:
        """Give the look on the way to `level` and `pixels`. Call `finish` first."""
        goal = level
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
            # A level that rises faster than a weight falls must not lift it above both ends.
            then, ahead = old / level, max(1.0, goal / level)
            pixels = [
                (min(weight + (was - weight) * left, max(was * then, weight * ahead)), tint)
                for (was, _), (weight, tint) in pairs(old_pixels, pixels)
            ]
        return level, pixels

    def _blend_tints(self, track: _Track, pixels: Pixels, now: float) -> Pixels:
        start, length, _, old_pixels = track
        done = (now - start) / length
        blended: list[Pixel] = []
        last: tuple[Tint, Tint, float] | None = None
        tint: Tint = ()
        for (old_weight, old), (weight, new) in pairs(old_pixels, pixels):
            own = done if self._weights is None else color_done(old_weight, weight, done)
            if last != (old, new, own):  # Neighbours are mostly alike.
                last, tint = (old, new, own), blend_tints(old, new, own, self._gamma)
            blended.append((weight, tint))
        return blended

    def _survey(self) -> None:
        self.end = self.shortest = math.inf
        for track in (self._level, self._weights, self._tints):
            if track is not None:
                self.end = min(self.end, track[0] + track[1])
                self.shortest = min(self.shortest, track[1])

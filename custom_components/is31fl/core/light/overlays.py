"""The overlay stage: what covers a light for a while, and leaves its state alone."""

import math
from typing import NamedTuple

from .pixels import Look

FLASH_HALF = 0.25


class Flash(NamedTuple):
    """Blinks twice a second."""

    lit: Look
    start: float
    end: float
    lit_first: bool

    def look(self, now: float) -> Look:
        """Give what is shown now."""
        lit = ((now - self.start) % (2 * FLASH_HALF) < FLASH_HALF) == self.lit_first
        return self.lit if lit else (0.0, self.lit[1])


class Overlays:
    """The covers of one light."""

    def __init__(self) -> None:
        self.flash: Flash | None = None

    @property
    def active(self) -> bool:
        """Whether the light is covered."""
        return self.flash is not None

    @property
    def moves(self) -> bool:
        """Whether the cover needs frames."""
        return self.flash is not None

    @property
    def end(self) -> float:
        """When the next cover ends."""
        return self.flash.end if self.flash else math.inf

    def finish(self, by: float) -> None:
        """Drop the covers that end by a time."""
        if self.flash and self.flash.end <= by:
            self.flash = None

    def apply(self, look: Look, now: float) -> Look:
        """Give what covers a look, or the look."""
        return self.flash.look(now) if self.flash else look

"""Overlays that work on single outputs, whichever light has them: identify and the LED test."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .timing import next_multiple

DIM = 1 / 16  # The share of full light with which outputs are tested and identified.
BLINK_HALF = 0.3


class Beacon(NamedTuple):
    """Outputs that are being identified."""

    channels: Sequence[int]
    start: float
    end: float
    blink: bool  # If not, they are steady and every other output is dark.

    def cover(self, shares: list[float], now: float) -> list[float]:
        """Give a chip's shares with the beacon among them."""
        covered = shares.copy() if self.blink else [0.0] * len(shares)
        lit = not self.blink or (now - self.start) % (2 * BLINK_HALF) < BLINK_HALF
        for channel in self.channels:
            covered[channel - 1] = DIM if lit else 0.0
        return covered

    def next_change(self, now: float) -> float:
        """Give the time at which it next looks different."""
        blinks_at = self.start + next_multiple(now - self.start, BLINK_HALF)
        return min(self.end, blinks_at) if self.blink else self.end


def lit_for_test(shares: list[float], channels: Iterable[int]) -> list[float]:
    """Give a chip's shares with each of these channels raised to at least `DIM`."""
    covered = shares.copy()
    for channel in channels:
        covered[channel - 1] = max(covered[channel - 1], DIM)
    return covered

"""The budget stage: scale a chip's whole frame by one factor, so that its current fits."""

from collections.abc import Sequence
from operator import mul
from typing import Protocol

MOST_MARGIN = 0.05  # Of the budget, set aside for outputs that round up.
TRIES = 24


class Rounds(Protocol):
    """The stage that follows."""

    @property
    def tops(self) -> Sequence[int]:
        """Each output's code at full light."""

    def codes(self, shares: Sequence[float]) -> list[int]:
        """Round shares of full light."""

    def levels(self, codes: list[int]) -> Sequence[float]:
        """Give what codes show, where `tops` is full light."""


class Budget:
    """Knows what a chip draws, and holds that to `limit` if there is one. Currents are in mA."""

    def __init__(self, limit: float | None, currents: Sequence[float], rounding: Rounds) -> None:
        self._limit = limit
        self._currents = currents
        self._rounding = rounding
        self._per_code = [full / top for full, top in zip(currents, rounding.tops, strict=True)]
        # A fixed margin keeps the factor steady from frame to frame.
        self._aim = limit and limit - min(sum(self._per_code) / 2, limit * MOST_MARGIN)

    def drawn(self, codes: list[int]) -> float:
        """Give the current of a frame."""
        return float(sum(map(mul, self._rounding.levels(codes), self._per_code)))

    def codes(self, shares: list[float]) -> list[int]:
        """Round a frame, scaled so that it fits once it is rounded."""
        if not self._limit or not self._aim:
            return self._rounding.codes(shares)
        wanted = sum(map(mul, shares, self._currents))
        factor = min(1.0, self._aim / wanted) if wanted else 1.0
        for _ in range(TRIES):
            codes = self._rounding.codes([s * factor for s in shares] if factor < 1 else shares)
            if (drawn := self.drawn(codes)) <= self._limit:
                return codes
            factor *= 0.97 * self._limit / drawn
        return [0] * len(shares)  # Even the lowest steps are too much.

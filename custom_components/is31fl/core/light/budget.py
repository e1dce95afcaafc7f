"""The budget stage: scale a chip's frame, so that its current fits.

All lights share one factor. It is taken from the most that each light's effect can draw, not from
the frame of the moment, so a steady light stays steady beside a moving one.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple, Protocol

MOST_MARGIN = 0.05  # The largest share of the budget that is set aside for outputs that round up.
# Rounding can take a scaled frame over the limit. The frame is then dimmed and rounded again, up
# to TRIES times. Each try aims at CUT times the limit or less, so that a few tries are enough.
TRIES = 24
CUT = 0.97


class Rounds(Protocol):
    """What the budget needs of the next stage, which rounds shares to the chip's codes."""

    @property
    def tops(self) -> Sequence[int]:
        """Each output's code at full light."""

    def codes(self, shares: Sequence[float]) -> list[int]:
        """Round shares of full light."""

    def levels(self, codes: list[int]) -> Sequence[float]:
        """Give the light that each code makes, on a scale where its entry in `tops` is full."""


class Claim(NamedTuple):
    """What one light asks of the budget."""

    channels: Sequence[int]
    reserve: float  # The share of its channels' full current to set aside.
    moves: bool  # Whether its current changes from frame to frame, as an effect's does.
    # A stream is elastic: the common factor scales its reserve, but not its frames. A frame is
    # dimmed only if it draws more than that scaled reserve, and only as far as it takes to fit.
    elastic: bool = False


class Budget:
    """Knows what a chip draws, and holds that to `limit` if there is one. Currents are in mA."""

    def __init__(self, limit: float | None, currents: Sequence[float], rounding: Rounds) -> None:
        self._limit = limit or 0.0
        self._currents = currents
        self._rounding = rounding
        self._current_per_code = [
            full / top for full, top in zip(currents, rounding.tops, strict=True)
        ]
        # A fixed margin keeps the factor steady from frame to frame.
        self._aim = self._limit - min(sum(self._current_per_code) / 2, self._limit * MOST_MARGIN)

    def drawn(self, codes: list[int]) -> float:
        """Give the current that a rounded frame draws."""
        return float(sum(map(mul, self._rounding.levels(codes), self._current_per_code)))

    def codes(self, shares: list[float], claims: Sequence[Claim] = ()) -> list[int]:
        """Round a frame, scaled so that it fits once it is rounded."""
        if not self._limit:
            return self._rounding.codes(shares)
        steady, reserved = shares.copy(), 0.0
        for claim in claims:
            if claim.moves:
                for channel in claim.channels:
                    steady[channel - 1] = 0.0
            # Count only the part of the reserve that is not in `steady` already.
            reserved += max(
                0.0, self._reserved_current(claim) - self._wanted_current(steady, claim)
            )
        factor, codes = self._fit_steady(steady, reserved)
        moving = [claim for claim in claims if claim.moves]
        if not moving:
            return codes
        return (
            self._add_moving([share * factor for share in steady], shares, moving, factor) or codes
        )

    def _fit_steady(self, steady: list[float], reserved: float) -> tuple[float, list[int]]:
        """Give the factor at which the steady outputs fit beside a reserve, and their codes."""
        wanted = sum(map(mul, steady, self._currents)) + reserved
        factor = min(1.0, self._aim / wanted) if wanted else 1.0
        for _ in range(TRIES):
            codes = self._rounding.codes([share * factor for share in steady])
            if (drawn := self.drawn(codes) + reserved * factor) <= self._limit:
                return factor, codes
            factor *= CUT * self._limit / drawn
        return 0.0, [0] * len(steady)  # Even the lowest steps are too much.

    def _add_moving(
        self, frame: list[float], shares: list[float], moving: Sequence[Claim], factor: float
    ) -> list[int] | None:
        """Add the moving lights to a frame of the steady ones, and give its codes.

        If rounding takes the frame over the limit, only the moving lights are dimmed further.
        Give None if even that does not make it fit.
        """
        scales = []
        for claim in moving:
            wanted, room = (
                self._wanted_current(shares, claim),
                self._reserved_current(claim) * factor,
            )
            scales.append(min(1.0, room / wanted) if claim.elastic and wanted else factor)
        for attempt in range(TRIES):
            cut = CUT ** (attempt * (attempt + 1) / 2)  # Gentle at first, and down to 0.02%.
            for claim, scale in zip(moving, scales, strict=True):
                for channel in claim.channels:
                    frame[channel - 1] = shares[channel - 1] * scale * cut
            if self.drawn(codes := self._rounding.codes(frame)) <= self._limit:
                return codes
        return None

    def _reserved_current(self, claim: Claim) -> float:
        return claim.reserve * sum(self._currents[channel - 1] for channel in claim.channels)

    def _wanted_current(self, shares: list[float], claim: Claim) -> float:
        return sum(shares[channel - 1] * self._currents[channel - 1] for channel in claim.channels)

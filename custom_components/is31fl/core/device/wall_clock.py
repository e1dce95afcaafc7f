"""Turn the ticks of the running program into UTC and back, for the saved state.

Lights run on the monotonic clock, which starts anew with each boot. UTC carries their times over
a restart. But a Pi has no clock of its own: it may start with an old time, which is set later.
"""

from collections.abc import Callable

from ..light.timing import TICK, tick_at, ticks_in

Clock = Callable[[], float]

NOISE = ticks_in(1)  # A smaller change is not the clock being set.
CORRECTION = ticks_in(60)  # After a smaller one, the real setting may still be to come.
PATIENCE = ticks_in(15 * 60)  # For so long, a clock that is before the last save is not believed.


class WallClock:
    """Knows how far UTC is ahead of the monotonic clock."""

    def __init__(self, monotonic: Clock, utc: Clock) -> None:
        self._monotonic, self._utc = monotonic, utc
        self._ahead = self._measure()  # In ticks.
        # What `_ahead` was taken to be for all that was restored. None once the clock was set.
        self._restored_with: int | None = self._ahead
        self._doubted_until = tick_at(monotonic())

    def utc_of(self, tick: int) -> float:
        """Give a tick as seconds since 1970."""
        return round((tick + self._ahead) * TICK, 2)

    def tick_of(self, utc: float) -> int:
        """Give the tick of a time in seconds since 1970."""
        return ticks_in(utc) - self._ahead

    def go_on_from(self, saved_at: float, now: float) -> None:
        """Make sure that now is after the last save. If the clock says otherwise, it is behind."""
        if (missing := self.tick_of(saved_at) + 1 - tick_at(now)) >= NOISE:
            self._doubted_until = tick_at(now) + PATIENCE
        if missing > 0:
            self._restored_with = self._ahead = self._ahead + missing

    def follow(self) -> bool:
        """Take on the time of the machine's clock if that has been set, and tell whether so."""
        step = self._measure() - self._ahead
        is_doubted = step < 0 and tick_at(self._monotonic()) < self._doubted_until
        if abs(step) < NOISE or is_doubted:
            return False
        self._ahead += step
        self._doubted_until = tick_at(self._monotonic())
        return True

    def take_delay(self) -> int:
        """Give the ticks by which all that was restored is late, which it must now make up.

        Only the first setting tells that. After it, the lights keep to the monotonic clock.
        """
        if self._restored_with is None or (late := self._ahead - self._restored_with) <= 0:
            return 0
        self._restored_with = self._ahead if late < CORRECTION else None
        return late

    def _measure(self) -> int:
        while True:
            before, utc = self._monotonic(), self._utc()
            if self._monotonic() - before < 0.1:  # Otherwise this thread was held up in between.
                return ticks_in(utc - before)

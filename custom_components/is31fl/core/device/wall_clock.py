"""Turn the ticks of the running program into UTC and back, for the saved state.

Lights run on the monotonic clock, which starts anew with each boot. UTC carries their times over
a restart. But a Pi has no clock of its own: it may start with an old time, which is set later.
"""

from collections.abc import Callable

from ..light.timing import TICK, tick_at, ticks_in

Clock = Callable[[], float]

LEAST_STEP = 100  # Ticks. A smaller change is noise, and not the clock being set.


class WallClock:
    """Knows how far UTC is ahead of the monotonic clock."""

    def __init__(self, monotonic: Clock, utc: Clock) -> None:
        self._monotonic, self._utc = monotonic, utc
        self._ahead = self._measure()  # In ticks.
        self._is_behind = False  # The machine's clock is known to be wrong, and is not believed.
        self._was_set = False

    def utc_of(self, tick: int) -> float:
        """Give a tick as seconds since 1970."""
        return round((tick + self._ahead) * TICK, 2)

    def tick_of(self, utc: float) -> int:
        """Give the tick of a time in seconds since 1970."""
        return ticks_in(utc) - self._ahead

    def go_on_from(self, saved_at: float, now: float) -> None:
        """Make sure that now is after the last save. If the clock says otherwise, it is behind."""
        if (missing := self.tick_of(saved_at) + 1 - tick_at(now)) > 0:
            self._ahead += missing
            self._is_behind = missing >= LEAST_STEP

    def follow(self) -> int | None:
        """See whether the machine's clock has been set. Give None if not.

        Otherwise give the ticks by which all that was restored is late. Only the first setting
        tells that: after it, the lights keep to the monotonic clock.
        """
        step = self._measure() - self._ahead
        if abs(step) < LEAST_STEP or (self._is_behind and step < 0):
            return None
        late = 0 if self._was_set else max(step, 0)
        self._ahead, self._is_behind, self._was_set = self._ahead + step, False, True
        return late

    def _measure(self) -> int:
        while True:
            before, utc = self._monotonic(), self._utc()
            if self._monotonic() - before < 0.1:  # Otherwise this thread was held up in between.
                return ticks_in(utc - before)

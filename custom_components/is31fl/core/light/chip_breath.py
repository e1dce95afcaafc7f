"""The source for a breath that runs on the chip, on the chip's own clock."""

import math
from itertools import count

from .effects.breath import CLOCK_TOLERANCE, Breath
from .pixels import Pixel, Pixels
from .sources import EffectClock, Source
from .timing import NEVER, TICK, ticks_in

_serials = count()


class ChipBreath(Source):
    """A breath that the chip runs: the host writes its peak, and the chip dims that up and down.

    While the host has to draw the light, as during a crossfade, this source is dark. If `color`
    is given, the breath has that colour and not the light's own.
    """

    moves = True

    def __init__(self, breath: Breath, color: Pixel | None, tick: int) -> None:
        self.breath = breath
        self.picks_colors = color is not None
        self._color = color
        self._serial = next(_serials)
        self._started: int | None = None  # When the chip last began it.
        self._began = tick
        self._restart_at = NEVER
        self._expect_end(tick)

    def draw(self, tick: int, own: Pixel) -> Pixels:
        return [(0.0, own[1])]

    def next_frame(self, tick: int) -> int:
        return self._restart_at

    def peak(self, tick: int, own: Pixel) -> Pixels:
        return [self._color or own]

    def clock(self) -> EffectClock | None:
        """Give the clock of a single breath. One that repeats keeps the chip's time, not ours."""
        return None if self.end == NEVER else EffectClock(0.0, self._began, 1.0)

    def order(self, tick: int) -> tuple[Breath, int]:
        """Give the breath for the chip, and a serial number. A new number restarts the breath."""
        if tick >= self._restart_at:
            self._serial, self._restart_at = next(_serials), NEVER
        return self.breath, self._serial

    def renew(self, tick: int) -> None:
        """Plan to restart a repeating breath when its current period ends.

        The chip may have lost power, and with it the breath, without the host noticing.
        """
        if self._started is not None and self.breath.length == math.inf:
            period = ticks_in(self.breath.period) or 1
            self._restart_at = min(self._restart_at, tick + (self._started - tick) % period)

    def started(self, tick: int) -> None:
        """Note that the chip has begun this breath.

        The chip begins it again whenever another light's breath starts. That does not put off
        `end`, which counts from the first start.
        """
        if self._started is None:
            self._expect_end(tick)
        self._started, self._restart_at = tick, NEVER

    def is_spent(self, tick: int) -> bool:
        """Tell whether a single breath is over on a chip with a typical clock."""
        return self._started is not None and (tick - self._started) * TICK >= self.breath.length

    def least(self, tick: int) -> float:
        """Give the share of its peak that the chip is sure to be showing."""
        return 0.0 if self._started is None else self.breath.least((tick - self._started) * TICK)

    def _expect_end(self, tick: int) -> None:
        if self.breath.length < math.inf:
            self.end = tick + ticks_in(self.breath.length * CLOCK_TOLERANCE)

"""A breath with set times: what a chip can run by itself, and software can imitate."""

import math
from typing import NamedTuple

from ... import values
from ...fields import Fields
from ..pixels import Pixel, Pixels
from .motion import Motion

REPEAT, RISE_AND_HOLD, ONCE = MODES = ("repeat", "rise_and_hold", "once")
KEYS = ("delay", "rise", "hold", "fall", "off", "mode")
LONGEST = 3600
CLOCK_TOLERANCE = 1.25  # A chip's times are typical values: it may be this much slower or faster.
STEEPEST_RAMP = 3  # A chip's ramps may be linear in current, or curved up to this power.


class Breath(NamedTuple):
    """Times in seconds. After its delay each colour rises, holds, falls and stays off."""

    delays: tuple[float, ...]
    rise: float
    hold: float
    fall: float
    off: float
    mode: str = REPEAT

    @property
    def period(self) -> float:
        """The time of one whole breath."""
        return self.rise + self.hold + self.fall + self.off

    @property
    def length(self) -> float:
        """The time until nothing changes any more."""
        if self.mode == REPEAT:
            return math.inf
        return max(self.delays) + self.rise + (self.hold + self.fall if self.mode == ONCE else 0)

    def envelope(self, elapsed: float) -> list[float]:
        """Give each colour's share of its peak current."""
        return [self._share(elapsed - delay) for delay in self.delays]

    def least(self, elapsed: float) -> float:
        """Give the lowest share that any colour may have on a chip, whose clock may be off."""
        early, late = elapsed / CLOCK_TOLERANCE, elapsed * CLOCK_TOLERANCE
        period = self.period
        for delay in self.delays:
            if self.mode == REPEAT and (early - delay) // period != (late - delay) // period:
                return 0
        return min(*self.envelope(early), *self.envelope(late)) ** STEEPEST_RAMP

    def _share(self, time: float) -> float:
        if time <= 0:
            return 0
        if self.mode == REPEAT:
            time %= self.period
        if time < self.rise:
            return time / self.rise
        if self.mode == RISE_AND_HOLD or time < self.rise + self.hold:
            return 1
        return max(0, 1 - (time - self.rise - self.hold) / self.fall)

    def as_dict(self) -> dict[str, object]:
        """Give the fields of the `breathe` action that describe this breath."""
        return dict(zip(KEYS, (self.delays[0], *self[1:]), strict=True))


def read_breath(fields: Fields, colors: int) -> Breath:
    """Read the fields of the `breathe` action. The result still needs fitting to a chip."""

    def time(key: str, default: float) -> float:
        return fields.get(key, lambda value: values.seconds(value, 0, LONGEST), default)

    rise = time("rise", 1.04)
    return Breath(
        delays=(time("delay", 0),) * colors,
        rise=rise,
        hold=time("hold", 0),
        fall=time("fall", rise),
        off=time("off", 0),
        mode=fields.get("mode", lambda value: values.choice(value, MODES), REPEAT),
    )


def effect_breath(colors: int, speed: float, *, staggered: bool) -> Breath:
    """Give the breath behind an effect. Staggered, each colour rises as the last one falls."""
    ramp = min((0.26 * 2**code for code in range(5)), key=lambda time: abs(time - 2.08 / speed))
    if staggered:
        return Breath(tuple(ramp * (color % 3) for color in range(colors)), ramp, 0, ramp, ramp)
    return Breath((0,) * colors, ramp, 0, ramp, 0)


def breath_motion(breath: Breath, gamma: float) -> Motion:
    """Imitate a chip, whose breath scales the current of each colour."""

    def draw(time: float, own: Pixel) -> Pixels:
        (weight, tint), shares = own, breath.envelope(time)
        if not (top := max(shares)):
            return [(0.0, tint)]
        levels = zip(tint, shares, strict=True)
        tint = tuple(level * (share / top) ** (1 / gamma) for level, share in levels)
        return [(weight * top ** (1 / gamma), tint)]

    peaks = [delay + breath.rise for delay in breath.delays]
    rest = peaks[0] if breath.mode == REPEAT else 0.0
    return Motion(draw, rest=rest, peaks=lambda own: peaks, length=breath.length)

"""The grid that frames fall on. On a common grid, all lights share their frames.

Lights count time in whole ticks, so what one shows at a tick does not depend on when it is drawn.
"""

import math

TICK = 0.01
EFFECT_PACE = 2  # Ticks between two frames of an effect. A quick fade has a frame at each tick.
SLOWEST_PACE = 100
NEVER = 2**62  # A tick that is never reached.


def tick_at(time: float) -> int:
    """Give the tick that a time lies in."""
    return math.floor(time / TICK + 1e-4)


def ticks_in(seconds: float) -> int:
    """Give the nearest whole number of ticks."""
    return round(seconds / TICK)


def next_multiple(now: float, period: float) -> float:
    """Give the first multiple of `period` after now."""
    return (math.floor(now / period + 1e-4) + 1) * period

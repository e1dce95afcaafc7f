"""The grid that frames fall on. On a common grid, all lights share their frames."""

import math

TICK = 0.01
FADE_PACE = 1  # Ticks between two frames.
EFFECT_PACE = 2
SLOWEST_PACE = 100
NEVER = 2**62  # A pace, and so a tick, that is never reached.


def tick_at(time: float) -> int:
    """Give the tick that a time lies in."""
    return math.floor(time / TICK + 1e-4)


def tick_from(time: float) -> float:
    """Give the first tick that does not start before a time."""
    return math.ceil(time / TICK - 1e-4) if math.isfinite(time) else time


def next_multiple(now: float, period: float) -> float:
    """Give the first multiple of `period` after now."""
    return (math.floor(now / period + 1e-4) + 1) * period

"""The IS31FL3196A's one-shot cycle: T0 once, then T1 to T4 over and over (Figure 8)."""

import math
from enum import Enum, auto
from typing import NamedTuple

from .registers import bit_of, field_of

TAU = 0.26


class Hold(Enum):
    """Where the ramping mode stops the cycle."""

    NEVER = auto()
    ON_T2 = auto()
    ON_T4 = auto()


class Breath(NamedTuple):
    """One output at one moment: its place on the ramp, from 0 to 1, and its mark's level."""

    level: float
    mark: bool


def pause(register: int) -> float:
    """Decode a T0 or T4 register (Tables 10 and 12) into seconds."""
    return TAU * field_of(register, 3, 0) * (1 << field_of(register, 5, 4))


def breath(elapsed: float, t0: int, t1_t3: int, t4: int, hold: Hold) -> Breath | None:
    """Work out an output from its three time registers, `elapsed` seconds after the start."""
    a, b = field_of(t1_t3, 2, 0), field_of(t1_t3, 6, 4)
    if a in (5, 6):
        return None  # "Breathing function disable"
    rise = 0.0001 if a == 7 else TAU * (1 << a)
    top = TAU * (1 << (b - 1)) if b else 0.0
    fall = 2 * rise if bit_of(t1_t3, 7) else rise

    moment = elapsed - pause(t0)
    if moment < 0:
        return Breath(0.0, mark=True)
    if hold is Hold.NEVER:
        moment %= rise + top + fall + pause(t4)
    elif hold is Hold.ON_T2:
        top = math.inf

    if moment < rise:
        return Breath(moment / rise, mark=True)
    if moment < rise + top:
        return Breath(1.0, mark=False)
    if moment < rise + top + fall:
        return Breath(1 - (moment - rise - top) / fall, mark=False)
    return Breath(0.0, mark=True)

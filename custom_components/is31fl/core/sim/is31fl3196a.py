"""IS31FL3196A and IS31FL3199: two or three RGB groups that breathe by themselves. Write-only."""

from collections.abc import Sequence
from typing import ClassVar

from .audio import CURRENT_BY_CS, AudioChip
from .breathing import Breath, Hold, breath
from .chip import Drive
from .registers import Role, Row, bit_of, field_of

ENABLE_BITS = (0, 1, 2, 4, 5, 6, 8, 9, 10)  # For each output, in 01h and then 02h.


class Sim3196A(AudioChip):
    """The IS31FL3196A.

    `restarts` counts the writes to 26h that started the cycle, and `latches` those to 10h.
    """

    model = "IS31FL3196A"
    addresses = range(0x64, 0x68)
    channels = 6
    _auto_increment = False
    _table: ClassVar[Sequence[Row]] = (
        Row("shutdown", 0x00, bits=0x01),
        Row("LED control", 0x01, bits=0x77, default=0x77, staged_by=0x10),
        Row("configuration 1", 0x03, bits=0x37),
        Row("configuration 2", 0x04, bits=0xF7),
        Row("ramping mode", 0x05, bits=0x33),
        Row("breathing mark", 0x06, only=[*range(6), *range(0x10, 0x16)]),
        Row("PWM", 0x07, 6, staged_by=0x10),
        Row("data update", 0x10, role=Role.LATCH, only=[0]),
        Row("T0", 0x11, 6, bits=0x3F, staged_by=0x26),
        Row("T1-T3", 0x1A, 2, bits=0xF7, staged_by=0x26),
        Row("T4", 0x1D, 6, bits=0x3F, staged_by=0x26),
        Row("time update", 0x26, role=Role.LATCH, only=[0]),
        Row("reset", 0xFF, role=Role.RESET, only=[0]),
    )

    # Switches
    clock_error = 0.0  # 0.01 breathes 1% too fast.
    ramp_exponent = 1.0  # 1 ramps linearly in current.
    mode_write_restarts = False  # If not, a change of 03h or 05h joins the cycle part-way.
    disabled_level = 1.0  # The share of its PWM value that an output has with T1 codes 5 and 6.

    def _build(self) -> None:
        self.restarts = 0
        self._started: float | None = None

    @property
    def breathing_mark(self) -> bool | None:
        """The level of V_BM: low from the end of T1 to the end of T3. None while disabled."""
        with self._lock:
            mark = self._live[0x06]
            if not bit_of(mark, 4):
                return None
            return self._breath(field_of(mark, 3, 0), self._clock()).mark

    def _store(self, number: int, value: int) -> None:
        configuration = value if number == 0x04 else self._live[0x04]
        mark = value if number == 0x06 else self._live[0x06]
        if bit_of(configuration, 7) and bit_of(mark, 4):
            self.refuse("the breathing mark was enabled on a cascade follower, whose CLK is input")
        if self.mode_write_restarts and number in (0x03, 0x05) and self._started is not None:
            self._started = self._clock()
        super()._store(number, value)

    def _latch(self, number: int) -> None:
        if number == 0x10:
            super()._latch(number)
            return
        self._load(number)
        if self._running:
            self._started = self._clock()
            self.restarts += 1

    def _settle(self) -> None:
        if not self._running:
            self._started = None

    def _reset(self) -> None:
        super()._reset()
        self._started = None

    def _tidy_junk(self, awake: bool) -> None:
        super()._tidy_junk(awake)
        if bit_of(self._live[0x04], 7):
            self._live[0x06] &= ~0x10

    def _drive(self) -> list[Drive]:
        live, now = self._live, self._clock()
        i_max = CURRENT_BY_CS[field_of(live[0x04], 6, 4)]
        audio = 1.0
        if bit_of(live[0x03], 2):
            audio = self._modulation(agc_off=bit_of(live[0x03], 1), ags=field_of(live[0x04], 2, 0))
        outputs, enables = [], live[0x02] << 8 | live[0x01]
        for index, enable in enumerate(ENABLE_BITS[: self.channels]):
            duty = live[0x07 + index] / 256 if bit_of(enables, enable) else 0.0
            outputs.append((i_max, duty * self._breath(index, now).level * audio))
        return outputs

    def _breath(self, index: int, now: float) -> Breath:
        live, group = self._live, index // 3
        if not bit_of(live[0x03], 4 + group):
            return Breath(1.0, mark=True)
        if self._started is None:
            return Breath(0.0, mark=True)
        hold = Hold.NEVER
        if bit_of(live[0x05], 4 + group):
            hold = Hold.ON_T4 if bit_of(live[0x05], group) else Hold.ON_T2
        times = live[0x11 + index], live[0x1A + group], live[0x1D + index]
        pace = self._pace(follower=bit_of(live[0x04], 7)) * (1 + self.clock_error)
        if (found := breath((now - self._started) * pace, *times, hold)) is None:
            return Breath(self.disabled_level, mark=True)
        return found._replace(level=found.level**self.ramp_exponent)


class Sim3199(Sim3196A):
    """The IS31FL3199."""

    model = "IS31FL3199"
    channels = 9
    _table = (
        *(
            row
            for row in Sim3196A._table
            if row.length == 1 and row.first not in (0x03, 0x05, 0x06)
        ),
        Row("LED control 2", 0x02, bits=0x07, default=0x07, staged_by=0x10),
        Row("configuration 1", 0x03, bits=0x77),
        Row("ramping mode", 0x05, bits=0x77),
        Row("breathing mark", 0x06, only=[*range(9), *range(0x10, 0x19)]),
        Row("PWM", 0x07, 9, staged_by=0x10),
        Row("T0", 0x11, 9, bits=0x3F, staged_by=0x26),
        Row("T1-T3", 0x1A, 3, bits=0xF7, staged_by=0x26),
        Row("T4", 0x1D, 9, bits=0x3F, staged_by=0x26),
    )

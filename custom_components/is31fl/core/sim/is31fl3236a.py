"""IS31FL3236A: 36 channels, write-only. The IS31FL3236 lacks 4Bh, and the 3235s have 28."""

from collections.abc import Sequence
from typing import ClassVar

from .plain import PlainChip
from .registers import Role, Row, bit_of, field_of


class Sim3236(PlainChip):
    """The IS31FL3236."""

    model = "IS31FL3236"
    addresses = range(0x3C, 0x40)
    channels = 36
    _table: ClassVar[Sequence[Row]] = (
        Row("shutdown", 0x00, bits=0x01),
        Row("PWM", 0x01, 36, staged_by=0x25),
        Row("update", 0x25, role=Role.LATCH, only=[0]),
        Row("LED control", 0x26, 36, bits=0x07, staged_by=0x25),
        Row("global control", 0x4A, bits=0x01),
        Row("reset", 0x4F, role=Role.RESET, only=[0]),
    )

    only_frequency = 3000.0  # A switch: it is taken to be the 3236A's default.

    @property
    def pwm_frequency(self) -> float:
        return self.only_frequency

    def _i_out(self, index: int) -> float:
        control = self._live[0x25 + self._pwm + index]  # Each lies 25h above its PWM register.
        if self._live[0x4A] or not bit_of(control, 0):
            return 0.0
        i_max = 58.5 * 1.3 / self._r_ext * 1000
        return i_max * self._step(1 / (1, 2, 3, 4)[field_of(control, 2, 1)])


class Sim3236A(Sim3236):
    """The IS31FL3236A."""

    model = "IS31FL3236A"
    _table: ClassVar[Sequence[Row]] = (*Sim3236._table, Row("output frequency", 0x4B, bits=0x01))

    @property
    def pwm_frequency(self) -> float:
        return 22000.0 if self._live[0x4B] else 3000.0


class Sim3235(Sim3236):
    """The IS31FL3235."""

    model = "IS31FL3235"
    channels = 28
    _pwm = 0x05
    _table: ClassVar[Sequence[Row]] = (
        *(row for row in Sim3236._table if row.length == 1),
        Row("PWM", 0x05, 28, staged_by=0x25),
        Row("LED control", 0x2A, 28, bits=0x07, staged_by=0x25),
    )


class Sim3235A(Sim3235, Sim3236A):
    """The IS31FL3235A."""

    model = "IS31FL3235A"
    _table = (*Sim3235._table, Row("output frequency", 0x4B, bits=0x01))

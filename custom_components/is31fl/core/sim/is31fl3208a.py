"""IS31FL3208A: 18 channels, write-only."""

from .plain import PlainChip
from .registers import Role, Row

# Table 5. It also lets 01h-0Fh mean off; only 00h is accepted here.
SHARE_OF_I_MAX = {0x00: 0.0, 0x10: 1.0, 0x11: 11 / 12, 0x12: 9 / 12, 0x13: 7 / 12}


class Sim3208A(PlainChip):
    """The IS31FL3208A."""

    model = "IS31FL3208A"
    addresses = range(0x6C, 0x70)
    channels = 18
    _table = (
        Row("shutdown", 0x00, bits=0x01),
        Row("PWM", 0x01, 18, staged_by=0x13),
        Row("update", 0x13, role=Role.LATCH, only=[0]),
        Row("LED control", 0x14, 18, bits=0x3F, only=SHARE_OF_I_MAX, staged_by=0x13),
        Row("global control", 0x26, bits=0x01),
        Row("output frequency", 0x27, bits=0x01),
        Row("reset", 0x2F, role=Role.RESET, only=[0]),
    )

    @property
    def pwm_frequency(self) -> float:
        return 3450.0 if self._live[0x27] else 23000.0

    def _i_out(self, index: int) -> float:
        if self._live[0x26]:
            return 0.0
        i_max = 58.5 * 1.3 / self._r_ext * 1000
        return i_max * self._step(SHARE_OF_I_MAX[self._live[0x14 + index]])

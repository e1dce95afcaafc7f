"""SN3218, also sold as IS31FL3218: 18 channels, write-only."""

from .plain import PlainChip
from .registers import Role, Row, bit_of


class Sim3218(PlainChip):
    """The SN3218."""

    model = "SN3218"
    addresses = range(0x54, 0x55)
    channels = 18
    _table = (
        Row("shutdown", 0x00, bits=0x01),
        Row("PWM", 0x01, 18, staged_by=0x16),
        Row("LED control", 0x13, 3, bits=0x3F, staged_by=0x16),
        Row("update", 0x16, role=Role.LATCH),
        Row("reset", 0x17, role=Role.RESET),
    )

    # Switches
    enables_are_latched = True
    any_value_latches = True  # If not, only 00h latches or resets.

    def _latch_of(self, row: Row) -> int | None:
        return None if row.first == 0x13 and not self.enables_are_latched else row.staged_by

    def _act(self, row: Row, number: int, value: int, burst: bool) -> None:
        if self.any_value_latches or row.role is Role.DATA or value == 0:
            super()._act(row, number, value, burst)

    def _i_out(self, index: int) -> float:
        bank, position = divmod(index, 6)
        return 58.5 * 1.3 / self._r_ext * 1000 if bit_of(self._live[0x13 + bank], position) else 0.0

"""IS31FL3193: 3 channels, write-only. Its breathing is not modelled, so only PWM mode is legal."""

from .chip import Drive, SimChip
from .registers import Role, Row, bit_of, field_of

CURRENT_BY_CS = (42.0, 10.0, 5.0, 30.0, 17.5)
RUN, STOP = 0x20, 0x01


class Sim3193(SimChip):
    """The IS31FL3193."""

    model = "IS31FL3193"
    addresses = range(0x68, 0x6C)
    channels = 3
    _auto_increment = False
    _table = (
        Row("shutdown", 0x00, only=[RUN, STOP], default=STOP),
        Row("breathing control", 0x01, only=[0]),
        Row("LED mode", 0x02, only=[0]),
        Row("current setting", 0x03, only=range(0, 4 * len(CURRENT_BY_CS), 4)),
        Row("PWM", 0x04, 3, staged_by=0x07),
        Row("data update", 0x07, role=Role.LATCH, only=[0]),
        Row("LED control", 0x1D, bits=0x07, default=0x07, staged_by=0x07),
        Row("reset", 0x2F, role=Role.RESET, only=[0]),
    )

    enables_are_latched = True  # A switch.

    @property
    def awake(self) -> bool:
        return self._live[0x00] == RUN

    def _tidy_junk(self, awake: bool) -> None:
        self._live[0x00] = RUN if awake else STOP

    def _latch_of(self, row: Row) -> int | None:
        return None if row.first == 0x1D and not self.enables_are_latched else row.staged_by

    def _drive(self) -> list[Drive]:
        live = self._live
        i_max = CURRENT_BY_CS[field_of(live[0x03], 4, 2)]
        return [(i_max, live[0x04 + index] / 256 * bit_of(live[0x1D], index)) for index in range(3)]

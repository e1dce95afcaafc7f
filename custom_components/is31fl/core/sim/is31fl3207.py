"""IS31FL3207: 18 channels, up to 16-bit PWM, open and short detection, a temperature flag."""

import math
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from .channel_set import ChannelSet
from .chip import Drive, SimChip
from .registers import Role, Row, bit_of, field_of

STEPS_BY_PMS = (256, 1024, 4096, 65536)
HERTZ_BY_OSC = (16e6, 8e6, 1e6, 500e3, 250e3, 125e3, 62.5e3, 31.25e3)
LAST_OSC_BY_PMS = (7, 5, 3, 1)  # Table 4 has NA beyond these.
CONTROLS_IN_TABLE_4 = [
    value for value in range(256) if field_of(value, 6, 4) <= LAST_OSC_BY_PMS[field_of(value, 2, 1)]
]
SHARE_BY_TROF = (1.0, 0.75, 0.55, 0.30)
CELSIUS_BY_TS = (140, 120, 100, 90)
THERMAL_SHUTDOWN, THERMAL_HYSTERESIS = 160, 13
DETECT_SHORT, DETECT_OPEN = 0b10, 0b11
RESULTS = range(0x72, 0x75)


class Detection(NamedTuple):
    """One open or short test: the truth at arming, and the channels driven ever since."""

    armed_at: float
    kind: int
    faulty: frozenset[int]
    driven: set[int]


class Sim3207(SimChip):
    """The IS31FL3207."""

    model = "IS31FL3207"
    addresses = range(0x34, 0x38)
    channels = 18
    _table: ClassVar[Sequence[Row]] = (
        Row("control", 0x00, bits=0x77, only=CONTROLS_IN_TABLE_4, readable=True),
        Row("PWM", 0x01, 36, staged_by=0x49, readable=True),
        Row("update", 0x49, role=Role.LATCH, only=[0]),
        Row("scaling", 0x4A, 18, readable=True),
        Row("global current", 0x6E, readable=True),
        Row("phase", 0x70, bits=0x87, readable=True),
        Row("detect enable", 0x71, bits=0x03, readable=True),
        Row("open/short", 0x72, 3, role=Role.READ_ONLY, readable=True),
        Row("temperature", 0x77, bits=0xC3, readable=True),
        Row("spread spectrum", 0x78, readable=True),
        Row("reset", 0x7F, role=Role.RESET, only=[0]),
    )

    # Switches
    scaling_is_latched = False  # Table 2 says that it is, and Table 7 that it is not.
    reads_latched = False  # If not, a staged register reads back as written.
    test_periods = 2  # A result takes this many PWM periods,
    test_time = 0.0  # and at least these seconds. Until then, 72h-74h are as they were.
    result_is_live = False  # If not, it has the faults that were present at arming.
    result_outlasts_test = False  # If not, 72h-74h read 0 while detection is off.
    dark_result = "wrong"  # Or "right", "clear" or "set". An output is also dark to the test
    least_pulse = 0.0  # if its pulse has fewer seconds,
    least_current = 0.0  # or a smaller share of I_OUT(MAX),
    least_charge = 0.0  # or less of the product of the two.
    detects_in_dc = True
    flag_works_asleep = True
    roll_off_span = 0.0  # The degrees over which the current falls to TROF. 0 is one step.

    def _build(self) -> None:
        self._open = ChannelSet((), self._changed)
        self._shorted = ChannelSet((), self._changed)
        self._temperature = 25.0
        self._overheated = False
        self._detection: Detection | None = None
        self._last_result = 0
        self._flag_is_fresh = False
        # From a power cycle until 00h is written, a driver cannot know the chip's state.
        self._reset_unseen = False

    # Faults

    @property
    def open_outputs(self) -> set[int]:
        """The channels, from 1, that have no LED and so carry no current."""
        return self._open

    @open_outputs.setter
    def open_outputs(self, channels: set[int]) -> None:
        self._open = ChannelSet(channels, self._changed)
        self._changed()

    @property
    def shorted_outputs(self) -> set[int]:
        """The channels, from 1, whose LED is shorted. The chip still regulates their current."""
        return self._shorted

    @shorted_outputs.setter
    def shorted_outputs(self, channels: set[int]) -> None:
        self._shorted = ChannelSet(channels, self._changed)

    @property
    def temperature(self) -> float:
        """The die temperature in degrees Celsius."""
        return self._temperature

    @temperature.setter
    def temperature(self, celsius: float) -> None:
        with self._lock:
            self._temperature = celsius
            limit = THERMAL_SHUTDOWN - (THERMAL_HYSTERESIS if self._overheated else 0)
            self._overheated = celsius >= limit
            self._changed()

    def power_cycle(self) -> None:
        with self._lock:
            super().power_cycle()
            self._reset_unseen = True

    # Outputs

    @property
    def pwm_frequency(self) -> float | None:
        """The oscillator over the PWM steps, which Table 4 rounds. None if all outputs are DC."""
        with self._lock:
            if field_of(self._live[0x78], 6, 5) == 0b11:
                return None
            return HERTZ_BY_OSC[field_of(self._live[0x00], 6, 4)] / self._steps

    @property
    def _steps(self) -> int:
        return STEPS_BY_PMS[field_of(self._live[0x00], 2, 1)]

    @property
    def _running(self) -> bool:
        return super()._running and not self._overheated

    @property
    def _excess_heat(self) -> float:
        return self._temperature - CELSIUS_BY_TS[field_of(self._live[0x77], 1, 0)]

    def _duty(self, channel: int) -> float:
        if bit_of(self._live[0x78], 5 if channel <= 12 else 6):
            return 1.0
        steps = self._steps
        pwm = self._live[2 * channel] << 8 | self._live[2 * channel - 1]
        return pwm % steps / steps

    def _share(self, channel: int) -> float:
        return self._live[0x6E] / 256 * self._live[0x49 + channel] / 256

    def _i_out(self, channel: int) -> float:
        return 76.5 * 1.0 / self._r_ext * 1000 * self._share(channel)

    def _can_test(self, channel: int) -> bool:
        share, duty, frequency = self._share(channel), self._duty(channel), self.pwm_frequency
        pulse = duty / frequency if frequency and duty < 1 else math.inf
        return (
            share * duty > 0
            and (duty < 1 or self.detects_in_dc)
            and pulse >= self.least_pulse
            and share >= self.least_current
            and pulse * share >= self.least_charge
        )

    def _drive(self) -> list[Drive]:
        share = 1.0
        if (excess := self._excess_heat) > 0:
            lowest = SHARE_BY_TROF[field_of(self._live[0x77], 7, 6)]
            share -= (1 - lowest) * excess / max(excess, self.roll_off_span)
        return [
            (0.0 if c in self._open else self._i_out(c) * share, self._duty(c))
            for c in range(1, self.channels + 1)
        ]

    # Writes

    def _latch_of(self, row: Row) -> int | None:
        return 0x49 if row.first == 0x4A and self.scaling_is_latched else row.staged_by

    def _obeys(self, row: Row) -> bool:
        if not self._sdb_high or self._reset_unseen:
            return False
        if not self.awake:
            self.refuse(f"the {row.name} register, {row.first:02X}h, was written while SSD = 0")
        return True

    def _store(self, number: int, value: int) -> None:
        if number == 0x00:
            self._reset_unseen = False
        elif number == 0x77:
            self._flag_is_fresh = True
        elif number == 0x71 and value < DETECT_SHORT:
            self._last_result = self._result() if self.result_outlasts_test else 0
            self._detection = None
        elif number == 0x71 and self._live[0x71] < DETECT_SHORT:
            every = set(range(1, self.channels + 1))
            self._detection = Detection(self._clock(), value, self._faulty(value), every)
        super()._store(number, value)

    def _settle(self) -> None:
        if test := self._detection:
            driven = test.driven if self._running else ()
            self._detection = test._replace(driven={c for c in driven if self._can_test(c)})

    def _reset(self) -> None:
        super()._reset()
        self._detection, self._last_result = None, 0
        self._flag_is_fresh = False

    # Reads

    def _faulty(self, kind: int) -> frozenset[int]:
        return frozenset(self._open if kind == DETECT_OPEN else self._shorted)

    def _result(self) -> int:
        """Give 72h-74h, with OUT1 in the lowest bit."""
        test, needed = self._detection, self.test_periods / (self.pwm_frequency or math.inf)
        if test is None or self._clock() - test.armed_at < max(needed, self.test_time) - 0.3e-6:
            return self._last_result
        faulty = self._faulty(test.kind) if self.result_is_live else test.faulty
        dark = set(range(1, self.channels + 1)) - test.driven
        extra = {"wrong": dark - faulty, "right": dark & faulty, "clear": set(), "set": dark}
        return sum(1 << (c - 1) for c in faulty & test.driven | extra[self.dark_result])

    def register(self, number: int) -> int:
        with self._lock:
            if number == 0x77:
                hot = self._excess_heat > 0 and (self.awake or self.flag_works_asleep)
                return self._live[0x77] | hot << 4
            if number in RESULTS and not self._reset_unseen:
                return self._result().to_bytes(3, "little")[number - RESULTS.start]
            return self._live[number]

    def _read(self, number: int) -> int:
        if number == 0x77:
            fresh, self._flag_is_fresh = self._flag_is_fresh, False
            if not fresh:
                if self._reset_unseen:
                    return self._live[0x77]
                self.refuse("T_Flag was read without 77h being written again first")
        elif number in RESULTS and self._detection and not self._reset_unseen:
            frequency = self.pwm_frequency
            waited = self._clock() - self._detection.armed_at
            if frequency and waited < 2 / frequency - 0.3e-6:
                self.refuse(f"{number:02X}h was read less than two PWM periods after arming")
        elif self._rows[number].staged_by is not None and not self.reads_latched:
            return self._staged[number]
        return super()._read(number)


class Sim3237(Sim3207):
    """The IS31FL3237, with the 3207's current. Registers with unconfirmed bits must stay 0."""

    model = "IS31FL3237"
    channels = 36
    _table = (
        *(row for row in Sim3207._table if row.first in (0x00, 0x49, 0x6E, 0x7F)),
        Row("PWM", 0x01, 72, staged_by=0x49, readable=True),
        Row("scaling", 0x4A, 36, readable=True),
        Row("phase", 0x70, only=[0]),
        Row("temperature", 0x77, only=[0]),
        Row("spread spectrum", 0x78, only=[0]),
    )

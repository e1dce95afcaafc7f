"""IS31FL3207: 18 channels, up to 16-bit PWM, open and short detection, a temperature flag."""

from dataclasses import dataclass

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


@dataclass
class Detection:
    """One open or short test: the truth at arming, and the channels driven ever since."""

    armed_at: float
    faulty: frozenset[int]
    driven: set[int]

    def reports(self, channel: int) -> bool:
        """Give a channel's result bit. Nothing is known of dark channels, so theirs is wrong."""
        return (channel in self.faulty) == (channel in self.driven)


class Sim3207(SimChip):
    """The IS31FL3207.

    Assumed: 72h-74h hold the faults present at arming, and read 0 while detection is off.
    """

    model = "IS31FL3207"
    addresses = range(0x34, 0x38)
    channels = 18
    _table = (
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

    def _build(self) -> None:
        self._open = ChannelSet((), self._changed)
        self._shorted = ChannelSet((), self._changed)
        self._temperature = 25.0
        self._overheated = False
        self._detection: Detection | None = None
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
    def _past_temperature_point(self) -> bool:
        return self._temperature > CELSIUS_BY_TS[field_of(self._live[0x77], 1, 0)]

    def _duty(self, channel: int) -> float:
        if bit_of(self._live[0x78], 5 if channel <= 12 else 6):
            return 1.0
        steps = self._steps
        pwm = self._live[2 * channel] << 8 | self._live[2 * channel - 1]
        return pwm % steps / steps

    def _i_out(self, channel: int) -> float:
        i_max = 76.5 * 1.0 / self._r_ext * 1000
        return i_max * self._live[0x6E] / 256 * self._live[0x49 + channel] / 256

    def _drive(self) -> list[Drive]:
        # Assumed: the roll-off is one step at the temperature point.
        trof = field_of(self._live[0x77], 7, 6) if self._past_temperature_point else 0
        return [
            (0.0 if c in self._open else self._i_out(c) * SHARE_BY_TROF[trof], self._duty(c))
            for c in range(1, self.channels + 1)
        ]

    # Writes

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
            self._detection = None
        elif number == 0x71 and self._live[0x71] < DETECT_SHORT:
            faulty = frozenset(self._open if value == DETECT_OPEN else self._shorted)
            self._detection = Detection(self._clock(), faulty, set(range(1, self.channels + 1)))
        super()._store(number, value)

    def _settle(self) -> None:
        if test := self._detection:
            driven = test.driven if self._running else ()
            test.driven = {c for c in driven if self._i_out(c) and self._duty(c)}

    def _reset(self) -> None:
        super()._reset()
        self._detection = None
        self._flag_is_fresh = False

    # Reads

    def register(self, number: int) -> int:
        with self._lock:
            if number == 0x77:
                return self._live[0x77] | self._past_temperature_point << 4
            if number in RESULTS and self._detection and not self._reset_unseen:
                channels = range(1, self.channels + 1)
                bits = sum(self._detection.reports(c) << (c - 1) for c in channels)
                return bits.to_bytes(3, "little")[number - RESULTS.start]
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
        return super()._read(number)

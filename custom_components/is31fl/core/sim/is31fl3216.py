"""IS31FL3216: 16 channels, eight frames of RAM, and GPIO on OUT9 to OUT16."""

from .audio import CURRENT_BY_CS, AudioChip
from .chip import Drive
from .pins import SimPins
from .registers import Role, Row, bit_of, field_of

PWM_MODE, AUTO_FRAME_MODE, AUDIO_FRAME_MODE = range(3)
CONFIGURATIONS_WITH_A_MODE = [value for value in range(256) if field_of(value, 6, 5) != 0b11]
FRAMES, FRAME_SIZE = 8, 18
GPIO_CHANNELS = range(9, 17)


class Sim3216(AudioChip):
    """The IS31FL3216. `restarts` counts the times that auto frame play began.

    Assumed: frame RAM starts at 0, needs no latch and has the order of the live registers, and
    a cascade follower always has a clock.
    """

    model = "IS31FL3216"
    addresses = range(0x74, 0x78)
    channels = 16
    _table = (
        Row("configuration", 0x00, bits=0xF0, only=CONFIGURATIONS_WITH_A_MODE, default=0x80),
        Row("LED control", 0x01, 2, default=0xFF),
        Row("lighting effect", 0x03),
        Row("channel configuration", 0x04),
        Row("GPIO configuration", 0x05),
        Row("output port", 0x06, default=0xFF),  # As in Table 9; Table 2 has 00h.
        Row("interrupt control", 0x07),
        Row("state", 0x08, role=Role.READ_ONLY, readable=True),
        Row("ADC sample rate", 0x09, only=range(1, 256)),  # Formula 1 divides by it.
        Row("PWM", 0x10, 16, staged_by=0xB0),
        Row("frame", 0x20, FRAMES * FRAME_SIZE),
        Row("update", 0xB0, role=Role.LATCH),
        Row("frame delay", 0xB6, bits=0xE0),
        Row("frame start", 0xB7, bits=0xE0),
    )

    def _build(self) -> None:
        self.restarts = 0
        self.gpio_history: list[tuple[float, int, bool | None]] = []
        self._noted_levels: dict[int, bool | None] = {}
        self._inputs = 0xFF
        self._intb: tuple[SimPins, str] | None = None
        # While frames play: a time, and the position in frames at that time.
        self._playhead: tuple[float, float] | None = None

    @property
    def awake(self) -> bool:
        # On real boards SSD = 1 shuts down; Table 3 has it backwards.
        return not bit_of(self._live[0x00], 7)

    def _tidy_junk(self, awake: bool) -> None:
        self._live[0x00] = self._live[0x00] & 0x7F | (0x00 if awake else 0x80)

    def _reset(self) -> None:
        super()._reset()
        self._playhead = None
        self._pull_intb(low=False)

    # LEDs

    def _drive(self) -> list[Drive]:
        live = self._live
        frame = self._frame()
        if frame is None:
            enable_at, pwm_at = 0x01, 0x10
        else:
            enable_at = 0x20 + FRAME_SIZE * frame
            pwm_at = enable_at + 2
        enabled = (live[enable_at] & ~live[0x04]) << 8 | live[enable_at + 1]
        i_max = CURRENT_BY_CS[field_of(live[0x03], 6, 4)]
        audio = 1.0
        if bit_of(live[0x00], 4):
            audio = self._modulation(agc_off=bit_of(live[0x03], 3), ags=field_of(live[0x03], 2, 0))
        # The PWM registers run from OUT16 down to OUT1.
        return [
            (i_max, live[pwm_at + 15 - index] / 256 * audio if bit_of(enabled, index) else 0.0)
            for index in range(self.channels)
        ]

    # Frames

    @property
    def _mode(self) -> int:
        return field_of(self._live[0x00], 6, 5)

    def _frame(self) -> int | None:
        if self._playhead:
            return int(self._position(self._playhead) + 1e-9) % FRAMES
        if self._mode == AUDIO_FRAME_MODE:
            # Assumed: eight equal bands, followed at once and without gain.
            return min(int(self._audio_level * FRAMES), FRAMES - 1)
        return None

    def _position(self, playhead: tuple[float, float]) -> float:
        since, position = playhead
        delay = 0.032 * (1 << field_of(self._live[0xB6], 7, 5))
        return position + (self._clock() - since) / delay

    def _store(self, number: int, value: int) -> None:
        if self._playhead and value != self._live[number]:
            if number == 0xB6:
                # Assumed: a new delay changes the pace and keeps the place.
                self._playhead = self._clock(), self._position(self._playhead)
            elif number == 0xB7:
                self._playhead = None
        super()._store(number, value)

    def _settle(self) -> None:
        if not (self._running and self._mode == AUTO_FRAME_MODE):
            self._playhead = None
        elif self._playhead is None:
            self._playhead = self._clock(), field_of(self._live[0xB7], 7, 5)
            self.restarts += 1

    # GPIO, which works in either shutdown

    def gpio_level(self, channel: int) -> bool | None:
        """Give the level that the chip drives on a pin, or None if it is no GPIO output."""
        if channel not in GPIO_CHANNELS:
            return None
        with self._lock:
            outputs = self._live[0x04] & ~self._live[0x05]
            return bit_of(self._live[0x06], channel - 9) if bit_of(outputs, channel - 9) else None

    def set_input(self, channel: int, high: bool) -> None:
        """Drive a pin from outside. Until then it rests high."""
        if channel not in GPIO_CHANNELS:
            raise ValueError(f"Only channels 9 to 16 can be inputs, not {channel}.")
        position = channel - 9
        with self._lock:
            if bit_of(self._inputs, position) == high:
                return
            self._inputs ^= 1 << position
            interrupting = self._live[0x04] & self._live[0x05] & ~self._live[0x07]
            fell = bit_of(interrupting, position) and self._pull_intb(low=True)
        if fell and self._intb:
            pins, pin = self._intb
            pins.report_fall(pin)

    def wire_interrupt(self, pins: SimPins, pin: str) -> None:
        """Connect INTB to a host pin. Assumed: it is open-drain, so chips can share one."""
        self._intb = pins, pin
        self._pull_intb(low=False)

    def register(self, number: int) -> int:
        if number != 0x08:
            return super().register(number)
        # Assumed: 08h follows the pins, and a pin that is no input reads 0.
        with self._lock:
            return self._inputs & self._live[0x04] & self._live[0x05]

    def _read(self, number: int) -> int:
        self._pull_intb(low=False)
        return super()._read(number)

    def _pull_intb(self, *, low: bool) -> bool:
        if self._intb is None:
            return False
        pins, pin = self._intb
        return pins.pull(pin, self, low=low)

    def _note(self) -> None:
        super()._note()
        for channel in GPIO_CHANNELS:
            level = self.gpio_level(channel)
            if level != self._noted_levels.get(channel):
                self._noted_levels[channel] = level
                self.gpio_history.append((self._clock(), channel, level))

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
    """The IS31FL3216. `restarts` counts the times that auto frame play began."""

    model = "IS31FL3216"
    addresses = range(0x74, 0x78)
    channels = 16
    _table = (
        Row("configuration", 0x00, bits=0xF0, only=CONFIGURATIONS_WITH_A_MODE, default=0x80),
        Row("LED control", 0x01, 2, default=0xFF),
        Row("lighting effect", 0x03),
        Row("channel configuration", 0x04),
        Row("GPIO configuration", 0x05),
        Row("output port", 0x06),
        Row("interrupt control", 0x07),
        Row("state", 0x08, role=Role.READ_ONLY, readable=True),
        Row("ADC sample rate", 0x09, only=range(1, 256)),  # Formula 1 divides by it.
        Row("PWM", 0x10, 16, staged_by=0xB0),
        Row("frame", 0x20, FRAMES * FRAME_SIZE),
        Row("update", 0xB0, role=Role.LATCH),
        Row("frame delay", 0xB6, bits=0xE0),
        Row("frame start", 0xB7, bits=0xE0),
    )

    # Switches
    frame_ram_default = 0x00
    frames_are_latched = False
    frames_run_from_out1 = False  # If not, a frame has the order of the live registers.
    waking_rewinds = True  # If not, frames go on from where the shutdown stopped them.
    delay_rewinds = False  # If not, a new delay changes the pace and keeps the place.
    rewrite_rewinds = False  # Whether writing 00h, B6h or B7h rewinds, even with its own value.
    output_port_default = 0xFF  # As in Table 9; Table 2 has 00h.
    other_pins_read = 0x00  # What 08h has for pins that are not inputs.
    inputs_are_captured = False  # Whether 08h holds the levels at an interrupt until it is read.
    zero_enables_interrupt = True
    intb_is_open_drain = True

    def _build(self) -> None:
        self.restarts = 0
        self.gpio_history: list[tuple[float, int, bool | None]] = []
        self._noted_levels: dict[int, bool | None] = {}
        self._inputs = 0xFF
        self._intb: tuple[SimPins, str] | None = None
        # While frames play: a time, and the position in frames at that time.
        self._playhead: tuple[float, float] | None = None
        self._paused_at: float | None = None
        self._captured: int | None = None

    @property
    def awake(self) -> bool:
        # On real boards SSD = 1 shuts down; Table 3 has it backwards.
        return not bit_of(self._live[0x00], 7)

    def _tidy_junk(self, awake: bool) -> None:
        self._live[0x00] = self._live[0x00] & 0x7F | (0x00 if awake else 0x80)

    def _reset(self) -> None:
        super()._reset()
        self._live[0x06] = self.output_port_default
        for registers in (self._live, self._staged):
            registers[0x20:0xB0] = [self.frame_ram_default] * FRAMES * FRAME_SIZE
        self._playhead = self._paused_at = self._captured = None
        self._pull_intb(low=False)

    def _latch_of(self, row: Row) -> int | None:
        return 0xB0 if row.first == 0x20 and self.frames_are_latched else row.staged_by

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
        codes = live[pwm_at : pwm_at + 16]
        if frame is None or not self.frames_run_from_out1:
            codes.reverse()  # The PWM registers run from OUT16 down to OUT1.
        return [
            (i_max, code / 256 * audio if bit_of(enabled, index) else 0.0)
            for index, code in enumerate(codes)
        ]

    # Frames

    @property
    def _mode(self) -> int:
        return field_of(self._live[0x00], 6, 5)

    def _frame(self) -> int | None:
        if self._playhead:
            return int(self._position(self._playhead) + 1e-9) % FRAMES
        if self._mode == AUDIO_FRAME_MODE:
            return min(int(self._heard * FRAMES), FRAMES - 1)
        return None

    def _position(self, playhead: tuple[float, float]) -> float:
        since, position = playhead
        delay = 0.032 * (1 << field_of(self._live[0xB6], 7, 5))
        return position + (self._clock() - since) / delay * self._pace(
            follower=bit_of(self._live[0x03], 7)
        )

    def _store(self, number: int, value: int) -> None:
        changed = value != self._live[number]
        if (self.rewrite_rewinds and number in (0x00, 0xB6, 0xB7)) or (
            changed and (number == 0xB7 or (number == 0xB6 and self.delay_rewinds))
        ):
            self._playhead = self._paused_at = None
        elif changed and self._playhead and number in (0x03, 0xB6):  # These set the pace.
            self._playhead = self._clock(), self._position(self._playhead)
        super()._store(number, value)

    def _settle(self) -> None:
        if self._mode != AUTO_FRAME_MODE:
            self._playhead = self._paused_at = None
        elif not self._running:
            if self._playhead and not self.waking_rewinds:
                self._paused_at = self._position(self._playhead)
            self._playhead = None
        elif self._playhead is None:
            start = field_of(self._live[0xB7], 7, 5) if self._paused_at is None else self._paused_at
            self._playhead, self._paused_at = (self._clock(), start), None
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
            enabled = ~self._live[0x07] if self.zero_enables_interrupt else self._live[0x07]
            interrupting = self._live[0x04] & self._live[0x05] & enabled
            if self.inputs_are_captured and self._captured is None:
                self._captured = self._inputs if bit_of(interrupting, position) else None
            fell = bit_of(interrupting, position) and self._pull_intb(low=True)
        if fell and self._intb:
            pins, pin = self._intb
            pins.report_fall(pin)

    def wire_interrupt(self, pins: SimPins, pin: str) -> None:
        """Connect INTB to a host pin."""
        self._intb = pins, pin
        self._pull_intb(low=False)

    def register(self, number: int) -> int:
        if number != 0x08:
            return super().register(number)
        with self._lock:
            inputs = self._live[0x04] & self._live[0x05]
            levels = self._inputs if self._captured is None else self._captured
            return levels & inputs | self.other_pins_read & ~inputs

    def _read(self, number: int) -> int:
        levels, self._captured = super()._read(number), None
        self._pull_intb(low=False)
        if self._intb and not self.intb_is_open_drain and not self._intb[0].level(self._intb[1]):
            self.refuse("INTB was driven high while another chip held the same pin low")
        return levels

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

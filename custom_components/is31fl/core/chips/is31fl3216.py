"""IS31FL3216: 16 channels, eight stored frames, and GPIO on OUT9-16. Only 08h can be read."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..entities import Entity, Platform, Settings
from ..spec import ChipSpec, GpioSpec
from .driver import Picture, ad_addresses
from .features import Frames, Gpio
from .shared import AGC, AUDIO_MODULATION, FRAME_DELAY, FRAME_MODE, START_FRAME, AudioDriver

CONFIG = 0x00  # SSD in D7, MODE in D6:D5, AE in D4
LED_CONTROL = 0x01  # OUT9-16, then OUT1-8
EFFECT = 0x03  # AGCE in D3 (0 enables)
IS_GPIO = 0x04
IS_INPUT = 0x05
OUTPUT_LEVEL = 0x06
INTERRUPT_OFF = 0x07
INPUT_LEVEL = 0x08  # Reading it releases INTB.
SAMPLE_RATE = 0x09
PWM = 0x10  # OUT16 first
FRAMES = 0x20  # Each is laid out as LED_CONTROL, then PWM.
DELAY = 0xB6  # D7:D5
START = 0xB7  # D7:D5

ADC_HERTZ = 15625  # Formula 1

AUDIO_SAMPLE_RATE = Entity(
    Platform.NUMBER,
    "audio_sample_rate",
    "Audio sample rate",
    enabled=False,
    icon="mdi:metronome",
    default=125,
    limits=(61, ADC_HERTZ),
    unit="Hz",
)


class IS31FL3216(AudioDriver, Frames, Gpio):
    """There is no reset register, so every register is written."""

    name = "IS31FL3216"
    aliases = ("IS31FL3216A", "SN3216")
    channels = 16
    speciality = "stored frames and GPIO"
    addresses = ad_addresses(0x74)
    gpio_channels = range(9, 17)
    frame_slots = 8
    settings: ClassVar[tuple[Entity, ...]] = (
        FRAME_MODE,
        FRAME_DELAY,
        START_FRAME,
        AUDIO_SAMPLE_RATE,
        *AudioDriver.settings,
    )

    UPDATE = 0xB0
    ASLEEP = 0x80  # The datasheet has SSD backwards: drivers that run on boards shut down with 1.

    def adopt(self, spec: ChipSpec) -> None:
        super().adopt(spec)
        self._gpio = _mask(spec.inputs + spec.outputs)
        self._enables = [0xFF ^ self._gpio, 0xFF]

    def register_names(self) -> Mapping[int, str]:
        return {
            CONFIG: "Configuration",
            LED_CONTROL: "LED Control",
            EFFECT: "Lighting Effect",
            IS_GPIO: "Channel Configuration",
            IS_INPUT: "GPIO Configuration",
            OUTPUT_LEVEL: "Output Port",
            INTERRUPT_OFF: "Interrupt Control",
            INPUT_LEVEL: "State",
            SAMPLE_RATE: "ADC Sample Rate",
            PWM: "PWM",
            FRAMES: "Frames",
            self.UPDATE: "Update",
            DELAY: "Frame Delay",
            START: "Frame Start",
        }

    def _put_codes(self, picture: Picture) -> None:
        staged = self.image.put_all(PWM, picture.codes[::-1])
        if picture.frames == ():
            self._put_frames((picture.codes,))
        if staged:
            self.image.send(self.UPDATE)

    def _rest(self, picture: Picture) -> None:
        if picture.frames is None and not self.leads(picture.settings):
            self.image.put(CONFIG, self.image[CONFIG] | self.ASLEEP)

    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        image, settings, frames = self.image, picture.settings, picture.frames
        awake = lit or frames is not None or self.leads(settings)
        steady = bool(settings[AUDIO_MODULATION.key]) << 4 | (0 if awake else self.ASLEEP)
        config = steady if frames is None else steady | FRAME_MODE.code(settings) << 5
        played = self._last and self._last.frames
        replaced = frames is not None and played is not None and frames is not played
        hide = awake and (image[CONFIG] >= self.ASLEEP or replaced)
        before, after = (
            each | (not settings[AGC.key]) << 3 for each in self._current_and_gain(picture)
        )

        image.forget()
        image.put_all(PWM, picture.codes[::-1])
        image.put(EFFECT, before)
        if hide:  # Running dark in PWM mode hides old values and the loading, and rewinds.
            image.put_all(LED_CONTROL, [0, 0])
            image.put(CONFIG, steady)
        image.put(SAMPLE_RATE, min(255, round(ADC_HERTZ / int(settings[AUDIO_SAMPLE_RATE.key]))))
        image.put(DELAY, FRAME_DELAY.code(settings) << 5)
        image.put(START, START_FRAME.code(settings) << 5)
        if frames is not None:
            self._put_frames(frames or (picture.codes,))
        image.send(self.UPDATE)
        if image.put(CONFIG, config) and awake and not hide:
            image.send(self.UPDATE)  # The first may have come during shutdown, and done nothing.
        image.put_all(LED_CONTROL, self._enables)
        image.put_anyway(EFFECT, after)
        self._put_gpio(settings)

    def _put_gpio(self, settings: Settings) -> None:
        """Write direction, level, then function: a pin drives nothing but its final level.

        A former output is let go first. A new one is no GPIO until last: see `leave_inputs`.
        """
        outputs = self.spec.outputs
        self.image.put(IS_INPUT, 0xFF ^ _mask(outputs))
        self.image.put(OUTPUT_LEVEL, _mask(o for o in outputs if settings[o.key] != o.invert))
        self.image.put(IS_GPIO, self._gpio)
        self.image.put(INTERRUPT_OFF, 0xFF ^ _mask(self.spec.inputs))

    def _put_frames(self, frames: tuple[list[int], ...]) -> None:
        """Fill all eight slots, as the chip always plays them all."""
        block = []
        for slot in range(self.frame_slots):
            block += self._enables + frames[slot % len(frames)][::-1]
        self.image.put_all(FRAMES, block)

    def leave_inputs(self) -> None:
        self.image.put(IS_GPIO, _mask(self.spec.outputs))  # As LED outputs, they are disabled.

    def confirm(self) -> None:
        if self.spec.inputs:
            self.read_inputs()

    def read_inputs(self) -> set[int]:
        levels = self.image.read(INPUT_LEVEL)
        return {channel for bit, channel in enumerate(self.gpio_channels) if levels >> bit & 1}


def _mask(pins: Iterable[GpioSpec]) -> int:
    return sum(1 << (pin.channel - 9) for pin in pins)

"""IS31FL3216: 16 channels, eight stored frames, and GPIO on OUT9-16. Only 08h can be read."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..bus import Bus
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
UPDATE = 0xB0
DELAY = 0xB6  # D7:D5
START = 0xB7  # D7:D5

ASLEEP = 0x80  # The datasheet has SSD backwards: drivers that run on boards shut down with 1.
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

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        super().__init__(spec, bus)
        self._gpio = _mask(spec.inputs + spec.outputs)
        self._enables = [0xFF ^ self._gpio, 0xFF]
        self._playing: tuple[list[int], ...] | None = None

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
            UPDATE: "Update",
            DELAY: "Frame Delay",
            START: "Frame Start",
        }

    def show(self, picture: Picture) -> None:
        image, settings, frames = self.image, picture.settings, picture.frames
        config = bool(settings[AUDIO_MODULATION.key]) << 4
        if frames is not None:
            config |= FRAME_MODE.code(settings) << 5
        elif not any(picture.codes) and not self.leads(settings):
            config |= ASLEEP

        staged = image.put_all(PWM, picture.codes[::-1])
        if config != image[CONFIG] or frames is not self._playing:
            image.doubt(EFFECT)  # A power loss would have reset the current to 20 mA.
        image.put(EFFECT, self.current_and_gain(settings) | (not settings[AGC.key]) << 3)
        if frames is None and image[CONFIG] >= ASLEEP:
            image.put(CONFIG, config)  # It went to sleep with zeros latched.
        if staged:
            image.send(UPDATE)
        image.put_all(LED_CONTROL, self._enables)
        self._put_gpio(settings)
        image.put(SAMPLE_RATE, min(255, round(ADC_HERTZ / int(settings[AUDIO_SAMPLE_RATE.key]))))
        image.put(DELAY, FRAME_DELAY.code(settings) << 5)
        image.put(START, START_FRAME.code(settings) << 5)
        if frames is not None:
            if self._playing is not None and frames is not self._playing:
                image.put(CONFIG, config | ASLEEP)  # Hides the loading, and rewinds.
            self._put_frames(frames or (picture.codes,))
        self._playing = frames
        image.put(CONFIG, config)

    def _put_gpio(self, settings: Settings) -> None:
        """Write level, then direction, then function: a pin drives nothing but its final level."""
        outputs = self.spec.outputs
        self.image.put(OUTPUT_LEVEL, _mask(o for o in outputs if settings[o.key] != o.invert))
        self.image.put(IS_INPUT, 0xFF ^ _mask(outputs))
        self.image.put(IS_GPIO, self._gpio)
        self.image.put(INTERRUPT_OFF, 0xFF ^ _mask(self.spec.inputs))

    def _put_frames(self, frames: tuple[list[int], ...]) -> None:
        """Fill all eight slots, as the chip always plays them all."""
        block = []
        for slot in range(self.frame_slots):
            block += self._enables + frames[slot % len(frames)][::-1]
        self.image.put_all(FRAMES, block)

    def shut_down(self) -> None:
        self.image.send(CONFIG, (ASLEEP,))

    def confirm(self) -> None:
        if self.spec.inputs:
            self.read_inputs()

    def read_inputs(self) -> set[int]:
        levels = self.image.read(INPUT_LEVEL)
        return {channel for bit, channel in enumerate(self.gpio_channels) if levels >> bit & 1}


def _mask(pins: Iterable[GpioSpec]) -> int:
    return sum(1 << (pin.channel - 9) for pin in pins)

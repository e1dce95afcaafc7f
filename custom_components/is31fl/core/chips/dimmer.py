"""The write-only dimmers' common logic. Their files give only registers and values."""

from collections.abc import Mapping
from typing import ClassVar

from ..bus import Bus
from ..entities import OUTPUTS, Settings
from ..spec import ChipSpec
from .driver import Driver, Picture
from .rounding import Rounding, scale, split

SHUTDOWN = 0x00
ASLEEP, AWAKE = 0, 1
PWM = 0x01
FINE_BELOW = 12  # From this code on, one percent of brightness is at least one code.


class Dimmer(Driver):
    """A chip with staged 8-bit PWM and LED control registers, and one latch for both."""

    UPDATE: ClassVar[int]
    LED_CONTROL: ClassVar[int]
    GLOBAL_CONTROL: ClassVar[int | None] = None
    FREQUENCY: ClassVar[int | None] = None
    FREQUENCY_CODES: ClassVar[Mapping[str, int]] = {}
    CONTROL_CODES: ClassVar[tuple[int, ...]] = ()  # In the order of `current_steps`.

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        super().__init__(spec, bus)
        self._ceilings = self.ceilings(spec)
        self._steps: list[int] = []
        self._settings: Settings | None = None

    @classmethod
    def ceilings(cls, spec: ChipSpec) -> list[int]:
        """Give the position in `current_steps` of each channel's largest step within its limits."""
        limit = 1.0
        if spec.max_current and spec.r_ext and cls.milliamp_ohms:
            limit = spec.max_current * spec.r_ext / cls.milliamp_ohms
        steps = list(cls.current_steps.values())
        return [
            next(index for index, step in enumerate(steps) if step <= min(share, limit) + 1e-9)
            for share in spec.current_shares()
        ]

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        steps = list(cls.current_steps.values())
        lower = [
            tuple(step / steps[top] for step in steps[top + 1 :]) for top in cls.ceilings(spec)
        ]
        return Rounding(spec, [scale(255, each, FINE_BELOW if any(lower) else 1) for each in lower])

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        full, steps = cls.full_current(spec.r_ext), list(cls.current_steps.values())
        return [full * steps[top] * 255 / 256 for top in cls.ceilings(spec)] if full else None

    def controls(self, steps: list[int]) -> list[int]:
        """Give the LED control block, for steps that count down from each channel's ceiling."""
        return [
            self.CONTROL_CODES[top + step] for top, step in zip(self._ceilings, steps, strict=True)
        ]

    def register_names(self) -> Mapping[int, str]:
        names = {
            SHUTDOWN: "Shutdown",
            PWM: "PWM",
            self.UPDATE: "Update",
            self.LED_CONTROL: "LED Control",
            self.GLOBAL_CONTROL: "Global Control",
            self.FREQUENCY: "Output Frequency",
        }
        return {register: name for register, name in names.items() if register is not None}

    def show(self, picture: Picture) -> None:
        image = self.image
        codes, steps = split(picture.codes)
        lit = any(codes)
        staged = image.put_all(PWM, codes)
        usual = picture.settings is self._settings and steps == self._steps
        if lit and usual and image[SHUTDOWN] == AWAKE:
            if staged:  # The usual frame, in which nothing else can have changed.
                image.send(self.UPDATE)
            return
        self._settings, self._steps = picture.settings, steps
        staged |= image.put_all(self.LED_CONTROL, self.controls(steps))
        if lit and image[SHUTDOWN] == ASLEEP:
            image.put(SHUTDOWN, AWAKE)  # It went to sleep with zeros latched.
        if staged:
            image.send(self.UPDATE)
        if self.FREQUENCY is not None:
            image.put(self.FREQUENCY, self.FREQUENCY_CODES[str(picture.settings["pwm_frequency"])])
        if self.GLOBAL_CONTROL is not None:
            image.put(self.GLOBAL_CONTROL, int(not lit and not picture.settings[OUTPUTS.key]))
        image.put(SHUTDOWN, AWAKE if lit else ASLEEP)

    def shut_down(self) -> None:
        self.image.send(SHUTDOWN, (ASLEEP,))

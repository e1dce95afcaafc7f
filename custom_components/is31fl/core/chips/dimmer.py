"""The write-only dimmers' common logic. Their files give only registers and values."""

from collections.abc import Mapping
from typing import ClassVar

from ..bus import Bus
from ..entities import OUTPUTS, Settings
from ..spec import ChipSpec
from .driver import Driver, Picture

SHUTDOWN = 0x00
ASLEEP, AWAKE = 0, 1
PWM = 0x01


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
        self._controls = self.controls()
        self._settings: Settings | None = None

    def controls(self) -> list[int]:
        """Give the LED control block: each channel's largest step that its limits allow."""
        ceiling = 1.0
        if self.spec.max_current and self.spec.r_ext and self.milliamp_ohms:
            ceiling = self.spec.max_current * self.spec.r_ext / self.milliamp_ohms
        steps = list(zip(self.current_steps.values(), self.CONTROL_CODES, strict=True))
        return [
            next(code for step, code in steps if step <= min(share, ceiling) + 1e-9)
            for share in self.spec.current_shares()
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
        lit = any(picture.codes)
        staged = image.put_all(PWM, picture.codes)
        if lit and image[SHUTDOWN] == AWAKE and picture.settings is self._settings:
            if staged:  # The usual frame, in which nothing else can have changed.
                image.send(self.UPDATE)
            return
        self._settings = picture.settings
        staged |= image.put_all(self.LED_CONTROL, self._controls)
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

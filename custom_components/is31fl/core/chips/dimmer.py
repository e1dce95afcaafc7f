"""The write-only dimmers' common logic. Their files give only registers and values."""

from collections.abc import Mapping
from typing import ClassVar

from ..bus import Bus
from ..entities import OUTPUTS, Settings
from ..spec import ChipSpec
from .driver import Picture
from .latched import SHUTDOWN, Latched
from .rounding import Rounding, scale, split
from .shared import PWM_FREQUENCY

FINE_BELOW = 12  # From this code on, one percent of brightness is at least one code.


class Dimmer(Latched):
    """A chip with staged 8-bit PWM and LED control registers, and one latch for both."""

    PWM: ClassVar[int] = 0x01
    LED_CONTROL: ClassVar[int]
    GLOBAL_CONTROL: ClassVar[int | None] = None
    FREQUENCY: ClassVar[int | None] = None
    FREQUENCY_CODES: ClassVar[Mapping[str, int]] = {}
    CONTROL_CODES: ClassVar[tuple[int, ...]] = ()  # In the order of `current_steps`.

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        super().__init__(spec, bus)
        self._ceilings = self.ceilings(spec)
        self._steps: list[int] = []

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
            self.PWM: "PWM",
            self.UPDATE: "Update",
            self.LED_CONTROL: "LED Control",
            self.GLOBAL_CONTROL: "Global Control",
            self.FREQUENCY: "Output Frequency",
        }
        return {register: name for register, name in names.items() if register is not None}

    def _put_codes(self, picture: Picture) -> None:
        codes, steps = split(picture.codes)
        staged = self.image.put_all(self.PWM, codes)
        if steps != self._steps:
            self._steps = steps
            staged |= self.image.put_all(self.LED_CONTROL, self.controls(steps))
        if staged:
            self.image.send(self.UPDATE)

    def _rest(self, picture: Picture) -> None:
        self.image.put(SHUTDOWN, self.ASLEEP)

    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        image, settings, asleep = self.image, picture.settings, self._start_afresh()
        codes, self._steps = split(picture.codes)
        image.put_all(self.PWM, codes)
        image.put_all(self.LED_CONTROL, self.controls(self._steps))
        if self.FREQUENCY is not None:
            image.put(self.FREQUENCY, self.FREQUENCY_CODES[str(settings[PWM_FREQUENCY])])
        if self.GLOBAL_CONTROL is not None and lit and asleep:
            image.put(self.GLOBAL_CONTROL, 1)  # Hides whatever a sleeping chip would not unlatch.
        self._latch_and_run(awake=lit, was_asleep=asleep)
        if self.GLOBAL_CONTROL is not None:
            image.put(self.GLOBAL_CONTROL, int(not lit and not settings[OUTPUTS.key]))

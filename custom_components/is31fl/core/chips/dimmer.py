"""The write-only dimmers' common logic. Their files give only registers and values."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from ..entities import OUTPUTS, Settings
from ..spec import ChipSpec
from .driver import Picture
from .latched import SHUTDOWN, Latched
from .rounding import SLACK, Rounding, scale, split
from .shared import PWM_FREQUENCY

FINE_BELOW = 12  # From this code on, one percent of brightness is at least one code.


class Ceiling(NamedTuple):
    """What an output has at full light."""

    step: int  # A position in `current_steps`.
    code: int


class Dimmer(Latched):
    """A chip with staged 8-bit PWM and LED control registers, and one latch for both."""

    PWM: ClassVar[int] = 0x01
    LED_CONTROL: ClassVar[int]
    GLOBAL_CONTROL: ClassVar[int | None] = None
    FREQUENCY: ClassVar[int | None] = None
    FREQUENCY_CODES: ClassVar[Mapping[str, int]] = {}
    CONTROL_CODES: ClassVar[tuple[int, ...]] = ()  # In the order of `current_steps`.

    def adopt(self, spec: ChipSpec) -> None:
        super().adopt(spec)
        self._ceilings = [ceiling.step for ceiling in self.ceilings(spec)]
        self._steps: list[int] = []

    @classmethod
    def ceilings(cls, spec: ChipSpec) -> list[Ceiling]:
        """Give each output's ceiling. A limit lowers all colours of a light by one factor.

        Where no step is low enough for a colour, or none fits exactly, PWM does the rest.
        """
        steps = list(cls.current_steps.values())
        allowed = cls.allowed_share(spec.max_current, spec.r_ext)
        limit = next((step for step in steps if step <= allowed + SLACK), steps[-1])
        shares = spec.current_shares()
        for light in spec.lights:
            for channel in light.channels:
                shares[channel - 1] *= min(1, limit / max(light.current))
        ceilings = []
        for share in (min(share, limit) for share in shares):
            step = min(step for step in steps if step >= share - SLACK)
            ceilings.append(Ceiling(steps.index(step), round(255 * share / step)))
        return ceilings

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        steps, ceilings = list(cls.current_steps.values()), cls.ceilings(spec)
        lower = [tuple(step / steps[top] for step in steps[top + 1 :]) for top, _ in ceilings]
        dim = FINE_BELOW if any(lower) else 1
        return Rounding(
            spec, [scale(top.code, each, dim) for top, each in zip(ceilings, lower, strict=True)]
        )

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        if (full := cls.full_current(spec.r_ext)) is None:
            return None
        steps = list(cls.current_steps.values())
        return [full * steps[step] * code / 256 for step, code in cls.ceilings(spec)]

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

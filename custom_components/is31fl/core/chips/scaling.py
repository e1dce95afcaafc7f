"""The IS31FL3207's family: up to 16-bit PWM, a scaling for each output, and a global current."""

import struct
from collections.abc import Mapping
from math import ceil
from typing import ClassVar, NamedTuple

from ..bus import Bus
from ..entities import Entity, Platform, Settings
from ..spec import ChipSpec
from .driver import Driver, Picture, ad_addresses
from .rounding import STEP_SHIFT, Rounding, scale, split
from .shared import PWM_FREQUENCY

CONTROL = 0x00  # OSC in D6:D4, PMS in D2:D1, SSD in D0
PWM = 0x01  # Low byte, then high byte
UPDATE = 0x49  # Works only while SSD = 1.
SCALING = 0x4A  # Table 2 says that it is latched too, and Table 7 that it acts at once.
GLOBAL_CURRENT = 0x6E
PHASE = 0x70
DETECT = 0x71
DETECTED = 0x72
TEMPERATURE = 0x77
SPREAD = 0x78

RUN = 0x01
RESOLUTION_BITS = 0b110
FINE_BELOW = 32  # Under this code, whole codes would shift the hue.
FINE_DIVISORS = (8, 128)  # Few steps, as each change of scaling shows before the latch.

# Table 4, in Hz: a row for each PMS code, a column for each OSC code.
TABLE_4 = {
    8: (62000, 32000, 4000, 2000, 1000, 500, 244, 122),
    10: (16000, 8000, 1000, 500, 244, 122),
    12: (4000, 2000, 244, 122),
    16: (244, 122),
}


class Mode(NamedTuple):
    """One option of the PWM frequency select."""

    control: int
    bits: int
    hertz: int
    dc: bool = False


PWM_MODES = {
    f"{hertz // 1000} kHz, {bits}-bit" if hertz >= 1000 else f"{hertz} Hz, {bits}-bit": Mode(
        osc << 4 | pms << 1, bits, hertz
    )
    for pms, (bits, row) in enumerate(TABLE_4.items())
    for osc, hertz in enumerate(row)
}
MODES = PWM_MODES | {"DC": Mode(0, 8, 62000, dc=True)}

CURRENT = Entity(
    Platform.NUMBER,
    "global_current",
    "Global current",
    icon="mdi:current-dc",
    default=100,
    unit="%",
)


class Options(NamedTuple):
    """The registers that a model's own settings fill. These are their defaults."""

    phase: int = 0
    temperature: int = 0
    spread: int = 0


class ScalingDriver(Driver):
    """Whatever falls is written before the latch and whatever rises after it, so none flashes."""

    addresses = ad_addresses(0x34)
    current_steps: ClassVar[Mapping[str, float]] = {}
    readable = True
    power_losses = 0  # Counts those that a rewrite found.

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        super().__init__(spec, bus)
        self._pack = struct.Struct(f"<{self.channels}H").pack
        # What the outputs show while the chip is lit:
        self._mode, self._gcc = _mode(spec.initial_settings()), 0
        self._pwm, self._scaling = [0] * self.channels, self._tops

    def adopt(self, spec: ChipSpec) -> None:
        super().adopt(spec)
        self._steps = _scalings(spec)
        self._tops = [top for top, *_ in self._steps]

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        mode, scalings = _mode(settings), _scalings(spec)
        if mode.dc:  # The outputs are on whatever PWM says, so a code is a scaling.
            return Rounding(spec, [scale(top) for top, *_ in scalings])
        lower = [tuple(step / top for step in steps) for top, *steps in scalings]
        return Rounding(spec, [scale((1 << mode.bits) - 1, each, FINE_BELOW) for each in lower])

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        if (full := cls.full_current(spec.r_ext)) is None:
            return None
        mode = _mode(settings)
        full *= cls._global_current(spec, settings) / 256 * (1 if mode.dc else 1 - 0.5**mode.bits)
        return [full * top / 256 for top, *_ in _scalings(spec)]

    @classmethod
    def is_blanked(cls, settings: Settings) -> bool:
        return super().is_blanked(settings) or not settings[CURRENT.key]

    @classmethod
    def _global_current(cls, spec: ChipSpec, settings: Settings) -> int:
        top = int(255 * cls.allowed_share(None, spec.r_ext))
        if spec.max_current and (full := cls.full_current(spec.r_ext)):
            # Formula 1, solved for GCC with the scaling register at its top.
            top = min(top, int(spec.max_current / (full / 256 * 255 / 256)))
        percent = int(settings[CURRENT.key])
        return percent and max(1, round(top * percent / 100))

    def register_names(self) -> Mapping[int, str]:
        return {
            CONTROL: "Control",
            PWM: "PWM",
            UPDATE: "Update",
            SCALING: "LED Scaling",
            GLOBAL_CURRENT: "Global Current",
            PHASE: "Phase",
            DETECT: "Open/Short Enable",
            DETECTED: "Open/Short",
            TEMPERATURE: "Temperature Sensor",
            SPREAD: "Spread Spectrum",
        }

    def shut_down(self) -> None:
        self.image.send(CONTROL, (0,))

    def _options(self, settings: Settings) -> Options:
        return Options()

    def _put_codes(self, picture: Picture) -> None:
        if self._gcc:
            if self._stage(picture):
                self.image.send(UPDATE)
            self._raise_scaling()

    def _rest(self, picture: Picture) -> None:
        self.image.put(CONTROL, self._mode.control)

    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        image, options = self.image, self._options(picture.settings)
        self._mode = _mode(picture.settings)
        self._gcc = self._global_current(self.spec, picture.settings)
        believed = image[GLOBAL_CURRENT]
        image.forget()
        if image.learn(GLOBAL_CURRENT) == 0 < believed:
            self.power_losses += 1
        if lit and self._gcc:
            self._wake(options.spread)
            self._change_mode(picture, options.spread)
        else:
            image.put(CONTROL, self._mode.control)
            image.put(SPREAD, options.spread)
        image.put(GLOBAL_CURRENT, self._gcc)
        image.put(PHASE, options.phase)
        image.put(TEMPERATURE, options.temperature)

    def _wake(self, spread: int) -> None:
        """Get the chip running, as the latch needs. One that is not is blanked for that."""
        image = self.image
        if image[GLOBAL_CURRENT] and image.learn(CONTROL) & RUN:
            image.put(GLOBAL_CURRENT, min(self._gcc, image[GLOBAL_CURRENT]))
            if not self._lit:  # An earlier run left it so.
                self._scaling = image.read_block(SCALING, self.channels)
        else:
            image.put(GLOBAL_CURRENT, 0)
            image.put(SPREAD, spread)
            image.put(CONTROL, self._mode.control | RUN)
            self._scaling = [255] * self.channels

    def _change_mode(self, picture: Picture, spread: int) -> None:
        image, mode, control = self.image, self._mode, self._mode.control | RUN
        self._stage(picture)
        if not mode.dc and control & RESOLUTION_BITS > image[CONTROL] & RESOLUTION_BITS:
            image.put(CONTROL, control)  # Old codes are small at a finer resolution.
        image.send(UPDATE)
        if mode.dc:
            image.put(SPREAD, spread)
        image.put(CONTROL, control)
        image.put(SPREAD, spread)
        self._raise_scaling()

    def _levels(self, picture: Picture) -> tuple[list[int], list[int]]:
        """Give each output's PWM and scaling. In DC mode, PWM is a whole period."""
        codes = picture.codes
        if self._mode.dc:
            return [1 << self._mode.bits] * self.channels, codes
        if not max(codes) >> STEP_SHIFT:
            return codes, self._tops
        pwm, steps = split(codes)
        return pwm, [each[step] for each, step in zip(self._steps, steps, strict=True)]

    def _stage(self, picture: Picture) -> bool:
        """Write the PWM, and the scalings that fall. Tell whether there is something to latch."""
        held = self._scaling
        self._pwm, self._scaling = pwm, scaling = self._levels(picture)
        staged = not self._mode.dc and self.image.put_all(PWM, list(self._pack(*pwm)))
        lower = scaling if scaling == held else list(map(min, held, scaling))
        return self.image.put_all(SCALING, lower) or staged

    def _raise_scaling(self) -> None:
        if self.image.put_all(SCALING, self._scaling):
            self.image.send(UPDATE)


def _mode(settings: Settings) -> Mode:
    return MODES[str(settings[PWM_FREQUENCY])]


def _scalings(spec: ChipSpec) -> list[list[int]]:
    """Give each channel's scaling at its `current`, then its lower ones for the dim end."""
    tops = [max(1, round(255 * share)) for share in spec.current_shares()]
    return [sorted({top, *(ceil(top / by) for by in FINE_DIVISORS)}, reverse=True) for top in tops]

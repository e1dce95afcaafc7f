"""IS31FL3207: 18 channels, up to 16-bit PWM, current scaling and fault detection. Readable."""

from collections.abc import Generator, Mapping
from math import ceil
from typing import ClassVar, NamedTuple

from ..bus import Bus
from ..entities import Entity, Platform, Settings, select, switch
from ..spec import ChipSpec
from .driver import Picture, ad_addresses
from .features import FaultDetection, Measurement
from .image import UNKNOWN
from .rounding import Rounding, scale, split
from .shared import pwm_frequency

CONTROL = 0x00  # OSC in D6:D4, PMS in D2:D1, SSD in D0
PWM = 0x01  # Low byte, then high byte
UPDATE = 0x49  # Works only while SSD = 1.
SCALING = 0x4A  # Takes effect at once.
GLOBAL_CURRENT = 0x6E
PHASE = 0x70  # PDE in D7, PS3:PS1 in D2:D0
DETECT = 0x71
DETECTED = 0x72
TEMPERATURE = 0x77  # TROF in D7:D6, T_Flag in D4, TS in D1:D0
SPREAD = 0x78  # DCPWM in D6:D5, SSP in D4, RNG in D3:D2, CLT in D1:D0

RUN = 0x01
RESOLUTION_BITS = 0b110
DETECT_OFF, DETECT_SHORT, DETECT_OPEN = 0b00, 0b10, 0b11
T_FLAG = 0x10
DC_BITS = 0x60
SPREAD_ON = 0x10
SETTLE_PERIODS = 4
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


MODES = {
    f"{hertz // 1000} kHz, {bits}-bit" if hertz >= 1000 else f"{hertz} Hz, {bits}-bit": Mode(
        osc << 4 | pms << 1, bits, hertz
    )
    for pms, (bits, row) in enumerate(TABLE_4.items())
    for osc, hertz in enumerate(row)
} | {"DC": Mode(0, 8, 62000, dc=True)}

FREQUENCY = pwm_frequency(*MODES)
CURRENT = Entity(
    Platform.NUMBER,
    "global_current",
    "Global current",
    icon="mdi:current-dc",
    default=100,
    unit="%",
)
SPREAD_RANGE = select(
    "spread_spectrum",
    "Spread spectrum",
    ("Off", "5%", "15%", "24%", "34%"),
    "mdi:waveform",
    enabled=True,
)
SPREAD_CYCLE = select(
    "spread_spectrum_cycle",
    "Spread spectrum cycle",
    ("1980 µs", "1200 µs", "820 µs", "660 µs"),
    "mdi:timer-outline",
)
LIMIT = select(
    "temperature_limit",
    "Temperature limit",
    ("140 °C", "120 °C", "100 °C", "90 °C"),
    "mdi:thermometer-alert",
    enabled=True,
)
ROLL_OFF = select(
    "thermal_roll_off",
    "Thermal roll-off",
    ("100%", "75%", "55%", "30%"),
    "mdi:thermometer-chevron-down",
    enabled=True,
)
PHASE_DELAY = switch("phase_delay", "Phase delay", "mdi:sine-wave")
CLOCK_PHASES = tuple(
    switch(f"clock_phase_{group}", f"Clock phase {group}", "mdi:sine-wave") for group in (1, 2, 3)
)


class IS31FL3207(FaultDetection):
    """Changes of mode are ordered so that each step between them is dimmer, never brighter."""

    name = "IS31FL3207"
    channels = 18
    speciality = "fault reports"
    addresses = ad_addresses(0x34)
    milliamp_ohms = 76.5 * 1.0 * 1000  # Formula 6
    current_steps: ClassVar[Mapping[str, float]] = {}
    readable = True
    settings: ClassVar[tuple[Entity, ...]] = (
        FREQUENCY,
        CURRENT,
        SPREAD_RANGE,
        SPREAD_CYCLE,
        LIMIT,
        ROLL_OFF,
        PHASE_DELAY,
        *CLOCK_PHASES,
    )

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        super().__init__(spec, bus)
        self._scalings = _scalings(spec)
        self._mode = MODES[str(FREQUENCY.default)]
        self._lit: list[int] = []  # The codes being shown; empty while no current flows.
        self._steady: set[int] = set()  # Channels lit ever since a measurement began.

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        mode, scalings = MODES[str(settings[FREQUENCY.key])], _scalings(spec)
        if mode.dc:  # The outputs are on whatever PWM says, so a code is a scaling.
            return Rounding(spec, [scale(top) for top, *_ in scalings])
        lower = [tuple(step / top for step in steps) for top, *steps in scalings]
        return Rounding(spec, [scale((1 << mode.bits) - 1, each, FINE_BELOW) for each in lower])

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        if (full := cls.full_current(spec.r_ext)) is None:
            return None
        mode = MODES[str(settings[FREQUENCY.key])]
        full *= cls._gcc(spec, settings) / 256 * (1 if mode.dc else 1 - 0.5**mode.bits)
        return [full * top / 256 for top, *_ in _scalings(spec)]

    @classmethod
    def _gcc(cls, spec: ChipSpec, settings: Settings) -> int:
        top = 255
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

    def show(self, picture: Picture) -> None:
        image, settings = self.image, picture.settings
        mode = MODES[str(settings[FREQUENCY.key])]
        gcc = self._gcc(self.spec, settings)
        spread = _spread(settings) | (DC_BITS if mode.dc else 0)

        self._lit = picture.codes if gcc else []
        if self._steady:
            same = mode == self._mode and self._lit
            self._steady = {c for c in self._steady if same and self._lit[c - 1]}
        self._mode = mode

        if any(self._lit):
            self._wake(mode.control | RUN, gcc, spread)
            self._show_levels(picture.codes, mode, spread)
        else:
            image.put(CONTROL, mode.control)
            image.put(SPREAD, spread)
        image.put(GLOBAL_CURRENT, gcc)
        phases = sum(bool(settings[phase.key]) << bit for bit, phase in enumerate(CLOCK_PHASES))
        image.put(PHASE, bool(settings[PHASE_DELAY.key]) << 7 | phases)
        image.put(TEMPERATURE, ROLL_OFF.code(settings) << 6 | LIMIT.code(settings))

    def _wake(self, control: int, gcc: int, spread: int) -> None:
        """Get the chip running. The latch needs that first, so old values are blanked."""
        image = self.image
        if image[CONTROL] == UNKNOWN:
            wanted = {CONTROL: control, GLOBAL_CURRENT: gcc, SPREAD: spread}
            running = all(image.read(register) == value for register, value in wanted.items())
            if running:  # As after a restart of the service: blanking would blink.
                image.put(CONTROL, control)
                image.put(SPREAD, spread)
        else:
            running = bool(image[CONTROL] & RUN)
        if not running:
            image.put(GLOBAL_CURRENT, 0)
            image.put(SPREAD, spread)
            image.put(CONTROL, control)
        elif gcc < image[GLOBAL_CURRENT]:
            image.put(GLOBAL_CURRENT, gcc)

    def _show_levels(self, codes: list[int], mode: Mode, spread: int) -> None:
        """Scaling acts at once and PWM at the latch, so scaling falls first and rises last."""
        image, control = self.image, mode.control | RUN
        if mode.dc:
            scaling, staged = codes, False
        else:
            codes, steps = split(codes)
            scaling = [each[step] for each, step in zip(self._scalings, steps, strict=True)]
            staged = image.put_all(PWM, [byte for c in codes for byte in (c & 0xFF, c >> 8)])
        held = image.block(SCALING, self.channels)
        lowered = held != scaling and image.put_all(SCALING, list(map(min, held, scaling)))
        if not mode.dc and control & RESOLUTION_BITS > image[CONTROL] & RESOLUTION_BITS:
            image.put(CONTROL, control)  # Old codes are small at a finer resolution.
        if staged or lowered:
            image.send(UPDATE)
        if mode.dc:
            image.put(SPREAD, spread)
        image.put(CONTROL, control)
        image.put(SPREAD, spread)
        if image.put_all(SCALING, scaling):
            image.send(UPDATE)  # Table 2 says that scaling is latched too; Table 7 denies it.

    def shut_down(self) -> None:
        self.image.send(CONTROL, (0,))

    def confirm(self) -> None:
        self.image.read(CONTROL)

    def measure(self) -> Generator[float, None, Measurement]:
        image = self.image
        hot = bool(image.read(TEMPERATURE, rewrite=True) & T_FLAG)
        # The datasheet does not say that a dark channel can be tested, so only lit ones count.
        self._steady = {channel for channel, code in enumerate(self._lit, 1) if code}
        found = {DETECT_OPEN: 0, DETECT_SHORT: 0}
        image.send(DETECT, (DETECT_OFF,))
        for kind in found:
            if self._steady:
                image.send(DETECT, (kind,))
                yield max(0.002, SETTLE_PERIODS / self._mode.hertz)
                if self._steady:
                    found[kind] = image.read(DETECTED, 3)
                image.send(DETECT, (DETECT_OFF,))
        steady, self._steady = self._steady, set()
        opened, shorted = ({c for c in steady if bits >> (c - 1) & 1} for bits in found.values())
        nonsense = opened & shorted
        return Measurement(steady - nonsense, opened - nonsense, shorted - nonsense, hot)


def _scalings(spec: ChipSpec) -> list[list[int]]:
    """Give each channel's scaling at its `current`, then its lower ones for the dim end."""
    tops = [max(1, round(255 * share)) for share in spec.current_shares()]
    return [sorted({top, *(ceil(top / by) for by in FINE_DIVISORS)}, reverse=True) for top in tops]


def _spread(settings: Settings) -> int:
    option = SPREAD_RANGE.code(settings)
    return (SPREAD_ON | (option - 1) << 2 if option else 0) | SPREAD_CYCLE.code(settings)

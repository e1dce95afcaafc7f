"""IS31FL3207: 18 channels, up to 16-bit PWM, current scaling and fault detection. Readable."""

from collections.abc import Generator
from typing import ClassVar

from ..bus import Bus
from ..entities import Entity, Settings, select, switch
from ..spec import ChipSpec
from .driver import Picture
from .features import FaultDetection, Measurement
from .scaling import (
    CURRENT,
    DETECT,
    DETECTED,
    MODES,
    TEMPERATURE,
    Options,
    ScalingDriver,
)
from .shared import pwm_frequency

DETECT_OFF, DETECT_SHORT, DETECT_OPEN = 0b00, 0b10, 0b11
T_FLAG = 0x10
DC_BITS = 0x60
SPREAD_ON = 0x10
SETTLE_PERIODS = 4

FREQUENCY = pwm_frequency(*MODES)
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


class IS31FL3207(ScalingDriver, FaultDetection):
    """Adds DC mode, spread spectrum, phases, a temperature limit, and open and short detection."""

    name = "IS31FL3207"
    channels = 18
    speciality = "fault reports"
    milliamp_ohms = 76.5 * 1.0 * 1000  # Formula 6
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
        self._steady: set[int] = set()  # Channels lit ever since a measurement began.

    def _options(self, settings: Settings) -> Options:
        phases = sum(bool(settings[phase.key]) << bit for bit, phase in enumerate(CLOCK_PHASES))
        option = SPREAD_RANGE.code(settings)
        return Options(
            # PDE in D7, PS3:PS1 in D2:D0
            phase=bool(settings[PHASE_DELAY.key]) << 7 | phases,
            # TROF in D7:D6, T_Flag in D4, TS in D1:D0
            temperature=ROLL_OFF.code(settings) << 6 | LIMIT.code(settings),
            # DCPWM in D6:D5, SSP in D4, RNG in D3:D2, CLT in D1:D0
            spread=(DC_BITS if MODES[str(settings[FREQUENCY.key])].dc else 0)
            | (SPREAD_ON | (option - 1) << 2 if option else 0)
            | SPREAD_CYCLE.code(settings),
        )

    def show(self, picture: Picture) -> None:
        mode = self._mode
        super().show(picture)
        if self._steady:
            self._steady &= self._driven() if mode == self._mode else set()

    def _driven(self) -> set[int]:
        levels = zip(self._pwm, self._scaling, strict=True) if self._lit and self._gcc else ()
        return {channel for channel, level in enumerate(levels, 1) if all(level)}

    def measure(self) -> Generator[float, None, Measurement]:
        image = self.image
        hot = bool(image.read(TEMPERATURE, rewrite=True) & T_FLAG)
        # The datasheet does not say that a dark channel can be tested, so only lit ones count.
        self._steady = self._driven()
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

"""IS31FL3207 and IS31FL3237: 18 or 36 channels, up to 16-bit PWM and current scaling. Readable."""

from typing import ClassVar

from ..entities import Entity, Settings, select, switch
from .detection import Detecting
from .scaling import CURRENT, MODES, PWM_MODES, Options, ScalingDriver
from .shared import pwm_frequency

DC_BITS = 0x60
SPREAD_ON = 0x10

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


class IS31FL3207(Detecting):
    """Adds DC mode, spread spectrum, phases, a temperature limit, and open and short detection."""

    name = "IS31FL3207"
    aliases = ("IS32FL3207",)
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


class IS31FL3237(ScalingDriver):
    """Only what its public drivers confirm: no current formula, DC mode or fault detection."""

    name = "IS31FL3237"
    aliases = ("IS32FL3237",)
    channels = 36
    speciality = "16-bit PWM"
    settings: ClassVar[tuple[Entity, ...]] = (pwm_frequency(*PWM_MODES), CURRENT)

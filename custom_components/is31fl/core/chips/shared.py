"""Settings that more than one model has, or that the rest of the core must know by key."""

from typing import ClassVar

from ..entities import Entity, Platform, Settings, select, switch
from ..spec import ChipSpec
from .driver import Driver

AUDIO_MODULATION = switch("audio_modulation", "Audio modulation", "mdi:music")
AUDIO_GAIN = select(
    "audio_gain", "Audio gain", tuple(f"{3 * code} dB" for code in range(8)), "mdi:volume-plus"
)
AGC = switch("agc", "AGC", "mdi:tune-vertical", default=True)
CASCADE_ROLE = select(
    "cascade_role", "Cascade role", ("Standalone", "Leader", "Follower"), "mdi:link-variant"
)

FRAME_MODE = select(
    "frame_mode",
    "Frame mode",
    ("Normal", "Auto frame play", "Audio frames"),
    "mdi:animation-play",
    enabled=True,
)
FRAME_DELAYS = tuple(0.032 * 2**code for code in range(8))
FRAME_DELAY = select(
    "frame_delay",
    "Frame delay",
    tuple(f"{delay * 1000:.0f} ms" if delay < 1 else f"{delay:g} s" for delay in FRAME_DELAYS),
    "mdi:timer-outline",
    enabled=True,
)._replace(default="256 ms")
START_FRAME = select("start_frame", "Start frame", tuple("12345678"), "mdi:skip-next")

MILLIAMPS_BY_CODE = (20, 15, 10, 5, 40, 35, 30, 25)
DEFAULT_MILLIAMPS = 20


def pwm_frequency(*options: str) -> Entity:
    """Declare a model's PWM frequencies. The first is the default."""
    return select("pwm_frequency", "PWM frequency", options, "mdi:square-wave", enabled=True)


def _milliamps(settings: Settings) -> int:
    return int(str(settings["output_current"]).split()[0])


class AudioDriver(Driver):
    """What the IS31FL3196A and IS31FL3216 share: eight currents, audio input and a cascade."""

    settings: ClassVar[tuple[Entity, ...]] = (AUDIO_MODULATION, AUDIO_GAIN, AGC, CASCADE_ROLE)

    @classmethod
    def declare(cls, max_current: float | None) -> tuple[Entity, ...]:
        limit = max_current or DEFAULT_MILLIAMPS
        allowed = sorted(milliamps for milliamps in MILLIAMPS_BY_CODE if milliamps <= limit)
        output_current = Entity(
            Platform.SELECT,
            "output_current",
            "Output current",
            icon="mdi:current-dc",
            default=f"{min(allowed[-1], DEFAULT_MILLIAMPS)} mA",
            options=tuple(f"{milliamps} mA" for milliamps in allowed),
        )
        return (output_current, *cls.settings)

    @classmethod
    def check_limit(cls, max_current: float, r_ext: float | None) -> None:
        if max_current < min(MILLIAMPS_BY_CODE):
            raise ValueError(f"the {cls.name} cannot go below 5 mA; allow at least that")

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float]:
        return [_milliamps(settings) * 255 / 256] * cls.channels

    @staticmethod
    def follows(settings: Settings) -> bool:
        """Tell whether the chip takes its clock from another."""
        return settings[CASCADE_ROLE.key] == "Follower"

    @staticmethod
    def leads(settings: Settings) -> bool:
        """Tell whether another chip needs this one's clock, so that it must stay awake."""
        return settings[CASCADE_ROLE.key] == "Leader"

    @classmethod
    def current_and_gain(cls, settings: Settings) -> int:
        """Give the byte that both chips lay out as CM (D7), CS (D6:D4) and AGS (D2:D0)."""
        current = MILLIAMPS_BY_CODE.index(_milliamps(settings))
        return cls.follows(settings) << 7 | current << 4 | AUDIO_GAIN.code(settings)

"""Settings that more than one model has, or that the rest of the core must know by key."""

from typing import ClassVar

from ..entities import Entity, Settings, select, switch
from .driver import Picture
from .latched import Latched
from .selected_current import SelectedCurrent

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

PWM_FREQUENCY = "pwm_frequency"


def pwm_frequency(*options: str) -> Entity:
    """Declare a model's PWM frequencies. The first is the default."""
    return select(PWM_FREQUENCY, "PWM frequency", options, "mdi:square-wave", enabled=True)


class AudioDriver(SelectedCurrent, Latched):
    """What the IS31FL3196A and IS31FL3216 share: eight currents, audio input and a cascade."""

    MILLIAMPS = (20, 15, 10, 5, 40, 35, 30, 25)
    settings: ClassVar[tuple[Entity, ...]] = (AUDIO_MODULATION, AUDIO_GAIN, AGC, CASCADE_ROLE)

    @staticmethod
    def follows(settings: Settings) -> bool:
        """Tell whether the chip takes its clock from another."""
        return settings[CASCADE_ROLE.key] == "Follower"

    @staticmethod
    def leads(settings: Settings) -> bool:
        """Tell whether another chip needs this one's clock, so that it must stay awake."""
        return settings[CASCADE_ROLE.key] == "Leader"

    def _current_and_gain(self, picture: Picture) -> tuple[int, int]:
        """Give CM (D7), CS (D6:D4) and AGS (D2:D0), for before the latch and for after it."""
        rest = self.follows(picture.settings) << 7 | AUDIO_GAIN.code(picture.settings)
        before, after = self._current_codes(picture)
        return rest | before << 4, rest | after << 4

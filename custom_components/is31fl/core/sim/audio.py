"""What the 3196A and the 3216 share: eight output currents and an audio input."""

import math

from .chip import SimChip

CURRENT_BY_CS = (20.0, 15.0, 10.0, 5.0, 40.0, 35.0, 30.0, 25.0)


class AudioChip(SimChip):
    """A chip with an audio input. Its currents are those for an R_EXT of 100 kilohms."""

    # Switches
    audio_exponent = 1.0  # The chip follows the level to this power, with or without the AGC.
    follower_has_clock = True  # If not, a cascade follower's breaths and frames stand still.

    _audio_level = 1.0

    @property
    def audio_level(self) -> float:
        """The signal on the audio input, from 0 to 1."""
        return self._audio_level

    @audio_level.setter
    def audio_level(self, level: float) -> None:
        if not 0 <= level <= 1:
            raise ValueError(f"audio_level must be from 0 to 1, not {level}.")
        with self._lock:
            self._audio_level = level
            self._changed()

    @property
    def _heard(self) -> float:
        return math.pow(self._audio_level, self.audio_exponent)

    def _modulation(self, *, agc_off: bool, ags: int) -> float:
        decibels = 3 * ags if agc_off else 0
        return min(1.0, self._heard * 10 ** (decibels / 20))

    def _pace(self, *, follower: bool) -> float:
        """Give 1 while the chip's animations have a clock, and 0 if not."""
        return float(self.follower_has_clock or not follower)

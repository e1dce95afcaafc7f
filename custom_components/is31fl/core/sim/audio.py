"""What the 3196A and the 3216 share: eight output currents and an audio input."""

from .chip import SimChip

CURRENT_BY_CS = (20.0, 15.0, 10.0, 5.0, 40.0, 35.0, 30.0, 25.0)


class AudioChip(SimChip):
    """A chip with an audio input. Its external resistor is assumed to be the nominal one."""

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

    def _modulation(self, *, agc_off: bool, ags: int) -> float:
        # Assumed: audio scales the duty linearly, and the AGC passes the level on unchanged.
        decibels = 3 * ags if agc_off else 0
        return min(1.0, self._audio_level * 10 ** (decibels / 20))

"""Chips whose one current, for all outputs, is chosen from a list and not by a resistor."""

from typing import ClassVar

from ..entities import Entity, Platform, Settings
from ..messages import mistake
from ..spec import ChipSpec
from .driver import Driver, Picture

KEY = "output_current"
DEFAULT_MILLIAMPS = 20  # What most small LEDs take. Only `max_current` offers more.


class SelectedCurrent(Driver):
    """A current that falls is written before the latch, and one that rises after it."""

    MILLIAMPS: ClassVar[tuple[float, ...]]  # By register code.

    @classmethod
    def declare(cls, max_current: float | None) -> tuple[Entity, ...]:
        allowed = sorted(ma for ma in cls.MILLIAMPS if ma <= (max_current or DEFAULT_MILLIAMPS))
        output_current = Entity(
            Platform.SELECT,
            KEY,
            "Output current",
            icon="mdi:current-dc",
            default=f"{max(ma for ma in allowed if ma <= DEFAULT_MILLIAMPS)} mA",
            options=tuple(f"{ma} mA" for ma in allowed),
        )
        return (output_current, *cls.settings)

    @classmethod
    def check_limit(cls, max_current: float, r_ext: float | None) -> None:
        if max_current < (least := min(cls.MILLIAMPS)):
            raise mistake("below_lowest_current", model=cls.name, least=least)

    @classmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float]:
        return [_milliamps(settings) * 255 / 256] * cls.channels

    def _current_codes(self, picture: Picture) -> tuple[int, int]:
        """Give the register codes for before the latch and for after it."""
        before = wanted = _milliamps(picture.settings)
        if self._last is not None:
            before = min(wanted, _milliamps(self._last.settings))
        elif not any(picture.codes) and picture.frames is None:
            before = min(self.MILLIAMPS)  # An earlier run may have left the chip lit at any.
        return self.MILLIAMPS.index(before), self.MILLIAMPS.index(wanted)


def _milliamps(settings: Settings) -> float:
    return float(str(settings[KEY]).split()[0])

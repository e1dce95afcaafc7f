"""Debounce a chip's GPIO inputs."""

import math
from collections.abc import Iterable

from ..entities import Report
from ..spec import GpioSpec

READ_AGAIN = 0.02


class Debouncer:
    """An input takes a new value once it has read that way for its debounce time."""

    def __init__(self, pins: Iterable[GpioSpec]) -> None:
        self._pins = tuple(pins)
        self._stable: dict[str, bool] = {}
        self._settles: dict[str, float] = {}
        self._levels: list[bool] = []
        self._again = math.inf

    @property
    def due(self) -> float:
        """When a change that is being waited out needs another look."""
        return min([self._again, *self._settles.values()])

    def update(self, high: set[int], now: float) -> dict[str, Report]:
        """Take in the channels that are high, and give the inputs that changed."""
        changed, levels = {}, [pin.channel in high for pin in self._pins]
        # The chip may have given the levels at its interrupt, which can be over by now.
        self._again = now + READ_AGAIN if levels != self._levels else math.inf
        self._levels = levels
        for pin in self._pins:
            key, value = pin.key, (pin.channel in high) != pin.invert
            if self._stable.get(key) != value:
                settles = self._settles.setdefault(key, now + pin.debounce)
                if key in self._stable and now < settles - 1e-6:
                    continue
                self._stable[key] = value
                changed[key] = Report(value)
            self._settles.pop(key, None)
        return changed

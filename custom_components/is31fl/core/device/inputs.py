"""Debounce a chip's GPIO inputs."""

import math
from collections.abc import Iterable

from ..entities import Report
from ..spec import GpioSpec


class Debouncer:
    """An input takes a new value once it has read that way for its debounce time."""

    def __init__(self, pins: Iterable[GpioSpec]) -> None:
        self._pins = tuple(pins)
        self._stable: dict[str, bool] = {}
        self._settles: dict[str, float] = {}

    @property
    def due(self) -> float:
        """When a change that is being waited out needs another look."""
        return min(self._settles.values(), default=math.inf)

    def update(self, high: set[int], now: float) -> dict[str, Report]:
        """Take in the channels that are high, and give the inputs that changed."""
        changed = {}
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

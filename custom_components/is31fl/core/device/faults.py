"""Turn a chip's measurements into readings, remembering what dark channels last showed."""

from collections.abc import Iterable

from ..chips.fault_entities import OPEN_LED, OVER_TEMPERATURE, SHORTED_LED, fault_key
from ..chips.features import Measurement
from ..entities import Report
from ..spec import LightSpec


class FaultLog:
    """The latest result for each channel that belongs to a light."""

    def __init__(self, lights: Iterable[LightSpec]) -> None:
        self._lights = [(light, set(light.channels)) for light in lights]
        self._wired = {channel for _, channels in self._lights for channel in channels}
        self._untested = set(self._wired)
        self._open: set[int] = set()
        self._shorted: set[int] = set()

    def update(self, measurement: Measurement) -> dict[str, Report]:
        """Take a measurement in, and give every reading."""
        tested = measurement.tested & self._wired
        self._untested -= tested
        self._open = self._open - tested | measurement.open & tested
        self._shorted = self._shorted - tested | measurement.shorted & tested
        readings = {
            OPEN_LED.key: self._summary(self._open),
            SHORTED_LED.key: self._summary(self._shorted),
            OVER_TEMPERATURE.key: Report(measurement.hot),
        }
        for light, channels in self._lights:
            details = {
                "open": sorted(channels & self._open),
                "shorted": sorted(channels & self._shorted),
                "untested": sorted(channels & self._untested),
            }
            faulty = bool(details["open"] or details["shorted"])
            readings[fault_key(light)] = Report(faulty, details)
        return readings

    def _summary(self, faulty: set[int]) -> Report:
        details = {
            "channels": sorted(faulty),
            "lights": [light.name for light, channels in self._lights if channels & faulty],
            "untested": sorted(self._untested),
        }
        return Report(bool(faulty), details)

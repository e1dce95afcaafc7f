"""Turn a chip's measurements into readings, remembering what dark channels last showed."""

from collections.abc import Iterable, Iterator

from ..chips.driver import Measurement
from ..entities import Entity, Platform, Report
from ..spec import LightSpec


def _problem(key: str, name: str) -> Entity:
    return Entity(
        Platform.BINARY_SENSOR, key, name, "diagnostic", device_class="problem", has_attributes=True
    )


OPEN_LED = _problem("open_led", "Open LED")
SHORTED_LED = _problem("shorted_led", "Shorted LED")
OVER_TEMPERATURE = Entity(
    Platform.BINARY_SENSOR,
    "over_temperature",
    "Over-temperature",
    "diagnostic",
    device_class="heat",
)
TEST_LEDS = Entity(Platform.BUTTON, "test_leds", "Test LEDs", "diagnostic", icon="mdi:led-outline")


def _fault_key(light: LightSpec) -> str:
    return f"{light.id}_fault"


def fault_entities(lights: Iterable[LightSpec]) -> Iterator[Entity]:
    """Declare the entities of a chip that detects faults."""
    yield from (OPEN_LED, SHORTED_LED, OVER_TEMPERATURE, TEST_LEDS)
    for light in lights:
        entity = _problem(_fault_key(light), f"{light.name} fault")
        yield entity._replace(enabled=False, light=light.id)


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
            readings[_fault_key(light)] = Report(faulty, details)
        return readings

    def _summary(self, faulty: set[int]) -> Report:
        details = {
            "channels": sorted(faulty),
            "lights": [light.name for light, channels in self._lights if channels & faulty],
            "untested": sorted(self._untested),
        }
        return Report(bool(faulty), details)

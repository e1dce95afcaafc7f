"""The entities of a chip that detects faults."""

from collections.abc import Iterable, Iterator

from ..entities import Entity, Platform
from ..spec import LightSpec


def _problem(key: str, name: str) -> Entity:
    return Entity(
        Platform.BINARY_SENSOR, key, name, "diagnostic", device_class="problem", has_attributes=True
    )


OPEN_LED = _problem("open_led", "Open LED")
SHORTED_LED = _problem("shorted_led", "Shorted LED")
FAULTY_LEDS = Entity(
    Platform.SENSOR, "faulty_leds", "Faulty LEDs", "diagnostic", icon="mdi:led-variant-off"
)

OVER_TEMPERATURE = Entity(
    Platform.BINARY_SENSOR,
    "over_temperature",
    "Over-temperature",
    "diagnostic",
    device_class="heat",
)
TEST_LEDS = Entity(Platform.BUTTON, "test_leds", "Test LEDs", "diagnostic", icon="mdi:led-outline")


def fault_key(light: LightSpec) -> str:
    """Give the key of a light's own fault sensor."""
    return f"{light.id}_fault"


def fault_entities(lights: Iterable[LightSpec]) -> Iterator[Entity]:
    """Declare the entities of a chip that detects faults."""
    yield from (OPEN_LED, SHORTED_LED, FAULTY_LEDS, OVER_TEMPERATURE, TEST_LEDS)
    for light in lights:
        entity = _problem(fault_key(light), f"{light.name} fault")
        yield entity._replace(enabled=False, light=light.id)

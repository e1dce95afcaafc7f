"""Faults and GPIO inputs."""

from homeassistant.components.binary_sensor import BinarySensorDeviceClass, BinarySensorEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .core.entities import Entity, Platform
from .entity import Is31flEntity
from .entries import Is31flEntry

PARALLEL_UPDATES = 0  # The bus worker puts calls in order.


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31flEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the chip's entities."""
    await entry.runtime_data.entities.async_add_platform(Platform.BINARY_SENSOR, Is31flBinarySensor)


class Is31flBinarySensor(Is31flEntity, BinarySensorEntity):
    """A reading. It is unknown until first taken."""

    def __init__(self, entry: Is31flEntry, declared: Entity) -> None:
        super().__init__(entry, declared)
        if declared.device_class is not None:
            self._attr_device_class = BinarySensorDeviceClass(declared.device_class)

    @property
    def is_on(self) -> bool | None:
        return None if self.report.value is None else bool(self.report.value)

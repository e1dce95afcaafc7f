"""Readings that are text or a number."""

from typing import cast

from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorStateClass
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
    await entry.runtime_data.entities.async_add_platform(Platform.SENSOR, Is31flSensor)


class Is31flSensor(Is31flEntity, SensorEntity):
    """A reading. It is unknown until first taken."""

    def __init__(self, entry: Is31flEntry, declared: Entity) -> None:
        super().__init__(entry, declared)
        self._attr_native_unit_of_measurement = declared.unit
        if declared.device_class is not None:
            self._attr_device_class = SensorDeviceClass(declared.device_class)
        if declared.state_class is not None:
            self._attr_state_class = SensorStateClass(declared.state_class)

    @property
    def native_value(self) -> str | float | None:
        return cast("str | float | None", self.report.value)

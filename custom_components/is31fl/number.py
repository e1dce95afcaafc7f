"""Settings that are numbers."""

from homeassistant.components.number import NumberEntity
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
    await entry.runtime_data.entities.async_add_platform(Platform.NUMBER, Is31flNumber)


class Is31flNumber(Is31flEntity, NumberEntity):
    """A whole number within limits."""

    _attr_native_step = 1.0

    def __init__(self, entry: Is31flEntry, declared: Entity) -> None:
        super().__init__(entry, declared)
        self._attr_native_min_value, self._attr_native_max_value = map(float, declared.limits)
        self._attr_native_unit_of_measurement = declared.unit

    @property
    def native_value(self) -> int:
        return int(str(self.report.value))

    async def async_set_native_value(self, value: float) -> None:
        await self.async_choose(value)

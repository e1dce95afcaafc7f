"""Settings with named options."""

from homeassistant.components.select import SelectEntity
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
    await entry.runtime_data.entities.async_add_platform(Platform.SELECT, Is31flSelect)


class Is31flSelect(Is31flEntity, SelectEntity):
    """Its options are the bridge's own text, so automations work through either."""

    def __init__(self, entry: Is31flEntry, declared: Entity) -> None:
        super().__init__(entry, declared)
        self._attr_options = list(declared.options)

    @property
    def current_option(self) -> str:
        return str(self.report.value)

    async def async_select_option(self, option: str) -> None:
        await self.async_choose(option)

"""The buttons."""

from homeassistant.components.button import ButtonEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .core.entities import Platform
from .entity import Is31flEntity
from .entries import Is31flEntry

PARALLEL_UPDATES = 0  # The bus worker puts calls in order.


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31flEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the chip's entities."""
    await entry.runtime_data.entities.async_add_platform(Platform.BUTTON, Is31flButton)


class Is31flButton(Is31flEntity, ButtonEntity):
    """Starts something on the chip."""

    async def async_press(self) -> None:
        await self.async_choose("PRESS")

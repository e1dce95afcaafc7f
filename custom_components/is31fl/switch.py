"""Settings that are on or off, and GPIO outputs."""

from typing import Any

from homeassistant.components.switch import SwitchEntity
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
    await entry.runtime_data.entities.async_add_platform(Platform.SWITCH, Is31flSwitch)


class Is31flSwitch(Is31flEntity, SwitchEntity):
    """A flag of the chip."""

    @property
    def is_on(self) -> bool:
        return bool(self.report.value)

    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_choose(True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_choose(False)

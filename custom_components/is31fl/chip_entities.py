"""The entities of one running chip, kept in step with its reports and with edits to its spec."""

from collections.abc import Callable, Mapping

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import EntityPlatform, async_get_current_platform

from .core.entities import STATUS, Platform, Report
from .core.entities import Entity as Declaration
from .entity import Is31flEntity, unique_id
from .entries import Is31flEntry

Maker = Callable[[Is31flEntry, Declaration], Is31flEntity]


class ChipEntities:
    """Makes an entity for each of a chip's declarations."""

    def __init__(self, hass: HomeAssistant, entry: Is31flEntry) -> None:
        self.shown: dict[str, Is31flEntity] = {}  # Those that are in Home Assistant, by key.
        self.paused = False  # During an edit, as a report may not fit its entity yet.
        self._hass = hass
        self._entry = entry
        self._platforms: dict[Platform, tuple[EntityPlatform, Maker]] = {}

    async def async_add_platform(self, platform: Platform, make: Maker) -> None:
        """Add the entities of the platform that is being set up."""
        self._platforms[platform] = async_get_current_platform(), make
        await self._async_add_missing(platform)

    @callback
    def async_show(self, reports: Mapping[str, Report]) -> None:
        """Write the states that some reports change."""
        if not self.paused:
            for key in self.shown if STATUS in reports else reports:
                if entity := self.shown.get(key):
                    entity.async_on_report(reports.get(key))

    async def async_follow_edit(self) -> None:
        """Follow the chip's new spec. An entity that still fits it stays as it is."""
        self.paused = False
        stale = [entity for entity in self.shown.values() if not entity.async_follow_edit()]
        for entity in stale:
            del self.shown[entity.declared.key]
        for entity in stale:
            await entity.async_remove()
        self.async_update_registry()
        for platform in self._platforms:
            await self._async_add_missing(platform)

    @callback
    def async_update_registry(self) -> None:
        """Remove entities that have gone, and enable settings that an earlier release disabled."""
        registry, entry = er.async_get(self._hass), self._entry
        declarations = entry.runtime_data.device.spec.entities.values()
        current = {unique_id(entry, declared): declared for declared in declarations}
        for registered in er.async_entries_for_config_entry(registry, entry.entry_id):
            if (declared := current.get(registered.unique_id)) is None:
                registry.async_remove(registered.entity_id)
            elif (
                registered.disabled_by is er.RegistryEntryDisabler.INTEGRATION
                and declared.enabled
                and declared.category == "config"
                and not entry.pref_disable_new_entities  # The user's own choice is marked alike.
            ):
                registry.async_update_entity(registered.entity_id, disabled_by=None)

    async def _async_add_missing(self, platform: Platform) -> None:
        adder, make = self._platforms[platform]
        await adder.async_add_entities(
            make(self._entry, declared)
            for key, declared in self._entry.runtime_data.device.spec.entities.items()
            if declared.platform is platform and key not in self.shown
        )

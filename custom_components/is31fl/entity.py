"""The base of every entity: one of the core's declarations, rendered."""

from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.const import EntityCategory
from homeassistant.core import callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity

from .const import DOMAIN
from .core.entities import MANUFACTURER, Platform, Report
from .core.entities import Entity as Declaration
from .entries import Is31flEntry


def unique_id(entry: Is31flEntry, declared: Declaration) -> str:
    """Give a unique id that holds when the chip moves, or a light is renamed."""
    return f"{entry.entry_id}-{declared.slot}"


def entities_of[T](
    entry: Is31flEntry, platform: Platform, make: Callable[[Is31flEntry, Declaration], T]
) -> list[T]:
    """Make an entity for each of a chip's declarations on one platform."""
    declarations = entry.runtime_data.device.spec.entities.values()
    return [make(entry, declared) for declared in declarations if declared.platform is platform]


class Is31flEntity(Entity):
    """Shows the reports for one key."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    report = Report(None)

    def __init__(self, entry: Is31flEntry, declared: Declaration) -> None:
        self.runtime = entry.runtime_data
        self.declared = declared
        spec = self.runtime.device.spec
        self._attr_unique_id = unique_id(entry, declared)
        self._attr_entity_registry_enabled_default = declared.enabled
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, entry.entry_id)},
            name=spec.name,
            manufacturer=MANUFACTURER,
            model=spec.model.name,
            hw_version=spec.place,
        )
        if declared.category is not None:
            self._attr_entity_category = EntityCategory(declared.category)
        if declared.named_by_user:
            self._attr_name = declared.name
            return
        self._attr_translation_key = "light_fault" if declared.light else declared.key
        if declared.light:
            self._attr_translation_placeholders = {"light": spec.light(declared.light).name}

    @property
    def available(self) -> bool:
        return self.runtime.device.available

    @property
    def extra_state_attributes(self) -> Mapping[str, Any]:
        return self.report.attributes

    async def async_added_to_hass(self) -> None:
        self.show(self.runtime.device.report(self.declared.key))
        self.runtime.watchers[self.declared.key] = self._on_report

    async def async_will_remove_from_hass(self) -> None:
        self.runtime.watchers.pop(self.declared.key, None)

    @callback
    def async_entity_id_changed(self, old_entity_id: str) -> None:
        """Let Home Assistant rename the entity in place: nothing here is kept by entity id."""

    def show(self, report: Report) -> None:
        """Take on a new value."""
        self.report = report

    async def async_choose(self, value: object) -> None:
        """Set this entity's key on the device."""
        await self.runtime.async_call(lambda device: device.set(self.declared.key, value))

    @callback
    def _on_report(self, report: Report | None) -> None:
        if report is not None:
            self.show(report)
        self.async_write_ha_state()

"""The base of every entity: one of the core's declarations, rendered."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import EntityCategory
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity

from .const import DOMAIN
from .core.entities import MANUFACTURER, Report
from .core.entities import Entity as Declaration
from .entries import Is31flEntry


def unique_id(entry: Is31flEntry, declared: Declaration) -> str:
    """Give a unique id that holds when the chip moves, or a light is renamed."""
    return f"{entry.entry_id}-{declared.slot}"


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
        self.runtime.entities.shown[self.declared.key] = self

    async def async_will_remove_from_hass(self) -> None:
        self.runtime.entities.shown.pop(self.declared.key, None)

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
    def async_follow_edit(self) -> bool:
        """Show the report after an edit. Give False if a new entity must take this one's place."""
        spec, old = self.runtime.device.spec, self.declared
        new = spec.entities.get(old.key)
        if new is None or new._replace(name=old.name) != old:
            return False
        if new.name != old.name and not new.named_by_user:
            return False  # Its name is a translation, which is made only once.
        self.declared = new
        if new.named_by_user:
            self._attr_name = new.name
            er.async_get(self.hass).async_update_entity(self.entity_id, original_name=new.name)
        self.adopt()
        self.async_on_report(self.runtime.device.report(new.key))
        return True

    def adopt(self) -> None:
        """Take on what the chip's spec says beyond this entity's declaration."""

    @callback
    def async_on_report(self, report: Report | None) -> None:
        """Write a new state. With no report, only the chip's availability has changed."""
        if report is not None:
            self.show(report)
        self.async_write_ha_state()

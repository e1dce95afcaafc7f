"""Run an action on one light, whether its chip is local or on a bridge."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from homeassistant.components.light.const import DATA_COMPONENT as LIGHT_COMPONENT
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er

from .bridged import BridgedChip, async_bridged_chip, bridged_light_id, result_of
from .const import DOMAIN
from .core.device.actions import DISMISS, aimed_at
from .core.device.device import Device
from .core.errors import CommandError
from .entries import Is31flEntry
from .runtime import async_dismiss_stored

Result = dict[str, Any]


class Unavailable(NamedTuple):
    """In place of a result: the light cannot be reached."""

    cause: HomeAssistantError | None = None  # None if its chip was unavailable already.


class OurLight(NamedTuple):
    """An enabled light of a local or a bridged chip."""

    hass: HomeAssistant
    entity_id: str
    device_id: str | None
    chip: Is31flEntry | BridgedChip
    light_id: str

    async def async_run(
        self, action: str, data: Mapping[str, Any], context: Context
    ) -> Result | Unavailable:
        """Run an action. A new state of the light then names the caller of `context`."""
        lights = self.hass.data.get(LIGHT_COMPONENT)
        if entity := lights and lights.get_entity(self.entity_id):
            entity.async_set_context(context)
        data = aimed_at(self.light_id, action, data)
        try:
            if not isinstance(self.chip, BridgedChip):
                return await self._async_run_here(self.chip, action, data)
            answer = await self.chip.async_ask(self.hass, action, data)
            return Unavailable() if answer.skipped else result_of(answer, self.entity_id)
        except ServiceValidationError:
            raise  # The call is wrong, which its author must hear.
        except HomeAssistantError as error:
            return Unavailable(error)

    async def _async_run_here(
        self, entry: Is31flEntry, action: str, data: Mapping[str, Any]
    ) -> Result | Unavailable:
        def run(device: Device) -> Result:
            try:
                return device.action(action, data)
            except CommandError as error:  # A call can have several lights.
                raise CommandError(f"{self.entity_id}: {error}") from None

        if action == DISMISS:
            async with entry.setup_lock:  # A reload ends first, and none begins meanwhile.
                if entry.state is not ConfigEntryState.LOADED:
                    result = await async_dismiss_stored(self.hass, entry, run)
                    return Unavailable() if result is None else result
        elif entry.state is not ConfigEntryState.LOADED or entry.runtime_data.device.error:
            return Unavailable()
        return await entry.runtime_data.async_call(run)


def our_light(hass: HomeAssistant, entity_id: str) -> OurLight | None:
    """Give the light that an entity is, if it is one of ours and is enabled."""
    entity = er.async_get(hass).async_get(entity_id)
    if entity is None or entity.domain != "light" or entity.disabled:
        return None
    chip: Is31flEntry | BridgedChip | None
    if entity.platform == DOMAIN:
        chip = hass.config_entries.async_get_entry(entity.config_entry_id or "")
        light_id: str | None = entity.unique_id.partition("-light-")[2]
    else:
        chip = async_bridged_chip(hass, entity.device_id)
        light_id = chip and bridged_light_id(chip, entity)
    if chip is None or light_id is None:
        return None
    return OurLight(hass, entity_id, entity.device_id, chip, light_id)

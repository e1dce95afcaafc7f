"""The actions, for local and bridged chips alike. The core that drives a chip checks the data."""

from collections.abc import Iterable
from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.service import entity_service_call, remove_entity_service_fields
from homeassistant.util.hass_dict import HassKey

from .action_forms import async_complete_forms
from .bridged import async_bridged_chip, async_bridged_light, result_of
from .const import DOMAIN
from .core.device.actions import ACTIONS, CHIP_ACTIONS
from .entries import async_running_entries
from .runtime import Runtime
from .targets import async_targets, require_lights

LIGHTS: HassKey[dict[str, Entity]] = HassKey(f"{DOMAIN}_lights")
"""The lights of the local chips, by entity id."""


async def async_register_actions(hass: HomeAssistant) -> None:
    """Register every action of the core. One for a whole chip also takes a single device."""
    hass.data[LIGHTS] = {}
    one_device = vol.Schema({vol.Required(ATTR_DEVICE_ID): cv.string}, extra=vol.ALLOW_EXTRA)
    targets = cv.make_entity_service_schema({}, extra=vol.ALLOW_EXTRA)
    for name in ACTIONS:
        schema = vol.Any(one_device, targets) if name in CHIP_ACTIONS else targets
        hass.services.async_register(DOMAIN, name, _async_run, schema, SupportsResponse.OPTIONAL)
    await async_complete_forms(hass)


async def _async_run(call: ServiceCall) -> ServiceResponse:
    # The form of an action for a whole chip gives one device. A target gives a list of them.
    if call.service in CHIP_ACTIONS and isinstance(call.data.get(ATTR_DEVICE_ID), str):
        response = await _async_run_on_device(call)
    else:
        response = await _async_run_on_targets(call)
    return response if call.return_response else None


async def _async_run_on_targets(call: ServiceCall) -> dict[str, Any]:
    """Run an action on the lights that a call stands for, and give each light's result."""
    hass, targets = call.hass, await async_targets(call)
    lights = {
        entity_id: light
        for target in targets
        for entity_id in target.entity_ids
        if (light := hass.data[LIGHTS].get(entity_id) or async_bridged_light(hass, entity_id))
        and light.available
    }
    require_lights(hass, targets, lights)
    data: dict[str, Any] = {"name": call.service, "data": remove_entity_service_fields(call)}
    runners = _runners(call, lights)
    data[ATTR_ENTITY_ID] = sorted(set(runners.values()))
    inner = ServiceCall(hass, DOMAIN, call.service, data, call.context, bool(lights))
    # This checks the user's permissions, and runs the action on all lights at once.
    answers: Any = await entity_service_call(hass, lights, "async_run_action", inner) or {}
    results = {
        entity_id: result
        for entity_id, runner in runners.items()
        if (result := answers.get(runner)) is not None
    }
    require_lights(hass, targets, results)  # Only its bridge can tell that a chip is unavailable.
    return results


def _runners(call: ServiceCall, lights: Iterable[str]) -> dict[str, str]:
    """Map each light to the light that runs the action for it.

    That is the light itself. But an action for a whole chip must run only once on each chip, so
    there one light stands for all of its chip's.
    """
    if call.service not in CHIP_ACTIONS:
        return {light: light for light in lights}
    entities = er.async_get(call.hass).entities
    of_device = {entities[light].device_id: light for light in lights}
    return {light: of_device[entities[light].device_id] for light in lights}


async def _async_run_on_device(call: ServiceCall) -> dict[str, Any]:
    data = dict(call.data)
    device_id = data.pop(ATTR_DEVICE_ID)
    if bridged := async_bridged_chip(call.hass, device_id):
        return result_of(await bridged.async_ask(call.hass, call.service, data))
    runtime = _runtime_of(call.hass, device_id)
    return await runtime.async_call(lambda chip: chip.action(call.service, data))


def _runtime_of(hass: HomeAssistant, device_id: str) -> Runtime:
    device = dr.async_get(hass).async_get(device_id)
    for entry in async_running_entries(hass):
        if device is not None and (DOMAIN, entry.entry_id) in device.identifiers:
            runtime: Runtime = entry.runtime_data
            return runtime
    raise ServiceValidationError(translation_domain=DOMAIN, translation_key="unknown_device")

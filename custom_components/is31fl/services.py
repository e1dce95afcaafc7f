"""The actions. The core validates their data, exactly as it does for the bridge."""

from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.service import entity_service_call, remove_entity_service_fields
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .core.device.actions import ACTIONS, CHIP_ACTIONS
from .runtime import Runtime

LIGHTS: HassKey[dict[str, Entity]] = HassKey(f"{DOMAIN}_lights")


@callback
def async_register_actions(hass: HomeAssistant) -> None:
    """Register every action of the core: for a chip's device, or for light entities."""
    hass.data[LIGHTS] = {}
    for_chip = vol.Schema({vol.Required(ATTR_DEVICE_ID): cv.string}, extra=vol.ALLOW_EXTRA)
    for_lights = cv.make_entity_service_schema({}, extra=vol.ALLOW_EXTRA)
    for name in ACTIONS:
        hass.services.async_register(
            DOMAIN,
            name,
            _async_run_on_chip if name in CHIP_ACTIONS else _async_run_on_lights,
            for_chip if name in CHIP_ACTIONS else for_lights,
            SupportsResponse.OPTIONAL,
        )


async def _async_run_on_lights(call: ServiceCall) -> ServiceResponse:
    data = {"name": call.service, "data": remove_entity_service_fields(call)}
    targets = {key: value for key, value in call.data.items() if key in cv.TARGET_SERVICE_FIELDS}
    inner = ServiceCall(
        call.hass, DOMAIN, call.service, targets | data, call.context, call.return_response
    )
    results: Any = await entity_service_call(
        call.hass, call.hass.data[LIGHTS], "async_run_action", inner
    )
    return results if results is None else dict(results)


async def _async_run_on_chip(call: ServiceCall) -> ServiceResponse:
    data = dict(call.data)
    device = dr.async_get(call.hass).async_get(data.pop(ATTR_DEVICE_ID))
    for entry in call.hass.config_entries.async_loaded_entries(DOMAIN):
        if device is not None and (DOMAIN, entry.entry_id) in device.identifiers:
            runtime: Runtime = entry.runtime_data
            result: dict[str, Any] = await runtime.async_call(
                lambda chip: chip.action(call.service, data)
            )
            return result if call.return_response else None
    raise ServiceValidationError(translation_domain=DOMAIN, translation_key="unknown_device")

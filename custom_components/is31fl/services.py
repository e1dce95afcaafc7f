"""The actions, for local and bridged chips alike. The core that drives a chip checks the data."""

import asyncio
import logging
from collections.abc import Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant, ServiceCall, ServiceResponse, SupportsResponse
from homeassistant.exceptions import (
    ServiceValidationError,
    Unauthorized,
    UnknownUser,
)
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.service import remove_entity_service_fields

from .action_forms import async_complete_forms
from .bridge_link import BridgeOfflineError
from .bridged import async_bridged_chip, result_of
from .const import DOMAIN
from .core.device.actions import ACTIONS, CHIP_ACTIONS
from .entries import async_running_entries
from .light_calls import OurLight, Unavailable, our_light
from .runtime import Runtime
from .targets import async_targets, not_running

_LOGGER = logging.getLogger(__name__)


async def async_register_actions(hass: HomeAssistant) -> None:
    """Register every action of the core. One for a whole chip also takes a single device."""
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
    """Run an action on all lights that a call stands for at once, and give each light's result.

    A light that cannot be reached is left out, unless that is so for all of them.
    """
    targets, data = await async_targets(call), remove_entity_service_fields(call)
    found = (our_light(call.hass, each) for target in targets for each in target.entity_ids)
    lights = {light.entity_id: light for light in found if light is not None}
    await _async_check_permissions(call, lights)
    runners = _runners(call, lights)
    running = sorted(set(runners.values()))
    calls = (lights[each].async_run(call.service, data, call.context) for each in running)
    outcomes = dict(zip(running, await asyncio.gather(*calls), strict=True))
    results = {
        light: outcome
        for light, runner in runners.items()
        if not isinstance(outcome := outcomes[runner], Unavailable)
    }
    causes = {
        light: outcome.cause
        for light, outcome in outcomes.items()
        if isinstance(outcome, Unavailable) and outcome.cause
    }
    needy = [target for target in targets if target.needs_a_light]
    if not results and (causes or needy):
        raise next(iter(causes.values())) if causes else not_running(needy[0])
    for light, cause in causes.items():
        if not isinstance(cause, BridgeOfflineError):  # Its entities say so already.
            _LOGGER.warning("%s left out %s: %s", call.service, light, cause)
    return results


async def _async_check_permissions(call: ServiceCall, lights: Iterable[str]) -> None:
    if call.context.user_id is None:
        return
    if (user := await call.hass.auth.async_get_user(call.context.user_id)) is None:
        raise UnknownUser(context=call.context)
    for light in lights:
        if not user.permissions.check_entity(light, POLICY_CONTROL):
            raise Unauthorized(context=call.context, entity_id=light, permission=POLICY_CONTROL)


def _runners(call: ServiceCall, lights: Mapping[str, OurLight]) -> dict[str, str]:
    """Map each light to the light that runs the action for it.

    That is the light itself. But an action for a whole chip must run only once on each chip, so
    there one light stands for all of its chip's.
    """
    if call.service not in CHIP_ACTIONS:
        return {light: light for light in lights}
    of_device = {light.device_id: entity_id for entity_id, light in lights.items()}
    return {entity_id: of_device[light.device_id] for entity_id, light in lights.items()}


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

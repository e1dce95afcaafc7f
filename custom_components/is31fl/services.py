"""The actions. The core validates their data, exactly as it does for the bridge."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.group import expand_entity_ids
from homeassistant.helpers.service import (
    async_set_service_schema,
    entity_service_call,
    remove_entity_service_fields,
)
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.yaml import load_yaml_dict

from .const import DOMAIN
from .core.chips import MODELS
from .core.chips.features import breath_groups, frame_slots
from .core.device.actions import ACTIONS, CHIP_ACTIONS
from .core.entities import MANUFACTURER
from .core.model import Model
from .runtime import Runtime

LIGHTS: HassKey[dict[str, Entity]] = HassKey(f"{DOMAIN}_lights")
FEATURES: dict[str, Callable[[type[Model]], object]] = {
    "breathe": breath_groups,
    "play_frames": frame_slots,
}
"""What a model must have for an action, where not every model can do it."""


async def async_register_actions(hass: HomeAssistant) -> None:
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
    await _async_offer_only_able_devices(hass)


async def _async_offer_only_able_devices(hass: HomeAssistant) -> None:
    """Add the core's models to the pickers of services.yaml, so that the file names none."""
    path = Path(__file__).with_name("services.yaml")
    descriptions = await hass.async_add_executor_job(load_yaml_dict, path)
    for name, has_feature in FEATURES.items():
        able = [{"integration": DOMAIN, "model": n} for n, m in MODELS.items() if has_feature(m)]
        description = descriptions[name]
        if name in CHIP_ACTIONS:
            description["fields"][ATTR_DEVICE_ID]["selector"] = {"device": {"filter": able}}
        else:
            description["target"] = {"entity": [description["target"]["entity"]], "device": able}
        async_set_service_schema(hass, DOMAIN, name, description)


def _named_targets(call: ServiceCall) -> Iterator[tuple[str, list[str]]]:
    """Give each entity and device that a call names, with the entities that it stands for."""
    hass = call.hass
    # Either key can also be a word: all, or none.
    if isinstance(entity_ids := call.data.get(ATTR_ENTITY_ID), list):
        for entity_id in entity_ids:
            yield entity_id, expand_entity_ids(hass, [entity_id])
    if isinstance(device_ids := call.data.get(ATTR_DEVICE_ID), list):
        for device_id in device_ids:
            device = dr.async_get(hass).async_get(device_id)
            entities = er.async_entries_for_device(er.async_get(hass), device_id)
            name = device and (device.name_by_user or device.name)
            yield name or device_id, [entity.entity_id for entity in entities]


def _refusal(call: ServiceCall, target: str, entity_ids: list[str]) -> ServiceValidationError:
    """Say why a target has no light that can run an action."""
    key = "foreign_light"
    for entity_id in entity_ids:
        entity = er.async_get(call.hass).async_get(entity_id)
        if entity is None or entity.domain != "light" or entity.device_id is None:
            continue
        if entity.platform == DOMAIN:
            key = "light_not_running"
        elif _is_bridged(dr.async_get(call.hass).async_get(entity.device_id)):
            key = "bridged"
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={"target": target, "action": call.service},
    )


def _is_bridged(device: object) -> bool:
    return (
        isinstance(device, dr.DeviceEntry)
        and device.manufacturer == MANUFACTURER
        and any(identifier[0] == "mqtt" for identifier in device.identifiers)
    )


async def _async_run_on_lights(call: ServiceCall) -> ServiceResponse:
    for target, entity_ids in _named_targets(call):
        if call.hass.data[LIGHTS].keys().isdisjoint(entity_ids):
            raise _refusal(call, target, entity_ids)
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
    raise ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key="bridged" if _is_bridged(device) else "unknown_device",
        translation_placeholders={"target": str(device and device.name), "action": call.service},
    )

"""The actions. The core validates their data, exactly as it does for the bridge."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_AREA_ID, ATTR_DEVICE_ID, ATTR_ENTITY_ID, ATTR_LABEL_ID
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


def _members(hass: HomeAssistant, entity_id: str) -> list[str]:
    """Give an entity with all that it stands for, if it is a group of either kind."""
    found = [entity_id]
    for each in found:  # It grows as groups within groups are found.
        state = hass.states.get(each)
        listed = state.attributes.get(ATTR_ENTITY_ID, ()) if state else ()
        if each.startswith(("group.", "light.")):
            found += [member for member in listed if member not in found]
    return found


def _named_targets(call: ServiceCall) -> Iterator[tuple[str, list[str]]]:
    """Give each entity and device that a call names, with the entities that it stands for."""
    hass = call.hass
    for entity_id in _listed(call, ATTR_ENTITY_ID):
        yield entity_id, _members(hass, entity_id)
    for device_id in _listed(call, ATTR_DEVICE_ID):
        device = dr.async_get(hass).async_get(device_id)
        name = device and (device.name_by_user or device.name)
        yield name or device_id, _entities_of(hass, device_id)


def _wider_targets(call: ServiceCall) -> dict[str, list[str]]:
    """Give the same for each area and label."""
    devices, entities, found = dr.async_get(call.hass), er.async_get(call.hass), {}
    for key, of_devices, of_entities in (
        (ATTR_AREA_ID, dr.async_entries_for_area, er.async_entries_for_area),
        (ATTR_LABEL_ID, dr.async_entries_for_label, er.async_entries_for_label),
    ):
        for target in _listed(call, key):
            found[target] = [entity.entity_id for entity in of_entities(entities, target)]
            for device in of_devices(devices, target):
                found[target] += _entities_of(call.hass, device.id)
    return found


def _listed(call: ServiceCall, key: str) -> list[str]:
    given = call.data.get(key)  # It can also be a word: all, or none.
    return given if isinstance(given, list) else []


def _entities_of(hass: HomeAssistant, device_id: str) -> list[str]:
    return [each.entity_id for each in er.async_entries_for_device(er.async_get(hass), device_id)]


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
    lights, named, wider = call.hass.data[LIGHTS], list(_named_targets(call)), _wider_targets(call)
    # Home Assistant would pass over what is unavailable or not ours, and report success.
    usable = {entity_id for entity_id, light in lights.items() if light.available}
    if wider and not named:  # A room has other lights too, so one of ours in any will do.
        named = [(", ".join(wider), [each for listed in wider.values() for each in listed])]
    for target, entity_ids in named:
        if usable.isdisjoint(entity_ids):
            raise _refusal(call, target, entity_ids)
    data = {"name": call.service, "data": remove_entity_service_fields(call)}
    targets = {key: value for key, value in call.data.items() if key in cv.TARGET_SERVICE_FIELDS}
    if listed := _listed(call, ATTR_ENTITY_ID):
        targets[ATTR_ENTITY_ID] = [m for e in listed for m in _members(call.hass, e) if m in lights]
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

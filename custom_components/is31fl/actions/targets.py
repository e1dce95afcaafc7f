"""Find the lights that an action's call stands for."""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from homeassistant.components.light.const import DATA_COMPONENT as LIGHT_COMPONENT
from homeassistant.const import (
    ATTR_AREA_ID,
    ATTR_DEVICE_ID,
    ATTR_ENTITY_ID,
    ATTR_FLOOR_ID,
    ATTR_LABEL_ID,
    CONF_EXCLUDE,
    ENTITY_MATCH_ALL,
)
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr
from homeassistant.helpers.service import async_extract_entity_ids

from ..bridges.bridged import async_bridged_chip
from ..const import DOMAIN

_PLACES = (ATTR_AREA_ID, ATTR_FLOOR_ID, ATTR_LABEL_ID)
# Older releases of Home Assistant want hass as this function's first argument.
_TAKES_HASS = "hass" in inspect.signature(async_extract_entity_ids).parameters


class Target(NamedTuple):
    """Something that a call names, with every entity that it stands for."""

    name: str
    entity_ids: list[str]
    # Whether to refuse the call if none of these entities is one of our lights. Left to itself,
    # Home Assistant would do nothing and report success.
    needs_a_light: bool = True
    is_place: bool = False  # Areas, floors and labels.


async def async_targets(call: ServiceCall) -> list[Target]:
    """Give the targets of a call, without what it excludes. Refuse one that has no light."""
    targets = await _async_included(call)
    if exclude := call.data.get(CONF_EXCLUDE):  # Only newer releases can exclude.
        targets = await _async_without(call, targets, exclude)
    for target in targets:
        if target.needs_a_light and not any(_own_lights(call.hass, target.entity_ids)):
            raise _refusal("place_without_lights" if target.is_place else "foreign_light", target)
    return targets


def not_running(target: Target) -> ServiceValidationError:
    """Give the error for a target whose lights are all unavailable or disabled."""
    return _refusal("no_light_running" if target.is_place else "light_not_running", target)


def _refusal(key: str, target: Target) -> ServiceValidationError:
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={"target": target.name},
    )


async def _async_included(call: ServiceCall) -> list[Target]:
    """Give each entity and device of a call, and then its areas, floors and labels as one."""
    hass = call.hass
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        return [Target(ENTITY_MATCH_ALL, hass.states.async_entity_ids("light"), False)]
    targets = [Target(each, _with_members(hass, [each])) for each in _listed(call, ATTR_ENTITY_ID)]
    for device_id in _listed(call, ATTR_DEVICE_ID):
        device = dr.async_get(hass).async_get(device_id)
        name = device and (device.name_by_user or device.name)
        entity_ids = await _async_entities_in(call, {ATTR_DEVICE_ID: [device_id]})
        targets.append(Target(name or device_id, entity_ids))
    if places := {key: listed for key in _PLACES if (listed := _listed(call, key))}:
        # A room need not have one of our lights, if the call also names an entity or a device.
        names = (_place_name(hass, key, each) for key, listed in places.items() for each in listed)
        entity_ids = await _async_entities_in(call, places)
        targets.append(Target(", ".join(names), entity_ids, not targets, is_place=True))
    return targets


async def _async_without(call: ServiceCall, targets: list[Target], exclude: object) -> list[Target]:
    """Take out what is excluded, and the members of each light group that is."""
    hass = call.hass
    lights = {*hass.states.async_entity_ids("light")}
    lights.update(each for t in targets for each in t.entity_ids if each.startswith("light."))
    kept = await _async_resolve(call, {ATTR_ENTITY_ID: list(lights), CONF_EXCLUDE: exclude})
    excluded = set(_with_members(hass, list(lights - kept)))
    return [
        target._replace(
            entity_ids=[each for each in target.entity_ids if each not in excluded],
            needs_a_light=target.needs_a_light and excluded.isdisjoint(target.entity_ids),
        )
        for target in targets
    ]


def _place_name(hass: HomeAssistant, key: str, place_id: str) -> str:
    place = {
        ATTR_AREA_ID: ar.async_get(hass).async_get_area(place_id),
        ATTR_FLOOR_ID: fr.async_get(hass).async_get_floor(place_id),
        ATTR_LABEL_ID: lr.async_get(hass).async_get_label(place_id),
    }[key]
    return getattr(place, "name", place_id)


def _listed(call: ServiceCall, key: str) -> list[str]:
    given = call.data.get(key)  # It can also be the word none.
    return given if isinstance(given, list) else []


async def _async_entities_in(call: ServiceCall, selection: Mapping[str, list[str]]) -> list[str]:
    return _with_members(call.hass, sorted(await _async_resolve(call, selection)))


async def _async_resolve(call: ServiceCall, selection: Mapping[str, object]) -> set[str]:
    """Give the entities that Home Assistant's own actions would find in a selection."""
    inner = ServiceCall(call.hass, DOMAIN, call.service, dict(selection))
    arguments: tuple[Any, ...] = (call.hass, inner) if _TAKES_HASS else (inner,)
    return await async_extract_entity_ids(*arguments)


def _with_members(hass: HomeAssistant, entity_ids: list[str]) -> list[str]:
    """Give the entities, and the members of those that are groups or light groups."""
    found = list(entity_ids)
    for each in found:  # It grows as groups within groups are found.
        if each.startswith(("group.", "light.")):
            found += [member for member in _members(hass, each) if member not in found]
    return found


def _members(hass: HomeAssistant, entity_id: str) -> Iterable[str]:
    """Give a group's members. While a light group is unavailable, only its entity lists them."""
    state, lights = hass.states.get(entity_id), hass.data.get(LIGHT_COMPONENT)
    attributes: Mapping[str, Any] = state.attributes if state else {}
    light = lights.get_entity(entity_id) if lights else None
    if light is not None and light.platform.platform_name == "group":
        attributes = light.extra_state_attributes or {}
    return attributes.get(ATTR_ENTITY_ID) or ()


def _own_lights(hass: HomeAssistant, entity_ids: list[str]) -> Iterator[str]:
    """Give those that are local or bridged lights, running or not."""
    for entity_id in entity_ids:
        entity = er.async_get(hass).async_get(entity_id)
        if (
            entity is not None
            and entity.domain == "light"
            and (entity.platform == DOMAIN or async_bridged_chip(hass, entity.device_id))
        ):
            yield entity_id

"""What a user has done to lights' entities in Home Assistant: given them names, or more."""

import re

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.util import slugify

from .core.entities import OUTPUTS
from .entries import Is31flEntry


def light_entities(hass: HomeAssistant, entry: Is31flEntry) -> dict[str, er.RegistryEntry]:
    """Give the entities of a chip's lights, by the light's id."""
    start = f"{entry.entry_id}-light-"
    return {
        entity.unique_id.removeprefix(start): entity
        for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
        if entity.unique_id.startswith(start)
    }


def users_names(hass: HomeAssistant, entry: Is31flEntry) -> dict[str, str]:
    """Give the name of each light whose entity was renamed, by the light's id."""
    return {light: each.name for light, each in light_entities(hass, entry).items() if each.name}


def customised_lights(hass: HomeAssistant, entry: Is31flEntry) -> frozenset[str]:
    """Give the ids of the lights whose entity the user has changed."""
    entities = {
        entity.unique_id.removeprefix(f"{entry.entry_id}-"): entity
        for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    }
    # Renaming the device can change the start of every entity id, so a sibling's counts too.
    starts = {slugify(entry.title)}
    if sibling := entities.get(OUTPUTS.slot):
        starts.add(sibling.entity_id.partition(".")[2].rpartition(f"_{OUTPUTS.key}")[0])
    given = "|".join(map(re.escape, starts))
    return frozenset(
        light
        for light, entity in light_entities(hass, entry).items()
        if any((entity.name, entity.icon, entity.area_id, entity.labels, entity.categories))
        or entity.hidden_by is er.RegistryEntryHider.USER
        or any(isinstance(alias, str) for alias in entity.aliases)
        or not re.fullmatch(rf"light\.({given})_{re.escape(light)}(_\d+)?", entity.entity_id)
    )

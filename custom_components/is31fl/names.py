"""The names that a user has given to lights' entities in Home Assistant."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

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


def forget_users_name(hass: HomeAssistant, entry: Is31flEntry, light: str) -> None:
    """Let a light's entity follow the name in the options again."""
    if (entity := light_entities(hass, entry).get(light)) and entity.name:
        er.async_get(hass).async_update_entity(entity.entity_id, name=None)

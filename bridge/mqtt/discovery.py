"""Render a chip's declared entities as one device-based discovery message."""

from typing import Any

from is31fl import __version__
from is31fl.entities import MANUFACTURER, STATUS, Entity, Platform
from is31fl.light.effects import NO_EFFECT
from is31fl.pairing import Route, write_route
from is31fl.spec import ChipSpec, LightSpec

from .topics import Topics

READINGS = (Platform.BINARY_SENSOR, Platform.SENSOR)
ORIGIN = {"name": "is31fl2mqtt", "sw_version": __version__}


def describe(topics: Topics, chip: ChipSpec) -> dict[str, Any]:
    """Give a chip's discovery message."""
    return {
        "device": {
            "identifiers": [topics.device_id(chip)],
            "name": chip.name,
            "manufacturer": MANUFACTURER,
            "model": chip.model.name,
            # Plain text only. Home Assistant merges devices that share one of their `connections`.
            "hw_version": chip.place,
            "sw_version": write_route(Route(topics.bridge_name, topics.root, chip.id), __version__),
        },
        "origin": ORIGIN,
        "availability": [{"topic": topics.status}, {"topic": topics.state(chip, STATUS)}],
        "availability_mode": "all",
        "components": {
            entity.slot: _component(topics, chip, entity) for entity in chip.entities.values()
        },
    }


def describe_bare(device: str) -> dict[str, Any]:
    """Give a message that says nothing of a device but its identifier."""
    return {"device": {"identifiers": [device]}, "origin": ORIGIN, "components": {}}


def _component(topics: Topics, chip: ChipSpec, entity: Entity) -> dict[str, Any]:
    topic, platform = topics.state(chip, entity.key), entity.platform
    config: dict[str, Any] = {
        "platform": platform,
        "name": entity.name,
        "unique_id": f"{topics.device_id(chip)}-{entity.slot}",
        "state_topic": None if platform is Platform.BUTTON else topic,
        "command_topic": None if platform in READINGS else f"{topic}/set",
        "entity_category": entity.category,
        "enabled_by_default": None if entity.enabled else False,
        "icon": entity.icon,
        "device_class": entity.device_class,
        "state_class": entity.state_class,
        "unit_of_measurement": entity.unit,
        "options": list(entity.options) or None,
    }
    if entity.has_attributes:
        config["json_attributes_topic"] = topics.attributes(chip, entity.key)
    if platform is Platform.NUMBER:
        config["min"], config["max"] = entity.limits
    if platform is Platform.LIGHT:
        config |= _light(chip.light(entity.light))
    return {key: value for key, value in config.items() if value is not None}


def _light(light: LightSpec) -> dict[str, Any]:
    config: dict[str, Any] = {
        "schema": "json",
        "brightness": True,  # Without it, Home Assistant folds brightness into the colour.
        "supported_color_modes": list(light.color_modes),
        "effect": True,
        "effect_list": [NO_EFFECT, *light.effects],
    }
    if light.has_kelvin:
        config["color_temp_kelvin"] = True
        config["min_kelvin"], config["max_kelvin"] = light.warm_kelvin, light.cold_kelvin
    return config

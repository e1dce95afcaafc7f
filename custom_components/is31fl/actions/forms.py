"""Complete the forms in services.yaml with what depends on the core or on Home Assistant."""

from pathlib import Path
from typing import Any

import voluptuous as vol
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import selector
from homeassistant.helpers.service import async_set_service_schema
from homeassistant.util.yaml import load_yaml_dict

from ..const import DOMAIN
from ..core.chips import MODELS
from ..core.chips.features import frame_slots
from ..core.entities import MANUFACTURER
from ..core.light.effects import DRAWN_EFFECTS, EFFECTS


async def async_complete_forms(hass: HomeAssistant) -> None:
    """Fill in the lists of models and effects, so that the file names none."""
    path = Path(__file__).parents[1] / "services.yaml"
    forms = await hass.async_add_executor_job(load_yaml_dict, path)
    for action, field, control in (
        ("play_frames", ATTR_DEVICE_ID, _chips_that_store_frames()),
        ("notify", "effect", _effects_of_notifications()),
    ):
        forms[action]["fields"][field]["selector"] = control
        async_set_service_schema(hass, DOMAIN, action, forms[action])


def _chips_that_store_frames() -> dict[str, Any]:
    able = [name for name, model in MODELS.items() if frame_slots(model)]
    return {"device": {"filter": [{"manufacturer": MANUFACTURER, "model": name} for name in able]}}


def _effects_of_notifications() -> dict[str, Any]:
    """Give a selector of the target's effects. Older Home Assistants get the built-in effects."""
    hidden = [name for name in EFFECTS if name not in DRAWN_EFFECTS]
    of_target = {"state": {"attribute": "effect", "hide_states": hidden}}
    try:
        selector(of_target)
    except vol.Invalid:
        return {"select": {"options": [*DRAWN_EFFECTS], "custom_value": True, "mode": "dropdown"}}
    return of_target

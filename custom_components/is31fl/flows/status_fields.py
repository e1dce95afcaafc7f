"""The forms of own effects and of notifications."""

from collections.abc import Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.helpers import selector as ui

from ..core.config.effects import REPEAT_LIMITS, STEP_KEYS
from ..core.light.notification import PRIORITY_LIMITS
from .form import TEXT, Fields, Form, choose, labelled, number, optional


class _Steps(ui.ObjectSelector):
    def __call__(self, data: Any) -> Any:
        """Leave every check to the core, which takes more spellings and says what is wrong."""
        return data


def _steps_selector() -> _Steps:
    """Give a list with a small form for each step, or on older releases a box for YAML."""
    config: Any = {
        "multiple": True,
        "translation_key": "steps",
        "label_field": "duration",
        "description_field": "color",
        "fields": {
            key: {"selector": {"text": {}}, "required": key == "duration"} for key in STEP_KEYS
        },
    }
    try:
        return _Steps(config)
    except vol.Invalid:
        return _Steps()


def effect_form() -> Form:
    """Give the form of an own effect. A new one starts from an example."""
    example = [{"color": "red", "duration": "0.3 s"}, {"color": "blue", "duration": "0.3 s"}]
    steps = vol.Optional("steps", description={"suggested_value": example})
    fields: Fields = {vol.Required("name"): TEXT, steps: _steps_selector()}
    return Form("effect", fields | optional({"repeat": number(*REPEAT_LIMITS)}))


def notification_form(lights: Mapping[str, str], effects: Iterable[str]) -> Form:
    """Give the form of a notification. `lights` has their names by id."""
    fields: Fields = {
        vol.Required("name"): TEXT,
        vol.Required("light"): labelled(lights, dropdown=True),
        **optional({"color": TEXT, "effect": choose(effects), "duration": TEXT}),
    }
    more = {"brightness": number(0, 255), "priority": number(*PRIORITY_LIMITS)}
    return Form("notification", fields, {"more": optional(more)})

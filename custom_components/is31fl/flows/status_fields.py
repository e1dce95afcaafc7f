"""The forms of own effects and of notifications."""

from collections.abc import Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION
from homeassistant.helpers import selector as ui

from ..core.config.effects import EFFECT_KEYS, STEP_KEYS
from ..core.config.notifications import NOTIFICATION_KEYS
from ..core.fields import Key
from . import pickers
from .form import Form, Values, choose, form_of, labelled
from .pickers import BLACK, COLOR, COLOR_TEXT, DURATION

_PICKERS = {"color": COLOR, "duration": DURATION, "transition": DURATION}
EXAMPLE_STEPS = [{"color": "red", "duration": "0.3 s"}, {"color": "blue", "duration": "0.3 s"}]
# Older frontends print a duration in a list's row as "[object Object]", or as JSON.
_LISTS_DURATIONS = (MAJOR_VERSION, MINOR_VERSION) >= (2026, 12)


class _Steps(pickers.AnyValue, ui.ObjectSelector):
    pass


class _EffectForm(Form):
    """Has a small form with pickers for each step."""

    def schema(self, shown: Values) -> vol.Schema:
        steps = shown.get("steps", EXAMPLE_STEPS)
        return super().schema(
            {**shown, "steps": list(map(pickers.shown, steps)) if _are_steps(steps) else steps}
        )

    def merged(self, before: Values, sent: Values) -> dict[str, Any]:
        effect, old = super().merged(before, sent), before.get("steps", EXAMPLE_STEPS)
        if _are_steps(effect.get("steps")):
            old = old if _are_steps(old) else []
            # An unchanged step takes its spelling from its old self. A changed one may take it
            # from any old step.
            effect["steps"] = [
                pickers.stored(step, [each for each in old if pickers.shown(each) == step] or old)
                for step in effect["steps"]
            ]
        return effect


class _NotificationForm(Form):
    """The colour picker cannot be cleared, and is black when empty. So black means no colour."""

    def with_in_view(self, key: object) -> Form:
        return super().with_in_view(COLOR_TEXT if key == "color" else key)

    def schema(self, shown: Values) -> vol.Schema:
        return super().schema(pickers.shown(shown, BLACK))

    def merged(self, before: Values, sent: Values) -> dict[str, Any]:
        fields = super().merged(pickers.shown(before, BLACK), sent)
        return dict(pickers.stored(fields, [before], BLACK))


def _are_steps(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(step, Mapping) for step in value)


def effect_form() -> Form:
    """Give the form of an own effect. A new one starts from an example."""
    controls = form_of("step", [*STEP_KEYS.values(), Key(COLOR_TEXT)], _PICKERS).fields
    config: Any = {
        "multiple": True,
        "translation_key": "steps",
        "label_field": "duration" if _LISTS_DURATIONS else "color",
        "description_field": "color" if _LISTS_DURATIONS else "brightness",
        "fields": {
            str(key): {
                "selector": {each.selector_type: each.config},
                "required": isinstance(key, vol.Required),
            }
            for key, each in controls.items()
        },
    }
    form: type[Form]
    try:
        form, steps = _EffectForm, _Steps(config)
    except vol.Invalid:  # Older releases have only a box for YAML.
        form, steps = Form, _Steps()
    own = {vol.Optional("steps", description={"suggested_value": EXAMPLE_STEPS}): steps}
    return form_of("effect", EFFECT_KEYS.values(), own, form)


def notification_form(lights: Mapping[str, str], effects: Iterable[str]) -> Form:
    """Give the form of a notification. `lights` has their names by id."""
    keys = [*NOTIFICATION_KEYS.values(), Key(COLOR_TEXT, section="more")]
    own = {"light": labelled(lights, dropdown=True), "effect": choose(effects), **_PICKERS}
    return form_of("notification", keys, own, _NotificationForm)

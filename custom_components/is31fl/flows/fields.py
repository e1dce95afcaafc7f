"""The forms of the options flow. Each offers only what the model, and a light's type, have."""

from itertools import permutations
from typing import Any

import voluptuous as vol

from ..core.chips.driver import Driver
from ..core.chips.features import gpio_channels
from ..core.config.chip_keys import CHIP_KEYS, declared_settings
from ..core.config.gpio import GPIO_KEYS
from ..core.config.labels import order_label
from ..core.config.lights import LIGHT_KEYS, TYPES
from ..core.entities import Platform
from ..core.spec import COLORS
from .form import TEXT, Form, Rows, Values, choose, form_of, labelled, number, optional


def light_form(model: type[Driver], light: Values) -> Form:
    """Give a light's form. A key that its type lacks shows only if it has a value."""
    kind = light.get("type", "mono")
    orders = {order: order_label(order) for order in map("".join, permutations(COLORS[kind]))}
    usual = {"suggested_value": COLORS[kind]}
    own: Rows = {
        vol.Required("type", default=kind): choose(TYPES, "type"),
        vol.Optional("order", description=usual): _list_with(orders, light.get("order")),
        "current": _current(model, light, one_color=kind == "mono"),
    }
    keys = (k for k in LIGHT_KEYS.values() if k.name in light or kind in (k.types or TYPES))
    return form_of("light", keys, own)


def pin_form(step: str, model: type[Driver]) -> Form:
    """Give the form of an `input` or an `output`."""
    own = {"channel": choose(map(str, gpio_channels(model)))}
    return form_of(step, GPIO_KEYS[f"{step}s"].values(), own)


def chip_form(model: type[Driver], options: Values) -> Form:
    """Give the form for the chip itself, with the defaults for its lights."""
    keys = (key for key in CHIP_KEYS.values() if key.suits(model))
    return form_of("chip", keys, {"current": _current(model, options, one_color=False)})


def settings_form(model: type[Driver], max_current: float | None) -> Form:
    """Give the form for the settings' starting values."""
    selectors: dict[str, Any] = {}
    for entity in declared_settings(model, max_current):
        if entity.platform is Platform.NUMBER:
            selectors[entity.key] = number(*entity.limits, entity.unit)
        elif entity.platform is Platform.SELECT:
            selectors[entity.key] = choose(entity.options)
        else:
            selectors[entity.key] = choose(("on", "off"), "flag")
    return Form("settings", optional(selectors))


def _current(model: type[Driver], stored: Values, *, one_color: bool) -> Any:
    """Give the field for a light's `current`, or None if the model has only one step."""
    if not model.current_steps:
        return TEXT
    if len(model.current_steps) == 1:
        return None
    steps = {step: f"{step} ({share:.0%})" for step, share in model.current_steps.items()}
    return _list_with(steps, stored.get("current"), free=not one_color)


def _list_with(labels: dict[str, str], stored: str | None, *, free: bool = False) -> Any:
    """Give a list that also holds a stored value, which may be spelled in another way."""
    extra = {stored: stored} if stored and stored not in labels else {}
    return labelled(labels | extra, dropdown=True, free=free)

"""The forms of the options flow. Each offers only what the model, and a light's type, have."""

from itertools import permutations
from typing import Any

import voluptuous as vol

from ..core.chips.driver import Driver
from ..core.chips.features import gpio_channels
from ..core.config import MILLIAMP_LIMITS, ON_EXIT, POLL_LIMITS, declared_settings
from ..core.config.budget import BUDGET_LIMITS
from ..core.config.gpio import DEBOUNCE_LIMITS, DEVICE_CLASSES
from ..core.config.labels import order_label
from ..core.config.lights import GAMMA_LIMITS, POWER_ON, SPEED_LIMITS, TYPES
from ..core.config.stream import FORMATS, IDLE, PORT_LIMITS, START_LIMITS, TIMEOUT_LIMITS
from ..core.entities import Platform
from ..core.light.colors import KELVIN_LIMITS
from ..core.light.command import TRANSITION_LIMITS
from ..core.spec import COLORS
from .form import FLAG, TEXT, Fields, Form, Values, choose, labelled, number, optional

# The light keys that only some types have.
_TYPES_WITH = {
    "white_balance": tuple(kind for kind in TYPES if len(COLORS[kind]) > 1),
    "warm_kelvin": ("cct", "rgbww"),
    "cold_kelvin": ("cct", "rgbww"),
    "white_kelvin": ("rgbw",),
}


def light_form(model: type[Driver], light: Values) -> Form:
    """Give a light's form. A key that its type lacks shows only if it has a value."""
    kind = light.get("type", "mono")
    fields: Fields = {
        vol.Required("name"): TEXT,
        vol.Required("type", default=kind): choose(TYPES, "type"),
        vol.Required("channels"): TEXT,
    }
    if kind != "mono":
        orders = {order: order_label(order) for order in map("".join, permutations(COLORS[kind]))}
        usual = {"suggested_value": COLORS[kind]}
        fields[vol.Optional("order", description=usual)] = _list_with(orders, light.get("order"))
    fields[vol.Optional("reverse", default=False)] = FLAG
    more = {
        key: selector
        for key, selector in _light_options(model, light, one_color=kind == "mono").items()
        if key in light or kind in _TYPES_WITH.get(key, TYPES)
    }
    return Form("light", fields, {"more": optional(more)})


def pin_form(step: str, model: type[Driver]) -> Form:
    """Give the form of an `input` or an `output`."""
    fields: Fields = {
        vol.Required("name"): TEXT,
        vol.Required("channel"): choose(map(str, gpio_channels(model))),
        vol.Optional("invert", default=False): FLAG,
    }
    if step == "output":
        return Form(step, fields | optional({"power_on": choose(POWER_ON, "power_on")}))
    own = {
        "device_class": choose(DEVICE_CLASSES, "device_class"),
        "debounce": number(*DEBOUNCE_LIMITS, "s"),
    }
    return Form(step, fields | optional(own))


def chip_form(model: type[Driver], options: Values) -> Form:
    """Give the form for the chip itself, with the defaults for its lights."""
    limits: dict[str, Any] = {"r_ext": TEXT} if model.milliamp_ohms is not None else {}
    if limits or _has_limit_of_its_own(model):
        limits["max_current"] = number(*MILLIAMP_LIMITS, "mA")
    if limits:  # Without a known current, there is nothing to hold a budget against.
        limits["max_total_current"] = number(*BUDGET_LIMITS, "mA")
    folds = {
        "limits": limits,
        "pins": {"sdb_pin": TEXT} | ({"interrupt_pin": TEXT} if gpio_channels(model) else {}),
        "stream": {
            "ddp_port": number(*PORT_LIMITS),
            "ddp_idle": choose(IDLE, "ddp_idle"),
            "ddp_timeout": number(*TIMEOUT_LIMITS, "s"),
            "ddp_start": number(*START_LIMITS),
            "ddp_format": choose(FORMATS, "ddp_format"),
            "ddp_listen": TEXT,
            "ddp_from": TEXT,
        },
        "defaults": _light_options(model, options, one_color=False),
    }
    fields = {"on_exit": choose(ON_EXIT, "on_exit"), "poll_interval": number(*POLL_LIMITS, "s")}
    return Form("chip", optional(fields), {k: optional(v) for k, v in folds.items() if v})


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


def _light_options(model: type[Driver], stored: Values, *, one_color: bool) -> dict[str, Any]:
    selectors: dict[str, Any] = {
        "power_on": choose(POWER_ON, "power_on"),
        "transition": number(*TRANSITION_LIMITS, "s"),
        "report_fades": choose(("on", "off"), "flag"),
        "gamma": number(*GAMMA_LIMITS),
        "min_power": TEXT,
        "max_power": TEXT,
        "white_balance": TEXT,
        "warm_kelvin": number(*KELVIN_LIMITS, "K"),
        "cold_kelvin": number(*KELVIN_LIMITS, "K"),
        "white_kelvin": number(*KELVIN_LIMITS, "K"),
        "effect_speed": number(*SPEED_LIMITS),
    }
    if len(model.current_steps) > 1:
        steps = {step: f"{step} ({share:.0%})" for step, share in model.current_steps.items()}
        selectors["current"] = _list_with(steps, stored.get("current"), free=not one_color)
    elif not model.current_steps:
        selectors["current"] = TEXT
    return selectors


def _list_with(labels: dict[str, str], stored: str | None, *, free: bool = False) -> Any:
    """Give a list that also holds a stored value, which may be spelled in another way."""
    extra = {stored: stored} if stored and stored not in labels else {}
    return labelled(labels | extra, dropdown=True, free=free)


def _has_limit_of_its_own(model: type[Driver]) -> bool:
    try:
        model.check_limit(MILLIAMP_LIMITS[1], None)
    except ValueError:
        return False
    return True

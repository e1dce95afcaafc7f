"""The forms' fields. They only collect values: the core validates them, as it does the file's."""

from collections.abc import Iterable, Mapping
from typing import Any

import voluptuous as vol
from homeassistant.helpers import selector as ui

from .core.bus.survey import Adapter
from .core.chips import MODELS
from .core.chips.driver import Driver
from .core.chips.features import (
    gpio_channels,
)
from .core.config import MILLIAMP_LIMITS, ON_EXIT, POLL_LIMITS, declared_settings
from .core.config.gpio import DEBOUNCE_LIMITS, DEVICE_CLASSES
from .core.config.lights import GAMMA_LIMITS, POWER_ON, SPEED_LIMITS, TYPES
from .core.entities import Platform
from .core.light.command import KELVIN_LIMITS, TRANSITION_LIMITS

Fields = dict[Any, Any]

NO_LAYOUT = "none"
TEXT = ui.TextSelector()


def choose(options: Iterable[str], translation_key: str | None = None) -> ui.SelectSelector:
    """Give a drop-down list."""
    config = ui.SelectSelectorConfig(options=list(options), mode=ui.SelectSelectorMode.DROPDOWN)
    if translation_key is not None:
        config["translation_key"] = translation_key
    return ui.SelectSelector(config)


def labelled(labels: Mapping[str, str], *, multiple: bool = False) -> ui.SelectSelector:
    """Give a list whose values have labels."""
    options = [ui.SelectOptionDict(value=value, label=label) for value, label in labels.items()]
    config = ui.SelectSelectorConfig(options=options, multiple=multiple)
    if multiple:
        config["mode"] = ui.SelectSelectorMode.LIST
    return ui.SelectSelector(config)


def _number(low: float, high: float, unit: str | None = None) -> ui.NumberSelector:
    config = ui.NumberSelectorConfig(min=low, max=high, step="any", mode=ui.NumberSelectorMode.BOX)
    if unit is not None:
        config["unit_of_measurement"] = unit
    return ui.NumberSelector(config)


def bus_field(adapters: list[Adapter], current: str | None = None) -> Fields:
    """Offer the buses found, and a simulated one."""
    labels = {adapter.path: f"{adapter.path} ({adapter.name})" for adapter in adapters}
    labels["sim"] = "Simulated (no hardware)"
    if current is not None:
        labels.setdefault(current, current)
    usual = "/dev/i2c-1" if "/dev/i2c-1" in labels else next(iter(labels))
    return {vol.Required("bus", default=current or usual): labelled(labels)}


def first_fields(adapters: list[Adapter]) -> Fields:
    """Give the first form of the set-up."""
    return {
        vol.Required("name"): TEXT,
        # The frontend would pick the first model, and a wrong one writes the wrong registers.
        vol.Required("model", description={"suggested_value": ""}): choose(MODELS),
        **bus_field(adapters),
        vol.Required("layout", default="mono"): choose((*TYPES, NO_LAYOUT), "layout"),
    }


def address_field(model: type[Driver], current: str | None = None) -> Fields:
    """Offer a model's addresses, with their wiring."""
    labels = {
        f"0x{address:02X}": f"0x{address:02X}{model.wiring_note(wiring)}"
        for wiring, address in model.addresses.items()
    }
    return {vol.Required("address", default=current or next(iter(labels))): labelled(labels)}


def _light_options(model: type[Driver]) -> Fields:
    fields: Fields = {
        vol.Optional("power_on"): choose(POWER_ON, "power_on"),
        vol.Optional("transition"): _number(*TRANSITION_LIMITS, "s"),
        vol.Optional("gamma"): _number(*GAMMA_LIMITS),
        vol.Optional("white_balance"): TEXT,
        vol.Optional("warm_kelvin"): _number(*KELVIN_LIMITS, "K"),
        vol.Optional("cold_kelvin"): _number(*KELVIN_LIMITS, "K"),
        vol.Optional("effect_speed"): _number(*SPEED_LIMITS),
    }
    if len(model.current_steps) != 1:
        fields[vol.Optional("current")] = TEXT
    return fields


def member_fields(kind: str, model: type[Driver]) -> Fields:
    """Give the form of one entry in `lights`, `inputs` or `outputs`."""
    if kind == "lights":
        return {
            vol.Required("name"): TEXT,
            vol.Required("type", default="mono"): choose(TYPES, "type"),
            vol.Required("channels"): TEXT,
            vol.Optional("order"): TEXT,
            **_light_options(model),
        }
    fields: Fields = {
        vol.Required("name"): TEXT,
        vol.Required("channel"): choose(map(str, gpio_channels(model))),
        vol.Optional("invert", default=False): ui.BooleanSelector(),
    }
    if kind == "outputs":
        return fields | {vol.Optional("power_on"): choose(POWER_ON, "power_on")}
    return fields | {
        vol.Optional("device_class"): choose(DEVICE_CLASSES, "device_class"),
        vol.Optional("debounce"): _number(*DEBOUNCE_LIMITS, "s"),
    }


def chip_fields(model: type[Driver]) -> Fields:
    """Give the form for the chip itself, with the defaults for its lights."""
    fields: Fields = {
        vol.Optional("poll_interval"): _number(*POLL_LIMITS, "s"),
        vol.Optional("on_exit"): choose(ON_EXIT, "on_exit"),
        vol.Optional("max_current"): _number(*MILLIAMP_LIMITS, "mA"),
    }
    if model.milliamp_ohms is not None:
        fields[vol.Optional("r_ext")] = TEXT
    fields[vol.Optional("sdb_pin")] = TEXT
    if gpio_channels(model):
        fields[vol.Optional("interrupt_pin")] = TEXT
    return fields | _light_options(model)


def settings_fields(model: type[Driver], max_current: float | None) -> Fields:
    """Give the form for the settings' starting values."""
    fields: Fields = {}
    for entity in declared_settings(model, max_current):
        if entity.platform is Platform.NUMBER:
            fields[vol.Optional(entity.key)] = _number(*entity.limits, entity.unit)
        elif entity.platform is Platform.SELECT:
            fields[vol.Optional(entity.key)] = choose(entity.options)
        else:
            fields[vol.Optional(entity.key)] = choose(("on", "off"), "flag")
    return fields

"""Read a chip's lights: those listed, and those that a layout makes."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from .. import values
from ..chips.driver import Driver
from ..chips.features import (
    breath_groups,
)
from ..fields import Fields
from ..light.colors import read_any_kelvin
from ..light.command import read_transition
from ..light.effects import effects_for
from ..spec import COLORS, LightSpec
from .roster import Roster, read_identity

TYPES = tuple(COLORS)
POWER_ON = ("restore", "on", "off")
GAMMA_LIMITS = (1, 4)
SPEED_LIMITS = (0.1, 10)
DEFAULTS: dict[str, Any] = {
    "gamma": 2.2,
    "min_power": 0.001,
    "max_power": 1.0,
    "transition": 0.4,
    "power_on": "restore",
    "white_balance": (1.0,),
    "cold_kelvin": 6500,
    "warm_kelvin": 2700,
    "white_kelvin": None,
    "current": (1.0,),
    "effect_speed": 1.0,
    "report_fades": False,
}
"""The keys that a light can set, and that its chip can set for all its lights."""
LIGHT_KEYS = ("name", "id", "type", "channels", "order", "reverse", *DEFAULTS)


def read_lights(chip: Fields, model: type[Driver], roster: Roster) -> tuple[LightSpec, ...]:
    """Read `lights`, then let `layout` fill the channels that are still free."""
    inherited = _read_options(chip, model, DEFAULTS)
    lights = [
        light
        for fields in chip.entries("lights", LIGHT_KEYS)
        if (light := _read_light(fields, model, roster, inherited))
    ]
    layout = chip.get("layout", _read_type, None if "lights" in chip else "mono")
    if layout is not None:
        taken = {light.id for light in lights}
        for entry in layout_entries(model, layout):
            if roster.channels.keys().isdisjoint(read_channels(model, entry["channels"])):
                if values.slug(entry["name"]) in taken:
                    chip.report("layout", f"would make a second {entry['name']!r}; rename yours")
                    continue
                fields = Fields(entry, LIGHT_KEYS, (*chip.path, "layout"), chip.problems)
                lights += filter(None, [_read_light(fields, model, roster, inherited)])
    for key in ("white_balance", "current"):
        count = len(inherited[key]) if chip.given(key) else 1
        if count > 1 and lights and all(len(light.current) != count for light in lights):
            cause = f"has {count} values, but no light here has {count} colours"
            chip.report(key, f"{cause}; clear it in the chip's options")
    return tuple(lights)


def layout_entries(model: type[Driver], layout: str) -> Iterator[dict[str, str]]:
    """Give the entries of `lights` that a layout stands for."""
    width = len(COLORS[layout])
    label = "Channel" if layout == "mono" else layout.upper()
    for index in range(model.channels // width):
        first, last = index * width + 1, (index + 1) * width
        channels = str(first) if first == last else f"{first}-{last}"
        yield {"name": f"{label} {index + 1}", "type": layout, "channels": channels}


def _read_light(
    fields: Fields, model: type[Driver], roster: Roster, inherited: dict[str, Any]
) -> LightSpec | None:
    identity = read_identity(fields, "Shelf")
    kind = fields.get("type", _read_type, None if "type" in fields else "mono")
    channels = fields.need("channels", lambda value: read_channels(model, value), "1-3")
    options = _read_options(fields, model, inherited)
    if identity is not None:
        roster.enrol(fields, "light", *identity)
    if channels is not None:
        holder = f"the light {identity[1]!r}" if identity else "another light"
        roster.take(fields, "channels", channels, holder)
    if kind is None:
        return None
    letters = COLORS[kind]
    width = len(letters)
    order = fields.get("order", lambda value: _read_order(letters, value), letters)
    direction = -1 if fields.get("reverse", values.flag, False) else 1
    for key in ("white_balance", "current"):
        shares = options[key] * width if len(options[key]) == 1 else options[key]
        if len(shares) != width and key in fields:
            fields.report(key, f"give one value, or one for each colour ({', '.join(letters)})")
        options[key] = shares if len(shares) == width else (1.0,) * width
    if kind != "rgbw":
        options["white_kelvin"] = None
        if "white_kelvin" in fields:
            fields.report("white_kelvin", f"is for type rgbw, not {kind}; remove this key")
    elif white := options["white_kelvin"]:  # The range always reaches the white LED's own.
        options["warm_kelvin"] = min(white, options["warm_kelvin"])
        options["cold_kelvin"] = max(white, options["cold_kelvin"])
    if channels is not None and len(channels) % width:
        fields.report(
            "channels", f"type {kind} takes {width} channels a pixel, but {len(channels)} are given"
        )
        return None
    if identity is None or channels is None:
        return None
    pixels = tuple(
        tuple(channels[first + order.index(letter)] for letter in letters)
        for first in range(0, len(channels), width)[::direction]
    )
    effects = effects_for(
        has_color="r" in letters, pixels=len(pixels), chip_breathes=bool(breath_groups(model))
    )
    return LightSpec(*identity, kind, pixels, effects=effects, **options)


def _read_options(fields: Fields, model: type[Driver], inherited: dict[str, Any]) -> dict[str, Any]:
    readers: dict[str, Callable[[object], Any]] = {
        "gamma": lambda value: values.number(value, *GAMMA_LIMITS),
        "min_power": _read_power,
        "max_power": values.share,
        "transition": read_transition,
        "power_on": lambda value: values.choice(value, POWER_ON),
        "white_balance": lambda value: tuple(map(values.share, values.items(value))),
        "cold_kelvin": read_any_kelvin,
        "warm_kelvin": read_any_kelvin,
        "white_kelvin": read_any_kelvin,
        "current": lambda value: tuple(_read_current(model, v) for v in values.items(value)),
        "effect_speed": lambda value: values.number(value, *SPEED_LIMITS, {"%": 0.01}),
        "report_fades": values.flag,
    }
    options = {key: fields.get(key, read, inherited[key]) for key, read in readers.items()}
    named = [key for key in ("cold_kelvin", "warm_kelvin") if key in fields]
    if named and options["cold_kelvin"] <= options["warm_kelvin"]:
        fields.report(
            named[0],
            f"cold_kelvin ({options['cold_kelvin']}) must be above "
            f"warm_kelvin ({options['warm_kelvin']})",
        )
    named = [key for key in ("min_power", "max_power") if key in fields]
    if named and options["min_power"] > options["max_power"]:
        low, high = (f"{options[key] * 100:g}%" for key in ("min_power", "max_power"))
        fields.report(named[0], f"min_power ({low}) must not be above max_power ({high})")
    return options


def _read_power(value: object) -> float:
    """Read a share that may be as small as a chip can show, or 0."""
    try:
        return values.number(value, 0, 1, {"%": 0.01})
    except ValueError:
        return values.share(value)


def _read_type(value: object) -> str:
    return values.choice(value, TYPES)


def _read_current(model: type[Driver], value: object) -> float:
    share = values.share(value)
    if not model.current_steps:
        return share
    for step in model.current_steps.values():
        if abs(step - share) < 0.01:
            return step
    if len(model.current_steps) == 1:
        raise ValueError(f"the {model.name} has no current setting per channel; remove this key")
    raise ValueError(
        f"{values.quote(value)} is not a step of the {model.name}; "
        f"use one of: {', '.join(model.current_steps)}"
    )


def _read_order(letters: str, value: object) -> str:
    order = values.fold(str(value)).replace("ww", "cw")
    if sorted(order) != sorted(letters):
        raise ValueError(f"{values.quote(value)} is not an order of the letters {letters}")
    return order


def read_channels(model: type[Driver], value: object) -> list[int]:
    """Read OUT numbers and ranges, in the order given."""
    channels: list[int] = []
    for item in values.items(value):
        text = str(item).replace("\N{EN DASH}", "-").lower().replace("out", "")
        match = re.fullmatch(r" *([0-9]{1,4}) *(?:- *([0-9]{1,4}) *)?", text)
        if match is None:
            raise ValueError(f"{values.quote(item)} is not a channel or a range such as 1-3")
        first, last = int(match[1]), int(match[2] or match[1])
        for end in (first, last):
            if not 1 <= end <= model.channels:
                raise ValueError(
                    f"the {model.name} has no OUT{end}; its outputs are 1 to {model.channels}"
                )
        direction = 1 if last >= first else -1
        for channel in range(first, last + direction, direction):
            if channel in channels:
                raise ValueError(f"channel {channel} is listed twice; keep one")
            channels.append(channel)
    if not channels:
        raise ValueError("list at least one channel")
    return channels

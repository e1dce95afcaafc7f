"""Read a chip's lights: those listed, and those that a layout makes."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from .. import values
from ..chips.driver import Driver
from ..chips.features import breath_groups
from ..fields import Fields, Key, make, table
from ..light.colors import KELVIN_LIMITS, read_any_kelvin
from ..light.command import TRANSITION_LIMITS
from ..light.effects import effects_for
from ..messages import mistake, say
from ..spec import COLORS, LightSpec
from .roster import Roster, identity_keys

TYPES = tuple(COLORS)


def read_channels(model: type[Driver], value: object) -> list[int]:
    """Read OUT numbers and ranges, in the order given."""
    channels: list[int] = []
    for item in values.items(value):
        text = str(item).replace("\N{EN DASH}", "-").lower().replace("out", "")
        match = re.fullmatch(r" *([0-9]{1,4}) *(?:- *([0-9]{1,4}) *)?", text)
        if match is None:
            raise mistake("not_channel", value=values.quote(item))
        first, last = int(match[1]), int(match[2] or match[1])
        for end in (first, last):
            if not 1 <= end <= model.channels:
                raise mistake("no_such_channel", model=model.name, channel=end, last=model.channels)
        direction = 1 if last >= first else -1
        for channel in range(first, last + direction, direction):
            if channel in channels:
                raise mistake("channel_twice", channel=channel)
            channels.append(channel)
    if not channels:
        raise ValueError("list at least one channel")
    return channels


def _read_order(kind: str, value: object) -> str:
    order = values.fold(str(value)).replace("ww", "cw")
    if sorted(order) != sorted(COLORS[kind]):
        raise mistake("not_order", value=values.quote(value), letters=COLORS[kind])
    return order


def _read_power(value: object) -> float:
    """Read a share that may be as small as a chip can show, or 0."""
    try:
        return values.number(value, 0, 1, {"%": 0.01})
    except ValueError:
        return values.share(value)


def _read_shares(value: object) -> tuple[float, ...]:
    return tuple(map(values.share, values.items(value)))


def _read_currents(model: type[Driver], value: object) -> tuple[float, ...]:
    return tuple(_read_current(model, each) for each in values.items(value))


def _read_current(model: type[Driver], value: object) -> float:
    share = values.share(value)
    if not model.current_steps:
        return share
    for step in model.current_steps.values():
        if abs(step - share) < 0.01:
            return step
    if len(model.current_steps) == 1:
        raise ValueError(f"the {model.name} has no current setting per channel; remove this key")
    steps = ", ".join(model.current_steps)
    raise mistake("not_current_step", value=values.quote(value), model=model.name, options=steps)


POWER_ON = Key("power_on", default="restore", options=("restore", "on", "off"))
SHARED_KEYS = table(
    POWER_ON,
    Key("transition", values.seconds, 0.4, TRANSITION_LIMITS, "s"),
    Key("report_fades", values.flag, False),
    Key("gamma", values.number, 2.2, (1, 4)),
    Key("min_power", _read_power, 0.001),
    Key("max_power", values.share, 1.0),
    Key("white_balance", _read_shares, (1.0,), types=TYPES[1:]),
    Key("warm_kelvin", read_any_kelvin, 2700, KELVIN_LIMITS, "K", types=("cct", "rgbww")),
    Key("cold_kelvin", read_any_kelvin, 6500, KELVIN_LIMITS, "K", types=("cct", "rgbww")),
    Key("white_kelvin", read_any_kelvin, None, KELVIN_LIMITS, "K", types=("rgbw",)),
    Key("effect_speed", partial(values.number, units={"%": 0.01}), 1.0, (0.1, 10)),
    Key("current", _read_currents, (1.0,), needs=("model",)),
)
"""The keys that a light can set, and that its chip can set for all its lights."""
DEFAULTS = {name: key.default for name, key in SHARED_KEYS.items()}
LIGHT_KEYS = table(
    *identity_keys("Shelf"),
    Key("type", default="mono", options=TYPES),
    Key("channels", read_channels, example="1-3", needs=("model",)),
    Key("order", _read_order, needs=("type",), types=TYPES[1:]),
    Key("reverse", values.flag, False),
    *(key._replace(section="more") for key in SHARED_KEYS.values()),
)


def read_lights(
    chip: Fields, found: dict[str, Any], model: type[Driver], roster: Roster
) -> tuple[LightSpec, ...]:
    """Read `lights`, then let `layout` fill the free channels. `found` has the chip's keys."""
    inherited = {key: found[key] for key in SHARED_KEYS}
    _check_ranges(chip, inherited)
    lights = [
        light
        for fields in chip.entries("lights", LIGHT_KEYS)
        if (light := _read_light(fields, model, roster, inherited))
    ]
    if layout := found["layout"] or (None if "lights" in chip else "mono"):
        taken = {light.id for light in lights}
        for entry in layout_entries(model, layout):
            if roster.channels.keys().isdisjoint(read_channels(model, entry["channels"])):
                if values.slug(entry["name"]) in taken:
                    chip.report("layout", f"would make a second {entry['name']!r}; rename yours")
                    continue
                fields = chip.open(entry, LIGHT_KEYS, "layout")
                lights += filter(None, [_read_light(fields, model, roster, inherited)])
    for key in ("white_balance", "current"):
        count = len(inherited[key]) if chip.given(key) else 1
        if count > 1 and lights and all(len(light.current) != count for light in lights):
            chip.report(key, say("shares_for_chip", count=count))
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
    found = fields.read(LIGHT_KEYS, inherited, model=model)
    _check_ranges(fields, found)
    named, kind, channels = roster.enrol(fields, "light", found), found["type"], found["channels"]
    if channels is not None:
        holder = f"the light {found['name']!r}" if named else "another light"
        roster.take(fields, "channels", channels, holder)
    if "type" in fields.wrong:
        return None
    letters = COLORS[kind]
    width = len(letters)
    for key in ("white_balance", "current"):
        shares = found[key] * width if len(found[key]) == 1 else found[key]
        if len(shares) != width and key in fields:
            fields.report(key, say("shares_for_light", letters=", ".join(letters)))
        found[key] = shares if len(shares) == width else (1.0,) * width
    if kind != "rgbw":
        found["white_kelvin"] = None
        if "white_kelvin" in fields:
            fields.report("white_kelvin", say("only_for_rgbw", type=kind))
    elif white := found["white_kelvin"]:  # The range always reaches the white LED's own.
        found["warm_kelvin"] = min(white, found["warm_kelvin"])
        found["cold_kelvin"] = max(white, found["cold_kelvin"])
    if channels is not None and len(channels) % width:
        fields.report("channels", say("partial_pixel", type=kind, width=width, count=len(channels)))
        return None
    if not named or channels is None:
        return None
    order = found["order"] or letters
    pixels = tuple(
        tuple(channels[first + order.index(letter)] for letter in letters)
        for first in range(0, len(channels), width)[:: -1 if found["reverse"] else 1]
    )
    effects = effects_for(
        has_color="r" in letters, pixels=len(pixels), chip_breathes=bool(breath_groups(model))
    )
    return make(LightSpec, found, pixels=pixels, effects=effects)


def _check_ranges(fields: Fields, found: dict[str, Any]) -> None:
    """Report a range whose ends are swapped, at an end that these fields give."""
    cold, warm = found["cold_kelvin"], found["warm_kelvin"]
    if cold <= warm and (named := [k for k in ("cold_kelvin", "warm_kelvin") if k in fields]):
        fields.report(named[0], say("whites_swapped", cold=cold, warm=warm))
    low, high = found["min_power"], found["max_power"]
    if low > high and (named := [k for k in ("min_power", "max_power") if k in fields]):
        fields.report(named[0], say("powers_swapped", low=f"{low * 100:g}", high=f"{high * 100:g}"))

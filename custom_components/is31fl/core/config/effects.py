"""Read a user's own effects, and give each to the lights that it suits."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from .. import values
from ..fields import Fields, Key, make, table
from ..light.colors import LEVEL_LIMITS, read_color_of, read_level
from ..light.effects import EFFECTS, NO_EFFECT, PIXELS, PROGRESS
from ..messages import say
from ..spec import COLORS, LightSpec, OwnEffect, Step

# These built-in effects came later than own effects, so a user's effect may have such a name
# already. It then takes the place of the built-in one.
_REPLACEABLE_NAMES = ("Wipe", "Wipe reverse", PIXELS, PROGRESS)

_Colors = dict[str, tuple[int, ...] | None]  # A step's colour, for each type that can show it.
_Versions = dict[str, OwnEffect]  # An effect, for each type that it suits.


def _read_colors(value: object) -> _Colors:
    colors: _Colors = {}
    for kind in COLORS:
        with suppress(ValueError):
            colors[kind] = read_color_of(kind, value)
    return colors or {"rgb": read_color_of("rgb", value)}  # That raises, and says why.


EFFECT_KEYS = table(
    Key("name", values.name, example="Police"),
    Key("id", str, section=None),
    Key("steps"),
    Key("repeat", values.whole, None, (1, 10000)),
)
STEP_KEYS = table(
    Key("duration", values.seconds, None, (0.02, 86400), "s", example="0.5"),  # A frame or more.
    Key("color", _read_colors, dict.fromkeys(COLORS)),
    Key("brightness", read_level, 255, LEVEL_LIMITS),
    Key("transition", values.seconds, 0.0, (0, 86400), "s"),
)


def with_own_effects(
    chip: Fields, lights: Iterable[LightSpec], warnings: list[str]
) -> tuple[LightSpec, ...]:
    """Read `effects`. Give the lights, each with those that suit it."""
    reserved = [name for name in EFFECTS if name not in _REPLACEABLE_NAMES]
    taken = {values.fold(name): name for name in (*reserved, NO_EFFECT, "none", "false")}
    effects: dict[str, _Versions] = {}
    for fields in chip.entries("effects", EFFECT_KEYS):
        found = fields.read(EFFECT_KEYS)
        name, versions = found["name"], _read_versions(fields, found)
        if name is not None and (other := taken.get(values.fold(name))):
            fields.report("name", say("effect_name_taken", effect=repr(other)))
        elif name is not None:
            taken[values.fold(name)], effects[name] = name, versions
    replaced = [name for name in _REPLACEABLE_NAMES if values.fold(name) in taken]
    warnings += [
        say("effect_replaces", effect=repr(taken[values.fold(name)]), built_in=name)
        for name in replaced
    ]
    lights = tuple(_with_effects(light, effects, replaced) for light in lights)
    warnings += [
        say("effect_unused", effect=repr(name))
        for name in effects
        if not any(name in light.own_effects for light in lights)
    ]
    return lights


def _with_effects(
    light: LightSpec, effects: dict[str, _Versions], replaced: list[str]
) -> LightSpec:
    own = {name: each[light.type] for name, each in effects.items() if light.type in each}
    built_in = (name for name in light.effects if name not in replaced)
    return light._replace(effects=(*built_in, *own), own_effects=own)


def _read_versions(effect: Fields, found: dict[str, Any]) -> _Versions:
    steps = []
    for fields in effect.entries("steps", STEP_KEYS):
        steps.append(step := fields.read(STEP_KEYS))
        if step["duration"] and step["transition"] > step["duration"]:
            fields.report("transition", say("fade_too_long", duration=step["duration"]))
    if not steps and "steps" not in effect.wrong:
        effect.report("steps", say("no_steps"))
    return {
        kind: make(OwnEffect, found, steps=tuple(_step_for(kind, step) for step in steps))
        for kind in COLORS
        if all(kind in step["color"] for step in steps)
    }


def _step_for(kind: str, found: dict[str, Any]) -> Step:
    return make(Step, found, color=found["color"][kind])

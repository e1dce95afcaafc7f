"""Read a user's own effects, and give each to the lights that it suits."""

from collections.abc import Iterable
from contextlib import suppress

from .. import values
from ..fields import Fields
from ..light.colors import read_color_of, read_level
from ..light.effects import EFFECTS, NO_EFFECT, PIXELS, PROGRESS
from ..spec import COLORS, LightSpec, OwnEffect, Step

EFFECT_KEYS = ("name", "id", "steps", "repeat")
STEP_KEYS = ("duration", "color", "brightness", "transition")
STEP_LIMITS = (0.02, 86400)  # Effects are drawn 50 times a second.
REPEAT_LIMITS = (1, 10000)
# These built-in effects came later than own effects, so a user's effect may have such a name
# already. It then takes the place of the built-in one.
_REPLACEABLE_NAMES = ("Wipe", "Wipe reverse", PIXELS, PROGRESS)

_Colors = dict[str, tuple[int, ...] | None]  # A step's colour, for each type that can show it.
_Versions = dict[str, OwnEffect]  # An effect, for each type that it suits.


def with_own_effects(
    chip: Fields, lights: Iterable[LightSpec], warnings: list[str]
) -> tuple[LightSpec, ...]:
    """Read `effects`. Give the lights, each with those that suit it."""
    reserved = [name for name in EFFECTS if name not in _REPLACEABLE_NAMES]
    taken = {values.fold(name): name for name in (*reserved, NO_EFFECT, "none", "false")}
    effects: dict[str, _Versions] = {}
    for fields in chip.entries("effects", EFFECT_KEYS):
        name = fields.need("name", values.name, "Police")
        versions = _read_versions(fields)
        if name is not None and (other := taken.get(values.fold(name))):
            fields.report("name", f"there is an effect {other!r} already; choose another name")
        elif name is not None:
            taken[values.fold(name)], effects[name] = name, versions
    replaced = [name for name in _REPLACEABLE_NAMES if values.fold(name) in taken]
    warnings += [
        f"Your effect {taken[values.fold(name)]!r} takes the place of the built-in {name}; "
        "rename yours to have both"
        for name in replaced
    ]
    lights = tuple(_with_effects(light, effects, replaced) for light in lights)
    warnings += [
        f"No light has the colours of the effect {name!r}, so none offers it"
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


def _read_versions(effect: Fields) -> _Versions:
    repeat = effect.get("repeat", lambda value: values.whole(value, *REPEAT_LIMITS), None)
    reported = len(effect.problems)
    read = [_read_step(fields) for fields in effect.entries("steps", STEP_KEYS)]
    if not read and len(effect.problems) == reported:
        effect.report("steps", "list at least one step, as in '- {color: red, duration: 0.5}'")
    identifier = effect.get("id", str, None)
    return {
        kind: OwnEffect(
            tuple(step._replace(color=colors[kind]) for step, colors in read), repeat, identifier
        )
        for kind in COLORS
        if all(kind in colors for _, colors in read)
    }


def _read_step(fields: Fields) -> tuple[Step, _Colors]:
    duration = fields.need("duration", lambda value: values.seconds(value, *STEP_LIMITS), "0.5")
    transition = fields.get("transition", lambda v: values.seconds(v, 0, STEP_LIMITS[1]), 0.0)
    if duration is not None and transition > duration:
        fields.report("transition", f"is part of the step's {duration:g} s; make it no longer")
    step = Step(None, fields.get("brightness", read_level, 255), duration or 1, transition)
    anything: _Colors = dict.fromkeys(COLORS)
    return step, fields.get("color", _read_colors, anything)


def _read_colors(value: object) -> _Colors:
    colors: _Colors = {}
    for kind in COLORS:
        with suppress(ValueError):
            colors[kind] = read_color_of(kind, value)
    return colors or {"rgb": read_color_of("rgb", value)}  # That raises, and says why.

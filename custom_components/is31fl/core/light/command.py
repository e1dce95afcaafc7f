"""Validate a light command, in Home Assistant's JSON schema, and work out what it leads to."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from .. import values
from ..errors import CommandError
from ..fields import normal_key
from ..spec import COLORS, LightSpec
from .effects import NO_EFFECT
from .state import Color, LightState

FLASH_SECONDS = {"short": 2.0, "long": 10.0}
TRANSITION_LIMITS = (0, 86400)
KELVIN_LIMITS = (1000, 40000)


class Command(NamedTuple):
    """A valid command. None leaves that part of the state as it is."""

    on: bool | None  # None toggles.
    brightness: int | None = None
    color: Color | None = None
    kelvin: int | None = None
    effect: str | None = None
    transition: float | None = None
    flash: float | None = None

    def applied_to(self, state: LightState) -> LightState:
        """Give the state after this command."""
        on = not state.on if self.on is None else self.on
        color, kelvin, pattern = state.color, state.kelvin, (state.pixels, state.progress)
        if self.color is not None or self.kelvin is not None:
            color, kelvin, pattern = self.color or color, self.kelvin, (None, None)
        look = (on, self.brightness or state.brightness, color, kelvin)
        if not on or self.effect == NO_EFFECT:
            return LightState(*look)
        if self.effect is not None:
            return LightState(*look, self.effect)
        return LightState(*look, state.effect, state.breath, *pattern)


def read_command(spec: LightSpec, payload: object) -> Command:
    """Validate a whole command, or raise `CommandError`."""
    if not isinstance(payload, dict):
        raise CommandError(f"expected keys with values, but found {values.quote(payload)}")
    if not payload:
        raise CommandError('the command is empty; send at least {"state": "ON"}')
    # This is on the path to every latch, so it looks only at the keys that are there.
    found: dict[str, Any] = {}
    for typed, value in payload.items():
        key = typed if typed in _READERS else normal_key(typed)
        if key not in _READERS:
            raise CommandError(values.unknown("key", typed, _READERS))
        if key in found:
            raise CommandError(f"{key}: is given twice; keep one")
        try:
            found[key] = _READERS[key](spec, value)
        except ValueError as error:
            raise CommandError(f"{key}: {error}") from None
    if "color" in found and "color_temp" in found:
        raise CommandError("give color or color_temp, not both")
    get = found.get
    on = get("brightness") != 0 and get("state", True)
    look = get("brightness"), get("color"), get("color_temp"), get("effect")
    return Command(on, *look, get("transition"), get("flash"))


def read_level(value: object) -> int:
    """Read 0 to 255. A fraction above zero never rounds to off."""
    if type(value) is int and 0 <= value <= 255:
        return value
    level = values.number(value, 0, 255)
    return max(1, round(level)) if level else 0


def read_transition(value: object) -> float:
    """Read the length of a fade."""
    return values.seconds(value, *TRANSITION_LIMITS)


def read_any_kelvin(value: object) -> int:
    """Read a colour temperature, whatever the light."""
    return round(values.number(value, *KELVIN_LIMITS, {"k": 1}))


def read_kelvin(spec: LightSpec, value: object) -> int:
    """Read a colour temperature. Scenes ask every light for the same, so it is clamped."""
    if not spec.has_kelvin:
        raise ValueError(f"a light of type {spec.type} has no colour temperature")
    return min(max(read_any_kelvin(value), spec.warm_kelvin), spec.cold_kelvin)


def read_effect(spec: LightSpec, value: object) -> str:
    """Read one of the light's effects, or `NO_EFFECT`."""
    if isinstance(value, str) and values.fold(value) == "none":
        return NO_EFFECT
    return values.choice(value, (NO_EFFECT, *spec.effects))


def read_color(spec: LightSpec, value: object) -> Color:
    """Read one pixel: a list, a mapping by letter, `#rrggbb`, or a level for every colour."""
    letters = COLORS[spec.type]
    if isinstance(value, dict):
        if "".join(map(str, value)) == letters and len(value) == len(letters):  # The usual form.
            return tuple(map(read_level, value.values()))
        by_letter = {str(key).lower(): level for key, level in value.items()}
        if set(by_letter) not in (set(letters), set("rgb") if spec.has_color else None):
            raise ValueError(f"a light of type {spec.type} takes {', '.join(letters)}")
        return tuple(read_level(by_letter.get(letter, 0)) for letter in letters)
    if isinstance(value, str) and re.fullmatch(r"#([0-9a-fA-F]{2})+", value):
        value = list(bytes.fromhex(value[1:]))
    elif spec.has_color and is_color_name(value):
        value = _named(str(value))
    levels = values.items(value)
    if len(levels) == 1 and not isinstance(value, list | tuple):
        return (read_level(value),) * len(letters)
    if len(levels) != len(letters) and not (spec.has_color and len(levels) == 3):
        raise ValueError(
            f"a light of type {spec.type} takes {len(letters)} level(s) from 0 to 255 "
            f"({', '.join(letters)}), not {len(levels)}"
        )
    return (*map(read_level, levels), *(0,) * (len(letters) - len(levels)))


def is_color_name(value: object) -> bool:
    """Tell whether a value is written as a name would be."""
    return isinstance(value, str) and value.strip()[:1].isalpha()


def _named(name: str) -> list[int]:
    import webcolors  # Most lights are never given a name.

    try:
        return list(webcolors.name_to_rgb(values.fold(name)))
    except ValueError:
        raise ValueError(
            f"{values.quote(name)} is not a colour; use a CSS name such as orange, "
            "'#ff5000' or [255, 80, 0]"
        ) from None


def read_pixels(spec: LightSpec, value: object) -> tuple[Color, ...]:
    """Read a colour for each pixel. Pixels beyond the end of the list are dark."""
    count = len(spec.pixels)
    if not isinstance(value, list | tuple) or not 0 < len(value) <= count:
        raise ValueError(f"give a list of up to {count} colours or levels, one for each pixel")
    return tuple(read_color(spec, pixel) for pixel in (*value, *(0,) * (count - len(value))))


def _read_light_color(spec: LightSpec, value: object) -> Color:
    if not spec.has_color:
        raise ValueError(f"a light of type {spec.type} has no colour")
    if isinstance(value, (int, float)):
        raise ValueError(f'{values.quote(value)} is not a colour such as {{"r":255,"g":0,"b":0}}')
    return read_color(spec, value)


def _read_switch(value: object) -> bool | None:
    if value in ("ON", "OFF"):
        return value == "ON"
    if isinstance(value, str) and values.fold(value) == "toggle":
        return None
    return values.flag(value)


def _read_flash(value: object) -> float:
    if isinstance(value, str) and value.lower() in FLASH_SECONDS:
        return FLASH_SECONDS[value.lower()]
    return values.seconds(value, 0.1, 3600)


_READERS: dict[str, Callable[[LightSpec, object], object]] = {
    "state": lambda _, value: _read_switch(value),
    "brightness": lambda _, value: read_level(value),
    "color": _read_light_color,
    "color_temp": read_kelvin,
    "effect": read_effect,
    "transition": lambda _, value: read_transition(value),
    "flash": lambda _, value: _read_flash(value),
    # So that a reported state can be sent back as a command.
    "color_mode": lambda spec, value: values.choice(value, spec.color_modes),
}

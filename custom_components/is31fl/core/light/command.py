"""Validate a light command, in Home Assistant's JSON schema, and work out what it leads to."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .. import values
from ..errors import CommandError
from ..fields import normal_key
from ..spec import LightSpec
from .colors import (
    Shade,
    color_of_kelvin,
    read_color,
    read_level,
    read_shade,
    read_temperature,
    within_range,
)
from .effects import NO_EFFECT, effect_of
from .pixels import Color
from .state import LightState

FLASH_SECONDS = {"short": 2.0, "long": 10.0}
COLOR_MODES = ("brightness", "color_temp", "hs", "xy", "rgb", "rgbw", "rgbww")
TRANSITION_LIMITS = (0, 86400)


class Command(NamedTuple):
    """A valid command. None leaves that part of the state as it is."""

    on: bool | None  # None toggles.
    brightness: int | None = None
    color: Color | None = None
    kelvin: int | None = None
    effect: str | None = None
    transition: float | None = None
    flash: float | None = None
    step: int | None = None  # Added to the brightness, which is 0 while the light is off.
    color_on_the_way_out: bool = False  # See `NamedParts`.

    def applied_to(self, light: LightSpec, state: LightState) -> LightState:
        """Give the state after this command."""
        on = not state.on if self.on is None else self.on
        brightness = self.brightness
        if self.step is not None:
            brightness = min(255, max(0, state.brightness * state.on + self.step))
            on = on and brightness > 0
        names_color = self.names_color
        state = state._replace(
            on=on,
            brightness=brightness or state.brightness,
            color=self.color or state.color,
            kelvin=self.kelvin if names_color else state.kelvin,
        )
        if on and self.effect is not None:
            return state.with_effect(light, self.effect)
        if not on or (names_color and _is_ended_by_new_color(light, state)):
            return state.plain()
        return state

    @property
    def names_color(self) -> bool:
        """Whether the command has a colour or a colour temperature."""
        return self.color is not None or self.kelvin is not None


def _is_ended_by_new_color(light: LightSpec, state: LightState) -> bool:
    """Tell whether a new colour ends what a state shows.

    It ends a pattern, a stream, and an effect with colours of its own.
    """
    if state.effect is None:
        # This may still be a pattern: it has no effect's name if one of the user's own effects
        # is called Pixels or Progress.
        return True
    effect = effect_of(light, state.effect)
    return effect.picks_colors or effect.prepare is None


class _ForeignEffectError(ValueError):
    """An effect's name that another light may well have."""


def read_command(
    spec: LightSpec, payload: object, on_foreign_effect: Callable[[str], None] | None = None
) -> Command:
    """Validate a whole command, or raise `CommandError`.

    A group or a scene sends the same effect to all its lights, and this light may lack it. If
    `on_foreign_effect` is given, it is called with the complaint about such an effect, and the
    rest of the command still applies.
    """
    if not isinstance(payload, dict):
        raise CommandError(f"expected keys with values, but found {values.quote(payload)}")
    if not payload:
        raise CommandError('the command is empty; send at least {"state": "ON"}')
    # Every command waits for this function, so it looks only at the keys that were sent.
    found: dict[str, Any] = {}
    keys: dict[str, str] = {}
    for typed, value in payload.items():
        key = typed if typed in _READERS else normal_key(typed)
        if key not in _READERS:
            raise CommandError(values.unknown("key", typed, _READERS))
        part, read = _READERS[key]
        if part in keys:
            if keys[part] == key:
                raise CommandError(f"{key}: is given twice; keep one")
            raise CommandError(f"give {keys[part]} or {key}, not both")
        try:
            found[part], keys[part] = read(spec, value), key
        except ValueError as error:
            if on_foreign_effect is None or not isinstance(error, _ForeignEffectError):
                raise CommandError(f"{key}: {error}") from None
            on_foreign_effect(str(error))
    _split_shade(found, keys)
    get = found.get
    brightness, color, kelvin, step = get("brightness"), get("color"), None, None
    if "step" in keys.get("brightness", ""):
        brightness, step = None, brightness
    if isinstance(color, int):
        color, kelvin = None, color
    on = brightness != 0 and get("state", True)
    if color is not None and not any(color):
        # Black is off, unless an effect brings its own colours. The light keeps its last one.
        effect, color = get("effect", NO_EFFECT), None
        if effect == NO_EFFECT or not effect_of(spec, effect).picks_colors:
            on = False
    return Command(
        on, brightness, color, kelvin, get("effect"), get("transition"), get("flash"), step
    )


def read_transition(value: object) -> float:
    """Read the length of a fade."""
    return values.seconds(value, *TRANSITION_LIMITS)


def read_effect(effects: Sequence[str], value: object) -> str:
    """Read one of some effects, or `NO_EFFECT`."""
    if isinstance(value, str) and values.fold(value) == "none":
        return NO_EFFECT
    try:
        return values.choice(value, (NO_EFFECT, *effects))
    except ValueError as error:
        raise (_ForeignEffectError(error) if isinstance(value, str) else error) from None


def _split_shade(found: dict[str, Any], keys: dict[str, str]) -> None:
    """Make the brightness that came with a colour the command's brightness."""
    if isinstance(shade := found.get("color"), Shade):
        if "brightness" in keys:
            raise CommandError(f"give {keys['brightness']} or a color with a brightness, not both")
        found["color"], found["brightness"] = shade


def _read_light_color(spec: LightSpec, value: object) -> Color | Shade:
    if not spec.has_color:
        raise ValueError(f"a light of type {spec.type} has no colour")
    if isinstance(value, (int, float)):
        raise ValueError(f'{values.quote(value)} is not a colour such as {{"r":255,"g":0,"b":0}}')
    return read_shade(spec.type, value) or read_color(spec, value)


def read_switch(value: object) -> bool | None:
    """Read on or off. Toggle gives None."""
    if value in ("ON", "OFF"):
        return value == "ON"
    if isinstance(value, str) and values.fold(value) == "toggle":
        return None
    return values.flag(value)


def _read_flash(value: object) -> float:
    if isinstance(value, str) and value.lower() in FLASH_SECONDS:
        return FLASH_SECONDS[value.lower()]
    return values.seconds(value, 0.1, 3600)


def _read_percent(value: object, low: int = 0) -> int:
    percent = values.number(value, low, 100, {"%": 1})
    return round(percent * 255 / 100) or (percent > 0) - (percent < 0)


def _read_white(spec: LightSpec, value: object, *, mireds: bool) -> Color | int:
    """Read a colour temperature: as kelvin if the light has that, and else as a colour."""
    if not spec.has_kelvin and not spec.has_color:
        raise ValueError(f"a light of type {spec.type} has no colour temperature")
    kelvin = read_temperature(value, mireds=mireds)
    return within_range(spec, kelvin) if spec.has_kelvin else color_of_kelvin(spec, kelvin)


# Each key's part of the command, and its reader.
_READERS: dict[str, tuple[str, Callable[[LightSpec, object], object]]] = {
    "state": ("state", lambda _, value: read_switch(value)),
    "brightness": ("brightness", lambda _, value: read_level(value)),
    "brightness_pct": ("brightness", lambda _, value: _read_percent(value)),
    "brightness_percent": ("brightness", lambda _, value: _read_percent(value)),
    "brightness_step": ("brightness", lambda _, value: round(values.number(value, -255, 255))),
    "brightness_step_pct": ("brightness", lambda _, value: _read_percent(value, -100)),
    "color": ("color", _read_light_color),
    "color_temp": ("color", partial(_read_white, mireds=True)),
    "color_temp_kelvin": ("color", partial(_read_white, mireds=False)),
    "effect": ("effect", lambda spec, value: read_effect(spec.effects, value)),
    "transition": ("transition", lambda _, value: read_transition(value)),
    "flash": ("flash", lambda _, value: _read_flash(value)),
    # So that a reported state can be sent back as a command.
    "color_mode": ("mode", lambda _, value: values.choice(value, COLOR_MODES)),
}

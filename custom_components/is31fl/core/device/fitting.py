"""Adapt an action's fields to one light, as one call may go to lights of several kinds.

What another type of light could show is converted, or else taken out. Each function gives the keys
of what it took out. A value that no light could show stays, so that reading it refuses the call.
"""

from contextlib import suppress
from functools import partial

from .. import values
from ..fields import Fields
from ..light.colors import read_color_of, read_temperature
from ..light.effects import DRAWN_EFFECTS
from ..light.state import Color
from ..spec import ChipSpec, LightSpec
from .saved_light import fit_color


def fit_color_field(fields: Fields, light: LightSpec) -> list[str]:
    """Adapt `color`."""
    if (color := fields.get("color", partial(_color_of_another_type, light), None)) is None:
        return []
    if light.has_color:
        fields.fill({"color": fit_color(light, color)})
        return []
    fields.leave_out("color")
    return ["color"]


def fit_kelvin_field(fields: Fields, light: LightSpec) -> list[str]:
    """Adapt `color_temp_kelvin`."""
    key = "color_temp_kelvin"
    if light.has_kelvin or light.has_color or fields.get(key, read_temperature, None) is None:
        return []
    fields.leave_out(key)
    return [key]


def fit_effect_field(fields: Fields, chip: ChipSpec, light: LightSpec) -> list[str]:
    """Adapt `effect`."""
    effects = {*DRAWN_EFFECTS, *(name for each in chip.lights for name in each.own_effects)}
    lacked = {values.fold(name) for name in effects} - {values.fold(e) for e in light.effects}
    if values.fold(fields.get("effect", str, "")) not in lacked:
        return []
    fields.leave_out("effect")
    return ["effect"]


def fit_pixels_field(fields: Fields, light: LightSpec) -> list[str]:
    """Adapt `pixels`. A light with no colours keeps how bright each pixel is."""
    given = fields.get("pixels", lambda value: value, None)
    if not isinstance(given, list | tuple):
        return []
    pixels, left_out = list(given[: len(light.pixels)]), set()
    for index, pixel in enumerate(pixels):
        color = _color_of_another_type(light, pixel)
        if color is not None and light.has_color:
            pixels[index] = fit_color(light, color)
        elif color is not None:
            pixels[index] = max(color)
            left_out.add("color")
    if len(given) > len(pixels):
        left_out.add("pixels")
    fields.fill({"pixels": pixels})
    return sorted(left_out)


def _color_of_another_type(light: LightSpec, value: object) -> Color | None:
    """Read a colour that only lights of another type can show. Anything else gives None."""
    for kind in (light.type, "rgb", "rgbw", "rgbww"):
        with suppress(ValueError):
            color = read_color_of(kind, value)
            return None if kind == light.type else color
    return None

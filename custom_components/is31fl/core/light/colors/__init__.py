"""Read levels, colours and colour temperatures, in every form that people send them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ... import values
from ...messages import mistake
from ...spec import COLORS, LightSpec
from ..pixels import Color
from .spaces import from_hs, from_kelvin, from_xy

LEVEL_LIMITS = (0, 255)
KELVIN_LIMITS = (1000, 40000)

_HSV_LETTERS = {"hue": "h", "saturation": "s", "value": "v", "brightness": "v", "b": "v"}


class Shade(NamedTuple):
    """A colour at full strength, and the brightness that came with it."""

    color: Color
    brightness: int


def read_level(value: object, low: int = 0, high: int = 255) -> int:
    """Read 0 to 255. A fraction above zero never rounds to off."""
    if type(value) is int and low <= value <= high:
        return value
    level = values.number(value, low, high)
    return max(1, round(level)) if level else 0


def read_any_kelvin(value: object, *limits: int) -> int:
    """Read the colour temperature of an LED."""
    low, high = limits or KELVIN_LIMITS
    return round(values.number(value, low, high, {"k": 1}))


def read_temperature(value: object, *, mireds: bool = False) -> float:
    """Read any finite colour temperature, as kelvin. With `mireds`, 1 to 999 are those."""
    try:
        found = values.number(value, -1e300, 1e300, {"k": 1})
    except ValueError:
        raise ValueError(f"{values.quote(value)} is not a temperature such as 2700") from None
    if mireds and 1 <= found < 1000 and not str(value).strip().lower().endswith("k"):
        return 1e6 / found
    # Mireds go on through zero: the bluest colours convert to kelvin below it.
    return found if found > 0 else math.inf


def read_kelvin(spec: LightSpec, value: object) -> int:
    """Read a light's colour temperature."""
    if not spec.has_kelvin:
        raise ValueError(f"a light of type {spec.type} has no colour temperature")
    return within_range(spec, read_temperature(value))


def within_range(spec: LightSpec, kelvin: float) -> int:
    """Clamp a temperature to the light's range: scenes ask every light for the same."""
    return round(min(max(kelvin, spec.warm_kelvin), spec.cold_kelvin))


def color_of_kelvin(spec: LightSpec, kelvin: float) -> Color:
    """Give the colour for a temperature, on a light that has only colours."""
    return _from_rgb(spec.type, from_kelvin(min(max(kelvin, KELVIN_LIMITS[0]), KELVIN_LIMITS[1])))


def read_color(spec: LightSpec, value: object) -> Color:
    """Read one pixel of a light."""
    return read_color_of(spec.type, value)


def read_color_of(kind: str, value: object) -> Color:
    """Read one pixel: a list, a mapping, `#rrggbb`, a CSS name, or a level for every colour."""
    letters = COLORS[kind]
    if isinstance(value, dict):
        if "".join(map(str, value)) == letters and len(value) == len(letters):  # The usual form.
            return tuple(map(read_level, value.values()))
        return _read_mapping(kind, value)
    if isinstance(value, str) and re.fullmatch(r"#([0-9a-fA-F]{2})+", value):
        value = list(bytes.fromhex(value[1:]))
    elif is_color_name(value) or (isinstance(value, str) and value.startswith("#")):
        value = read_color_name(str(value))
    levels = values.items(value)
    if len(levels) == 3 and "r" not in letters:
        if len(greys := set(map(read_level, levels))) > 1:
            raise mistake("has_no_color", type=kind)
        return (greys.pop(),) * len(letters)  # Black, white and the greys are levels.
    if len(levels) == 1 and not isinstance(value, list | tuple):
        return (read_level(value),) * len(letters)
    if len(levels) not in (len(letters), 3):
        wanted = {"width": len(letters), "letters": ", ".join(letters)}
        raise mistake("level_count", type=kind, count=len(levels), **wanted)
    return (*map(read_level, levels), *(0,) * (len(letters) - len(levels)))


def read_shade(kind: str, value: object) -> Shade | None:
    """Read hue, saturation and a brightness in percent. Give None for any other form of colour."""
    if not isinstance(value, dict) or "r" in value:
        return None
    given = _with_hsv_letters(value)
    if len(value) != 3 or set(given) != set("hsv"):
        return None
    percent = values.number(given.pop("v"), 0, 100, {"%": 1})
    return Shade(_read_mapping(kind, given), read_level(percent * 255 / 100))


def is_color_name(value: object) -> bool:
    """Tell whether a value is written as a name would be."""
    return isinstance(value, str) and value.strip()[:1].isalpha()


def read_color_name(name: str) -> list[int]:
    """Read a CSS name, as red, green and blue."""
    import webcolors  # Most lights are never given a name.

    try:
        return list(webcolors.name_to_rgb(values.fold(name)))
    except ValueError:
        raise mistake("not_color", value=values.quote(name)) from None


def read_pixels(spec: LightSpec, value: object) -> tuple[Color, ...]:
    """Read a colour for each pixel. Pixels beyond the end of the list are dark."""
    count = len(spec.pixels)
    if not isinstance(value, list | tuple) or not 0 < len(value) <= count:
        raise ValueError(f"give a list of up to {count} colours or levels, one for each pixel")
    return tuple(read_color(spec, pixel) for pixel in (*value, *(0,) * (count - len(value))))


def _read_mapping(kind: str, value: Mapping[Any, object]) -> Color:
    letters = COLORS[kind]
    given = {str(key).lower(): part for key, part in value.items()}
    if set(given) in (set(letters), set("rgb") if "r" in letters else None):
        return tuple(read_level(given.get(letter, 0)) for letter in letters)
    if "r" not in letters:
        raise ValueError(f"a light of type {kind} takes {', '.join(letters)}")
    if shade := read_shade(kind, given):
        return tuple(read_level(level * shade.brightness / 255) for level in shade.color)
    given = _with_hsv_letters(given)
    if set(given) in (set("hs"), set("hsxy")):  # Zigbee2MQTT reports both at once.
        hue, saturation = values.number(given["h"], 0, 360), values.number(given["s"], 0, 100)
        return _from_rgb(kind, from_hs(hue, saturation))
    if set(given) == set("xy"):
        return _from_rgb(kind, from_xy(*(values.number(given[axis], 0, 1) for axis in "xy")))
    if set(given) in ({"hex"}, {"rgb"}) and isinstance(text := next(iter(given.values())), str):
        return read_color_of(kind, text)
    raise ValueError(
        f"a light of type {kind} takes {', '.join(letters)}; or h, s; or h, s, v; or x, y"
    )


def _with_hsv_letters(value: Mapping[Any, object]) -> dict[str, object]:
    lower = {str(key).lower(): part for key, part in value.items()}
    return {_HSV_LETTERS.get(key, key): part for key, part in lower.items()}


def _from_rgb(kind: str, rgb: Sequence[float]) -> Color:
    """Fit a converted colour to a light. One white LED takes the part that all three share."""
    white = min(rgb) if kind == "rgbw" else 0
    levels = [*(part - white for part in rgb), white, 0][: len(COLORS[kind])]
    return tuple(round(level * 255 / max(levels)) for level in levels)

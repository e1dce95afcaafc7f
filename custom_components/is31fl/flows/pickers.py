"""Convert stored colours and times for Home Assistant's pickers, and back, with nothing lost.

A look is a notification or a step of an effect. The colour picker has only red, green and blue, so
any other colour stands in a text field beside it.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from homeassistant.helpers import selector as ui

from ..core import values
from ..core.light.colors import read_color_of
from ..core.spec import COLORS
from .form import Values

COLOR_TEXT = "color_text"
BLACK = [0, 0, 0]
_TIMES = ("duration", "transition")


class AnyValue:
    """A selector that leaves every check to the core, which takes more and says what is wrong."""

    def __call__(self, data: Any) -> Any:
        return data


class _Color(AnyValue, ui.ColorRGBSelector):
    pass


class _Duration(AnyValue, ui.DurationSelector):
    pass


COLOR = _Color()
DURATION = _Duration(ui.DurationSelectorConfig(enable_millisecond=True))


def shown(look: Values, blank: list[int] | None = None) -> dict[str, Any]:
    """Give a stored look as its form shows it.

    `blank` is the colour that means "no colour" in this form's picker. A look that really has that
    colour shows it in the text field.
    """
    fields = {key: _in_picker(key, value) for key, value in look.items()}
    if "color" in look and fields["color"] in (None, blank):
        del fields["color"]
        color = look["color"]
        fields[COLOR_TEXT] = ", ".join(map(str, color)) if isinstance(color, list) else str(color)
    return fields


def stored(fields: Values, before: Sequence[Values], blank: list[int] | None = None) -> Values:
    """Give the look to store for a form. A value that was there `before` keeps its spelling."""
    look = {key: value for key, value in fields.items() if value != ""}
    typed = look.pop(COLOR_TEXT, None)
    if "color" in look and look["color"] == blank:
        del look["color"]
    for key in look.keys() & {"color", *_TIMES}:
        same = (old[key] for old in before if key in old and _in_picker(key, old[key]) == look[key])
        if (value := next(same, _from_picker(key, look[key]))) is None:
            del look[key]
        else:
            look[key] = value
    if typed is not None:
        unchanged_text = [
            old["color"] for old in before if shown(old, blank).get(COLOR_TEXT) == typed
        ]
        # Where both fields are filled, the one that was just changed counts.
        look["color"] = look.get("color", unchanged_text[0]) if unchanged_text else typed
    return look


def _in_picker(key: str, value: object) -> object:
    """Give a value as its control takes it. A colour that the picker cannot show gives None."""
    if key == "color":
        rgb = _color_as("rgb", value)
        # The picker can show a colour only if its red, green and blue mean the same as the stored
        # value on every type of light.
        fits_picker = rgb and all(_color_as(kind, value) == _color_as(kind, rgb) for kind in COLORS)
        return list(rgb) if rgb and fits_picker else None
    if key in _TIMES and (seconds := _seconds(value)) is not None:
        whole, milliseconds = divmod(round(seconds * 1000), 1000)
        clock = {"hours": whole // 3600, "minutes": whole // 60 % 60, "seconds": whole % 60}
        return clock | {"milliseconds": milliseconds}
    return value


def _from_picker(key: str, value: object) -> object:
    """Give a picked time in seconds. A picker that was cleared shows zero, which gives None."""
    if key in _TIMES and isinstance(value, dict) and (seconds := _seconds(value)) is not None:
        return round(seconds, 6) or None
    return value


def _color_as(kind: str, value: object) -> tuple[int, ...] | None:
    with suppress(ValueError):
        return read_color_of(kind, value)
    return None


def _seconds(value: object) -> float | None:
    with suppress(ValueError):
        return values.seconds(value, 0, 1e9)
    return None

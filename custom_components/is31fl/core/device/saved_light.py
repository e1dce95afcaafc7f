"""One light's part of the saved state. If the light has been edited, what still fits is kept."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .. import values
from ..chips.features import breath_groups, fit_breath
from ..fields import Fields
from ..light.colors import (
    color_of_kelvin,
    read_any_kelvin,
    read_color,
    read_kelvin,
    read_level,
)
from ..light.command import read_effect
from ..light.effects import BREATHE, NO_EFFECT, breath
from ..light.pipeline import Pipeline
from ..light.pixels import Color
from ..light.state import LightState, first_state
from ..light.stream import RAW, StreamFrame, bytes_for
from ..model import Model
from ..spec import COLORS, LightSpec

_KEYS = (*LightState._fields, "stream")


def save_light(light: Pipeline, *, stopping: bool) -> dict[str, Any]:
    """Give a light's state. At a stop, add its stream's last frame."""
    state, frame = light.state, light.stream_frame
    saved = state._asdict() | {"breath": state.breath and state.breath.as_dict()}
    if state.pixels is not None or state.progress is not None:
        # The pattern implies the effect Pixels or Progress. That name is not saved, because by the
        # next start it may belong to one of the user's own effects.
        saved["effect"] = None
    if state.pixels is not None:
        saved["last_pixels"] = None
    if state.last_progress in (state.progress, first_state(light.spec).last_progress):
        saved["last_progress"] = None
    if stopping:
        saved["stream"] = frame and {"data": frame.data.hex(), "width": frame.width}
    return {key: value for key, value in saved.items() if value is not None}


def read_light(light: LightSpec, model: type[Model], saved: object) -> LightState:
    """Give the state that was saved for a light."""
    fields = Fields(saved, _KEYS)
    state = _read_look(light, fields)

    def pixels(key: str) -> tuple[Color, ...] | None:
        return fields.get(key, lambda value: fit_pixels(light, value, as_levels=True), None)

    def percent(key: str) -> float | None:
        return fields.get(key, lambda value: values.number(value, 0, 100), None)

    state = state._replace(last_pixels=pixels("last_pixels"))
    if (last := percent("last_progress")) is not None:
        state = state._replace(last_progress=last)
    if not state.on:
        return state
    if "breath" in fields and breath_groups(model):
        times = breath.read_breath(fields.section("breath", breath.KEYS), len(state.color))
        return state._replace(effect=BREATHE, breath=fit_breath(model, times))
    if pattern := pixels("pixels"):
        return state.with_pixels(light, pattern)
    if (progress := percent("progress")) is not None:
        return state.with_progress(light, progress)
    return state.with_effect(
        light, fields.get("effect", lambda v: read_effect(light.effects, v), NO_EFFECT)
    )


def read_stream_frame(light: LightSpec, saved: object) -> StreamFrame | None:
    """Give the last frame of a light's stream, if one was saved."""
    fields = Fields(saved, _KEYS).section("stream", StreamFrame._fields)
    data = fields.get("data", lambda value: bytes.fromhex(str(value)), None)
    width = fields.get("width", lambda value: values.whole(value, RAW, 4), None)
    if data is None or width not in (RAW, 3, 4):
        return None
    length = bytes_for(light, width)
    return StreamFrame(data[:length].ljust(length, b"\0"), width)


def fit_color(light: LightSpec, saved: object) -> Color:
    """Read a saved colour. One of another type of colour light keeps its red, green and blue."""
    with suppress(ValueError):
        return read_color(light, saved)
    levels = _levels(saved)
    if not light.has_color or len(levels) < 3:
        raise ValueError("the colour is that of another kind of light")
    rgb, white = levels[:3], max(levels[3:])
    if whites := len(COLORS[light.type]) - 3:
        return (*rgb, *(white,) * whites)
    return tuple(rgb) if any(rgb) else (white,) * 3


def fit_pixels(light: LightSpec, saved: object, *, as_levels: bool = False) -> tuple[Color, ...]:
    """Read as many saved pixels as a light has now. Any further ones are dark.

    With `as_levels`, a pixel whose colour does not fit still keeps how bright it was.
    """

    def fit(pixel: object) -> Color:
        try:
            return fit_color(light, pixel)
        except ValueError:
            if not as_levels:
                raise
            return read_color(light, max(_levels(pixel)))

    if not isinstance(saved, list | tuple) or not saved:
        raise ValueError("expected a list of pixels")
    count = len(light.pixels)
    return tuple(map(fit, [*saved, *[0] * count][:count]))


def _levels(saved: object) -> Sequence[int]:
    return [read_level(level) for level in values.items(saved)]


def _read_look(light: LightSpec, fields: Fields) -> LightState:
    """Read whether a light is on, and its brightness and colour."""
    first = first_state(light)
    color = fields.get("color", lambda v: fit_color(light, v), None) if light.has_color else None
    kelvin = fields.get("kelvin", lambda v: read_kelvin(light, v), None if color else first.kelvin)
    if light.has_color and not light.has_kelvin:  # It may have had a colour temperature.
        color = fields.get("kelvin", lambda v: color_of_kelvin(light, read_any_kelvin(v)), color)
    black = color is not None and not any(color)  # Release 0.1.0 took that for a colour.
    shows_color = kelvin is None and not ("pixels" in fields or "effect" in fields)
    return LightState(
        on=fields.get("on", values.flag, False) and not (black and shows_color),
        brightness=fields.get("brightness", lambda v: values.whole(v, 1, 255), first.brightness),
        color=first.color if black else color or first.color,
        kelvin=kelvin,
    )

"""One chip's state as JSON data, and back. Both front ends store this.

Restoring passes the readers that commands pass. A value that no longer fits, because the
configuration changed, is left out; the rest still applies.
"""

import logging
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from .. import values
from ..chips.features import (
    breath_groups,
    fit_breath,
    frame_slots,
)
from ..chips.shared import FRAME_MODE
from ..errors import CommandError
from ..fields import Fields
from ..light import breath
from ..light.colors import read_color, read_kelvin, read_pixels
from ..light.command import read_effect
from ..light.effects import BREATHE, NO_EFFECT
from ..light.state import LightState
from ..spec import LightSpec
from . import notifications
from .intent import Intent
from .painter import Frame

Saved = dict[str, Any]

VERSION = 2
OLDER_VERSIONS = (1,)  # Version 2 only added keys, and a state that lacks them has none to restore.

_LOGGER = logging.getLogger(__name__)


def save(intent: Intent, previous: object, *, final: bool) -> Saved:
    """Give the state to store. What `previous` holds for lights and pins now absent is kept."""
    lights = _part(previous, "lights")
    for light_id, pipeline in intent.lights.items():
        state = pipeline.state._asdict()
        state["breath"] = pipeline.state.breath and pipeline.state.breath.as_dict()
        lights[light_id] = {key: value for key, value in state.items() if value is not None}
    settings = {k: v for k, v in _part(previous, "settings").items() if k not in intent.settings}
    for key in sorted(intent.chosen):
        settings[key] = {"value": intent.settings[key], "configured": intent.spec.settings.get(key)}
    return {
        "lights": lights,
        "settings": settings,
        "frames": list(intent.frames),
        "notifications": list(notifications.save(intent, timed=final)),
    }


def restore(intent: Intent, saved: object, now: float, *, resume: bool) -> None:
    """Bring a new intent to the stored state. Each `power_on` applies, unless this is a reload."""
    forced = {pin.key for pin in intent.spec.outputs if pin.power_on != "restore" and not resume}
    lights = _part(saved, "lights")
    frames = _read_frames(intent, saved.get("frames") if isinstance(saved, Mapping) else None)
    intent.load_frames(frames, now)
    starts = {}
    for light_id, pipeline in intent.lights.items():
        state = _read_state(intent, pipeline.spec, lights.get(light_id, {}), pipeline.state)
        if pipeline.spec.power_on != "restore" and not (resume and light_id in lights):
            state = state.plain()._replace(on=pipeline.spec.power_on == "on")
            if not state.on and any(light_id in frame for frame in frames):
                forced.add(FRAME_MODE.key)
        starts[pipeline] = state
    _restore_settings(intent, _part(saved, "settings"), forced, now)
    for pipeline, state in starts.items():
        pipeline.change(state, 0, now)
    if isinstance(saved, Mapping):
        notifications.restore(intent, saved.get("notifications"), now, resume=resume)


def _read_frames(intent: Intent, saved: object) -> tuple[Frame, ...]:
    frames = []
    for entry in saved[: frame_slots(intent.spec.model)] if isinstance(saved, list) else ():
        frame = dict(entry) if isinstance(entry, Mapping) else {}
        for light_id in frame.keys() & intent.lights:  # Absent lights keep their part unread.
            try:
                frame[light_id] = read_pixels(intent.lights[light_id].spec, frame[light_id])
            except ValueError:
                del frame[light_id]
        frames.append(frame)
    return tuple(frames)


def _part(saved: object, key: str) -> dict[str, Any]:
    part = saved.get(key) if isinstance(saved, Mapping) else None
    return dict(part) if isinstance(part, Mapping) else {}


def _restore_settings(
    intent: Intent, saved: Mapping[str, Any], forced: set[str], now: float
) -> None:
    """Restore each setting that was chosen while the configuration said what it says now."""
    spec = intent.spec
    changes = {}
    for key in intent.settings.keys() - forced:
        entry = _part(saved, key)
        if entry.get("configured") == spec.settings.get(key):
            with suppress(ValueError):
                changes[key] = spec.entities[key].read(entry.get("value"))
    if overruled := spec.model.overrule({**intent.settings, **changes}):
        changes |= overruled[0]
        _LOGGER.warning("%r: %s", spec.name, overruled[1])
    try:
        intent.choose(changes, now)
    except CommandError:  # One of them conflicts with an edit to the configuration.
        for key, value in sorted(changes.items()):
            with suppress(CommandError):
                intent.choose({key: value}, now)


def _read_state(intent: Intent, light: LightSpec, saved: object, first: LightState) -> LightState:
    fields = Fields(saved, LightState._fields)
    color = fields.get("color", lambda v: read_color(light, v), None) if light.has_color else None
    kelvin = fields.get("kelvin", lambda v: read_kelvin(light, v), None if color else first.kelvin)
    black = color is not None and not any(color)  # Release 0.1.0 took that for a colour.
    shows_color = kelvin is None and not ("pixels" in fields or "effect" in fields)
    state = LightState(
        on=fields.get("on", values.flag, False) and not (black and shows_color),
        brightness=fields.get("brightness", lambda v: values.whole(v, 1, 255), first.brightness),
        color=first.color if black else color or first.color,
        kelvin=kelvin,
    )
    if not state.on:
        return state
    if "breath" in fields and breath_groups(intent.spec.model):
        times = breath.read_breath(fields.section("breath", breath.KEYS), len(state.color))
        return state._replace(effect=BREATHE, breath=fit_breath(intent.spec.model, times))
    effect = fields.get("effect", lambda v: read_effect(light, v), NO_EFFECT)
    return state._replace(
        effect=None if effect == NO_EFFECT else effect,
        pixels=fields.get("pixels", lambda v: read_pixels(light, v), None),
        progress=fields.get("progress", lambda v: values.number(v, 0, 100), None),
    )

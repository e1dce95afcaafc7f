"""One chip's state as JSON data, and back. Both front ends store this.

A saved value is validated by the same readers as a command. A value that no longer fits, because
the configuration changed, is left out; the rest still applies.

Since version 1:
    lights, settings, frames   What was asked for.
Since version 2:
    faults          `chip`, the model and place, and `outputs`, each `good`, `open` or `shorted`.
                    It is absent if no output has a result.
    notifications   Those with no duration, oldest first.
Optional in version 2:
    effect_names    Each own effect's name by its id, to follow a change of name.
    light_outputs   Each light's outputs, so that a light with a new id can take over its state.
    last_pixels, last_progress   In a light: what the effects Pixels and Progress bring back.
    effect_time, stream   In a light or a notification: where a stop left an effect or a stream.
"""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ..chips.features import frame_slots
from ..chips.shared import FRAME_MODE
from ..errors import CommandError
from . import notifications
from .intent import Intent
from .painter import Frame
from .saved_light import fit_pixels, read_light, read_paused, read_stream_frame, save_light
from .takeover import after_takeovers, save_outputs

Saved = dict[str, Any]

VERSION = 2
OLDER_VERSIONS = (1,)  # Version 2 only added keys, and a state that lacks them has none to restore.

_LOGGER = logging.getLogger(__name__)


def save(intent: Intent, previous: object, stopped_at: float | None) -> Saved:
    """Give the state to store. What `previous` holds for lights and pins now absent is kept.

    At a stop, `stopped_at` is its time. The state then also says where each effect and stream was
    left, so that it can go on from there.
    """
    lights = _part(previous, "lights")
    lights |= {name: save_light(light, stopped_at) for name, light in intent.lights.items()}
    settings = {k: v for k, v in _part(previous, "settings").items() if k not in intent.settings}
    for key in sorted(intent.chosen):
        settings[key] = {"value": intent.settings[key], "configured": intent.spec.settings.get(key)}
    return {
        "lights": lights,
        "settings": settings,
        "frames": list(intent.frames),
        "notifications": list(notifications.save(intent, stopped_at)),
        "effect_names": _effect_names(intent),
        **save_outputs(intent.spec),
    }


def restore(intent: Intent, saved: object, now: float, *, resume: bool) -> None:
    """Bring a new intent to the stored state. Each `power_on` applies, unless this is a reload."""
    saved = after_takeovers(intent.spec, saved)
    not_restored = {
        pin.key for pin in intent.spec.outputs if pin.power_on != "restore" and not resume
    }
    renamed = _renamer(_part(saved, "effect_names"), _effect_names(intent))
    lights = {light_id: renamed(light) for light_id, light in _part(saved, "lights").items()}
    frames = _read_frames(intent, saved.get("frames") if isinstance(saved, Mapping) else None)
    intent.load_frames(frames, now)
    start_states = {}
    for light_id, pipeline in intent.lights.items():
        state = read_light(pipeline.spec, intent.spec.model, lights.get(light_id, {}))
        if pipeline.spec.power_on != "restore" and not (resume and light_id in lights):
            state = state.plain()._replace(on=pipeline.spec.power_on == "on")
            if not state.on and any(light_id in frame for frame in frames):
                not_restored.add(FRAME_MODE.key)
        start_states[pipeline] = state
    _restore_settings(intent, _part(saved, "settings"), not_restored, now)
    for pipeline, state in start_states.items():
        entry = lights.get(pipeline.spec.id, {})
        pipeline.restore(state, read_paused(entry, reloaded=resume), now)
        if frame := read_stream_frame(pipeline.spec, entry):
            pipeline.feed(frame, now)
    if isinstance(saved, Mapping) and isinstance(listed := saved.get("notifications"), list):
        notifications.restore(intent, map(renamed, listed), now, resume=resume)


def _effect_names(intent: Intent) -> dict[str, str]:
    """Give the names of the user's own effects by their ids, for those that have one."""
    effects = (each for light in intent.spec.lights for each in light.own_effects.items())
    return {effect.id: name for name, effect in effects if effect.id}


def _renamer(
    old_names: Mapping[str, object], new_names: Mapping[str, str]
) -> Callable[[object], object]:
    """Make a function that gives a saved light or notification its effect's present name."""

    def renamed(entry: object) -> object:
        for identifier in old_names.keys() & new_names.keys():
            if isinstance(entry, Mapping) and entry.get("effect", "") == old_names[identifier]:
                return {**entry, "effect": new_names[identifier]}
        return entry

    return renamed


def _read_frames(intent: Intent, saved: object) -> tuple[Frame, ...]:
    frames = []
    for entry in saved[: frame_slots(intent.spec.model)] if isinstance(saved, list) else ():
        frame = dict(entry) if isinstance(entry, Mapping) else {}
        for light_id in frame.keys() & intent.lights:  # Absent lights keep their part unread.
            try:
                frame[light_id] = fit_pixels(intent.lights[light_id].spec, frame[light_id])
            except ValueError:
                del frame[light_id]
        frames.append(frame)
    return tuple(frames)


def _part(saved: object, key: str) -> dict[str, Any]:
    part = saved.get(key) if isinstance(saved, Mapping) else None
    return dict(part) if isinstance(part, Mapping) else {}


def _restore_settings(
    intent: Intent, saved: Mapping[str, Any], not_restored: set[str], now: float
) -> None:
    """Restore each setting, unless its value in the configuration was edited since it was saved."""
    spec = intent.spec
    changes = {}
    for key in intent.settings.keys() - not_restored:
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

"""One chip's state as JSON data, and back. Both front ends store this.

A saved value is validated by the same readers as a command. A value that no longer fits, because
the configuration changed, is left out; the rest still applies.

Since version 1:
    lights, settings, frames   What was asked for.
Since version 2:
    faults          `chip`, the model and place, and `outputs`, each `good`, `open` or `shorted`.
                    It is absent if no output has a result.
    notifications   Oldest first.
Optional in version 2:
    effect_names    Each own effect's name by its id, to follow a change of name.
    light_outputs   Each light's outputs, so that a light with a new id can take over its state.
    last_pixels, last_progress   In a light: what the effects Pixels and Progress bring back.
    stream          In a light: the frame that a stop left.
    fades, effect_clock, until   In a light or a notification: what is under way. See `saved_times`.
    saved_at        When the state was saved, if anything was under way. All times are UTC.
    held            By light: the pixels that a stop left in the middle of something.
    effect_time     Only read. Release 0.3.0 wrote it in place of `effect_clock`.
"""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ..chips.features import frame_slots
from ..chips.shared import FRAME_MODE
from ..entities import Settings, Value
from ..light.pipeline import UnderWay
from ..light.timing import tick_at
from ..spec import ChipSpec
from . import notifications
from .intent import Intent
from .painter import Frame
from .saved_light import fit_pixels, read_light, read_stream_frame, save_light
from .saved_times import KEYS, TimeReader, TimeWriter, read_pixels, save_pixels
from .takeover import after_takeovers, save_outputs
from .wall_clock import WallClock

Saved = dict[str, Any]

VERSION = 2
OLDER_VERSIONS = (1,)  # Version 2 only added keys, and a state that lacks them has none to restore.
SHORT_GAP = 15  # Seconds. After a longer stop, the chip may well have been without power.

_LOGGER = logging.getLogger(__name__)


def save(
    intent: Intent, previous: object, clock: WallClock, now: float, *, stopping: bool = False
) -> Saved:
    """Give the state to store. What `previous` holds for lights and pins now absent is kept."""
    times, lights = TimeWriter(clock, now), _part(previous, "lights")
    for light_id, light in intent.lights.items():
        lights[light_id] = save_light(light, stopping=stopping) | times.light(light)
    listed = list(notifications.save(intent, times))
    # With nothing under way, the same state gives the same file, which need not be written again.
    has_times = any(map(_has_times, (*lights.values(), *listed)))
    settings = {k: v for k, v in _part(previous, "settings").items() if k not in intent.settings}
    for key in sorted(intent.chosen):
        settings[key] = {"value": intent.settings[key], "configured": intent.spec.settings.get(key)}
    return {
        "lights": lights,
        "settings": settings,
        "frames": list(intent.frames),
        "notifications": listed,
        "effect_names": _effect_names(intent.spec),
        **save_outputs(intent.spec),
        **({"saved_at": clock.utc_of(times.tick)} if has_times else {}),
    }


def save_held(intent: Intent, saved: Saved, now: float) -> Saved:
    """Give the part of a saved state that says which pictures its stop has left."""
    timed = {each["light"] for each in saved["notifications"] if _has_times(each)}
    held = {
        light_id: save_pixels(light.pixels_at(tick_at(now)))
        for light_id, light in intent.lights.items()
        if (light_id in timed or _has_times(saved["lights"][light_id])) and not light.chip_breath
    }
    return {"held": held} if held else {}


def has_fades(saved: Saved) -> bool:
    """Tell whether a state was saved while a light that the chip has was fading."""
    return any("fades" in saved["lights"][light] for light in saved.get("light_outputs", ()))


def _has_times(entry: object) -> bool:
    return isinstance(entry, Mapping) and any(key in entry for key in KEYS)


def restore(
    intent: Intent, spec: ChipSpec, saved: object, clock: WallClock, now: float, *, resume: bool
) -> None:
    """Bring an intent to a spec and a stored state. Each `power_on` applies, unless `resume`.

    After an edit, the lights that it left alone go on as they are.
    """
    saved = after_takeovers(spec, saved)
    top = saved if isinstance(saved, Mapping) else {}
    renamed = _renamer(_part(saved, "effect_names"), _effect_names(spec))
    lights = {light_id: renamed(light) for light_id, light in _part(saved, "lights").items()}
    times, held = TimeReader(clock, top.get("saved_at"), now), _part(saved, "held")
    if times.saved_at is not None:
        clock.go_on_from(times.saved_at, now)
    frames = _read_frames(spec, top.get("frames"))
    # To what an edit has just brought back, this is a start.
    pins_ran, lights_ran = (
        (intent.spec.entities, _part(saved, "light_outputs")) if resume else ({}, {})
    )
    not_restored = {
        p.key for p in spec.outputs if p.power_on != "restore" and p.key not in pins_ran
    }
    starts = {}
    for light in spec.lights:
        entry = lights.get(light.id, {})
        state = read_light(light, spec.model, entry)
        ran = light.id in lights_ran or sorted(light.channels) in lights_ran.values()
        if light.power_on == "restore" or (ran and light.id in lights):
            starts[light.id] = state, times.light(light, entry)
            continue
        state = state.plain()._replace(on=light.power_on == "on")
        starts[light.id] = state, UnderWay()
        held.pop(light.id, None)
        if not state.on and any(light.id in frame for frame in frames):
            not_restored.add(FRAME_MODE.key)
    intent.configure(
        spec, _read_settings(spec, _part(saved, "settings"), not_restored), frames, now
    )
    if isinstance(listed := top.get("notifications"), list):
        notifications.restore(intent, map(renamed, listed), times, now)
    for light_id in starts.keys() - intent.painter.kept:
        pipeline = intent.lights[light_id]
        pipeline.restore(*starts[light_id], now)
        if frame := read_stream_frame(pipeline.spec, lights.get(light_id, {})):
            pipeline.feed(frame, now)
    if times.damaged:
        _LOGGER.warning(
            "%r: a time in the saved state is damaged. Its fade or notification has ended, or its "
            "effect starts anew; the rest is restored",
            intent.spec.name,
        )
        return
    for light_id in held.keys() & intent.lights:
        with suppress(ValueError):
            if pixels := read_pixels(intent.lights[light_id].spec, held[light_id]):
                long_ago = clock.utc_of(tick_at(now)) > (times.saved_at or 0) + SHORT_GAP
                intent.lights[light_id].fade_in_from(pixels, now, no_brighter=long_ago)


def _effect_names(spec: ChipSpec) -> dict[str, str]:
    """Give the names of the user's own effects by their ids, for those that have one."""
    effects = (each for light in spec.lights for each in light.own_effects.items())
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


def _read_frames(spec: ChipSpec, saved: object) -> tuple[Frame, ...]:
    frames = []
    for entry in saved[: frame_slots(spec.model)] if isinstance(saved, list) else ():
        frame = dict(entry) if isinstance(entry, Mapping) else {}
        for light in spec.lights:  # Absent lights keep their part unread.
            if light.id in frame:
                try:
                    frame[light.id] = fit_pixels(light, frame[light.id])
                except ValueError:
                    del frame[light.id]
        frames.append(frame)
    return tuple(frames)


def _part(saved: object, key: str) -> dict[str, Any]:
    part = saved.get(key) if isinstance(saved, Mapping) else None
    return dict(part) if isinstance(part, Mapping) else {}


def _read_settings(spec: ChipSpec, saved: Mapping[str, Any], not_restored: set[str]) -> Settings:
    """Read each setting, unless its value in the configuration was edited since it was saved."""
    initial = spec.initial_settings()
    chosen: dict[str, Value] = {}
    for key in sorted(initial.keys() - not_restored):
        entry = _part(saved, key)
        if entry.get("configured") == spec.settings.get(key):
            with suppress(ValueError):
                chosen[key] = spec.entities[key].read(entry.get("value"))
    if overruled := spec.model.overrule({**initial, **chosen}):
        chosen |= overruled[0]
        _LOGGER.warning("%r: %s", spec.name, overruled[1])
    with suppress(ValueError):
        spec.model.check_settings({**initial, **chosen})
        return chosen
    fitting: dict[str, Value] = {}  # One of them conflicts with an edit to the configuration.
    for key, value in chosen.items():
        with suppress(ValueError):
            spec.model.check_settings({**initial, **fitting, key: value})
            fitting[key] = value
    return fitting

"""The actions that both front ends offer: each validates all its data, then changes the intent."""

from collections.abc import Callable, Mapping

from .. import values
from ..chips import MODELS
from ..chips.features import (
    breath_groups,
    fit_breath,
    frame_slots,
)
from ..chips.shared import FRAME_DELAY, FRAME_DELAYS, FRAME_MODE, START_FRAME
from ..entities import Value
from ..errors import CommandError
from ..fields import Fields
from ..light.colors import is_color_name, read_color, read_level, read_pixels
from ..light.command import read_transition
from ..light.effects import BREATHE, breath
from ..light.pipeline import NamedParts
from ..light.pixels import Color
from ..light.state import LightState
from ..model import Model
from ..spec import LightSpec
from .fade_actions import fade, stop_fade
from .fitting import fit_color_field, fit_pixels_field
from .intent import Intent
from .notifications import dismiss, notify
from .painter import Frame

Result = dict[str, object]

DISMISS = "dismiss"  # Front ends pass it on even if it is late, or its chip is unavailable.


def run_action(intent: Intent, name: str, data: object, now: float) -> Result:
    """Run an action, or raise `CommandError` and change nothing."""
    if name not in ACTIONS:
        raise CommandError(values.unknown("action", name, ACTIONS))
    return ACTIONS[name](intent, data, now)


def _breathe(intent: Intent, data: object, now: float) -> Result:
    _require(intent, "breathe by itself", breath_groups)
    fields, light, state = _read_shared_fields(intent, data, breath.KEYS)
    fitted = fit_breath(intent.spec.model, breath.read_breath(fields, len(state.color)))
    _show(intent, fields, light, state._replace(effect=BREATHE, breath=fitted), now)
    return {**fitted.as_dict(), "on_chip": intent.lights[light.id].on_chip}


def _set_pixels(intent: Intent, data: object, now: float) -> Result:
    fields, light, state = _read_shared_fields(intent, data, ("pixels",))
    left_out = fit_pixels_field(fields, light)
    pixels = fields.need("pixels", lambda value: read_pixels(light, value), "[[255, 0, 0], 0]")
    _show(intent, fields, light, state.with_pixels(light, pixels), now)
    return {"left_out": left_out} if left_out else {}


def _progress(intent: Intent, data: object, now: float) -> Result:
    fields, light, state = _read_shared_fields(intent, data, ("percent", "color"))
    percent = fields.need("percent", lambda value: values.number(value, 0, 100, {"%": 1}), "50")
    fit_color_field(fields, light)
    if color := fields.get("color", lambda value: _read_bar_color(light, value), None):
        state = state._replace(color=color, kelvin=None)
    _show(intent, fields, light, state.with_progress(light, percent or 0), now)
    return {}


def _read_bar_color(light: LightSpec, value: object) -> Color | None:
    """Read a bar's colour. A light with no colours leaves it out, so that one call suits all."""
    if not light.has_color:
        return None
    color = read_color(light, value)
    if not any(color):
        raise ValueError("black would show nothing; choose another colour, or use percent 0")
    return color


def _play_frames(intent: Intent, data: object, now: float) -> Result:
    _require(intent, "store frames", frame_slots)
    fields = Fields(data, ("frames", "delay", "start_frame", "mode"))
    frames = fields.need("frames", lambda value: _read_frames(intent, value), "[{Left: 255}, {}]")
    count = len(frames) if frames else frame_slots(intent.spec.model)
    changes: dict[str, Value] = {
        FRAME_MODE.key: fields.get("mode", _read_frame_mode, FRAME_MODE.options[1]),
        START_FRAME.key: str(fields.get("start_frame", lambda v: values.whole(v, 1, count), 1)),
    }
    if (delay := fields.get("delay", lambda v: values.seconds(v, 0, 60), None)) is not None:
        code = min(range(len(FRAME_DELAYS)), key=lambda code: abs(FRAME_DELAYS[code] - delay))
        changes[FRAME_DELAY.key] = FRAME_DELAY.options[code]
    fields.refuse_if_wrong()
    intent.choose(changes, now)
    intent.load_frames(frames or (), now)
    return {
        "frames": count,
        "delay": FRAME_DELAYS[FRAME_DELAY.code(intent.settings)],
        "start_frame": int(changes[START_FRAME.key]),
    }


ACTIONS: dict[str, Callable[[Intent, object, float], Result]] = {
    "breathe": _breathe,
    DISMISS: dismiss,
    "fade": fade,
    "notify": notify,
    "play_frames": _play_frames,
    "progress": _progress,
    "set_pixels": _set_pixels,
    "stop_fade": stop_fade,
}
CHIP_ACTIONS = ("play_frames",)  # The others take a light.


def aimed_at(light: str, action: str, data: Mapping[str, object]) -> Mapping[str, object]:
    """Give an action's data with this light in it, unless the action is for the whole chip."""
    return data if action in CHIP_ACTIONS else {**data, "light": light}


def _read_frames(intent: Intent, value: object) -> tuple[Frame, ...]:
    """Read a list of frames, each a mapping from lights to levels or colours."""
    slots = frame_slots(intent.spec.model)
    if not isinstance(value, list | tuple) or not 0 < len(value) <= slots:
        raise ValueError(f"give a list of 1 to {slots} frames")
    frames = []
    for number, entry in enumerate(value, 1):
        if not isinstance(entry, Mapping):
            raise ValueError(f"frame {number} must map light names to levels or colours")
        frame: Frame = {}
        for name, look in entry.items():
            try:
                light = intent.light(name)
                frame[light.id] = _read_frame_look(light, look)
            except (CommandError, ValueError) as error:
                raise ValueError(f"frame {number}, {values.quote(name)}: {error}") from None
        frames.append(frame)
    return tuple(frames)


def _read_frame_look(light: LightSpec, value: object) -> tuple[Color, ...]:
    """Read one colour for the whole light, or a list with one for each pixel."""
    if isinstance(value, list | tuple) and (
        light.type == "mono"
        or any(
            isinstance(item, list | tuple | Mapping) or "#" in str(item) or is_color_name(item)
            for item in value
        )
    ):
        return read_pixels(light, value)
    return (read_color(light, value),) * len(light.pixels)


def _read_frame_mode(value: object) -> str:
    short = ("auto", "audio")
    return FRAME_MODE.options[1 + short.index(values.choice(value, short))]


def _require(intent: Intent, ability: str, has: Callable[[type[Model]], object]) -> None:
    if not has(intent.spec.model):
        able = " or ".join(name for name, model in MODELS.items() if has(model))
        raise CommandError(
            f"{intent.spec.name!r} ({intent.spec.model.name}) cannot {ability}; "
            f"that takes an {able}. A light effect works on any chip."
        )


def _read_shared_fields(
    intent: Intent, data: object, keys: tuple[str, ...]
) -> tuple[Fields, LightSpec, LightState]:
    """Read what all light actions share. The state given is lit, and has no effect or pattern."""
    fields = Fields(data, ("light", "brightness", "transition", *keys))
    light = intent.light_named_in(fields)
    state = intent.lights[light.id].state.plain()
    brightness = fields.get("brightness", read_level, state.brightness)
    if not brightness:
        fields.report("brightness", "0 would show nothing; use 1 to 255")
    return fields, light, state._replace(on=True, brightness=brightness)


def _show(intent: Intent, fields: Fields, light: LightSpec, state: LightState, now: float) -> None:
    transition = fields.get("transition", read_transition, None)
    fields.refuse_if_wrong()
    named = NamedParts("brightness" in fields, "color" in fields, source=True)
    intent.show(light, state, named, transition, now)

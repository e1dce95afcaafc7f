"""What is under way in a light, in the saved form: its fades, and where its effect has come to.

Each has a start in UTC, so it is saved once and still says where the light is at any later time.
A pixel is saved as its weight, followed by its tint. These are the keys of `fades`:

    brightness   `from`, `start` and `end`. It leads to the light's saved brightness, or to off.
    reserve      The same, for what a current budget sets aside.
    color        A blend from `pixels` to the light's colour. Its `ceiling` is a `Ceiling`.
    picture      The same, to the light's pattern or effect. With `own_color`, its pixels follow
                 the light's colour.
    last_frame   The pixels that a light which is off is fading out.
    overlay        The `pixels` that are giving way to a notification, or to the light beneath one.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from .. import values
from ..light.fade import Ceiling, Fade, progress
from ..light.overlays import Leaving
from ..light.pipeline import Pipeline, UnderWay
from ..light.pixels import Pixels
from ..light.sources import EffectClock, Mask, Pattern
from ..light.stages import Blend, Fades
from ..light.timing import tick_at, ticks_in
from ..spec import LightSpec
from .wall_clock import WallClock

KEYS = ("fades", "effect_clock", "until")  # Those of a light or a notification that hold times.
YEAR_2027 = 1_798_761_600  # A machine's clock may say 1970, but this code is newer than that.
FARTHEST_AHEAD = 8 * 365 * 86400  # No clock is this far behind its last save.
LONGEST = 31 * 86400  # No fade or notification lasts this long.

_DAMAGE = (ValueError, TypeError, KeyError, OverflowError)


class TimeWriter:
    """Writes the times of one save."""

    def __init__(self, clock: WallClock, now: float) -> None:
        self.utc_of = clock.utc_of
        self.tick = tick_at(now)

    def light(self, light: Pipeline) -> dict[str, Any]:
        """Give the keys for what is under way in a light. A light at rest has none."""
        fades, effect, overlay = light.under_way(self.tick)
        parts = {
            "brightness": fades.level and self._fade(fades.level),
            "reserve": fades.reserve and self._fade(fades.reserve),
            "color": fades.color and self._blend(fades.color),
            "picture": fades.crossfade and self._blend(fades.crossfade),
            "last_frame": fades.last_frame and save_pixels(fades.last_frame),
            "overlay": overlay and self._overlay(overlay),
        }
        running = {key: part for key, part in parts.items() if part}
        return ({"fades": running} if running else {}) | self.effect(effect)

    def effect(self, clock: EffectClock | None) -> dict[str, Any]:
        """Give the key that says where an effect is, if one is running."""
        if clock is None:
            return {}
        saved = {"time": clock.time, "start": self.utc_of(clock.tick), "speed": clock.speed}
        return {"effect_clock": saved}

    def _fade(self, fade: Fade) -> dict[str, Any]:
        return {"from": fade.first, **self._span(fade)}

    def _span(self, fade: Fade) -> dict[str, Any]:
        return {"start": self.utc_of(fade.start), "end": self.utc_of(fade.end)}

    def _overlay(self, overlay: Leaving) -> dict[str, Any]:
        pixels = save_pixels(overlay.pixels)
        return {"pixels": pixels, "reserve": overlay.reserve, **self._span(overlay.done)}

    def _blend(self, blend: Blend) -> dict[str, Any]:
        (level, shown), rise, fall, _ = blend.ceiling
        return {
            "pixels": save_pixels(blend.old.draw(self.tick, (1.0, shown[0][1]))),
            "own_color": not blend.old.picks_colors,
            **self._span(blend.done),
            "ceiling": {
                "level": level,
                "pixels": save_pixels(shown),
                "rise": self._span(rise),
                "fall": self._span(fall),
            },
        }


class TimeReader:
    """Reads the times of one saved state. What is damaged is left out, and sets `damaged`."""

    def __init__(self, clock: WallClock, saved_at: object, now: float) -> None:
        self.damaged = False
        self._clock = clock
        self._tick = tick_at(now)
        self.saved_at: float | None = None  # With none, no other time can be trusted.
        with suppress(*_DAMAGE):
            latest = max(clock.utc_of(self._tick), YEAR_2027) + FARTHEST_AHEAD
            self.saved_at = values.number(saved_at, 0, latest)

    def light(self, light: LightSpec, saved: object) -> UnderWay:
        """Give what was under way in a light. Pixels that no longer fit it end their fade."""
        effect = self.effect(saved)
        if not isinstance(saved, Mapping) or "fades" not in saved:
            return UnderWay(effect=effect)
        try:
            parts = dict(saved["fades"])
            level, reserve = (self._fade(parts.get(key)) for key in ("brightness", "reserve"))
            color, picture = (self._blend(light, parts.get(key)) for key in ("color", "picture"))
            frame = read_pixels(light, parts["last_frame"]) if "last_frame" in parts else None
            fades = Fades(level, color, picture, reserve, frame)
            return UnderWay(fades, effect, self._overlay(light, parts.get("overlay")))
        except _DAMAGE:
            self.damaged = True
            return UnderWay(effect=effect)

    def effect(self, saved: Any) -> EffectClock | None:
        """Give where the effect of a light or a notification is, if that is known."""
        try:
            if "effect_clock" in saved:
                clock = saved["effect_clock"]
                time, speed = _seconds(clock["time"]), values.number(clock["speed"], 1e-3, 1e3)
                return EffectClock(time, self._time(clock["start"], 0), speed)
            if "effect_time" in saved:  # Release 0.3.0 saved only where a stop had left it.
                return EffectClock(_seconds(saved["effect_time"]), self._tick, None)
        except _DAMAGE:
            self.damaged |= isinstance(saved, Mapping)
        return None

    def until(self, saved: Mapping[str, object]) -> int:
        """Give the tick at which a timed notification ends. If that is not known, it is over."""
        try:
            return self._time(saved["until"], LONGEST) if "until" in saved else self._tick
        except _DAMAGE:
            self.damaged = True
            return self._tick

    def _time(self, saved: object, ahead: float) -> int:
        """Read a time that is at most `ahead` seconds after the save."""
        if self.saved_at is None:
            raise ValueError("the time of the save is not known")
        return self._clock.tick_of(values.number(saved, 0, self.saved_at + ahead))

    def _span(self, saved: Any) -> Fade:
        start, end = self._time(saved["start"], 0), self._time(saved["end"], LONGEST)
        values.number(end - start, 0, ticks_in(LONGEST))
        return progress(start, end)

    def _fade(self, saved: Any) -> Fade | None:
        if saved is None:
            return None
        span = self._span(saved)
        return Fade(_share(saved["from"]), 0.0, span.start, span.end)

    def _overlay(self, light: LightSpec, saved: Any) -> Leaving | None:
        if saved is None or (pixels := read_pixels(light, saved["pixels"])) is None:
            return None
        return Leaving(pixels, _share(saved["reserve"]), self._span(saved), from_black=False)

    def _blend(self, light: LightSpec, saved: Any) -> Blend | None:
        if saved is None:
            return None
        limit, span = saved["ceiling"], self._span(saved)
        pixels, shown = read_pixels(light, saved["pixels"]), read_pixels(light, limit["pixels"])
        if pixels is None or shown is None:
            return None
        old = Mask([weight for weight, _ in pixels]) if saved["own_color"] else Pattern(pixels)
        rise, fall = self._span(limit["rise"]), self._span(limit["fall"])
        blend = Blend(old, span.start, span.end)
        blend.ceiling = Ceiling((_share(limit["level"]), shown), rise, fall, light.gamma)
        blend.ceiling_end = fall.end
        return blend


def save_pixels(pixels: Pixels) -> list[list[float]]:
    """Give pixels as JSON data."""
    return [[weight, *tint] for weight, tint in pixels]


def read_pixels(light: LightSpec, saved: object) -> Pixels | None:
    """Read pixels, or raise `ValueError`. Give None if the light has another type or length now."""
    rows = [[_share(part) for part in values.items(row)] for row in values.items(saved)]
    if not all(any(row[1:]) for row in rows):
        raise ValueError("a pixel has no tint")
    widths = {len(row) - 1 for row in rows}
    if len(rows) not in (1, len(light.pixels)) or widths != {len(light.pixels[0])}:
        return None
    return [(weight, tuple(tint)) for weight, *tint in rows]


def _share(saved: object) -> float:
    return min(1.0, max(0.0, values.number(saved, -1e-6, 1 + 1e-6)))  # Arithmetic may overshoot.


def _seconds(saved: object) -> float:
    return values.number(saved, 0, 1e12)

"""The overlay stage: what covers a light for a while, and leaves its state alone."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .fade import Fade
from .pixels import DARK, Look
from .playback import Playback
from .state import LightState
from .timing import EFFECT_PACE, FADE_PACE, NEVER

FLASH_HALF = 0.25


class Flash(NamedTuple):
    """Blinks twice a second."""

    lit: Look
    start: float
    end: float
    lit_first: bool

    def look(self, now: float) -> Look:
        """Give what is shown now."""
        lit = ((now - self.start) % (2 * FLASH_HALF) < FLASH_HALF) == self.lit_first
        return self.lit if lit else (0.0, self.lit[1])


def state_of(notification: Notification, light: LightState) -> LightState:
    """Give what a notification shows. With no colour, that is the light's at full strength."""
    color, kelvin = notification.color, None
    if color is None:
        top, kelvin = max(light.color), light.kelvin
        color = tuple(round(level * 255 / top) for level in light.color)
    return LightState(True, notification.brightness, color, kelvin, notification.effect)


class _Cover(NamedTuple):
    notification: Notification
    playback: Playback
    end: float


class Overlays:
    """The covers of one light: a flash, and above it the notification of highest priority.

    `on_end` is told of each notification that ends by itself.
    """

    def __init__(self, spec: LightSpec, on_end: Callable[[Notification], None]) -> None:
        self._flash: Flash | None = None
        self._spec = spec
        self._on_end = on_end
        self._covers: dict[str, _Cover] = {}  # By id, oldest first.
        self._top: _Cover | None = None
        self._fade = Fade(spec.gamma)  # From a notification that has ended.
        self._shown = DARK
        self._seen = False  # Whether that is a frame of a cover that is still there.

    @property
    def notifications(self) -> dict[Notification, float]:
        """Those that have not ended, oldest first, each with its end."""
        return {cover.notification: cover.end for cover in self._covers.values()}

    @property
    def active(self) -> bool:
        """Whether the light is covered."""
        return self._flash is not None or self._top is not None or self._fade.end < math.inf

    @property
    def pace(self) -> int:
        """The ticks between the frames that the cover needs."""
        if self._fade.end < math.inf:
            return FADE_PACE
        moves = self._top.playback.moves if self._top else self._flash is not None
        return EFFECT_PACE if moves else NEVER

    @property
    def end(self) -> float:
        """When the next cover ends."""
        flash = self._flash.end if self._flash else math.inf
        return min(flash, self._fade.end, *(cover.end for cover in self._covers.values()))

    def start_flash(self, flash: Flash) -> None:
        """Blink, beneath any notification."""
        self._seen = self._seen and self.active
        self._flash = flash

    def end_passing(self, now: float, seconds: float) -> Look | None:
        """End a flash, or the return from a notification, over some time. Give what it showed."""
        flash, self._flash = self._flash, None
        if self._top is not None or (flash is None and self._fade.end == math.inf):
            return None
        seen, self._seen = self._seen, self._seen and seconds > 0
        self._fade.start(self._shown, now, seconds * seen)
        return self._shown if seen else None

    def notify(self, notification: Notification, playback: Playback, now: float) -> None:
        """Add a notification, or start it afresh. On top, it shows at once."""
        end = math.inf if notification.duration is None else now + notification.duration
        self._seen = self._seen and self.active
        self._covers.pop(notification.id, None)
        self._covers[notification.id] = _Cover(notification, playback, end)
        self._choose(now, 0)

    def dismiss(self, ids: Iterable[str], now: float) -> None:
        """End notifications. The light fades to what lies beneath."""
        for identifier in ids:
            self._covers.pop(identifier, None)
        self._choose(now, self._spec.transition)

    def finish(self, now: float) -> None:
        """Drop the covers that are over."""
        if self._flash and self._flash.end <= now:
            self._flash = None
        self._fade.finish(now)
        if over := [cover.notification for cover in self._covers.values() if cover.end <= now]:
            self.dismiss((notification.id for notification in over), now)
            for notification in over:
                self._on_end(notification)

    def follow(self, light: LightState) -> None:
        """Give the light's colour to the notifications that have none."""
        for cover in self._covers.values():
            if cover.notification.color is None:
                cover.playback.play(state_of(cover.notification, light), None)

    def set_speed(self, factor: float, now: float) -> None:
        """Run the notifications' effects at `factor` times the light's own speed."""
        for cover in self._covers.values():
            cover.playback.set_speed(factor, now)

    def settle(self, now: float) -> None:
        """Keep only what lasts until it is dismissed, and hold that still."""
        self._flash = None
        self.dismiss([key for key, cover in self._covers.items() if cover.end < math.inf], now)
        self._fade.finish(math.inf)
        for cover in self._covers.values():
            cover.playback.hold()

    def apply(self, look: Look, now: float) -> Look:
        """Give what covers a look, or the look. Call `finish` first."""
        if self._top is not None:
            look = self._top.playback.level, self._top.playback.pixels(now)
        elif self._flash is not None:
            look = self._flash.look(now)
        self._shown, self._seen = self._fade.apply(*look, now), True
        return self._shown

    def _choose(self, now: float, seconds: float) -> None:
        covers = reversed(self._covers.values())  # On a tie, the newest shows.
        top = max(covers, key=lambda cover: cover.notification.priority, default=None)
        if top is not self._top:
            self._top = top
            self._fade.start(self._shown, now, seconds * self._seen)

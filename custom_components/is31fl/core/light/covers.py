"""What lies over a light for a while, and leaves its state alone.

From the top: notifications, a flash, and the black that hides a light under stored frames. A new
cover shows at once. One that ends fades out on a clock of its own, which no light command slows.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .curve import Curve
from .effects import BLINK, BLINK_LIT
from .fade import Fade, progress
from .pixels import Look, Pixel, Pixels, blend, flattened, is_lit, pixel_of
from .sources import Animation, Source
from .stages import Stages
from .timing import NEVER, ticks_in

FLASH_SPEED = 2  # Blinks a second.


class _Cover(NamedTuple):
    level: float
    color: Pixel | None  # None is the light's own, at full strength.
    source: Source
    until: int = NEVER


class _Leaving(NamedTuple):
    """What was shown when the top cover last changed."""

    pixels: Pixels
    reserve: float
    done: Fade
    is_black: bool


_BLACK = _Cover(0.0, None, Source())


class Covers:
    """The covers of one light. `on_end` is told of each notification that ends by itself."""

    def __init__(
        self,
        spec: LightSpec,
        beneath: Stages,
        curve: Curve,
        on_end: Callable[[Notification], None],
    ) -> None:
        self.top: _Cover | None = None
        self.leaving: _Leaving | None = None
        self.next_end = NEVER  # The tick at which `finish` has work.
        self._notifications: dict[Notification, _Cover] = {}  # Oldest first.
        self._flash: _Cover | None = None
        self._black: _Cover | None = None
        self._spec = spec
        self._own_transition = ticks_in(spec.transition)
        self._beneath = beneath
        self._curve = curve
        self._on_end = on_end

    @property
    def notifications(self) -> dict[Notification, int]:
        """Those that have not ended, oldest first, each with the end of its duration."""
        return {notification: cover.until for notification, cover in self._notifications.items()}

    @property
    def showing(self) -> bool:
        """Whether a cover has anything to show, or is still fading out."""
        return self.leaving is not None or (self.top is not None and self.top is not _BLACK)

    def pause_time(self, notification: Notification, tick: int) -> float | None:
        """Give the time of its effect at which a stop would leave a notification."""
        cover = self._notifications[notification]
        return cover.source.pause_time(tick, self._color_of(cover))

    def notify(self, notification: Notification, source: Source, tick: int) -> None:
        """Add a notification, or start it again."""
        color = None if notification.color is None else pixel_of(notification.color)
        until = NEVER if notification.duration is None else tick + ticks_in(notification.duration)
        cover = _Cover(notification.brightness / 255, color, source, until)
        self._remove([notification.id])
        if self._end_of(notification, cover) > tick:
            self._notifications[notification] = cover
        self._choose(tick, 0)

    def dismiss(self, ids: Iterable[str], tick: int) -> None:
        """End notifications."""
        self._remove(ids)
        self._choose(tick, self._own_transition)

    def flash(self, look: Look, tick: int, ticks: int) -> None:
        """Blink a picture, starting with the opposite of what is shown."""
        level, pixels = look
        motion = BLINK._replace(
            draw=lambda time, own: [lit for pixel in pixels for lit in BLINK.draw(time, pixel)],
            peaks=lambda own: [0],
        )
        blink = Animation(motion, self._curve, tick, FLASH_SPEED)
        if is_lit(self.look(tick)):
            blink.seek(BLINK_LIT, tick)
        self._flash = _Cover(level, None, blink, tick + ticks)
        self._choose(tick, 0)

    def hide(self, hidden: bool, tick: int) -> None:
        """Put the black cover on, or take it off."""
        self._black = _BLACK if hidden else None
        self._choose(tick, 0 if hidden else self._own_transition)

    def unhide_at_once(self, tick: int) -> float:
        """Take the black cover off with no fade. Give the share of the level that it passed."""
        if self.top is _BLACK:
            share = 0.0
        elif self.top is None and self.leaving and self.leaving.is_black:
            share = self.leaving.done.at(tick)
        else:
            return 1.0
        self._black = self.top = self.leaving = None
        return share

    def give_way(self, tick: int, ticks: int) -> None:
        """Prepare for a command, which ends all but notifications within its `ticks`."""
        if self.top is None and self.leaving:
            self._leave(None, tick, min(ticks, self.leaving.done.end - tick))
        if self._flash or self._black or self.leaving:
            self._flash = self._black = None
            self._choose(tick, min(ticks, self._own_transition))

    def set_speed(self, speed: float, tick: int) -> None:
        """Run the notifications' effects at another speed."""
        for cover in self._notifications.values():
            cover.source.set_speed(speed, tick)
        if self.top and self.top.source.lead_in(tick):
            self._leave(self.top, tick, 0)
        self._choose(tick, 0)

    def finish(self, tick: int) -> None:
        """Drop what is over by a tick."""
        if self.next_end > tick:
            return
        if self.leaving and self.leaving.done.end <= tick:
            self.leaving = None
        if self._flash and self._flash.until <= tick:
            self._flash = None
        over = [n for n, cover in self._notifications.items() if self._end_of(n, cover) <= tick]
        self._remove(notification.id for notification in over)
        self._choose(tick, self._own_transition if over else 0)
        for notification in over:
            self._on_end(notification)

    def come_to_rest(self, tick: int, *, reloading: bool) -> None:
        """Hold still the notifications that the next start brings back, and drop the rest."""
        if not reloading:
            self._remove(
                n.id for n, cover in self._notifications.items() if self._end_of(n, cover) < NEVER
            )
        for notification, cover in self._notifications.items():
            cover.source.resume(self.pause_time(notification, tick), NEVER, reloaded=reloading)
        self._flash = None
        self._choose(tick, 0)
        self.leaving = None

    def look(self, tick: int) -> Look:
        """Give the top cover, or else the light beneath."""
        top, leaving = self.top, self.leaving
        if top is None:
            look = self._beneath.look(tick)
        else:
            look = top.level, top.source.draw(tick, self._color_of(top))
        if leaving is None:
            return look
        if top is None:  # A light that is fading down must not come up just to go down again.
            look = min(look[0], self._beneath.level.at(leaving.done.end)), look[1]
        return 1.0, blend(leaving.pixels, flattened(look), leaving.done.at(tick), self._spec.gamma)

    def reserve(self, tick: int) -> float:
        """Give the share of the light's full current that a budget should set aside for it."""
        top, leaving = self.top, self.leaving
        if top is None:
            new = self._beneath.reserve(tick)
        else:
            new = self._curve.load((top.level, top.source.peak(tick, self._color_of(top))))
        if leaving is None:
            return new
        return max(new, leaving.reserve + (new - leaving.reserve) * leaving.done.at(tick))

    def next_frame(self, tick: int, resolution: int) -> int:
        """Give the next tick at which anything that can be seen may look different."""
        top, leaving = self.top, self.leaving
        due = top.source.next_frame(tick) if top else self._beneath.next_frame(tick, resolution)
        return min(due, leaving.done.next_frame(tick, resolution)) if leaving else due

    def _color_of(self, cover: _Cover) -> Pixel:
        return cover.color or (1.0, self._beneath.color[1])

    def _end_of(self, notification: Notification, cover: _Cover) -> int:
        """Give a notification's end. An own effect ends it after its last pass; Wipe stays lit."""
        is_own = notification.effect in self._spec.own_effects
        return min(cover.until, cover.source.end if is_own else NEVER)

    def _remove(self, ids: Iterable[str]) -> None:
        gone = set(ids)
        self._notifications = {n: c for n, c in self._notifications.items() if n.id not in gone}

    def _choose(self, tick: int, ticks: int) -> None:
        """Find the top cover. If that is another one, the last takes `ticks` to leave."""
        newest_first = reversed(self._notifications)  # On a tie, the newest shows.
        highest = max(newest_first, key=lambda notification: notification.priority, default=None)
        top = self._notifications[highest] if highest else self._flash or self._black
        if top is not self.top:
            self._leave(top, tick, ticks)
        self.next_end = min(
            *(self._end_of(*each) for each in self._notifications.items()),
            self._flash.until if self._flash else NEVER,
            self.leaving.done.end if self.leaving else NEVER,
        )

    def _leave(self, top: _Cover | None, tick: int, ticks: int) -> None:
        """Fade from what is shown to a cover, or with None to the light."""
        end = tick + max(ticks, top.source.lead_in(tick) if top else 0)
        leaving = None
        if end > tick:
            shown, reserve = flattened(self.look(tick)), self.reserve(tick)
            leaving = _Leaving(shown, reserve, progress(tick, end), self.top is _BLACK)
        self.top, self.leaving = top, leaving

"""What lies over a light for a while, and leaves its state alone.

There are three kinds of overlay. Notifications lie on top, a flash lies under them, and lowest is
the black that hides a light while the chip shows its stored frames. Only the top overlay is seen.

A new overlay shows at once. An overlay that ends has its own fade-out, which no light command
slows. Only a flash that runs out is gone at once.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .curve import Curve
from .effects import BLINK, BLINK_LIT
from .fade import Fade, progress
from .pixels import Look, Pixel, Pixels, aligned, blend, flattened, is_lit, pixel_of
from .sources import Animation, EffectClock, Source
from .stages import Stages
from .timing import NEVER, ticks_in

FLASH_SPEED = 2  # Blinks a second.


class _Overlay(NamedTuple):
    level: float
    color: Pixel | None  # None stands for the light's own colour, at full strength.
    source: Source
    until: int = NEVER


class Leaving(NamedTuple):
    """The picture that was shown when the top overlay last changed, while it fades out."""

    pixels: Pixels
    reserve: float
    done: Fade  # How far it has faded out, from 0 to 1.
    from_black: bool  # Whether the light is coming out from under the black overlay.


_BLACK = _Overlay(0.0, None, Source())


class Overlays:
    """The overlays of one light. `on_end` is told of each notification that ends by itself."""

    def __init__(
        self,
        spec: LightSpec,
        beneath: Stages,
        curve: Curve,
        on_end: Callable[[Notification], None],
    ) -> None:
        self.top: _Overlay | None = None
        self.leaving: Leaving | None = None
        self.next_end = NEVER  # The next tick at which an overlay or a fade-out ends.
        self._notifications: dict[Notification, _Overlay] = {}  # Oldest first.
        self._flash: _Overlay | None = None
        self._black: _Overlay | None = None
        self.spec = spec
        self._beneath = beneath
        self._curve = curve
        self._on_end = on_end

    @property
    def _own_transition(self) -> int:
        return ticks_in(self.spec.transition)

    @property
    def notifications(self) -> dict[Notification, int]:
        """The active notifications, oldest first, each with the tick when its duration ends."""
        return {
            notification: overlay.until for notification, overlay in self._notifications.items()
        }

    @property
    def showing(self) -> bool:
        """Whether a notification or a flash is on top, or any overlay is still fading out."""
        return self.leaving is not None or (self.top is not None and self.top is not _BLACK)

    def effect_clock(self, notification: Notification) -> EffectClock | None:
        """Give the clock of a notification's effect."""
        return self._notifications[notification].source.clock()

    def notify(self, notification: Notification, source: Source, tick: int, until: int) -> None:
        """Add a notification, or start it again."""
        color = None if notification.color is None else pixel_of(notification.color)
        overlay = _Overlay(notification.brightness / 255, color, source, until)
        self._remove([notification.id])
        if self._end_of(notification, overlay) > tick:
            self._notifications[notification] = overlay
        self._choose_top(tick, 0)

    def remember(self, identifier: str) -> Callable[[int], None]:
        """Give a function that puts back the notification with an id, or its absence, at once."""
        before = dict(self._notifications)

        def put_back(tick: int) -> None:
            old, new = (
                [n for n in each if n.id == identifier] for each in (before, self._notifications)
            )
            self._remove([identifier])
            # Among equal priorities the newest shows, so the old one gets its old place.
            earlier = {n: c for n, c in before.items() if n in old or n in self._notifications}
            self._notifications = earlier | self._notifications
            self._choose_top(tick, 0)
            for notification in (*old, *new):
                self._on_end(notification)

        return put_back

    def dismiss(self, ids: Iterable[str], tick: int) -> None:
        """End notifications."""
        self._remove(ids)
        self._choose_top(tick, self._own_transition)

    def flash(self, look: Look, tick: int, ticks: int) -> None:
        """Blink a picture. The blinking starts dark if the light is lit, and lit if it is dark."""
        level, pixels = look
        motion = BLINK._replace(
            draw=lambda time, own: [lit for pixel in pixels for lit in BLINK.draw(time, pixel)],
            peaks=lambda own: [0],
        )
        blink = Animation(motion, self._curve, tick, FLASH_SPEED)
        if is_lit(self.look(tick)):
            blink.seek(BLINK_LIT, tick)
        self._flash = _Overlay(level, None, blink, tick + ticks)
        self._choose_top(tick, 0)

    def hide(self, hidden: bool, tick: int) -> None:
        """Put the black overlay on, or take it off."""
        self._black = _BLACK if hidden else None
        self._choose_top(tick, 0 if hidden else self._own_transition)

    def unhide_at_once(self, tick: int) -> float:
        """Take the black overlay off with no fade, if it is on top or is fading out.

        Give the share of the light's level that it was letting through: 0 while it was on top,
        and 1 if it was hiding nothing.
        """
        if not self._is_under_black():
            return 1.0
        share = 0.0
        if self.top is None:
            pixels = aligned(flattened(self.look(tick)), flattened(self._beneath.look(tick)))
            share = min((shown[0] / own[0] for shown, own in pixels if own[0]), default=0.0)
        if share < 1:
            self._black = self.top = self.leaving = None
        return min(share, 1.0)

    def give_way(self, tick: int, ticks: int) -> None:
        """Prepare for a light command whose transition takes `ticks`.

        The command ends a flash and the black overlay. Within its transition, nothing is left that
        hides the light, unless that is a notification.
        """
        if self.top is None and self.leaving:
            self._fade_to(None, tick, min(ticks, self.leaving.done.end - tick))
        if self._flash or self._black or self.leaving:
            self._flash = self._black = None
            self._choose_top(tick, min(ticks, self._own_transition))

    def set_speed(self, speed: float, tick: int) -> None:
        """Run the notifications' effects at another speed."""
        for overlay in self._notifications.values():
            overlay.source.set_speed(speed, tick)
        if self.top and self.top.source.lead_in(tick):
            self._fade_to(self.top, tick, 0)
        self._choose_top(tick, 0)

    def finish(self, tick: int) -> None:
        """Drop what is over by a tick, each thing at its own end.

        An absent chip is not painted, so an end may be long past, and so may the fade-out after it.
        """
        while (end := self.next_end) <= tick:
            if self.leaving and self.leaving.done.end <= end:
                self.leaving = None
            if self._flash and self._flash.until <= end:
                self._flash = None
            over = [
                n for n, overlay in self._notifications.items() if self._end_of(n, overlay) <= end
            ]
            self._remove(notification.id for notification in over)
            self._choose_top(end, self._own_transition if over else 0)
            for notification in over:
                self._on_end(notification)

    def set_leaving(self, leaving: Leaving | None, tick: int) -> None:
        """Replace the picture that is fading out."""
        self.leaving = leaving
        self._choose_top(tick, 0)

    def skip(self, ticks: int, began_before: int, tick: int) -> None:
        """Have the notifications and the fade-out that began before a tick jump ahead."""
        for notification, overlay in self._notifications.items():
            if overlay.source.resumed:
                overlay.source.skip(ticks)
                if overlay.until < NEVER:
                    self._notifications[notification] = overlay._replace(
                        until=overlay.until - ticks
                    )
        leaving = self.leaving if self.leaving and self.leaving.done.start < began_before else None
        if leaving:
            leaving.done.skip(ticks)
        self._choose_top(tick, 0)
        self.set_leaving(leaving, tick)

    def end_fades(self, until: int, tick: int) -> None:
        """End a flash, and a fade-out that would be over by the tick `until`."""
        self._flash = None
        self._choose_top(tick, 0)
        if self.leaving and self.leaving.done.end <= until:
            self.set_leaving(None, tick)

    def hold_still(self, tick: int, *, for_good: bool) -> None:
        """Stay on one frame. If `for_good`, the notifications that have an end are dropped."""
        if for_good:
            self._remove(
                n.id
                for n, overlay in self._notifications.items()
                if self._end_of(n, overlay) < NEVER
            )
            self._choose_top(tick, 0)
            self.leaving = None
        for overlay in self._notifications.values():
            overlay.source.hold_still(tick, self._color_of(overlay), for_good=for_good)

    def look(self, tick: int) -> Look:
        """Give the top overlay, or else the light beneath."""
        top, leaving = self.top, self.leaving
        if top is None:
            look = self._beneath.look(tick)
        else:
            look = top.level, top.source.draw(tick, self._color_of(top))
        if leaving is None:
            return look
        if top is None:
            # If the light beneath is dimming, aim for the level that it has when the overlay is
            # gone. Otherwise it would get brighter just to dim again.
            look = min(look[0], self._beneath.level.at(leaving.done.end)), look[1]
        return 1.0, blend(leaving.pixels, flattened(look), leaving.done.at(tick), self.spec.gamma)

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

    def _is_under_black(self) -> bool:
        if self.top is None and self.leaving:
            return self.leaving.from_black
        return self.top is _BLACK

    def _color_of(self, overlay: _Overlay) -> Pixel:
        return overlay.color or (1.0, self._beneath.color[1])

    def _end_of(self, notification: Notification, overlay: _Overlay) -> int:
        """Give the tick at which a notification ends by itself.

        That is when its duration is over, or when one of the user's own effects has run its last
        repeat. A built-in effect that has an end, such as Wipe, stays on its last frame instead.
        """
        is_own_effect = notification.effect in self.spec.own_effects
        return min(overlay.until, overlay.source.end if is_own_effect else NEVER)

    def _remove(self, ids: Iterable[str]) -> None:
        gone = set(ids)
        self._notifications = {n: c for n, c in self._notifications.items() if n.id not in gone}

    def _choose_top(self, tick: int, ticks: int) -> None:
        """Find the top overlay. If it has changed, the old picture fades out within `ticks`."""
        newest_first = reversed(self._notifications)  # On a tie, the newest shows.
        highest = max(newest_first, key=lambda notification: notification.priority, default=None)
        top = self._notifications[highest] if highest else self._flash or self._black
        if top is not self.top:
            self._fade_to(top, tick, ticks)
        self.next_end = min(
            *(self._end_of(*each) for each in self._notifications.items()),
            self._flash.until if self._flash else NEVER,
            self.leaving.done.end if self.leaving else NEVER,
        )

    def _fade_to(self, top: _Overlay | None, tick: int, ticks: int) -> None:
        """Fade from what is shown to the overlay `top`, or to the light beneath if that is None."""
        end = tick + max(ticks, top.source.lead_in(tick) if top else 0)
        leaving = None
        if end > tick:
            shown, reserve = flattened(self.look(tick)), self.reserve(tick)
            leaving = Leaving(shown, reserve, progress(tick, end), self._is_under_black())
        self.top, self.leaving = top, leaving

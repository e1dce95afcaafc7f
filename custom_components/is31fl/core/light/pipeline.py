"""One light's stages in a row: effect, fade, overlays and curve."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .breath import ONCE, Breath
from .curve import Curve
from .effects import STREAM
from .fade import Fade
from .overlays import Flash, Overlays, state_of
from .pixels import DARK, Look, differences, is_lit
from .playback import Playback, still_pixels
from .state import LightState, first_state
from .timing import EFFECT_PACE, FADE_PACE, NEVER, SLOWEST_PACE, TICK, tick_from


class Named(NamedTuple):
    """The parts of a state that a command names. They start afresh, even if they are the same."""

    brightness: bool = True
    color: bool = True
    effect: bool = False


class Pipeline:
    """Holds a light's reported state, and works out what it displays.

    `on_change` is told the key of an entity that has changed by itself.
    """

    def __init__(
        self,
        spec: LightSpec,
        fit: Callable[[Breath], Breath],
        on_change: Callable[[str], None],
        *,
        on_chip: bool,
    ) -> None:
        self.spec = spec
        self.state = first_state(spec)
        self.due: float = -math.inf  # The tick until which the shares stay as painted.
        self.resolution = 255  # The steps from dark to full that are worth a frame.
        self._playback = Playback(spec, fit, on_chip=on_chip)
        self._fade = Fade(spec.gamma)
        self._overlays = Overlays(spec, self._notification_ended)
        self._curve = Curve(spec)
        self._fit = fit
        self._on_change = on_change
        self._speed = 1.0
        self._breath_serial = self._started_serial = 0
        self._covered = self._hidden = False
        self._painted: Look | None = None  # Beneath the overlays. None once a change outdates it.
        self._pace = NEVER  # Ticks between frames.
        self._review_at = -math.inf
        self._review_tick: float = -math.inf
        self._playback.play(self.state, 0)

    @property
    def on_chip(self) -> bool:
        """Whether the chip can breathe this light without help."""
        return self._playback.on_chip

    def change(
        self,
        state: LightState,
        seconds: float,
        now: float,
        named: Named = Named(),  # noqa: B008 - it is immutable.
    ) -> None:
        """Head for a new state from whatever is displayed now."""
        old, playback = self.state, self._playback
        moves_level = named.brightness or state.on != old.on or state.brightness != old.brightness
        # A command ends a flash, or the return from a notification. If it sets the level, its own
        # fade starts from what they show. If not, they fade into a level that keeps its clock.
        passing = self._overlays.end_passing(now, 0 if moves_level else seconds)
        afresh = passing is not None and moves_level
        breath, old_breath = playback.breath_of(state), playback.breath
        breathes_on = (
            breath is not None
            and breath == old_breath
            and now >= playback.epoch
            and not (afresh or named.effect)
        )
        # With no fade to start or to keep, where the light comes from does not matter.
        fades = seconds > 0 or self._fade.end < math.inf
        shown = self._displayed(now, at_peak=breathes_on) if fades else DARK
        if passing is not None and afresh:
            shown = passing

        self._breath_serial += 1  # A chip that lost power unseen needs its breath started again.
        epoch = None
        if breath is not None and not breathes_on:
            # A breath starts from dark, so the transition is spent getting there.
            seconds = seconds if is_lit(shown) else 0
            epoch = now + seconds
        elif breath is None and (state.effect != old.effect or old_breath is not None):
            epoch = now
        before = playback.pixels(now) if fades else ()
        self.state = state
        playback.play(state, epoch)
        if self._overlays.active:
            self._overlays.follow(state)
        if fades:
            weights, tints = differences(before, playback.pixels(now))
            afresh = afresh or state.on != old.on
            self._fade.start(
                shown,
                now,
                seconds,
                level=moves_level,
                weights=afresh or weights or epoch is not None,
                tints=afresh or tints or named.color,
            )
        self._painted = None
        self.invalidate()

    def flash(self, look: LightState, seconds: float, now: float) -> None:
        """Blink in `look`, starting with the opposite of what is shown. The state goes on below."""
        lit = look.brightness / 255, still_pixels(self.spec, look)
        shown = self._overlays.end_passing(now, 0) or self._displayed(now)
        self._overlays.start_flash(Flash(lit, now, now + seconds, not is_lit(shown)))
        self.invalidate()

    @property
    def notifications(self) -> dict[Notification, float]:
        """Those that cover the light, oldest first, each with its end."""
        return self._overlays.notifications

    @property
    def covered(self) -> bool:
        """Whether the last frame had an overlay."""
        return self._covered

    def notify(self, notification: Notification, now: float) -> None:
        """Cover the light. Commands go on applying beneath."""
        playback = Playback(self.spec, self._fit)
        playback.set_speed(self._speed, now)
        playback.play(state_of(notification, self.state), now)
        self._overlays.notify(notification, playback, now)
        self.invalidate()

    def dismiss(self, ids: Iterable[str], now: float) -> None:
        """End notifications."""
        self._overlays.dismiss(ids, now)
        self.invalidate()

    def feed(self, data: bytes, width: int, now: float) -> bool:
        """Take the light's part of a stream's frame. Tell whether the light follows the stream."""
        if self.state.effect != STREAM:
            return False
        silent = self._playback.live_until == math.inf
        self._playback.feed(data, width, now)
        self.due = -math.inf
        if silent:
            self._fade.start(DARK, now, 0, level=False)  # The fade to its own colour ends.
            self.invalidate()
        return True

    def hide(self, hidden: bool, now: float) -> None:
        """Be dark but for overlays while the chip shows something else, and fade in after that."""
        if self._hidden and not hidden:
            left = self._fade.end - now if self._fade.end < math.inf else 0
            self._painted = dark = 0.0, self._playback.pixels(now)
            self._fade.start(dark, now, max(left, self.spec.transition))
        self._hidden = hidden
        self.invalidate()

    def set_speed(self, factor: float, now: float) -> None:
        """Run effects at `factor` times the light's own speed."""
        self._speed = factor
        self._playback.set_speed(factor, now)
        self._overlays.set_speed(factor, now)
        if self._playback.breath_of(self.state) != self._playback.breath:
            self.change(self.state, self.spec.transition, now, Named(False, False))
        self.invalidate()

    def settle(self, now: float) -> None:
        """Stop moving at once, for good. Only a breath that runs on the chip goes on."""
        if self._playback.end < math.inf:
            self._finish_breath(now)
        elif self.chip_breath(now) is None:
            self.change(self.state._replace(effect=None, breath=None), 0, now)
        self._fade.finish(math.inf)
        self._overlays.settle(now)
        self.invalidate()

    def chip_breath(self, now: float) -> tuple[Breath, int] | None:
        """Give the breath that the chip should be running, and a number that a restart changes."""
        playback = self._playback
        if playback.on_chip and playback.breath and now >= playback.epoch:
            return None if self._overlays.active else (playback.breath, self._breath_serial)
        return None

    def chip_restarted(self, now: float) -> None:
        """Follow the chip, which has begun its breaths anew."""
        if self.chip_breath(now) is not None:
            self._playback.epoch = now
            if self._started_serial != self._breath_serial:
                self._started_serial, self._playback.began = self._breath_serial, now
            self._review_at = -math.inf

    def end_spent_breath(self, now: float) -> bool:
        """End a breath that runs once if it is over by the typical clock. Tell whether it was."""
        breath = self._playback.breath
        if breath is None or breath.length is None or now < self._playback.epoch + breath.length:
            return False
        self._finish_breath(now)
        return True

    def invalidate(self) -> None:
        """Have the light painted in the next frame."""
        self.due = self._review_at = -math.inf

    def paint(self, now: float, tick: int, lag: float, shares: list[float]) -> None:
        """Write the light's shares. A fade due to end within `lag` ends now, not late."""
        if now + lag >= self._review_at:
            self._review(now, lag)
        playback = self._playback
        look = playback.level, playback.steady or playback.pixels(now)
        if self._fade.end < math.inf:
            look = self._fade.apply(look[0], look[1], now)
        self._painted = look
        if self._covered or self._hidden:
            if self._hidden or (playback.on_chip and playback.breath):
                look = 0.0, look[1]  # A covered breath starts again from dark.
            look = self._overlays.apply(look, now)
        self._curve.write(look, shares)
        due = tick - tick % self._pace + self._pace
        self.due = due if due < self._review_tick else self._review_tick  # noqa: FURB136 - quicker.

    def _review(self, now: float, lag: float) -> None:
        """End what is over, and see how often frames are needed until something next ends."""
        playback, fade, overlays = self._playback, self._fade, self._overlays
        fade.finish(now + lag)
        if playback.breath and now >= playback.end:
            self._finish_breath(now)
        if now >= playback.live_until:
            shown = self._displayed(now)
            playback.end_stream()
            fade.start(shown, now, self.spec.transition, level=False)
        pace = EFFECT_PACE if playback.moves else NEVER
        until = playback.live_until
        if playback.breath:
            until = playback.epoch if playback.epoch > now else playback.end
        if fade.end < math.inf:
            # A slow fade needs a frame only as often as its steepest part reaches a new step.
            needed = int(fade.shortest / (self.resolution * 4) / TICK)
            pace, until = (
                min(pace, max(FADE_PACE, needed), SLOWEST_PACE),
                min(until, fade.end - TICK / 2),
            )
        if overlays.active:
            overlays.finish(now)
            pace, until = min(pace, overlays.pace), min(until, overlays.end)
        self._covered = overlays.active
        self._pace, self._review_at, self._review_tick = pace, until, tick_from(until)

    def _finish_breath(self, now: float) -> None:
        ends_dark = self._playback.breath is not None and self._playback.breath.mode == ONCE
        self.change(self.state.plain()._replace(on=not ends_dark), 0, now)
        self._on_change(self.spec.key)

    def _notification_ended(self, notification: Notification) -> None:
        if notification.name is not None:
            self._on_change(notification.key)

    def _displayed(self, now: float, *, at_peak: bool = False) -> Look:
        """Give what is displayed, or would be with no overlay.

        A chip breathes on its own clock, so for that it is the least which it can be showing.
        """
        playback = self._playback
        self._fade.finish(now)
        look = self._painted or self._fade.apply(playback.level, playback.pixels(now), now)
        if playback.on_chip and playback.breath and now >= playback.epoch and not at_peak:
            return self._curve.dimmed(look, playback.breath.least(now - playback.epoch))
        return look

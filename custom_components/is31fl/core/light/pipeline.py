"""One light, from its reported state to its outputs' shares of full light."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .breath import ONCE
from .budget import Claim
from .chip_breath import ChipBreath
from .covers import Covers
from .curve import Curve
from .effects import STREAM
from .pixels import is_lit
from .source_maker import Fit, SourceMaker
from .sources import Source
from .stages import Change, Stages
from .state import LightState, first_state
from .stream import Stream, StreamFrame
from .timing import NEVER, TICK, tick_at, ticks_in


class NamedParts(NamedTuple):
    """Which parts of a light a command names.

    A named part fades within the command's transition, even if it was already on its way to that
    very value. The other parts go on with the fades that they have.
    """

    brightness: bool = False
    color: bool = False
    source: bool = False


class Paused(NamedTuple):
    """Where an effect stood when the program stopped, so that it can go on from there."""

    time: float | None  # Seconds into the effect, at normal speed. None if it was not saved.
    reloaded: bool  # True after a reload, and False after a restart.


class Pipeline:
    """Holds a light's reported state, and works out what it displays. Times are in seconds.

    `on_change` is called with an entity's key when that entity changes without a command, as when
    a notification runs out. `budgeted` says that the chip has a current budget.
    """

    def __init__(
        self, spec: LightSpec, fit: Fit | None, on_change: Callable[[str], None], *, budgeted: bool
    ) -> None:
        self.spec = spec
        self.on_chip = fit is not None  # Whether the chip can breathe this light without help.
        self.state = first_state(spec)
        self.due = 0  # The tick at which the light has to be painted next.
        # Before the tick `_even_until`, a frame is due every `_pace` ticks and nothing ends, so
        # `paint` can take a short cut. `_even_until` is 0 while the frames do not come evenly.
        self._pace = 0
        self._even_until = 0
        self._on_change = on_change
        self._curve = Curve(spec)
        self._sources = SourceMaker(spec, self._curve, fit)
        self._stages = Stages(spec, self._curve, self.state.pixel(spec), budgeted=budgeted)
        self._covers = Covers(spec, self._stages, self._curve, self._notification_ended)

    @property
    def notifications(self) -> dict[Notification, float]:
        """The light's notifications, oldest first, each with the time when its duration ends."""
        return {each: end * TICK for each, end in self._covers.notifications.items()}

    @property
    def covered(self) -> bool:
        """Whether a notification or a flash is being shown, or is fading out."""
        return self._covers.showing

    @property
    def stream_frame(self) -> StreamFrame | None:
        """The frame of a stream that the light is showing."""
        source = self._stages.source
        return source.frame if isinstance(source, Stream) else None

    @property
    def chip_breath(self) -> ChipBreath | None:
        """The breath that the chip should be running."""
        source = self._stages.source
        if isinstance(source, ChipBreath) and not (self._stages.crossfade or self.covered):
            return source
        return None

    def pause_time(self, now: float, notification: Notification | None = None) -> float | None:
        """Give the `Paused.time` to save at a stop, for the light's effect or a notification's."""
        if notification is not None:
            return self._covers.pause_time(notification, tick_at(now))
        return self._stages.source.pause_time(tick_at(now), self._stages.color)

    def restore(self, state: LightState, paused: Paused, now: float) -> None:
        """Show a saved state at once."""
        self.state, tick = state, tick_at(now)
        source = self._sources.for_state(state, tick)
        source.resume(paused.time, tick, reloaded=paused.reloaded)
        level = state.brightness / 255 * state.on
        self._stages.move(Change(level, state.pixel(self.spec), source), tick, 0)

    def change(self, state: LightState, named: NamedParts, seconds: float, now: float) -> None:
        """Follow a command, from whatever is displayed now."""
        tick, ticks = self._advance(now), ticks_in(seconds)
        if not state.on and (visible_share := self._covers.unhide_at_once(tick)) < 1:
            # Stored frames were hiding the light. Its fade to off starts from as much of it as
            # could be seen, or it would light up just to fade out.
            self._stages.move(Change(level=self._stages.level.at(tick) * visible_share), tick, 0)
        self._covers.give_way(tick, ticks)
        self._head_for(state, named, tick, ticks)

    def remember(self) -> Callable[[float], None]:
        """Give a function that takes back all light commands from now on."""
        state, parts = self.state, self._stages.parts()

        def undo(now: float) -> None:
            self.state = state
            self._stages.put_back(parts)
            self._stages.source.set_speed(self._sources.speed, tick_at(now))
            self._covers.give_way(self._advance(now), 0)
            self._on_change(self.spec.key)

        return undo

    def remember_notification(self, identifier: str) -> Callable[[float], None]:
        """Give a function that puts back the notification with an id, or its absence."""
        put_back = self._covers.remember(identifier)
        return lambda now: put_back(self._advance(now))

    def flash(self, look: LightState, seconds: float, now: float) -> None:
        """Blink a typical frame of `look`, or its colour if that frame is dark.

        The light's own state does not change.
        """
        tick, color = self._advance(now), look.pixel(self.spec)
        source = self._sources.for_state(look, tick)
        source.resume(None, tick, reloaded=False)
        pixels = source.draw(tick, color)
        shown = look.brightness / 255, pixels if is_lit((1.0, pixels)) else [color]
        self._covers.flash(shown, tick, ticks_in(seconds))

    def notify(self, notification: Notification, now: float, paused: Paused | None) -> None:
        """Cover the light with a notification. Commands still change the light beneath it."""
        tick = self._advance(now)
        source = self._sources.for_effect(notification.effect, tick)
        if paused:
            source.resume(paused.time, tick, reloaded=paused.reloaded)
        self._covers.notify(notification, source, tick)

    def dismiss(self, ids: Iterable[str], now: float) -> None:
        """End notifications."""
        self._covers.dismiss(ids, self._advance(now))

    def hide(self, hidden: bool, now: float) -> None:
        """Keep the light dark while the chip shows its stored frames. Other covers still show."""
        self._covers.hide(hidden, self._advance(now))

    def feed(self, frame: StreamFrame, now: float) -> bool:
        """Show a stream's frame if the light follows the stream. Tell whether that can be seen."""
        if self.state.effect != STREAM:
            return False
        tick = self._advance(now)
        self._stages.move(Change(source=self._sources.for_frame(frame, tick)), tick, 0)
        return self._covers.top is None

    def set_speed(self, factor: float, now: float) -> None:
        """Run effects at `factor` times the light's own speed, going on from where they are."""
        tick, source = self._advance(now), self._stages.source
        speed = self._sources.speed = self.spec.effect_speed * factor
        source.set_speed(speed, tick)
        self._covers.set_speed(speed, tick)
        if isinstance(source, ChipBreath) and source.breath != self._sources.chip_breath(
            self.state
        ):
            self._start_source(tick)
        elif source.lead_in(tick):
            self._stages.move(Change(source=source), tick, 0)

    def end_breath(self, tick: int) -> None:
        """End a breath that does not repeat: `once` leaves the light off, `rise_and_hold` on."""
        ends_dark = self.state.breath is not None and self.state.breath.mode == ONCE
        self._head_for(self.state.plain()._replace(on=not ends_dark), NamedParts(), tick, 0)
        self.ask_for_paint()
        self._on_change(self.spec.key)

    def ask_for_paint(self) -> None:
        """Have the light painted at once, and its next frames planned anew."""
        self.due = self._even_until = 0

    def come_to_rest(self, now: float, *, reloading: bool) -> None:
        """Hold still for the last picture before a stop. A breath repeating on the chip goes on."""
        tick = self._advance(now)
        if self.state.breath and self._stages.source.end < NEVER:
            self.end_breath(tick)
        self._stages.come_to_rest(tick, reloading=reloading)
        self._covers.come_to_rest(tick, reloading=reloading)

    def paint(self, tick: int, lag: int, resolution: int, shares: list[float]) -> None:
        """Write the light's shares, and work out when they next change.

        `lag` is how many ticks late the next frame is likely to be. A fade that would end within
        that time ends now, so that it does not end late.

        `resolution` is the number of steps that an output has, or 0 while the light cannot be
        seen. With 0 no frames are planned: the light is due only when a cover or a breath ends,
        as that may have to be reported.
        """
        stages = self._stages
        if tick + lag < self._even_until:  # Most frames are only the next of a fade or an effect.
            self._curve.write(stages.level.at(tick), stages.source.draw(tick, stages.color), shares)
            self.due = tick - tick % self._pace + self._pace
            return
        covers = self._covers
        if stages.source.end <= tick or covers.next_end <= tick:
            self._end_what_is_over(tick)
        stages.finish(tick + lag)
        top_stage = covers if covers.top or covers.leaving else stages
        on_chip = self.on_chip and self.chip_breath
        level, pixels = stages.peak(tick) if on_chip else top_stage.look(tick)
        self._curve.write(level, pixels, shares)
        due = top_stage.next_frame(tick, resolution) if resolution else NEVER
        self.due = min(due, covers.next_end, stages.source.end if self.state.breath else NEVER)
        can_pace_evenly = resolution and top_stage is stages and not on_chip
        self._pace = stages.even_pace(tick, resolution) if can_pace_evenly else 0
        self._even_until = min(stages.next_end, stages.source.end) if self._pace else 0

    def claim(self, tick: int) -> Claim:
        """Give what the light asks of a current budget."""
        top, reserve = self._covers.top, self._covers.reserve(tick)
        elastic = top is None and self._stages.is_elastic(tick)
        moves = elastic or (top or self._stages).source.moves
        return Claim(self.spec.channels, reserve, moves, elastic)

    def _advance(self, now: float) -> int:
        """Prepare for a change: drop what has ended, and ask for a paint. Give the tick of now."""
        tick = tick_at(now)
        self.ask_for_paint()
        self._end_what_is_over(tick)
        self._stages.finish(tick)
        return tick

    def _end_what_is_over(self, tick: int) -> None:
        if (end := self._stages.source.end) <= tick:
            if self.state.breath:
                self.end_breath(tick)
            elif self.state.effect == STREAM:
                # The stream has timed out. A hidden light is not painted, so that may have been a
                # while ago: the fade to the idle look starts at the timeout, not now.
                self._stages.finish(end)
                self._start_source(end)
        self._covers.finish(tick)

    def _head_for(self, state: LightState, named: NamedParts, tick: int, ticks: int) -> None:
        """Take on a new state, and start the fades that lead to it."""
        old, self.state = self.state, state
        if not state.on:
            if old.on or named.brightness:
                self._stages.turn_off(state.pixel(self.spec), tick, ticks)
            return
        level = state.brightness / 255 if named.brightness or not old.on else None
        color = state.pixel(self.spec) if named.color else None
        source = self._source_after(old, named, tick)
        self._stages.move(Change(level, color, source), tick, ticks)

    def _source_after(self, old: LightState, named: NamedParts, tick: int) -> Source | None:
        """Give the source that a command leads to, or None if the command leaves it alone."""
        source = self._stages.source
        # An effect that has an end, such as Wipe, starts again when a command names it again.
        runs_again = named.source and source.end < NEVER and not isinstance(source, Stream)
        if self.state.source != old.source or runs_again:
            return self._sources.for_state(self.state, tick)
        if isinstance(source, ChipBreath):
            source.renew(tick)
        return source if named.source else None

    def _start_source(self, tick: int) -> None:
        source = self._sources.for_state(self.state, tick)
        self._stages.move(Change(source=source), tick, ticks_in(self.spec.transition))

    def _notification_ended(self, notification: Notification) -> None:
        for key in notification.entity_keys:
            self._on_change(key)

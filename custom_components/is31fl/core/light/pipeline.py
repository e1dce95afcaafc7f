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


class Named(NamedTuple):
    """The parts of a light that a command names. They take its transition, even if unchanged."""

    brightness: bool = False
    color: bool = False
    source: bool = False


class Paused(NamedTuple):
    """Where a stop left an effect."""

    time: float | None  # The effect's own. None if it was not saved.
    reloaded: bool


class Pipeline:
    """Holds a light's reported state, and works out what it displays. Times are in seconds.

    `on_change` is told the key of an entity that has changed by itself.
    """

    def __init__(
        self, spec: LightSpec, fit: Fit | None, on_change: Callable[[str], None], *, budgeted: bool
    ) -> None:
        self.spec = spec
        self.on_chip = fit is not None  # Whether the chip can breathe this light without help.
        self.state = first_state(spec)
        self.due = 0  # The tick at which it has to be painted next.
        self._pace = 0  # The ticks between its frames, while they come evenly,
        self._even_until = 0  # which they do up to this tick.
        self._on_change = on_change
        self._curve = Curve(spec)
        self._sources = SourceMaker(spec, self._curve, fit)
        self._stages = Stages(spec, self._curve, self.state.pixel(spec), budgeted=budgeted)
        self._covers = Covers(spec, self._stages, self._curve, self._notification_ended)

    @property
    def notifications(self) -> dict[Notification, float]:
        """Those that cover the light, oldest first, each with the end of its duration."""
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
        """Give the time at which a stop would leave the light's effect, or a notification's."""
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

    def change(self, state: LightState, named: Named, seconds: float, now: float) -> None:
        """Follow a command, from whatever is displayed now."""
        tick, ticks = self._advance(now), ticks_in(seconds)
        if not state.on and (share := self._covers.unhide_at_once(tick)) < 1:
            # Off starts from what is shown: it must not light what stored frames were hiding.
            self._stages.move(Change(level=self._stages.level.at(tick) * share), tick, 0)
        self._covers.give_way(tick, ticks)
        self._head_for(state, named, tick, ticks)

    def flash(self, look: LightState, seconds: float, now: float) -> None:
        """Blink a typical frame of `look`, or its colour if that is dark. The state stays."""
        tick, color = self._advance(now), look.pixel(self.spec)
        source = self._sources.for_state(look, tick)
        source.resume(None, tick, reloaded=False)
        pixels = source.draw(tick, color)
        shown = look.brightness / 255, pixels if is_lit((1.0, pixels)) else [color]
        self._covers.flash(shown, tick, ticks_in(seconds))

    def notify(self, notification: Notification, now: float, paused: Paused | None) -> None:
        """Cover the light. Commands go on applying beneath."""
        tick = self._advance(now)
        source = self._sources.for_effect(notification.effect, tick)
        if paused:
            source.resume(paused.time, tick, reloaded=paused.reloaded)
        self._covers.notify(notification, source, tick)

    def dismiss(self, ids: Iterable[str], now: float) -> None:
        """End notifications."""
        self._covers.dismiss(ids, self._advance(now))

    def hide(self, hidden: bool, now: float) -> None:
        """Be dark, but for other covers, while the chip shows its stored frames."""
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
        """Make a single breath a plain state: off, or on if it rose and held."""
        ends_dark = self.state.breath is not None and self.state.breath.mode == ONCE
        self._head_for(self.state.plain()._replace(on=not ends_dark), Named(), tick, 0)
        self.ask_for_paint()
        self._on_change(self.spec.key)

    def ask_for_paint(self) -> None:
        """Have the light painted at once, and its next frames planned anew."""
        self.due = self._even_until = 0

    def come_to_rest(self, now: float, *, reloading: bool) -> None:
        """Stop moving, for good. Only a breath that repeats on the chip goes on."""
        tick = self._advance(now)
        if self.state.breath and self._stages.source.end < NEVER:
            self.end_breath(tick)
        self._stages.come_to_rest(tick, reloading=reloading)
        self._covers.come_to_rest(tick, reloading=reloading)

    def paint(self, tick: int, lag: int, resolution: int, shares: list[float]) -> None:
        """Write the light's shares, and work out when they next change.

        A fade that is due to end within `lag` ends now, not late. With a `resolution` of 0,
        nothing can be seen, and only what changes a reported state sets `due`.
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
        shown = covers if covers.top or covers.leaving else stages
        on_chip = self.on_chip and self.chip_breath
        level, pixels = stages.peak(tick) if on_chip else shown.look(tick)
        self._curve.write(level, pixels, shares)
        due = shown.next_frame(tick, resolution) if resolution else NEVER
        self.due = min(due, covers.next_end, stages.source.end if self.state.breath else NEVER)
        is_plain = resolution and shown is stages and not on_chip
        self._pace = stages.even_pace(tick, resolution) if is_plain else 0
        self._even_until = min(stages.next_end, stages.source.end) if self._pace else 0

    def claim(self, tick: int) -> Claim:
        """Give what the light asks of a current budget."""
        top, reserve = self._covers.top, self._covers.reserve(tick)
        elastic = top is None and self._stages.is_elastic(tick)
        moves = elastic or (top or self._stages).source.moves
        return Claim(self.spec.channels, reserve, moves, elastic)

    def _advance(self, now: float) -> int:
        """Prepare for a change: bring the light up to date, and have it painted. Give the tick."""
        tick = tick_at(now)
        self.ask_for_paint()
        self._end_what_is_over(tick)
        self._stages.finish(tick)
        return tick

    def _end_what_is_over(self, tick: int) -> None:
        if (end := self._stages.source.end) <= tick:
            if self.state.breath:
                self.end_breath(tick)
            elif self.state.effect == STREAM:  # Unseen, it may have gone silent a while ago.
                self._stages.finish(end)
                self._start_source(end)
        self._covers.finish(tick)

    def _head_for(self, state: LightState, named: Named, tick: int, ticks: int) -> None:
        old, self.state = self.state, state
        if not state.on:
            if old.on or named.brightness:
                self._stages.turn_off(state.pixel(self.spec), tick, ticks)
            return
        level = state.brightness / 255 if named.brightness or not old.on else None
        color = state.pixel(self.spec) if named.color else None
        source = self._source_after(old, named, tick)
        self._stages.move(Change(level, color, source), tick, ticks)

    def _source_after(self, old: LightState, named: Named, tick: int) -> Source | None:
        """Give the source that a command leads to, or None if it leaves that part alone."""
        source = self._stages.source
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

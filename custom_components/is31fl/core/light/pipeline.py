"""One light, from its reported state to its outputs' shares of full light."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..spec import LightSpec, Notification
from .budget import Claim
from .chip_breath import ChipBreath
from .curve import Curve
from .effects import STREAM
from .effects.breath import ONCE
from .fade import Fade, progress
from .overlays import Leaving, Overlays
from .pixels import Pixels, aligned, blend, flattened, is_lit
from .shown import state_showing
from .source_maker import Fit, SourceMaker
from .sources import EffectClock, Source
from .stages import Change, Fades, Stages
from .state import LightState, first_state
from .stream import Stream, StreamFrame
from .timing import NEVER, tick_at, ticks_in

SHORT_FADE = 5  # Seconds. At a stop, a fade with less than this left jumps to its end.


class NamedParts(NamedTuple):
    """Which parts of a light a command names.

    A named part fades within the command's transition, even if it was already on its way to that
    very value. The other parts go on with the fades that they have.
    """

    brightness: bool = False
    color: bool = False
    source: bool = False
    color_on_the_way_out: bool = False  # Otherwise, a light fades out in the colour that it shows.


class UnderWay(NamedTuple):
    """All that moves in a light, apart from its notifications. A restart takes this up."""

    fades: Fades = Fades()
    effect: EffectClock | None = None
    overlay: Leaving | None = None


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
        self.stepped_at = NEVER  # The tick of the last brightness step.
        self.due = 0  # The tick at which the light has to be painted next.
        # Before the tick `_even_until`, a frame is due every `_pace` ticks and nothing ends, so
        # `paint` can take a short cut. `_even_until` is 0 while the frames do not come evenly.
        self._pace = 0
        self._even_until = 0
        self._on_change = on_change
        self._restored_at = 0  # The tick of the start. What began before it is from the last run.
        # After a jump in time: the picture that was shown before it, and how far that has faded.
        self._fading_in: tuple[Pixels, Fade] | None = None
        self._curve = Curve(spec)
        self._sources = SourceMaker(spec, self._curve, fit)
        self._stages = Stages(spec, self._curve, self.state.pixel(spec), budgeted=budgeted)
        self._overlays = Overlays(spec, self._stages, self._curve, self._notification_ended)

    @property
    def notifications(self) -> dict[Notification, int]:
        """The light's notifications, oldest first, each with the tick when its duration ends."""
        return self._overlays.notifications

    @property
    def covered(self) -> bool:
        """Whether a notification or a flash is being shown, or is fading out."""
        return self._overlays.showing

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

    def can_adopt(self, spec: LightSpec) -> bool:
        """Tell whether an edited spec changes nothing that is being shown."""
        old, in_use = self.spec, [self.state.effect, *(n.effect for n in self.notifications)]
        unseen = ("name", "power_on", "report_fades", "transition", "effects", "own_effects")
        return spec._replace(**{key: getattr(old, key) for key in unseen}) == old and all(
            old.own_effects.get(name) == spec.own_effects.get(name) for name in in_use if name
        )

    def adopt(self, spec: LightSpec, *, budgeted: bool) -> None:
        """Go on with a spec of which `can_adopt` is true."""
        self.spec = self._overlays.spec = self._sources.spec = self._stages.spec = spec
        self._stages.budgeted = budgeted

    def under_way(self, tick: int) -> UnderWay:
        """Give all that moves at a tick."""
        leaving = self._overlays.leaving
        overlay = (
            leaving if leaving and leaving.done.end > tick and not leaving.from_black else None
        )
        return UnderWay(self._stages.fades(tick), self._stages.source.clock(), overlay)

    def effect_clock(self, notification: Notification) -> EffectClock | None:
        """Give the clock of a notification's effect."""
        return self._overlays.effect_clock(notification)

    def restore(self, state: LightState, under_way: UnderWay, now: float) -> None:
        """Show a saved state at once, as far as it has come by now. Restore notifications first."""
        self.state, tick = state, tick_at(now)
        self._restored_at, level = tick, state.brightness / 255 * state.on
        source = self._sources.resumed(state, under_way.effect, tick)
        self._stages.move(Change(level, state.pixel(self.spec), source), tick, 0)
        self._stages.resume(under_way.fades, tick)
        self._overlays.set_leaving(under_way.overlay, tick)
        self._advance(now)

    def fade_in_from(self, held: Pixels, now: float, *, no_brighter: bool) -> None:
        """Fade in from the picture that a stop has left, within the light's own transition."""
        tick = tick_at(now)
        if no_brighter:
            pairs = aligned(held, self.pixels_at(tick))
            held = [(min(old[0], new[0]), old[1]) for old, new in pairs]
        self._fading_in = held, progress(tick, tick + ticks_in(self.spec.transition))

    def skip(self, ticks: int, now: float) -> None:
        """Have all that was restored jump ahead, as the clock was behind, and fade there."""
        tick = self._advance(now)
        before = self.pixels_at(tick)
        self._stages.skip(ticks, self._restored_at)
        self._overlays.skip(ticks, self._restored_at, tick)
        self._fading_in = None
        if self.pixels_at(self._advance(now)) != before:
            self.fade_in_from(before, now, no_brighter=False)

    def pixels_at(self, tick: int) -> Pixels:
        """Give what the light shows, with all that covers it, as pixels at full level."""
        pixels = flattened(self._overlays.look(tick))
        if self._fading_in is None:
            return pixels
        old, done = self._fading_in
        return blend(old, pixels, done.at(tick), self.spec.gamma)

    def shown_state(self, now: float) -> LightState:
        """Give the state that the light's fades have come to. Overlays do not count."""
        tick, stages = tick_at(now), self._stages
        fades = stages.fades(tick)
        if not fades.spans:
            return self.state
        if stages.level.at(tick) and (
            fades.last_frame or (fades.crossfade and not stages.source.moves)
        ):
            return state_showing(self.spec, self.state.plain(), stages.look(tick))
        return state_showing(self.spec, self.state, stages.still_look(tick))

    def change(self, state: LightState, named: NamedParts, seconds: float, now: float) -> None:
        """Follow a command, from whatever is displayed now."""
        tick, ticks = self._advance(now), ticks_in(seconds)
        if not state.on and (visible_share := self._overlays.unhide_at_once(tick)) < 1:
            # Stored frames were hiding the light. Its fade to off starts from as much of it as
            # could be seen, or it would light up just to fade out.
            self._stages.move(Change(level=self._stages.level.at(tick) * visible_share), tick, 0)
        self._overlays.give_way(tick, ticks)
        self._hurry_fade_in(tick, ticks)
        self._head_for(state, named, tick, ticks)

    def remember(self) -> Callable[[float], None]:
        """Give a function that takes back all light commands from now on."""
        state, parts = self.state, self._stages.parts()

        def undo(now: float) -> None:
            self.state = state
            self._stages.put_back(parts)
            self._stages.source.set_speed(self._sources.speed, tick_at(now))
            self._overlays.give_way(self._advance(now), 0)
            self._on_change(self.spec.key)

        return undo

    def remember_notification(self, identifier: str) -> Callable[[float], None]:
        """Give a function that puts back the notification with an id, or its absence."""
        put_back = self._overlays.remember(identifier)
        return lambda now: put_back(self._advance(now))

    def flash(self, look: LightState, seconds: float, now: float) -> None:
        """Blink a typical frame of `look`, or its colour if that frame is dark.

        The light's own state does not change.
        """
        tick, color = self._advance(now), look.pixel(self.spec)
        source = self._sources.for_state(look, tick)
        source.resume(None, tick)
        pixels = source.draw(tick, color)
        shown = look.brightness / 255, pixels if is_lit((1.0, pixels)) else [color]
        self._overlays.flash(shown, tick, ticks_in(seconds))

    def notify(self, notification: Notification, now: float) -> None:
        """Cover the light with a notification. Commands still change the light beneath it."""
        tick, seconds = self._advance(now), notification.duration
        source = self._sources.for_effect(notification.effect, tick)
        self._hurry_fade_in(tick, 0)
        self._overlays.notify(
            notification, source, tick, NEVER if seconds is None else tick + ticks_in(seconds)
        )

    def restore_notification(
        self, notification: Notification, effect: EffectClock | None, until: int, now: float
    ) -> None:
        """Show a saved notification, as far as it has come by now. It may be over."""
        tick = self._advance(now)
        source = self._sources.for_effect(notification.effect, tick)
        source.resume(effect, tick)
        self._overlays.notify(notification, source, tick, until)

    def dismiss(self, ids: Iterable[str], now: float) -> None:
        """End notifications."""
        self._overlays.dismiss(ids, self._advance(now))

    def hide(self, hidden: bool, now: float) -> None:
        """Keep the light dark while the chip shows its stored frames. Other overlays still show."""
        self._overlays.hide(hidden, self._advance(now))

    def feed(self, frame: StreamFrame, now: float) -> bool:
        """Show a stream's frame if the light follows the stream. Tell whether that can be seen."""
        if self.state.effect != STREAM:
            return False
        tick = self._advance(now)
        self._stages.move(Change(source=self._sources.for_frame(frame, tick)), tick, 0)
        return self._overlays.top is None

    def set_speed(self, factor: float, now: float) -> None:
        """Run effects at `factor` times the light's own speed, going on from where they are."""
        tick, source = self._advance(now), self._stages.source
        speed = self._sources.speed = self.spec.effect_speed * factor
        source.set_speed(speed, tick)
        self._overlays.set_speed(speed, tick)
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

    def end_fades(self, now: float, *, for_good: bool) -> None:
        """Prepare for a stop: short fades jump to their ends, and all of them if `for_good`."""
        tick = self._advance(now)
        until = NEVER - 1 if for_good else tick + ticks_in(SHORT_FADE) - 1
        if self.state.breath and self._stages.source.end <= until:
            self.end_breath(tick)
        self._stages.end_fades(until)
        self._overlays.end_fades(until, tick)
        if self._fading_in and self._fading_in[1].end <= until:
            self._fading_in = None

    def hold_still(self, now: float, *, for_good: bool) -> None:
        """Keep each effect on one frame, for the last picture. A breath on the chip goes on."""
        tick = tick_at(now)
        self._stages.source.hold_still(tick, self._stages.color, for_good=for_good)
        self._overlays.hold_still(tick, for_good=for_good)

    def paint(self, tick: int, lag: int, resolution: int, shares: list[float]) -> None:
        """Write the light's shares, and work out when they next change.

        `lag` is how many ticks late the next frame is likely to be. A fade that would end within
        that time ends now, so that it does not end late.

        `resolution` is the number of steps that an output has, or 0 while the light cannot be
        seen. With 0 no frames are planned: the light is due only when an overlay or a breath ends,
        as that may have to be reported.
        """
        stages = self._stages
        if tick + lag < self._even_until:  # Most frames are only the next of a fade or an effect.
            self._curve.write(stages.level.at(tick), stages.source.draw(tick, stages.color), shares)
            self.due = tick - tick % self._pace + self._pace
            return
        overlays = self._overlays
        if stages.source.end <= tick or overlays.next_end <= tick:
            self._end_what_is_over(tick)
        stages.finish(tick + lag)
        top_stage = overlays if overlays.top or overlays.leaving else stages
        on_chip = self.on_chip and self.chip_breath
        level, pixels = stages.peak(tick) if on_chip else top_stage.look(tick)
        due = top_stage.next_frame(tick, resolution) if resolution else NEVER
        if self._fading_in and self._fading_in[1].end <= tick + lag:
            self._fading_in = None
        if self._fading_in and resolution and not on_chip:
            level, pixels = 1.0, self.pixels_at(tick)
            due = min(due, self._fading_in[1].next_frame(tick, resolution))
        self._curve.write(level, pixels, shares)
        self.due = min(due, overlays.next_end, stages.source.end if self.state.breath else NEVER)
        can_pace_evenly = resolution and top_stage is stages and not (on_chip or self._fading_in)
        self._pace = stages.even_pace(tick, resolution) if can_pace_evenly else 0
        self._even_until = min(stages.next_end, stages.source.end) if self._pace else 0

    def claim(self, tick: int) -> Claim:
        """Give what the light asks of a current budget."""
        top, reserve = self._overlays.top, self._overlays.reserve(tick)
        if self._fading_in:
            reserve = max(reserve, self._curve.load((1.0, self._fading_in[0])))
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
        self._overlays.finish(tick)

    def _head_for(self, state: LightState, named: NamedParts, tick: int, ticks: int) -> None:
        """Take on a new state, and start the fades that lead to it."""
        old, self.state = self.state, state
        if not state.on:
            is_plain = type(self._stages.source) is Source and not self._stages.crossfade
            if named.color_on_the_way_out and is_plain:
                self._stages.move(Change(0.0, state.pixel(self.spec)), tick, ticks)
            elif old.on or named.brightness:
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

    def _hurry_fade_in(self, tick: int, ticks: int) -> None:
        """Have no picture from before a jump in time outlast a change that takes `ticks`."""
        if self._fading_in and self._fading_in[1].end > tick + ticks:
            self._fading_in = (
                (self.pixels_at(tick), progress(tick, tick + ticks)) if ticks else None
            )

    def _start_source(self, tick: int) -> None:
        source = self._sources.for_state(self.state, tick)
        self._stages.move(Change(source=source), tick, ticks_in(self.spec.transition))

    def _notification_ended(self, notification: Notification) -> None:
        for key in notification.entity_keys:
            self._on_change(key)

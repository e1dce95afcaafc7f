"""What a light shows when nothing covers it.

    colour fade -> source -> crossfade -> brightness fade

Colour, source and brightness each have a clock, which only a change of that part restarts. Fades
go into the source or come after it, so none of them can hold an effect still.
"""

from typing import NamedTuple

from ..spec import LightSpec
from .chip_breath import ChipBreath
from .curve import Curve
from .fade import Ceiling, Fade, progress
from .pixels import Look, Pixel, Pixels, blend
from .sources import Pattern, Source, frozen
from .stream import Stream
from .timing import EFFECT_PACE, NEVER, ticks_in


class Change(NamedTuple):
    """The parts of a light that are to move. None leaves a part on its own clock."""

    level: float | None = None
    color: Pixel | None = None
    source: Source | None = None


NO_CHANGE = Change()


class _Blend:
    """The way from a picture that was shown to the light's colour, or to its source."""

    ceiling: Ceiling  # Each change of the light sets it anew.

    def __init__(self, old: Source, start: int, end: int) -> None:
        self.old = old
        self.done = progress(start, end)
        self.end = self.ceiling_end = end


class Stages:
    """The three parts of one light, each on its way to where it was last sent."""

    def __init__(self, spec: LightSpec, curve: Curve, color: Pixel, *, budgeted: bool) -> None:
        self.level = Fade(0.0, 0.0)
        self.color = color
        self.source = Source()
        self.crossfade: _Blend | None = None
        self.next_end = NEVER  # No fade ends before this tick.
        self._color_fade: _Blend | None = None
        self._handover = Fade(0.0, 0.0)  # From the `reserve` of the last source to this one's.
        self._left_stream = False  # Whether that last source was a stream.
        self._gamma = spec.gamma
        self._own_transition = ticks_in(spec.transition)
        self._curve = curve
        self._budgeted = budgeted

    def move(self, change: Change, tick: int, ticks: int) -> None:
        """Send parts on their way from what is shown. They arrive within `ticks`."""
        if change == NO_CHANGE:
            return
        if not ticks and self._can_jump(change, tick):
            self._jump(change, tick)
            return
        level, color, reserve = self.level.at(tick), self._color_at(tick), self.reserve(tick)
        shown, end, self.next_end = self._shown(tick), tick + ticks, tick
        if change.level is not None:
            self.level = Fade(level, change.level, tick, end)
        arrival = end if level else tick  # From dark, only the brightness has a way to go.
        old, cross_end = frozen(shown, color), self._crossfade_end(change, tick, arrival)
        if change.color is not None:
            # A fade must not start from a colour that the last source was not showing.
            was_hidden = change.source is not None and self._hides_color(old, change.source)
            fades = arrival > tick and change.color != color and not was_hidden
            self.color = change.color
            self._color_fade = _Blend(Pattern([color]), tick, arrival) if fades else None
        if cross_end is not None:
            self._hand_over(change.source or self.source, reserve, tick, cross_end)
            self.crossfade = _Blend(old, tick, cross_end) if cross_end > tick else None
        elif change.level is not None:
            self._hand_over(self.source, reserve, tick, min(end, self._handover.end))
        if self.crossfade and change.level is not None and change.source is None:
            # A brightness by itself scales a slow crossfade, and does not wait for its end.
            self.crossfade.ceiling_end = min(end, self.crossfade.end)
        for each, pixels in ((self._color_fade, [color]), (self.crossfade, shown)):
            if each:
                each.ceiling = self._ceiling((level, pixels), tick, each.ceiling_end)

    def turn_off(self, color: Pixel, tick: int, ticks: int) -> None:
        """Fade out the very frame that is shown, so that nothing new can light on the way."""
        self._hand_over(Pattern(self._shown(tick)), self.reserve(tick), tick, tick + ticks)
        self.level = Fade(self.level.at(tick), 0.0, tick, tick + ticks)
        self.color, self._color_fade, self.crossfade = color, None, None
        self.next_end = tick

    def finish(self, tick: int) -> None:
        """Drop the fades that are over by a tick."""
        if self.next_end > tick:
            return
        if self.level.start < self.level.end <= tick:
            self.level = Fade(self.level.last, self.level.last)
        if self._color_fade and self._color_fade.end <= tick:
            self._color_fade = None
        if self.crossfade and self.crossfade.end <= tick:
            self.crossfade = None
        fades = (self.level, self._color_fade, self.crossfade)
        self.next_end = min((fade.end for fade in fades if fade and fade.end > tick), default=NEVER)

    def look(self, tick: int) -> Look:
        """Give what the host should show."""
        level, crossfade = self.level.at(tick), self.crossfade
        if crossfade is None:
            color = self._color_at(tick) if self._color_fade else self.color
            return level, self.source.draw(tick, color)
        pixels, end = self._crossed(crossfade, tick, tick), crossfade.ceiling_end
        if tick < end:
            goal = self.level.at(end), self._crossed(crossfade, tick, end)
            pixels = crossfade.ceiling.hold((level, pixels), goal, tick)
        return level, pixels

    def peak(self, tick: int) -> Look:
        """Give the source's heaviest frame, in the brightness and colour of the moment."""
        return self.level.at(tick), self.source.peak(tick, self._color_at(tick))

    def reserve(self, tick: int) -> float:
        """Give the share of the light's full current that a budget should set aside for it."""
        if not self._budgeted:
            return 0.0
        peak, handover = self._curve.load(self.peak(tick)), self._handover
        on_the_way = Fade(handover.first, peak, handover.start, handover.end).at(tick)
        return max(peak, on_the_way) if self.source.moves else on_the_way

    def next_frame(self, tick: int, resolution: int) -> int:
        """Give the next tick at which any part may look different."""
        due = min(self.source.next_frame(tick), self.level.next_frame(tick, resolution))
        if self._color_fade:
            due = min(due, self._color_fade.done.next_frame(tick, resolution))
        if self.crossfade:
            due = min(due, self.crossfade.done.next_frame(tick, resolution))
        return due

    def even_pace(self, tick: int, resolution: int) -> int:
        """Give the ticks between frames, if that holds until a fade or the source ends. Else 0.

        Those frames are the source's own, in the light's colour: no blend is running.
        """
        if self.next_end == NEVER:
            return EFFECT_PACE if self.source.flows else 0
        if self.crossfade or self._color_fade:
            return 0
        return 1 if self.level.pace(tick, resolution) == 1 else 0

    def is_elastic(self, tick: int) -> bool:
        """Tell whether a stream is shown or is fading out, which a budget dims only at need."""
        return isinstance(self.source, Stream) or (self._left_stream and tick < self._handover.end)

    def come_to_rest(self, tick: int, *, reloading: bool) -> None:
        """End every fade at its target, and hold the source still unless the chip runs it."""
        self.finish(NEVER)
        self._handover = Fade(0.0, 0.0)
        self.source.resume(self.source.pause_time(tick, self.color), NEVER, reloaded=reloading)

    def _can_jump(self, change: Change, tick: int) -> bool:
        """Tell whether nothing has to go on from the picture that is shown."""
        blending = self.crossfade or self._color_fade
        return not blending and not (change.source and change.source.lead_in(tick))

    def _jump(self, change: Change, tick: int) -> None:
        """Move at once. This is what `move` would do, without drawing the old picture."""
        if change.level is not None:
            self.level, self.next_end = Fade(change.level, change.level), NEVER
        if change.color is not None:
            self.color = change.color
        source = change.source or self.source
        if change.level is not None or source is not self.source:
            self._hand_over(source, 0.0, tick, tick)

    def _hand_over(self, source: Source, reserve: float, tick: int, end: int) -> None:
        self._left_stream = self.is_elastic(tick)
        self.source, self._handover = source, Fade(reserve, 0.0, tick, end)

    def _hides_color(self, shown: Source, new: Source) -> bool:
        return new is not self.source and (self.source.picks_colors or shown.picks_colors)

    def _crossfade_end(self, change: Change, tick: int, end: int) -> int | None:
        """Give the end of the crossfade that a change starts, if it starts one."""
        source, running = change.source, self.crossfade
        if source is not None and (source is not self.source or running):
            if source.moves:  # A slow crossfade would hide it.
                end = min(end, tick + self._own_transition)
            return max(end, tick + source.lead_in(tick))
        if running is None:
            return None
        if change.color is not None and running.old.picks_colors:
            return min(end, running.end)  # The new colour has to replace the old picture's too.
        # It goes on from what is shown, as its old picture was taken at another brightness.
        return None if change.level is None else running.end

    def _ceiling(self, shown: Look, tick: int, end: int) -> Ceiling:
        ends = (self.level.end, self._color_fade.end if self._color_fade else end, end)
        quickest = min((each for each in ends if each >= tick), default=end)
        return Ceiling(shown, progress(tick, quickest), progress(tick, end), self._gamma)

    def _color_at(self, tick: int) -> Pixel:
        fade = self._color_fade
        if fade is None or tick >= fade.end:
            return self.color
        old, new = fade.old.draw(tick, self.color), [self.color]
        pixels = blend(old, new, fade.done.at(tick), self._gamma)
        (old_weight, old_tint), (new_weight, new_tint) = old[0], self.color
        if old_weight == new_weight and max(old_tint) == max(new_tint):  # There can be no hump.
            return pixels[0]
        goal = self.level.at(fade.end), new
        return fade.ceiling.hold((self.level.at(tick), pixels), goal, tick)[0]

    def _crossed(self, crossfade: _Blend, tick: int, fades_at: int) -> Pixels:
        """Give the source's frame of one tick, with the fades as they are at another."""
        # From other colours, the way leads straight to the new one, not through one never shown.
        color = self._color_at(crossfade.end if crossfade.old.picks_colors else fades_at)
        old, new = crossfade.old.draw(tick, color), self.source.draw(tick, color)
        return blend(old, new, crossfade.done.at(fades_at), self._gamma)

    def _shown(self, tick: int) -> Pixels:
        """Give the pixels that a change starts from. Of a chip's breath, that is the least."""
        if not self.level.at(tick):
            return [(0.0, self.color[1])]
        if isinstance(self.source, ChipBreath) and self.crossfade is None:
            return self._curve.dimmed(self.peak(tick), self.source.least(tick))
        return self.look(tick)[1]

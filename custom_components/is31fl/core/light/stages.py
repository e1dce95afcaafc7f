"""What a light shows when nothing covers it.

    colour fade -> source -> crossfade -> brightness fade

A light has three parts: its colour, its source and its brightness, which is called its level here.
Each part fades by itself, and only a change of that part restarts its fade. The fading colour is
handed to the source, and the other fades work on what the source draws. So an effect keeps moving
during any fade.
"""

from copy import copy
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
    """New targets for a light's parts. A part that is None goes on with any fade that it has."""

    level: float | None = None
    color: Pixel | None = None
    source: Source | None = None


NO_CHANGE = Change()


class Blend:
    """A colour fade or a crossfade. It leads from `old` to the light's colour, or to its source."""

    ceiling: Ceiling  # `Stages.move` sets this at each change. It applies until `ceiling_end`.

    def __init__(self, old: Source, start: int, end: int) -> None:
        self.old = old
        self.done = progress(start, end)
        self.end = self.ceiling_end = end

    def skip(self, ticks: int) -> None:
        """Jump ahead."""
        for fade in (self.done, self.ceiling.rise, self.ceiling.fall):
            fade.skip(ticks)
        self.end, self.ceiling_end = self.end - ticks, self.ceiling_end - ticks


class Fades(NamedTuple):
    """The fades that are under way. They lead to the targets of the light's state."""

    level: Fade | None = None
    color: Blend | None = None
    crossfade: Blend | None = None
    reserve: Fade | None = None
    last_frame: Pixels | None = None  # What a light that is off is fading out.

    @property
    def spans(self) -> list[Fade]:
        """The start and end of each fade that can be seen."""
        blends = (blend.done for blend in (self.color, self.crossfade) if blend)
        return [*blends, self.level] if self.level else [*blends]


class Stages:
    """The three parts of one light, each on its way to where it was last sent."""

    def __init__(self, spec: LightSpec, curve: Curve, color: Pixel, *, budgeted: bool) -> None:
        self.level = Fade(0.0, 0.0)
        self.color = color
        self.source = Source()
        self.crossfade: Blend | None = None
        self.next_end = NEVER  # No fade ends before this tick.
        self._color_fade: Blend | None = None
        # The budget's reserve fades too, from what it was before the source changed. This fade
        # holds only the first value and the ticks: `reserve` works out the target each time.
        self._reserve_fade = Fade(0.0, 0.0)
        self._came_from_stream = False  # Whether the reserve is fading from that of a stream.
        self.spec = spec
        self._curve = curve
        self.budgeted = budgeted

    def parts(self) -> "Stages":
        """Give a copy that later changes leave alone, for `put_back`."""
        parts = copy(self)
        parts.crossfade, parts._color_fade = copy(self.crossfade), copy(self._color_fade)
        return parts

    def put_back(self, parts: "Stages") -> None:
        """Go on as if nothing had changed since `parts` was called."""
        vars(self).update(vars(parts))

    def fades(self, tick: int) -> Fades:
        """Give the fades that are not over at a tick."""
        level, reserve = (f if f.end > tick else None for f in (self.level, self._reserve_fade))
        color, crossfade = (
            b if b and b.end > tick else None for b in (self._color_fade, self.crossfade)
        )
        is_frozen = level and not level.last and self.source.picks_colors
        last_frame = self.source.draw(tick, self.color) if is_frozen else None
        return Fades(level, color, crossfade, reserve if self.budgeted else None, last_frame)

    def resume(self, fades: Fades, tick: int) -> None:
        """Take up the fades of before a restart. The light must be at its targets already."""
        if level := fades.level:
            self.level = Fade(level.first, self.level.last, level.start, level.end)
        if fades.last_frame and not self.level.last:
            self.source = Pattern(fades.last_frame)
        self._color_fade, self.crossfade = fades.color, fades.crossfade
        self._reserve_fade, self.next_end = fades.reserve or self._reserve_fade, tick
        self.finish(tick)

    def skip(self, ticks: int, began_before: int) -> None:
        """Have all that began before a tick jump ahead."""
        for fade in (self.level, self._reserve_fade):
            if fade.start < began_before:
                fade.skip(ticks)
        for fading in (self._color_fade, self.crossfade):
            if fading and fading.done.start < began_before:
                fading.skip(ticks)
        if self.source.resumed:
            self.source.skip(ticks)
        self.next_end = began_before

    def move(self, change: Change, tick: int, ticks: int) -> None:
        """Fade the parts that change, from what is shown now to their targets, within `ticks`."""
        if change == NO_CHANGE:
            return
        if not ticks and self._can_jump(change, tick):
            self._jump(change, tick)
            return
        level, color, reserve = self.level.at(tick), self._color_at(tick), self.reserve(tick)
        shown, end, self.next_end = self._shown_pixels(tick), tick + ticks, tick
        if change.level is not None:
            self.level = Fade(level, change.level, tick, end)
        # A light that is dark takes its new colour and source at once. Only its level fades.
        arrival = end if level else tick
        old, crossfade_end = frozen(shown, color), self._crossfade_end(change, tick, arrival)
        if change.color is not None:
            # A fade must not start from a colour that the last source was not showing.
            was_hidden = change.source is not None and self._hides_color(old, change.source)
            fades = arrival > tick and change.color != color and not was_hidden
            self.color = change.color
            self._color_fade = Blend(Pattern([color]), tick, arrival) if fades else None
        if crossfade_end is not None:
            self._set_source(change.source or self.source, reserve, tick, crossfade_end)
            self.crossfade = Blend(old, tick, crossfade_end) if crossfade_end > tick else None
        if change.level is not None and (change.source is None or crossfade_end is None):
            # A new brightness must arrive on time even during an earlier, slower crossfade. So the
            # reserve's fade and the crossfade's ceiling end with the brightness fade at the latest.
            self._set_source(self.source, reserve, tick, min(end, self._reserve_fade.end))
            if self.crossfade:
                self.crossfade.ceiling_end = min(end, self.crossfade.end)
        for fade, pixels in ((self._color_fade, [color]), (self.crossfade, shown)):
            if fade:
                fade.ceiling = self._ceiling((level, pixels), tick, fade.ceiling_end)

    def turn_off(self, color: Pixel, tick: int, ticks: int) -> None:
        """Fade out the very frame that is shown, so that nothing new can light on the way."""
        self._set_source(Pattern(self._shown_pixels(tick)), self.reserve(tick), tick, tick + ticks)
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
        """Give the light's level and pixels at a tick, with all its fades applied."""
        level, crossfade = self.level.at(tick), self.crossfade
        if crossfade is None:
            color = self._color_at(tick) if self._color_fade else self.color
            return level, self.source.draw(tick, color)
        pixels, end = self._crossfaded(crossfade, tick, tick), crossfade.ceiling_end
        if tick < end:
            goal = self.level.at(end), self._crossfaded(crossfade, tick, end)
            pixels = crossfade.ceiling.hold((level, pixels), goal, tick)
        return level, pixels

    def still_look(self, tick: int) -> Look:
        """Give the level and the colour of the moment, as if there were no effect or pattern."""
        return self.level.at(tick), [self._color_at(tick)]

    def peak(self, tick: int) -> Look:
        """Give the source's frame that draws most current, at this tick's level and colour."""
        return self.level.at(tick), self.source.peak(tick, self._color_at(tick))

    def reserve(self, tick: int) -> float:
        """Give the share of the light's full current that a budget should set aside for it."""
        if not self.budgeted:
            return 0.0
        peak, fade = self._curve.load(self.peak(tick)), self._reserve_fade
        fading_reserve = Fade(fade.first, peak, fade.start, fade.end).at(tick)
        return max(peak, fading_reserve) if self.source.moves else fading_reserve

    def next_frame(self, tick: int, resolution: int) -> int:
        """Give the next tick at which any part may look different."""
        due = min(self.source.next_frame(tick), self.level.next_frame(tick, resolution))
        if self._color_fade:
            due = min(due, self._color_fade.done.next_frame(tick, resolution))
        if self.crossfade:
            due = min(due, self.crossfade.done.next_frame(tick, resolution))
        return due

    def even_pace(self, tick: int, resolution: int) -> int:
        """Give the ticks between frames if they come evenly until a fade or the source ends.

        Give 0 if they do not, and also during a colour fade or a crossfade. So with any other
        result, each frame is just what the source draws in the light's colour, at the light's
        level.
        """
        if self.next_end == NEVER:
            return EFFECT_PACE if self.source.flows else 0
        if self.crossfade or self._color_fade:
            return 0
        return 1 if self.level.pace(tick, resolution) == 1 else 0

    def is_elastic(self, tick: int) -> bool:
        """Tell whether a stream is shown or is fading out. See `Claim.elastic`."""
        return isinstance(self.source, Stream) or (
            self._came_from_stream and tick < self._reserve_fade.end
        )

    def end_fades(self, until: int) -> None:
        """Have the fades that would be over by a tick jump to their ends."""
        self.finish(until)
        if self._reserve_fade.end <= until:
            self._reserve_fade = Fade(0.0, 0.0)

    def _can_jump(self, change: Change, tick: int) -> bool:
        """Tell whether a change with no transition can ignore the picture that is shown.

        It cannot during a colour fade or a crossfade, nor if the new source has a lead-in.
        """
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
            self._set_source(source, 0.0, tick, tick)

    def _set_source(self, source: Source, reserve: float, tick: int, end: int) -> None:
        """Switch to a source, and fade from `reserve` to that source's reserve by `end`."""
        self._came_from_stream = self.is_elastic(tick)
        self.source, self._reserve_fade = source, Fade(reserve, 0.0, tick, end)

    def _hides_color(self, shown: Source, new: Source) -> bool:
        """Tell whether `new` replaces a picture that is not in the light's own colour."""
        return new is not self.source and (self.source.picks_colors or shown.picks_colors)

    def _crossfade_end(self, change: Change, tick: int, end: int) -> int | None:
        """Give the end of the crossfade that a change starts, if it starts one."""
        source, running = change.source, self.crossfade
        if source is not None and (source is not self.source or running):
            if source.moves:  # A long transition must not keep a new effect out of sight.
                end = min(end, tick + ticks_in(self.spec.transition))
            return max(end, tick + source.lead_in(tick))
        if running is None:
            return None
        if change.color is not None and running.old.picks_colors:
            return min(end, running.end)  # The new colour has to replace the old picture's too.
        # The running crossfade's old picture was taken at another brightness. So a new brightness
        # starts the crossfade again from what is shown, with the same end.
        return None if change.level is None else running.end

    def _ceiling(self, shown: Look, tick: int, end: int) -> Ceiling:
        """Make the ceiling for a blend that starts from `shown` and is limited until `end`."""
        ends = (self.level.end, self._color_fade.end if self._color_fade else end, end)
        quickest = min((each for each in ends if each >= tick), default=end)
        return Ceiling(shown, progress(tick, quickest), progress(tick, end), self.spec.gamma)

    def _color_at(self, tick: int) -> Pixel:
        fade = self._color_fade
        if fade is None or tick >= fade.end:
            return self.color
        old, new = fade.old.draw(tick, self.color), [self.color]
        pixels = blend(old, new, fade.done.at(tick), self.spec.gamma)
        (old_weight, old_tint), (new_weight, new_tint) = old[0], self.color
        if old_weight == new_weight and max(old_tint) == max(new_tint):
            return pixels[0]  # Between equally strong colours, there is no hump to take off.
        goal = self.level.at(fade.end), new
        return fade.ceiling.hold((self.level.at(tick), pixels), goal, tick)[0]

    def _crossfaded(self, crossfade: Blend, tick: int, fade_tick: int) -> Pixels:
        """Blend the old picture with the source's frame of `tick`.

        The crossfade and the colour fade are taken as they stand at `fade_tick`. With a later
        tick, that gives the picture that the fades are heading for.
        """
        # If the old picture has colours of its own, the colour fade starts from a colour that
        # nobody saw. So blend straight to the colour that the light has when the crossfade ends.
        color = self._color_at(crossfade.end if crossfade.old.picks_colors else fade_tick)
        old, new = crossfade.old.draw(tick, color), self.source.draw(tick, color)
        return blend(old, new, crossfade.done.at(fade_tick), self.spec.gamma)

    def _shown_pixels(self, tick: int) -> Pixels:
        """Give the pixels that a change starts from.

        The host cannot know just where a breath on the chip is, so it takes the dimmest that the
        chip may be showing.
        """
        if not self.level.at(tick):
            return [(0.0, self.color[1])]
        if isinstance(self.source, ChipBreath) and self.crossfade is None:
            return self._curve.dimmed(self.peak(tick), self.source.least(tick))
        return self.look(tick)[1]

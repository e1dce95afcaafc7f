"""Where a light's picture comes from: its steady colour, a pattern or a moving effect.

`stream` and `chip_breath` hold two more sources. None of them knows of brightness or of fades:
a source is handed the colour of the moment, and what it draws is dimmed afterwards.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .curve import Curve
from .effects.motion import Motion
from .pixels import Pixel, Pixels, is_lit
from .timing import EFFECT_PACE, NEVER, TICK, ticks_in

MOST_FRAMES_SEARCHED = 100  # By `hold_still`, for a frame that is lit.
QUICK_PASS = 60  # Seconds. An effect with a shorter pass is not left dark by a stop.


class EffectClock(NamedTuple):
    """Where an effect is at any tick: its own clock read `time` at `tick`, and runs at `speed`."""

    time: float
    tick: int
    speed: float | None  # None if the effect stood still until `tick`.


class Source:
    """The light's own colour, steady on every pixel. Other sources override what differs."""

    moves = False  # Whether its picture can change with time.
    flows = False  # Whether it has a new frame every `EFFECT_PACE` ticks, and never ends.
    picks_colors = False  # Whether it shows other colours than the light's own.
    end = NEVER  # The tick at which it has run its course.
    resumed = False  # Whether it began before the program did.

    def draw(self, tick: int, own: Pixel) -> Pixels:
        """Give the pixels at a tick, for the light's own colour."""
        return [own]

    def next_frame(self, tick: int) -> int:
        """Give the next tick at which the pixels may differ."""
        return NEVER

    def peak(self, tick: int, own: Pixel) -> Pixels:
        """Give the frame that draws the most current, of those that may still come."""
        return self.draw(tick, own)

    def lead_in(self, tick: int) -> int:
        """Give the ticks that are left of its own fade-in from what was shown before.

        A user's own effect has such a fade-in if its first step has a transition.
        """
        return 0

    def set_speed(self, speed: float, tick: int) -> None:
        """Go on from where it is, at another speed."""

    def clock(self) -> EffectClock | None:
        """Give what `resume` needs after a restart, if the source has a clock."""
        return None

    def resume(self, clock: EffectClock | None, tick: int) -> None:
        """Go on from where a clock says that it is at a tick, or else from its `Motion.rest`."""
        self.resumed = True

    def skip(self, ticks: int) -> None:
        """Jump ahead."""

    def hold_still(self, tick: int, own: Pixel, *, for_good: bool) -> None:
        """Stay on one frame, as the program stops. If `for_good`, an effect with an end ends."""


class Pattern(Source):
    """A colour for each pixel, whatever the light's own."""

    picks_colors = True

    def __init__(self, pixels: Pixels) -> None:
        self._pixels = pixels

    def draw(self, tick: int, own: Pixel) -> Pixels:
        return self._pixels


class Mask(Source):
    """A share of the light's own colour for each pixel."""

    def __init__(self, shares: Sequence[float]) -> None:
        self._shares = shares

    def draw(self, tick: int, own: Pixel) -> Pixels:
        weight, tint = own
        return [(weight * share, tint) for share in self._shares]


def progress_bar(percent: float, count: int) -> Mask:
    """Give a bar that fills a part of `count` pixels. The last one is dimmed in part."""
    filled = percent / 100 * count + 1e-9
    return Mask([round(min(1, max(0, filled - index)), 6) for index in range(count)])


def frozen(pixels: Pixels, own: Pixel) -> Pattern | Mask:
    """Give a source that holds a frame still.

    A frame that is all in the light's own colour becomes a `Mask`, so it follows a colour fade.
    """
    if all(not weight or (weight <= own[0] and tint == own[1]) for weight, tint in pixels):
        return Mask([weight / own[0] for weight, _ in pixels])
    return Pattern(pixels)


class Animation(Source):
    """An effect that the host draws."""

    moves = True

    def __init__(self, motion: Motion, curve: Curve, tick: int, speed: float) -> None:
        self._motion, self._draw = motion, motion.draw
        self._curve = curve
        self.picks_colors = motion.picks_colors
        self.flows = motion.next_change is None and motion.length == math.inf
        self._speed = speed
        # A cache for `peak`: the colour that it was last called with, and its result.
        self._peak: tuple[Pixel, Pixels] | None = None
        self.seek(0.0, tick)

    def seek(self, time: float, tick: int) -> None:
        """Set the effect's clock, so that it reads `time` at `tick` and runs on from there."""
        self._anchor = time, tick
        self._time_per_tick = TICK * self._speed
        self.end = self._tick_of(self._motion.length)

    def draw(self, tick: int, own: Pixel) -> Pixels:
        return self._draw(self._time_at(tick), own)

    def next_frame(self, tick: int) -> int:
        if tick >= self.end:
            return NEVER
        soonest, next_change = tick - tick % EFFECT_PACE + EFFECT_PACE, self._motion.next_change
        if next_change is None:
            return soonest
        return max(soonest, self._tick_of(next_change(self._time_at(tick))))

    def peak(self, tick: int, own: Pixel) -> Pixels:
        if self._time_at(tick) >= self._motion.length:
            return self.draw(tick, own)
        if self._peak is None or self._peak[0] != own:
            frames = (self._motion.draw(time, own) for time in self._motion.peaks(own))
            load = self._curve.load
            self._peak = own, max(frames, key=lambda frame: load((1.0, frame)), default=[own])
        return self._peak[1]

    def lead_in(self, tick: int) -> int:
        return max(0, ticks_in((self._motion.lead_in - self._time_at(tick)) / self._speed))

    def set_speed(self, speed: float, tick: int) -> None:
        if speed != self._speed:
            time, anchor_tick = self._anchor
            time, self._speed = time + (tick - anchor_tick) * TICK * self._speed, speed
            self.seek(time, tick)

    def clock(self) -> EffectClock:
        return EffectClock(*self._anchor, self._speed)

    def resume(self, clock: EffectClock | None, tick: int) -> None:
        self.resumed, speed = True, self._speed
        if clock is None or (clock.speed is None and self._motion.length < math.inf):
            self.seek(self._motion.rest, tick)
            return
        self._speed = clock.speed or speed  # The speed may have been edited since.
        self.seek(clock.time, clock.tick)
        Animation.set_speed(self, speed, tick)

    def skip(self, ticks: int) -> None:
        self.seek(self._anchor[0], self._anchor[1] - ticks)

    def hold_still(self, tick: int, own: Pixel, *, for_good: bool) -> None:
        time = self._time_at(tick)
        if for_good and self._motion.length < math.inf:
            time = self._motion.length
        elif for_good or self._motion.period / self._speed < QUICK_PASS:
            time = self._next_lit(max(time, self._motion.lead_in), own)
        self.seek(time, NEVER)

    def _next_lit(self, time: float, own: Pixel) -> float:
        """Give the first time from this one on at which the effect is lit, or is over."""
        motion = self._motion
        for _ in range(MOST_FRAMES_SEARCHED):
            if time >= motion.length or is_lit((1.0, motion.draw(time, own))):
                return time
            time = max(time + TICK, motion.next_change(time) + 1e-6 if motion.next_change else 0)
        return motion.rest

    def _time_at(self, tick: int) -> float:
        """Give the motion's time at the last frame, which is what the LEDs show until the next."""
        time, anchor_tick = self._anchor
        ticks = tick - tick % EFFECT_PACE - anchor_tick
        return time + 1e-9 + (self._time_per_tick * ticks if ticks > 0 else 0.0)

    def _tick_of(self, time: float) -> int:
        """Give the tick of the first frame at which the effect's clock has reached `time`."""
        if time == math.inf:
            return NEVER
        anchor_time, anchor_tick = self._anchor
        if time <= anchor_time:
            return anchor_tick
        tick = anchor_tick + (time - anchor_time) / self._speed / TICK
        return math.ceil(tick / EFFECT_PACE - 1e-6) * EFFECT_PACE


class TimedAnimation(Animation):
    """An animation whose times were given in seconds, so that Effect speed leaves it alone."""

    def set_speed(self, speed: float, tick: int) -> None:
        pass

"""Draw a user's own effect: a list of steps that repeats."""

import math
from bisect import bisect
from itertools import accumulate

from ...spec import LightSpec, OwnEffect
from ..pixels import Pixel, Pixels, blend, pixel_of
from .motion import Motion

MOST_FRAMES = 16384  # In one transition. A very slow one still gets a frame each second.


def prepare_steps(effect: OwnEffect, light: LightSpec) -> Motion:
    """Give the motion in which each step fades in from the one before it."""
    steps = effect.steps
    colors = [None if step.color is None else pixel_of(step.color) for step in steps]
    *starts, period = accumulate((step.duration for step in steps), initial=0.0)
    arrivals = [start + step.transition for start, step in zip(starts, steps, strict=True)]
    length = math.inf if effect.repeat is None else period * effect.repeat

    def pixels_of(index: int, own: Pixel) -> Pixels:
        weight, tint = colors[index] or own
        return [(weight * steps[index].brightness / 255, tint)]

    def fading(time: float) -> tuple[int, float]:
        """Give the step that a time lies in, and how far that has faded in."""
        if time >= length:
            return len(steps) - 1, 1.0
        index = bisect(starts, time % period) - 1
        # The very first transition has no step to start from, so it is left to the lead-in.
        if time <= arrivals[0] or time % period >= arrivals[index]:
            return index, 1.0
        return index, (time % period - starts[index]) / steps[index].transition

    def draw(time: float, own: Pixel) -> Pixels:
        index, done = fading(time)
        pixels = pixels_of(index, own)
        return blend(pixels_of(index - 1, own), pixels, done, light.gamma) if done < 1 else pixels

    def next_change(time: float) -> float:
        index, done = fading(time)
        step, pass_start = steps[index], time - time % period
        if done < 1:
            return min(time + min(1, step.transition / MOST_FRAMES), pass_start + arrivals[index])
        return pass_start + starts[index] + step.duration

    # For each step, a time at which it is fully shown. If a step's transition takes its whole
    # duration, that is just before the step ends.
    shown = [
        min(arrival, start + step.duration - 1e-6)
        for start, arrival, step in zip(starts, arrivals, steps, strict=True)
    ]
    lit = (
        time
        for time, step in zip(shown, steps, strict=True)
        if step.brightness and (step.color is None or any(step.color))
    )
    rest = length if effect.repeat else next(lit, 0.0)
    return Motion(draw, next_change, rest, lambda own: shown, steps[0].transition, length, period)

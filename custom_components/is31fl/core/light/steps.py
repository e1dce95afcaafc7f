"""Draw a user's own effect: a loop of steps."""

from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import accumulate

from ..spec import LightSpec, Step
from .pixels import Pixel, Pixels, blend_tints, color_done, pixel_of


def prepare_steps(steps: Sequence[Step], light: LightSpec, own: Pixel) -> Callable[[float], Pixels]:
    """Give what draws the steps at a time. Each fades in from the one before it."""
    looks = []
    for step in steps:
        weight, tint = own if step.color is None else pixel_of(step.color)
        looks.append([(weight * step.brightness / 255, tint)])
    *starts, length = accumulate((step.duration for step in steps), initial=0.0)

    def draw(time: float) -> Pixels:
        time %= length
        index = bisect(starts, time) - 1
        elapsed, transition = time - starts[index], steps[index].transition
        if elapsed >= transition:
            return looks[index]
        (old_weight, old), (weight, new) = looks[index - 1][0], looks[index][0]
        done = elapsed / transition
        tint = blend_tints(old, new, color_done(old_weight, weight, done), light.gamma)
        return [(old_weight + (weight - old_weight) * done, tint)]

    return draw

"""The last stage: from shares of full light to the nearest that a chip's outputs can show.

A dim pixel also uses lower current steps, which are finer than one PWM code. Those then stand in
the bits of a code above `STEP_SHIFT`, numbered from the output's ceiling down.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from math import floor, inf
from operator import itemgetter, mul

from ..spec import ChipSpec

STEP_SHIFT = 16
SLACK = 1e-9  # Settles ties the same way, whatever a float's last digit.
LEAST_GAP = 1.1  # Levels made with different steps stay this far apart, beyond their tolerance.


class Scale:
    """The levels that one output can show, in PWM codes at its ceiling.

    `steps` are its lower current steps, as shares of the ceiling. They serve below `dim` codes.
    """

    def __init__(self, top: int, steps: tuple[float, ...], dim: int) -> None:
        self.top = top
        self.dim = dim
        self.steps = (1, *steps)
        levels = _fine_levels(top, self.steps, dim)
        ordered = sorted(levels)
        self.lowest = ordered[1]
        self.has_one_unit = top * self.steps[-1] >= dim  # The lowest step reaches all dim levels.
        self._bounds = [(low + high) / 2 - SLACK for low, high in pairwise(ordered)]
        self._codes = [levels[level] for level in ordered]
        self._capped = [bisect(ordered, cap + SLACK) - 1 for cap in range(dim + 1)]

    def held(self, level: float) -> int:
        """Give the code for a level that must not be dark."""
        return self._codes[bisect(self._bounds, level) or 1]

    def nearest(self, level: float, cap: int) -> int:
        """Give the code for a level. It shows no more than `cap` whole codes would."""
        return self._codes[min(bisect(self._bounds, level), self._capped[min(cap, self.dim)])]


@cache
def scale(top: int = 255, steps: tuple[float, ...] = (), dim: int = 1) -> Scale:
    """Give a scale. Most outputs share one."""
    return Scale(top, steps, dim)


def split(codes: list[int]) -> tuple[list[int], list[int]]:
    """Give the PWM codes and the numbers of the current steps."""
    if not max(codes) >> STEP_SHIFT:
        return codes, [0] * len(codes)
    mask = (1 << STEP_SHIFT) - 1
    return [code & mask for code in codes], [code >> STEP_SHIFT for code in codes]


def _fine_levels(top: int, steps: tuple[float, ...], dim: int) -> dict[float, int]:
    """Give the code for each level up to `dim`, changing the step as seldom as possible."""
    levels: dict[float, int] = {0: 0, dim: dim}
    reached = 0.0
    for number, step in reversed(list(enumerate(steps))):
        # A step takes over a whole code above the last level, so a rise cannot turn into a fall.
        for code in range(int(reached / step + 2 - SLACK) if reached else 1, top + 1):
            if code * step > dim - 0.9:
                break
            levels[reached := code * step] = code | number << STEP_SHIFT
    # At the very bottom, the other steps fill gaps that the eye would see.
    for number, step in reversed(list(enumerate(steps))):
        for code in range(1, int(dim / step) + 1):
            level = code * step
            if not any(level / LEAST_GAP < other < level * LEAST_GAP for other in levels):
                levels[level] = code | number << STEP_SHIFT
            if code * (LEAST_GAP - 1) > 1:
                break
    return levels


_Kind = tuple[list[Scale], bool]  # A pixel's scales, and whether it has two whites.


class Rounding:
    """Rounds a chip's outputs, each on its own scale, a pixel at a time."""

    def __init__(self, spec: ChipSpec, scales: Sequence[Scale]) -> None:
        self.tops = [each.top for each in scales]
        self._full_levels = [float(top) for top in self.tops]
        self._has_two_whites = any(light.has_two_whites for light in spec.lights)
        self._scales = scales
        self._dim = scales[0].dim
        self._singles: list[tuple[int, Scale]] = []  # Pixels of one colour.
        self._pixels: list[tuple[list[int], Callable[[list[float]], Sequence[float]], _Kind]] = []
        for light in spec.lights:
            # A light's pixels have the same current for each colour, and so the same scales.
            kind = [scales[channel - 1] for channel in light.pixels[0]], light.has_two_whites
            for pixel in light.pixels:
                outputs = [channel - 1 for channel in pixel]
                if len(outputs) == 1:
                    self._singles.append((outputs[0], kind[0][0]))
                else:
                    self._pixels.append((outputs, itemgetter(*outputs), kind))

    def codes(self, shares: Sequence[float]) -> list[int]:
        """Give the codes from OUT1 on."""
        exact: list[float] = list(map(mul, shares, self._full_levels))
        codes = [floor(level + 0.5) for level in exact]
        faintest = min(filter(None, exact), default=inf)
        if faintest < self._dim or self._has_two_whites:
            self._refine(codes, exact)
        return codes

    def _refine(self, codes: list[int], exact: list[float]) -> None:
        """Round anew the dim pixels, and those with two whites."""
        dim = self._dim
        for output, each in self._singles:
            if codes[output] <= dim and 0 < exact[output] < dim:
                codes[output] = each.held(exact[output])
        last, rounded = None, codes
        for outputs, levels_of, kind in self._pixels:
            if not kind[1] and (codes[outputs[0]] > dim or codes[outputs[1]] > dim):
                continue  # A quick look at two of its colours shows that it is not dim.
            levels = levels_of(exact)
            is_dim = 0 < max(levels) < dim
            if is_dim or kind[1]:
                if last != (levels, kind):  # Neighbours are mostly alike.
                    last = levels, kind
                    rounded = self._fine(levels, *kind) if is_dim else _whole(levels, kind[1])
                for output, code in zip(outputs, rounded, strict=True):
                    codes[output] = code

    def levels(self, codes: list[int]) -> Sequence[float]:
        """Give what codes show, in PWM codes at each output's ceiling."""
        if not max(codes) >> STEP_SHIFT:
            return codes
        return [
            code * each.steps[step]
            for code, step, each in zip(*split(codes), self._scales, strict=True)
        ]

    def _fine(self, levels: Sequence[float], scales: list[Scale], two_whites: bool) -> list[int]:
        """Round a dim pixel."""
        top = max(levels)
        # No colour goes above what it will be once whole codes take over, or it would fall there.
        caps = _whole(
            [level * self._dim / top + SLACK * bool(level) for level in levels], two_whites
        )
        cold, warm = scales[-2:]
        if two_whites and not any(levels[:-2]) and cold is warm and cold.has_one_unit:
            return caps[:-2] + _dim_whites(levels[-2:], caps[-2:], cold)
        # Lifting the whole pixel holds its strongest colour above dark, and keeps the ratios.
        least = max(s.lowest for level, s in zip(levels, scales, strict=True) if 2 * level >= top)
        lift = max(1, least / top)
        return [
            each.nearest(level * lift, cap)
            for level, each, cap in zip(levels, scales, caps, strict=True)
        ]


def _dim_whites(levels: Sequence[float], caps: list[int], both: Scale) -> list[int]:
    """Round the sum of two dim whites to codes of the lowest current step, and then split it."""
    unit, step_bits = both.steps[-1], (len(both.steps) - 1) << STEP_SHIFT
    most_cold, most_warm = (int(cap / unit + SLACK) for cap in caps)
    cold_share = levels[0] / sum(levels)
    least = 2 if 1 / 3 <= cold_share <= 2 / 3 else 1  # A neutral white needs both LEDs.
    total = min(max(least, int(sum(levels) / unit + 0.5)), most_cold + most_warm)
    cold = max(total - most_warm, min(int(total * cold_share + 0.5 + SLACK), most_cold))
    return [code and code | step_bits for code in (cold, total - cold)]


def _whole(levels: Sequence[float], two_whites: bool) -> list[int]:
    """Round a pixel to whole codes."""
    codes = [int(level + 0.5) for level in levels]
    if two_whites and levels[-2] and levels[-1] and not any(levels[:-2]):
        # Round the sum, then split it: rounding each white would change the total.
        total = int(levels[-2] + levels[-1] + 0.5)
        codes[-2] = int(total * levels[-2] / (levels[-2] + levels[-1]) + 0.5)
        codes[-1] = total - codes[-2]
    return codes

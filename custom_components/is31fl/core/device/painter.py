"""Run a chip's lights through the stages that they share, to the picture that it should show."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ..chips import MODELS
from ..chips.driver import Picture
from ..chips.features import breath_groups, fit_breath
from ..entities import OUTPUTS, Settings
from ..light.breath import Breath
from ..light.budget import Budget
from ..light.curve import Curve
from ..light.output_overlays import Beacon, lit_for_test
from ..light.pipeline import Pipeline
from ..light.pixels import pixel_of
from ..light.state import Color
from ..light.timing import EFFECT_PACE, NEVER, TICK, tick_at
from ..spec import ChipSpec

Frame = dict[str, tuple[Color, ...]]
"""The pixels of each lit light in one stored frame, by light id."""


class Painter:
    """Holds each light's pipeline, and each output's share of full light."""

    def __init__(
        self, spec: ChipSpec, settings: Settings, on_change: Callable[[str], None]
    ) -> None:
        self.spec = spec
        self.testing = False
        self.beacon: Beacon | None = None
        self.due = math.inf  # When the picture may next differ.
        self._groups = _breath_groups(spec)
        fit = partial(fit_breath, spec.model)
        self.lights = {
            light.id: Pipeline(light, fit, on_change, on_chip=light.id in self._groups)
            for light in spec.lights
        }
        self._breaths: dict[int, tuple[Breath, int]] = {}  # Those of the last picture.
        self._shares = [0.0] * spec.model.channels
        self._frames: Sequence[Frame] = ()
        self._frame_codes: tuple[list[int], ...] = ()
        self.adopt(settings)

    def adopt(self, settings: Settings) -> None:
        """Follow the settings, which can change what an output can show."""
        spec, driver = self.spec, MODELS[self.spec.model.name]
        rounding = driver.rounding(spec, settings)
        currents = driver.full_currents(spec, settings) or [0.0] * driver.channels
        self._budget = Budget(spec.max_total_current, currents, rounding)
        for light in self.lights.values():
            light.resolution = max(255, *rounding.tops)
            light.invalidate()
        self.load_frames(self._frames)

    def load_frames(self, frames: Sequence[Frame]) -> None:
        """Work out the codes of stored frames."""
        codes = tuple(self._budget.codes(self._frame_shares(frame)) for frame in frames)
        if frames is not self._frames or codes != self._frame_codes:  # A new tuple rewinds them.
            self._frames, self._frame_codes = frames, codes

    def estimate(self, picture: Picture) -> float:
        """Give the mA of a picture: the mean of stored frames, and the peak of a chip's breath."""
        frames = picture.frames or (picture.codes,)
        return sum(map(self._budget.drawn, frames)) / len(frames)

    def chip_restarted(self, now: float) -> None:
        """Note that the chip began its breaths anew."""
        for light in self._groups:
            self.lights[light].chip_restarted(now)

    def picture(self, now: float, lag: float, settings: Settings, *, playing: bool) -> Picture:
        """Give what the chip should show now. `playing` says that this is its stored frames."""
        tick, due, shares = tick_at(now), math.inf, self._shares
        for light in self.lights.values():
            if light.due <= tick:
                light.paint(now, tick, lag, shares)
            if light.due < due:
                due = light.due

        if self.beacon is not None and now >= self.beacon.end:
            self.beacon = None
        if not settings[OUTPUTS.key]:
            shares = [0.0] * len(shares)
        if self.testing:
            shares = lit_for_test(shares, (c for each in self.spec.lights for c in each.channels))
        if self.beacon is not None:
            shares = self.beacon.cover(shares, now)
            due = min(due, tick - tick % EFFECT_PACE + EFFECT_PACE)
        self.due = max(due, tick + 1) * TICK if due < NEVER else math.inf
        codes = self._budget.codes(shares)
        if self.beacon is not None or not settings[OUTPUTS.key]:
            return Picture(codes, settings, {}, None, self.testing)
        breaths = {
            group: breath
            for light, group in self._groups.items()
            if (breath := self.lights[light].chip_breath(now))
        }
        if breaths != self._breaths and self._end_spent_breaths(breaths, now):
            return self.picture(now, lag, settings, playing=playing)
        # Stored frames cannot be covered, so they pause for an overlay.
        playing = playing and not any(light.covered for light in self.lights.values())
        return Picture(
            codes, settings, breaths, self._frame_codes if playing else None, self.testing
        )

    def _end_spent_breaths(self, breaths: dict[int, tuple[Breath, int]], now: float) -> bool:
        """Keep a breath that starts on one group from repeating one that has run its course."""
        before, self._breaths = self._breaths, breaths
        ended = [
            self.lights[light].end_spent_breath(now)
            for light, group in self._groups.items()
            if group in breaths and breaths[group] == before.get(group)
        ]
        return any(ended)

    def _frame_shares(self, frame: Frame) -> list[float]:
        shares = [0.0] * len(self._shares)
        for light in self.spec.lights:
            if colors := frame.get(light.id):
                Curve(light).write((1.0, [pixel_of(color) for color in colors]), shares)
        return shares


def _breath_groups(spec: ChipSpec) -> dict[str, int]:
    """Find the lights that lie within one of the chip's groups and have it to themselves."""
    found = {}
    for index, group in enumerate(breath_groups(spec.model)):
        members = [light for light in spec.lights if not set(group).isdisjoint(light.channels)]
        if len(members) == 1 and set(members[0].channels) <= set(group):
            found[members[0].id] = index
    return found

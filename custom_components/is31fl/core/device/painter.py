"""Run a chip's lights through the stages that they share, to the picture that it should show."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ..chips import MODELS
from ..chips.driver import Picture
from ..chips.features import breath_groups, fit_breath
from ..entities import OUTPUTS, Settings
from ..light.budget import Budget, Claim
from ..light.chip_breath import ChipBreath
from ..light.curve import Curve
from ..light.effects.breath import Breath
from ..light.output_overlays import DIM, Beacon, lit_for_test
from ..light.pipeline import Pipeline
from ..light.pixels import Color, pixel_of
from ..light.timing import NEVER, TICK, tick_at
from ..spec import ChipSpec

Frame = dict[str, tuple[Color, ...]]
"""The pixels of each lit light in one stored frame, by light id."""


class Painter:
    """Holds each light's pipeline, and each output's share of full light.

    After an edit, it takes over from the painter `before` each light that the edit left alone.
    """

    def __init__(
        self,
        spec: ChipSpec,
        settings: Settings,
        frames: Sequence[Frame],
        on_change: Callable[[str], None],
        before: "Painter | None",
    ) -> None:
        self.spec = spec
        self.testing: bool = before.testing if before else False
        self.beacon: Beacon | None = before.beacon if before else None
        self.due = math.inf  # When the picture may next differ.
        self._breath_group_of = _breath_groups(spec)
        self._budgeted = spec.max_total_current is not None
        fit = partial(fit_breath, spec.model)
        self.kept: dict[str, Pipeline] = self._lights_to_keep(before) if before else {}
        self.lights = {
            light.id: self.kept.get(light.id)
            or Pipeline(
                light,
                fit if light.id in self._breath_group_of else None,
                on_change,
                budgeted=self._budgeted,
            )
            for light in spec.lights
        }
        # The `ChipBreath.order` of each of the chip's groups in the last picture.
        self._orders: dict[int, tuple[Breath, int]] = before._orders if before else {}
        self._shares = [0.0] * spec.model.channels
        self._claims: dict[Pipeline, Claim] = {}
        self._last_resolution = -1
        self._frames: Sequence[Frame] = before._frames if before else ()
        self._frame_codes: tuple[list[int], ...] = before._frame_codes if before else ()
        self.adopt(settings, frames)

    def _lights_to_keep(self, before: "Painter") -> dict[str, Pipeline]:
        """Find the lights that show nothing that has changed, and give them their new specs."""
        kept, then, now = {}, before.spec.notifications, self.spec.notifications
        for new in self.spec.lights:
            old = before.lights.get(new.id)
            if (
                old is not None
                and old.can_adopt(new)
                and old.on_chip == (new.id in self._breath_group_of)
                and all(then[n.key] == now.get(n.key) for n in old.notifications if n.name)
            ):
                old.adopt(new, budgeted=self._budgeted)
                kept[new.id] = old
        return kept

    @property
    def shows_lights(self) -> bool:
        """Whether what the lights show reaches the LEDs."""
        return not self._blanked and (self.beacon is None or self.beacon.blink)

    def end_hold(self) -> None:
        """End a beacon that keeps the lights dark, as the wizard that lit it may have been left."""
        if self.beacon and not self.beacon.blink:
            self.beacon = None

    def adopt(self, settings: Settings, frames: Sequence[Frame]) -> None:
        """Follow the settings, which can change what an output can show, and the stored frames."""
        spec, driver = self.spec, MODELS[self.spec.model.name]
        rounding = driver.rounding(spec, settings)
        currents = driver.full_currents(spec, settings) or [0.0] * driver.channels
        self._budget = Budget(spec.max_total_current, currents, rounding)
        self._resolution = max(255, *rounding.tops)
        self._blanked = driver.is_blanked(settings)
        codes = tuple(self._budget.codes(self._frame_shares(frame)) for frame in frames)
        # The driver plays a new tuple from its start, so keep the old one if nothing has changed.
        if frames is not self._frames or codes != self._frame_codes:
            self._frames, self._frame_codes = frames, codes

    def estimate(self, picture: Picture) -> float:
        """Give the mA of a picture: the mean of stored frames, and the peak of a chip's breath."""
        frames = picture.frames or (picture.codes,)
        return sum(map(self._budget.drawn, frames)) / len(frames)

    def chip_restarted(self, now: float) -> None:
        """Note that the chip began its breaths anew."""
        for breath in self._chip_breaths().values():
            breath.started(tick_at(now))

    def picture(self, now: float, lag: float, settings: Settings, *, playing: bool) -> Picture:
        """Give what the chip should show now. `playing` is True while stored frames should play."""
        tick, beacon = tick_at(now), self.beacon
        if beacon is not None and now >= beacon.end:
            beacon = self.beacon = None
        due = self._paint_lights(tick, int(lag / TICK))
        self.due = max(due, tick + 1) * TICK if due < NEVER else math.inf

        shares, claims = self._shares, list(self._claims.values())
        if not settings[OUTPUTS.key]:
            shares = [0.0] * len(shares)
        if self.testing:
            shares = lit_for_test(shares, (c for each in self.spec.lights for c in each.channels))
        if self.testing or not self.shows_lights:
            claims = []
        if beacon is not None:
            shares = beacon.cover(shares, now)
            claims.append(Claim(beacon.channels, DIM, moves=True))
            self.due = min(self.due, beacon.next_change(now))
        codes = self._budget.codes(shares, claims)
        if beacon is not None or not settings[OUTPUTS.key]:
            return Picture(codes, settings, {}, None, self.testing)

        orders = self._orders
        if self._breath_group_of:
            orders = {
                self._breath_group_of[name]: b.order(tick)
                for name, b in self._chip_breaths().items()
            }
            if orders != self._orders and self._end_spent_breaths(orders, tick):
                return self.picture(now, lag, settings, playing=playing)
        # Stored frames cannot be covered, so they pause for a notification.
        playing = playing and not any(light.covered for light in self.lights.values())
        frames = self._frame_codes if playing else None
        return Picture(codes, settings, orders, frames, self.testing)

    def _paint_lights(self, tick: int, lag: int) -> int:
        """Paint the lights that are due. Give the next tick at which any light is due."""
        resolution, due = self._resolution if self.shows_lights else 0, NEVER
        if resolution != self._last_resolution:
            self._last_resolution = resolution
            for light in self.lights.values():
                light.ask_for_paint()
        for light in self.lights.values():
            if light.due <= tick:
                light.paint(tick, lag, resolution, self._shares)
                if self._budgeted:
                    self._claims[light] = light.claim(tick)
            if light.due < due:
                due = light.due
        return due

    def _chip_breaths(self) -> dict[str, ChipBreath]:
        """Give the breaths that the chip should be running, by light id."""
        return {
            name: breath
            for name in self._breath_group_of
            if (breath := self.lights[name].chip_breath)
        }

    def _end_spent_breaths(self, orders: dict[int, tuple[Breath, int]], tick: int) -> bool:
        """Take on new orders, and end the single breaths that are over. Tell if there were any.

        Starting a breath on one group restarts the chip's other groups too. A single breath that
        is over, but whose light does not report that yet, would then run a second time.
        """
        before, self._orders = self._orders.values(), orders
        spent = [
            self.lights[name]
            for name, breath in self._chip_breaths().items()
            if breath.order(tick) in before and breath.is_spent(tick)
        ]
        for light in spent:
            light.end_breath(tick)
        return bool(spent)

    def _frame_shares(self, frame: Frame) -> list[float]:
        shares = [0.0] * len(self._shares)
        for light in self.spec.lights:
            if colors := frame.get(light.id):
                Curve(light).write(1.0, [pixel_of(color) for color in colors], shares)
        return shares


def _breath_groups(spec: ChipSpec) -> dict[str, int]:
    """Find the lights that the chip can breathe, and give each one's group by light id.

    Such a light lies within one of the chip's groups of outputs, and shares it with no other.
    """
    found = {}
    for index, group in enumerate(breath_groups(spec.model)):
        members = [light for light in spec.lights if not set(group).isdisjoint(light.channels)]
        if len(members) == 1 and set(members[0].channels) <= set(group):
            found[members[0].id] = index
    return found

"""When a light with `report_fades` reports what it shows, in place of where it is heading."""

from collections.abc import Collection, Iterable

from ..light.fade import Fade
from ..light.pipeline import Pipeline
from ..light.state import LightState
from ..light.timing import NEVER, TICK, tick_at, ticks_in

LONG_FADE = ticks_in(10)  # A longer one is reported on its way.
LEAST_GAP = ticks_in(5)
MOST_REPORTS = 250  # For one fade, as each is a row in Home Assistant's history.


class FadeReports:
    """Plans the reports of one chip's lights."""

    def __init__(self, lights: Iterable[Pipeline]) -> None:
        # The tick of the next report, for each light that has `report_fades`.
        self.planned = {light: 0 for light in lights if light.spec.report_fades}

    @property
    def due(self) -> float:
        """The time of the next report."""
        return min(self.planned.values()) * TICK

    def state(self, light: Pipeline, now: float) -> LightState:
        """Give the state to report for any light."""
        state = light.state
        if light not in self.planned or not (fades := _long_fades(light, tick_at(now))):
            return state
        shown = light.shown_state(now)
        if light.under_way(tick_at(now)).fades.level in fades:
            state = state._replace(on=shown.on, brightness=shown.brightness)
        return state._replace(color=shown.color, kelvin=shown.kelvin)

    def plan_anew(self) -> None:
        """Have every light reported with the next picture."""
        self.planned = dict.fromkeys(self.planned, 0)

    def take_due(self, now: float, changed: Collection[str]) -> list[str]:
        """Give the keys to report now, and plan the next reports of these and of `changed` keys."""
        tick = tick_at(now)
        due = [each for each, at in self.planned.items() if at <= tick or each.spec.key in changed]
        for light in due:
            self.planned[light] = _next_report(_long_fades(light, tick), tick)
        return [light.spec.key for light in due]


def _long_fades(light: Pipeline, tick: int) -> list[Fade]:
    return [each for each in light.under_way(tick).fades.spans if each.end - each.start > LONG_FADE]


def _next_report(fades: list[Fade], tick: int) -> int:
    """Count back from the end of the fade that ends first, so that a report falls on that end."""
    if not fades:
        return NEVER
    gap = max(LEAST_GAP, min(fade.end - fade.start for fade in fades) // MOST_REPORTS + 1)
    end = min(fade.end for fade in fades)
    return end - max(0, (end - tick) // gap - 1) * gap

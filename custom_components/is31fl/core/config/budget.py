"""Check a chip's current budget, which needs the full current of its outputs to be known."""

from collections.abc import Iterator

from ..chips.driver import Driver
from ..entities import ESTIMATED_CURRENT, Platform, Settings
from ..fields import Fields
from ..messages import say
from ..spec import ChipSpec


def with_budget(chip: Fields, model: type[Driver], spec: ChipSpec) -> ChipSpec:
    """Check `max_total_current`. A chip whose current is known also gets its estimate."""
    limit = spec.max_total_current
    if model.full_currents(spec, spec.initial_settings()) is None:
        if limit and "r_ext" not in chip:  # A wrong one has been reported.
            chip.report("max_total_current", say("needs_resistor"))
        return spec
    if limit and limit < (least := max(_dimmest(model, spec, each) for each in _choices(spec))):
        chip.report("max_total_current", say("below_dimmest", least=f"{least:.1f}"))
    return spec._replace(entities={**spec.entities, ESTIMATED_CURRENT.key: ESTIMATED_CURRENT})


def _choices(spec: ChipSpec) -> Iterator[Settings]:
    """Give the settings with each of their options, and with every number at its top."""
    entities = [entity for entity in spec.entities.values() if entity.default is not None]
    tops = {e.key: e.limits[1] for e in entities if e.platform is Platform.NUMBER}
    yield (settings := {**spec.initial_settings(), **tops})
    yield from (settings | {e.key: option} for e in entities for option in e.options)


def _dimmest(model: type[Driver], spec: ChipSpec, settings: Settings) -> float:
    """Give the mA with one code on each output of a light."""
    currents, tops = model.full_currents(spec, settings) or [], model.rounding(spec, settings).tops
    return sum(currents[c - 1] / tops[c - 1] for light in spec.lights for c in light.channels)

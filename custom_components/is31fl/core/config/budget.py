"""Read a chip's current budget, which needs the full current of its outputs to be known."""

from collections.abc import Iterator

from .. import values
from ..chips.driver import Driver
from ..entities import ESTIMATED_CURRENT, Platform, Settings
from ..fields import Fields
from ..spec import ChipSpec

BUDGET_LIMITS = (1, 10000)


def with_budget(chip: Fields, model: type[Driver], spec: ChipSpec) -> ChipSpec:
    """Read `max_total_current`. A chip whose current is known also gets its estimate."""
    currents = model.full_currents(spec, spec.initial_settings())

    def read(value: object) -> float:
        limit = values.number(value, *BUDGET_LIMITS, {"ma": 1, "a": 1000})
        if currents is None and model.milliamp_ohms is None:
            raise ValueError(f"no current formula is known for the {model.name}; remove this key")
        if currents is None:
            raise ValueError("needs r_ext, the resistor that sets the current, as in 'r_ext: 3.3k'")
        least = max(_dimmest(model, spec, settings) for settings in _choices(spec))
        if limit < least:
            raise ValueError(
                f"with every light at its dimmest, this chip can draw {least:.1f} mA; allow more"
            )
        return limit

    wrong_resistor = "r_ext" in chip and spec.r_ext is None  # That has been reported.
    limit = None if wrong_resistor else chip.get("max_total_current", read, None)
    estimate = {} if currents is None else {ESTIMATED_CURRENT.key: ESTIMATED_CURRENT}
    return spec._replace(max_total_current=limit, entities={**spec.entities, **estimate})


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

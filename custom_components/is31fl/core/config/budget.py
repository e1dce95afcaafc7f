"""Read a chip's current budget, which needs the full current of its outputs to be known."""

from .. import values
from ..chips.driver import Driver
from ..entities import ESTIMATED_CURRENT
from ..fields import Fields
from ..spec import ChipSpec

BUDGET_LIMITS = (1, 10000)


def with_budget(chip: Fields, model: type[Driver], spec: ChipSpec) -> ChipSpec:
    """Read `max_total_current`. A chip whose current is known also gets its estimate."""
    currents = model.full_currents(spec, spec.initial_settings())

    def read(value: object) -> float:
        limit = values.number(value, *BUDGET_LIMITS, {"ma": 1, "a": 1000})
        if currents is None:
            raise ValueError("needs r_ext, the resistor that sets the current, as in 'r_ext: 3.3k'")
        least = (
            sum(currents[channel - 1] for light in spec.lights for channel in light.channels) / 255
        )
        if limit < least:
            raise ValueError(
                f"with every light at its dimmest, this chip can draw {least:.1f} mA; allow more"
            )
        return limit

    wrong_resistor = "r_ext" in chip and spec.r_ext is None  # That has been reported.
    limit = None if wrong_resistor else chip.get("max_total_current", read, None)
    estimate = {} if currents is None else {ESTIMATED_CURRENT.key: ESTIMATED_CURRENT}
    return spec._replace(max_total_current=limit, entities={**spec.entities, **estimate})

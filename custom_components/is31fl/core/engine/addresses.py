"""Ask which of a model's addresses answer. No register changes. Linux's side is imported on use."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from ..chips import MODELS
from ..errors import BusError, NoAnswerError
from ..model import Model
from ..spec import ChipSpec

if TYPE_CHECKING:
    from ..bus.survey import Scan

WRITE_ONLY = frozenset(
    address for m in MODELS.values() if not m.readable for address in m.addresses.values()
)
"""Where a read could hang a chip."""


def look_for(model: type[Model], bus: str, skip: Collection[int] = ()) -> "Scan":
    """Ask a model's addresses on a real bus, where that is safe. Blocks, and raises `BusError`."""
    from ..bus.survey import describe, survey

    asked = [address for address in model.addresses.values() if address not in skip]
    return survey(describe(bus).path, WRITE_ONLY, asked)


def answering_label(model: type[Model], answering: Collection[int]) -> str:
    """Say that addresses answer, with the wiring that gives each."""
    labels = [
        f"0x{address:02X}{model.wiring_note(wiring)}"
        for wiring, address in model.addresses.items()
        if address in answering
    ]
    return " and ".join(labels) + (" answer" if len(labels) > 1 else " answers")


def add_address_hint(error: BusError, spec: ChipSpec, bus: str, others: Iterable[ChipSpec]) -> None:
    """If a chip is silent, have its error name the model's other addresses that answer.

    Those of `others`, the configured chips, are neither asked nor named.
    """
    if type(error) is not NoAnswerError or spec.simulated:
        return
    taken = {spec.address, *(other.address for other in others if _is_on(other, bus))}
    with suppress(BusError):
        if answering := look_for(spec.model, bus, taken).answering:
            label = answering_label(spec.model, answering)
            error.args = (f"{error} {label}: if this chip is there, correct its address.",)


def _is_on(spec: ChipSpec, bus: str) -> bool:
    from ..bus.survey import describe

    with suppress(BusError):
        return not spec.simulated and describe(spec.bus).path == bus
    return False

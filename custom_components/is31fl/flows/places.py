"""Where a chip can be: the buses of this machine, and what is at a model's addresses."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import voluptuous as vol

from ..core.bus.survey import Adapter, describe
from ..core.engine.addresses import look_for
from ..core.errors import BusError
from ..core.model import Model
from ..entries import Is31flEntry
from .form import Rows, labelled

SIMULATED = "sim"


class Finding(NamedTuple):
    """What is known of one address. The lowest rank is the likeliest home of a new chip."""

    rank: int
    note: str


ANSWERS, UNKNOWN, SILENT = Finding(0, "answers"), Finding(1, ""), Finding(2, "no answer")
KERNEL = Finding(3, "in use by a kernel driver")


def address_text(address: int) -> str:
    """Write an address as an entry stores it."""
    return f"0x{address:02X}"


def bus_path(bus: str) -> str:
    """Give the one spelling of a bus, which an entry may know by path or by name. This blocks."""
    with suppress(BusError):  # Trying the chip reports that.
        return bus if bus == SIMULATED else describe(bus).path
    return bus


def chips_on(bus: str, entries: Iterable[Is31flEntry]) -> dict[int, Is31flEntry]:
    """Give the entries on a bus by their address. This blocks."""
    path = bus_path(bus)
    return {int(e.data["address"], 16): e for e in entries if bus_path(e.data["bus"]) == path}


def bus_field(adapters: list[Adapter], current: str | None = None) -> Rows:
    """Offer the buses found, and a simulated one."""
    labels = {adapter.setting: adapter.label for adapter in adapters}
    labels[SIMULATED] = "Simulated (no hardware)"
    if current is not None:
        labels.setdefault(current, current)
    usual = "/dev/i2c-1" if "/dev/i2c-1" in labels else next(iter(labels))
    choices = labelled(labels, dropdown=len(labels) > 5)
    return {vol.Required("bus", default=current or usual): choices}


def address_field(
    model: type[Model], findings: Mapping[int, Finding], current: str | None = None
) -> Rows:
    """Offer a model's addresses with their wiring, and start on the likeliest."""
    labels = {}
    for wiring, address in model.addresses.items():
        note = findings.get(address, UNKNOWN).note
        label = address_text(address) + model.wiring_note(wiring)
        labels[address_text(address)] = f"{label}: {note}" if note else label
    best = min(model.addresses.values(), key=lambda address: findings.get(address, UNKNOWN).rank)
    return {vol.Required("address", default=current or address_text(best)): labelled(labels)}


def look_at(bus: str, model: type[Model], entries: Iterable[Is31flEntry]) -> dict[int, Finding]:
    """Find what is at a model's addresses.

    This blocks. No register changes, and an address that cannot be asked safely is left out.
    """
    used = {at: Finding(4, f"in use by {e.title}") for at, e in chips_on(bus, entries).items()}
    findings = {}
    if bus != SIMULATED:
        asked = [address for address in model.addresses.values() if address not in used]
        with suppress(BusError):  # Trying the chip reports that.
            found = look_for(model, bus, used)
            findings = {address: SILENT for address in asked if address not in found.unprobed}
            findings |= dict.fromkeys(found.answering, ANSWERS)
            findings |= dict.fromkeys(found.held_by_kernel, KERNEL)
    return findings | used

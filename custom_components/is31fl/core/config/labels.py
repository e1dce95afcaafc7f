"""Short descriptions of lights and outputs, for lists and menus."""

from collections.abc import Iterable, Sequence

from ..spec import color_names
from .proposals import Proposal, format_channels

TYPE_NAMES = {"mono": "single colour", "cct": "tunable white"}
SIGHT_NAMES = {"warm": "warm white", "other": "another colour"}


def outputs_label(channels: Iterable[int]) -> str:
    """Write outputs as the datasheets do: `OUT1-3, 7`."""
    text = format_channels(sorted(channels))
    return f"OUT{text}" if text else "none"


def names_label(names: Sequence[str]) -> str:
    """List a few names in full, and many by their first."""
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"


def type_label(kind: str, pixels: int) -> str:
    """Name a type of light, with its pixels if there are several."""
    name = TYPE_NAMES.get(kind, kind.upper())
    return f"{name}, {pixels} pixels" if pixels > 1 else name


def order_label(order: str) -> str:
    """Spell out an order of colours, such as `grb`."""
    return ", ".join(color_names(order)).capitalize()


def sights_label(sights: Iterable[str]) -> str:
    """List what a user saw."""
    return ", ".join(SIGHT_NAMES.get(sight, sight) for sight in sights)


def proposal_label(proposal: Proposal) -> str:
    """Describe a light that the wizard proposes."""
    kind = type_label(proposal.type, len(proposal.pixels))
    orders = proposal.orders
    wired = len(orders) == 1 and proposal.type != "mono"
    order = f" ({order_label(orders.pop()).lower()})" if wired else ""
    label = f"{outputs_label(proposal.channels)}: {kind}{order}"
    return f"{label}, reversed" if proposal.reverse else label

"""Short descriptions of lights and outputs, for lists and menus."""

from collections.abc import Iterable, Sequence

from .proposals import Proposal, format_channels

TYPE_NAMES = {"mono": "single colour", "cct": "tunable white"}
SIGHT_NAMES = {"warm": "warm white", "other": "another colour"}
_LETTERS = {"r": "red", "g": "green", "b": "blue", "c": "cold white", "w": "white"}


def outputs_label(channels: Iterable[int]) -> str:
    """Write outputs as the datasheets do: `OUT1-3, 7`."""
    text = format_channels(sorted(channels))
    return f"OUT{text}" if text else "none"


def names_label(names: Sequence[str]) -> str:
    """List a few names in full, and many by their first."""
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more"


def type_label(kind: str, pixels: int) -> str:
    """Name a type of light, with its pixels if there are several."""
    return TYPE_NAMES.get(kind, kind.upper()) + f", {pixels} pixels" * (pixels > 1)


def order_label(order: str) -> str:
    """Spell out an order of colours, such as `grb`."""
    names = _LETTERS | ({"w": "warm white"} if "c" in order else {})
    return ", ".join(names[letter] for letter in order).capitalize()


def sights_label(sights: Iterable[str]) -> str:
    """List what a user saw."""
    return ", ".join(SIGHT_NAMES.get(sight, sight) for sight in sights)


def proposal_label(proposal: Proposal) -> str:
    """Describe a light that the wizard proposes."""
    kind = type_label(proposal.type, len(proposal.pixels))
    orders = proposal.orders
    wired = len(orders) == 1 and proposal.type != "mono"
    order = f" ({order_label(orders.pop()).lower()})" if wired else ""
    return f"{outputs_label(proposal.channels)}: {kind}{order}{', reversed' * proposal.reverse}"

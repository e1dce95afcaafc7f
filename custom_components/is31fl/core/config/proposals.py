"""Which lights some outputs could be, going by the colour that each of them shows."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..spec import COLORS

NOTHING = "nothing"
SIGHTS = ("red", "green", "blue", "white", "warm", "other", NOTHING)
"""What a lit output can show. `white` is cold or plain white, and `warm` is warm white."""

# The most dead LEDs in a light that the wizard proposes. If the user types the light's outputs,
# it may have more.
MOST_DEAD = 1

_RGB = ("red", "green", "blue")
# What each type of pixel shows, in the order of `COLORS`. The widest come first.
PALETTES = (
    ("rgbww", (*_RGB, "white", "warm")),
    ("rgbw", (*_RGB, "white")),
    ("rgbw", (*_RGB, "warm")),
    ("rgb", _RGB),
    ("cct", ("white", "warm")),
    *(("mono", (sight,)) for sight in SIGHTS if sight != NOTHING),
)

Seen = Mapping[int, str]
"""What each output showed."""
Entry = dict[str, str | bool]
"""An entry of `lights`."""


def format_channels(channels: Iterable[int]) -> str:
    """Write channels as the key `channels` takes them, in their order: `1-3, 9-7, 12`."""
    runs: list[list[int]] = []
    for channel in channels:
        if runs and abs(channel - runs[-1][-1]) == 1:
            runs[-1].append(channel)
        else:
            runs.append([channel])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


class Proposal(NamedTuple):
    """A light that some outputs could be. Each pixel's channels are in the order of `COLORS`."""

    type: str
    pixels: tuple[tuple[int, ...], ...]
    reverse: bool = False

    @property
    def channels(self) -> list[int]:
        """Every channel, in rising order."""
        return sorted(channel for pixel in self.pixels for channel in pixel)

    @property
    def orders(self) -> set[str]:
        """The orders in which its pixels' colours are wired."""
        letters = COLORS[self.type]
        return {"".join(letters[pixel.index(c)] for c in sorted(pixel)) for pixel in self.pixels}

    @property
    def is_adjacent(self) -> bool:
        """Whether no other output lies between its own."""
        channels = self.channels
        return channels[-1] - channels[0] < len(channels)

    def lit(self, seen: Seen) -> frozenset[int]:
        """Give the channels that gave light. Any other has a dead LED."""
        return frozenset(channel for channel in self.channels if seen[channel] != NOTHING)

    def each_pixel(self) -> tuple["Proposal", ...]:
        """Give a light for each pixel, from the first to the last."""
        pixels = self.pixels[::-1] if self.reverse else self.pixels
        return tuple(Proposal(self.type, (pixel,)) for pixel in pixels)

    def entry(self, name: str) -> Entry:
        """Give the entry of `lights`. It has an `order` only if all pixels share an unusual one."""
        letters, orders = COLORS[self.type], self.orders
        order = orders.pop() if len(orders) == 1 else letters
        wires = (pixel[letters.index(letter)] for pixel in self.pixels for letter in order)
        entry: Entry = {"name": name, "type": self.type, "channels": format_channels(wires)}
        if order != letters:
            entry["order"] = order
        if self.reverse:
            entry["reverse"] = True
        return entry


def single_leds(channels: Iterable[int]) -> Proposal:
    """Give a light of one colour, whatever its LEDs show."""
    return Proposal("mono", tuple((channel,) for channel in channels))


def of_type(kind: str, channels: Sequence[int], seen: Seen) -> Proposal | None:
    """Make a light of all these channels, in their order. None if they make no whole pixels."""
    for each, palette in PALETTES:
        if each == kind:
            for find in (_pixel_by_pixel, _color_by_color):
                if len(pixels := find(palette, channels, seen)) * len(palette) == len(channels):
                    return Proposal(kind, pixels)
    return None


def possible_lights(first: int, seen: Seen, rows: Collection[Proposal]) -> list[Proposal]:
    """Give the lights that `first`, the lowest lit output, can be in, the likeliest first.

    `seen` has the outputs that are in no light yet. Each of `rows` is known to lie in one light.
    """
    lit_by_proposal = {
        proposal: proposal.lit(seen)
        for proposal in _all_lights(first, seen)
        if first in proposal.channels
        and len(proposal.channels) - len(proposal.lit(seen)) <= MOST_DEAD
        and all(_agrees(proposal, row) for row in rows)
    }
    without_dead = {p: lit for p, lit in lit_by_proposal.items() if len(lit) == len(p.channels)}
    explained = set(without_dead.values())
    explained_in_a_row = {lit for proposal, lit in without_dead.items() if proposal.is_adjacent}

    def is_worth_asking(proposal: Proposal) -> bool:
        """Take an LED for dead only if nothing simpler explains what was seen."""
        simpler = explained_in_a_row if len(proposal.pixels) > 1 else explained
        return proposal in without_dead or lit_by_proposal[proposal] not in simpler

    def rank(proposal: Proposal) -> tuple[bool, bool, bool, bool, int]:
        """Sort by what speaks against a light, the worst first. On a tie, the larger one wins."""
        lacks_a_color = len(proposal.pixels) == 1 and proposal not in without_dead
        uneven = len(proposal.orders) > 1
        # An RGBW LED mostly has its white last. So a white that comes before a single red, green
        # and blue is more likely a light of its own.
        whites_first = proposal.type in ("rgbw", "rgbww") and seen[first] in ("white", "warm")
        unusual = whites_first and len(proposal.pixels) == 1
        return (
            not proposal.is_adjacent,
            lacks_a_color,
            uneven,
            unusual,
            -len(lit_by_proposal[proposal]),
        )

    return sorted(filter(is_worth_asking, lit_by_proposal), key=rank)


def bars_of_any_colors(first: int, seen: Seen) -> list[Proposal]:
    """Give the rows of single LEDs that start at an output, the longest first."""
    run = _adjacent(first, {channel: s for channel, s in seen.items() if s != NOTHING})
    return [single_leds(run[:count]) for count in range(len(run), 0, -1)]


def _all_lights(first: int, seen: Seen) -> Iterator[Proposal]:
    starts = [first, first - 1] if first - 1 in seen else [first]  # The first LED may be dead.
    for kind, palette in PALETTES:
        longest = [_pixel_by_pixel(palette, _adjacent(start, seen), seen) for start in starts]
        for pixels in (*longest, _color_by_color(palette, sorted(seen), seen)):
            yield from (Proposal(kind, pixels[:count]) for count in range(1, len(pixels) + 1))


def _adjacent(start: int, seen: Seen) -> range:
    end = start
    while end in seen:
        end += 1
    return range(start, end)


def _pixel_by_pixel(
    palette: Sequence[str], channels: Sequence[int], seen: Seen
) -> tuple[tuple[int, ...], ...]:
    """Cut channels into pixels, up to the first whose colours do not fit. Each may lack one LED."""
    pixels = []
    for start in range(0, len(channels) - len(palette) + 1, len(palette)):
        wires = {seen[channel]: channel for channel in channels[start : start + len(palette)]}
        if len(wires) < len(palette) or not wires.keys() <= {*palette, NOTHING}:
            break
        pixels.append(tuple(wires.get(sight) or wires[NOTHING] for sight in palette))
    return tuple(pixels)


def _color_by_color(
    palette: Sequence[str], channels: Sequence[int], seen: Seen
) -> tuple[tuple[int, ...], ...]:
    """Put the nth output of each colour in the nth pixel, wherever those outputs are."""
    columns = [[channel for channel in channels if seen[channel] == sight] for sight in palette]
    return tuple(zip(*columns, strict=False))


def _agrees(proposal: Proposal, row: Proposal) -> bool:
    """Tell whether a light has either none of a row's outputs, or the whole row.

    If it has more than the row, its outputs must be side by side, and all pixels wired alike.
    """
    if set(row.channels).isdisjoint(proposal.channels):
        return True
    is_regular = proposal.is_adjacent and len(proposal.orders) == 1
    return proposal == row or (is_regular and set(row.pixels) <= set(proposal.pixels))

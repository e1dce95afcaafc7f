"""The wizard's first part: find out what each output shows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import values
from .proposals import NOTHING, PALETTES, SIGHTS, Proposal, Seen, of_type


class Repeat(NamedTuple):
    """A pixel that was just seen, and that the next outputs may repeat."""

    type: str
    outputs: tuple[int, ...]
    sights: tuple[str, ...]  # In the order of the outputs.
    most: int  # How many such pixels there is room for, counting the one seen.


class Glance(NamedTuple):
    """Asks what `channel` shows. Answer with `see`, or with `repeat` for one of `patterns`."""

    channel: int
    patterns: tuple[Repeat, ...] = ()  # At most one of each type, the widest first.
    expected: str | None = None  # What it should show, if it is the end of a repeated pattern.
    # The end of a repeated pattern just showed something else, so the outputs are asked one by one.
    pattern_failed: bool = False

    @property
    def lit(self) -> list[int]:
        """The outputs to light."""
        return [self.channel]


@dataclass(frozen=True)
class Survey:
    """What has been seen of `outputs` so far. A survey never changes."""

    outputs: tuple[int, ...]
    seen: Seen = field(default_factory=dict)
    rows: tuple[Proposal, ...] = ()  # Repeated patterns whose last output showed as expected.
    # A repeated pattern whose last output has yet to be checked: its type of light, and what each
    # of its outputs should show.
    _guess: tuple[str, Seen] | None = None
    _pattern_failed: bool = False

    @property
    def question(self) -> Glance | None:
        """What to ask now, or None once every output has been seen."""
        if self._guess:
            last = max(self._guess[1])
            return Glance(last, expected=self._guess[1][last])
        if unseen := self._unseen():
            return Glance(unseen[0], tuple(self._patterns()), pattern_failed=self._pattern_failed)
        return None

    def see(self, look: Glance, sight: str) -> "Survey":
        """Take in what an output shows."""
        sight = values.choice(sight, SIGHTS)
        answered = replace(self, _guess=None, _pattern_failed=False)
        if self._guess is None:
            return replace(answered, seen={**self.seen, look.channel: sight})
        if sight != look.expected:
            return replace(answered, _pattern_failed=True)
        kind, guess = self._guess
        rows = (*self.rows, *filter(None, [of_type(kind, list(guess), guess)]))
        return replace(answered, seen={**self.seen, **guess}, rows=rows)

    def repeat(self, pattern: Repeat, pixels: object) -> "Survey":
        """Take it that there are `pixels` like this in a row, counting the one seen."""
        count = values.whole(pixels, 2, pattern.most)
        channels = [*pattern.outputs, *self._unseen()]
        guess = dict(zip(channels, pattern.sights * count, strict=False))
        return replace(self, _guess=(pattern.type, guess))

    def other_pixel(self) -> "Survey":
        """Take it that a repeated pattern does not end where it should, as its row has a gap."""
        return replace(self, _guess=None, _pattern_failed=True)

    def nothing_more(self) -> "Survey":
        """Take it that the lit output and all later ones have no LED."""
        if self._guess:  # The row is shorter than was said, and its outputs have not been seen.
            return self.other_pixel()
        return replace(self, seen=dict.fromkeys(self._unseen(), NOTHING) | {**self.seen})

    def stop(self) -> "Survey":
        """End the survey. Outputs that were not looked at do not count as unused."""
        return replace(self, outputs=tuple(self.seen), _guess=None)

    def _unseen(self) -> list[int]:
        return sorted(set(self.outputs) - self.seen.keys())

    def _patterns(self) -> Iterator[Repeat]:
        """Give each type of pixel that the outputs seen last make, if there is room for another."""
        start = self.rows[-1].channels[-1] if self.rows else 0
        recent = [channel for channel in sorted(self.seen) if channel > start]
        for kind, palette in PALETTES:
            outputs = tuple(recent[-len(palette) :])
            sights = tuple(self.seen[channel] for channel in outputs)
            most = 1 + len(self._unseen()) // len(palette)
            if sorted(sights) == sorted(palette) and most > 1:
                yield Repeat(kind, outputs, sights, most)

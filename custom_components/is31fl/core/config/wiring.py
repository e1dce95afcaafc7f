"""Work out a chip's lights from what a user sees on each output. Front ends ask the questions.

Show `Wizard.question` with its `channel` lit, pass the answer to a method, and go on with the
wizard that this returns. Once there is no question, `lights` holds the entries of `lights:`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import values
from ..spec import COLORS

SIGHTS = ("red", "green", "blue", "white", "warm", "other", "nothing")
"""What a lit output can show. `white` is cold or plain white, and `warm` is warm white."""

_RGB = ("red", "green", "blue")
# What each type of pixel shows, in the order of `COLORS`. The widest come first.
_PALETTES = (
    ("rgbww", (*_RGB, "white", "warm")),
    ("rgbw", (*_RGB, "white")),
    ("rgbw", (*_RGB, "warm")),
    ("rgb", _RGB),
    ("cct", ("white", "warm")),
    *(("mono", (sight,)) for sight in SIGHTS if sight != "nothing"),
)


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

    @property
    def channels(self) -> list[int]:
        """Every channel, in rising order."""
        return sorted(channel for pixel in self.pixels for channel in pixel)

    def entry(self, name: str) -> dict[str, str]:
        """Give the entry of `lights`. It has an `order` only if all pixels share an unusual one."""
        letters = COLORS[self.type]
        orders = {"".join(letters[p.index(c)] for c in sorted(p)) for p in self.pixels}
        order = orders.pop() if len(orders) == 1 else letters
        wires = (pixel[letters.index(letter)] for pixel in self.pixels for letter in order)
        entry = {"name": name, "type": self.type, "channels": format_channels(wires)}
        return entry if order == letters else entry | {"order": order}


class Pattern(NamedTuple):
    """A pixel that was just seen, and that the next outputs may repeat."""

    type: str
    sights: tuple[str, ...]  # In the order of the outputs.
    most: int  # How many such pixels there is room for, counting the one seen.


class Look(NamedTuple):
    """Asks what `channel` shows. Answer with `see`, or with `repeat` for one of `patterns`."""

    channel: int
    patterns: tuple[Pattern, ...] = ()  # The likeliest first.
    expected: str | None = None  # What it should show, if it is the end of a repeated pattern.
    pattern_failed: bool = False  # That check just failed, so the outputs are asked one by one.


class Choose(NamedTuple):
    """Asks which light `channel` belongs to, and its name. Answer with `accept` or `skip`."""

    channel: int
    proposals: tuple[Proposal, ...]  # The likeliest first.


@dataclass(frozen=True)
class Wizard:
    """First asks for the colour of each of `outputs`, then has the lit ones grouped and named.

    A wizard never changes. Its methods raise `ValueError` with a sentence for the user.
    """

    outputs: tuple[int, ...]
    taken_names: tuple[str, ...] = ()
    lights: tuple[dict[str, str], ...] = ()
    seen: Mapping[int, str] = field(default_factory=dict)
    previous: "Wizard | None" = field(default=None, repr=False, compare=False)
    _runs: tuple[Proposal, ...] = ()  # Repeated patterns that passed their check.
    _guess: Mapping[int, str] = field(default_factory=dict)  # One that awaits its check.
    _pattern_failed: bool = False
    _placed: frozenset[int] = frozenset()  # In a light, or skipped.

    @property
    def question(self) -> Look | Choose | None:
        """What to ask now, or None at the end."""
        if self._guess:
            last = max(self._guess)
            return Look(last, expected=self._guess[last])
        if unseen := self._unseen():
            return Look(unseen[0], tuple(self._patterns()), pattern_failed=self._pattern_failed)
        if unplaced := self._unplaced():
            return Choose(unplaced[0], self._proposals(unplaced))
        return None

    def see(self, sight: str) -> "Wizard":
        """Answer a `Look` with one of `SIGHTS`."""
        look, sight = self.question, values.choice(sight, SIGHTS)
        if not isinstance(look, Look):
            raise ValueError("no output is being asked about")
        step = replace(self, previous=self, _guess={}, _pattern_failed=False)
        if look.expected is None:
            return replace(step, seen={**self.seen, look.channel: sight})
        if sight != look.expected:
            return replace(step, _pattern_failed=True)
        run = next(filter(None, (_group(self._guess, *palette) for palette in _PALETTES)))
        return replace(step, seen={**self.seen, **self._guess}, _runs=(*self._runs, run))

    def repeat(self, pattern: Pattern, pixels: object) -> "Wizard":
        """Answer a `Look`: there are `pixels` like this in a row, counting the one seen."""
        count, width = values.whole(pixels, 2, pattern.most), len(pattern.sights)
        channels = [*sorted(self.seen)[-width:], *self._unseen()]
        return replace(
            self, previous=self, _guess=dict(zip(channels, pattern.sights * count, strict=False))
        )

    def propose(self, kind: str, channels: Sequence[int]) -> Proposal:
        """Make a light of outputs that the user picks. Pixels follow the order of `channels`."""
        unplaced = self._unplaced()
        for channel in channels:
            if channel not in unplaced:
                raise ValueError(f"OUT{channel} was not seen lit, or is in a light already")
        if kind == "mono":
            return Proposal(kind, tuple((channel,) for channel in channels))
        seen = {channel: self.seen[channel] for channel in channels}
        for each, palette in _PALETTES:
            if each == kind and (proposal := _group(seen, kind, palette)):
                return proposal
        shown = ", ".join(f"OUT{channel} {sight}" for channel, sight in seen.items())
        raise ValueError(f"these do not make whole {kind.upper()} pixels: {shown}")

    def accept(self, proposal: Proposal, name: object, *, split: bool = False) -> "Wizard":
        """Answer a `Choose`. With `split`, each pixel becomes a light, with a number."""
        text = values.name(name)
        entries = [proposal.entry(text)]
        if split and len(proposal.pixels) > 1:
            entries = [
                Proposal(proposal.type, (pixel,)).entry(values.name(f"{text} {number}"))
                for number, pixel in enumerate(proposal.pixels, 1)
            ]
        names = (*self.taken_names, *(light["name"] for light in self.lights))
        taken = {values.slug(other): other for other in names}
        for entry in entries:
            if not (slug := values.slug(entry["name"])):
                raise ValueError(f"{text!r} has no letter or digit; add one")
            if slug in taken:
                raise ValueError(f"a light is named {taken[slug]!r} already; choose another name")
        return replace(self.skip(proposal), lights=(*self.lights, *entries))

    def skip(self, proposal: Proposal) -> "Wizard":
        """Answer a `Choose`: make no light of these outputs."""
        return replace(self, previous=self, _placed=self._placed.union(proposal.channels))

    def back(self) -> "Wizard":
        """Take back the last answer, if there is one."""
        return self.previous or self

    def stop(self) -> "Wizard":
        """Stop looking, and go on to name what was seen. While naming, end."""
        if isinstance(self.question, Look):
            return replace(self, previous=self, outputs=tuple(self.seen), _guess={})
        return replace(self, previous=self, _placed=frozenset(self.seen))

    def _unseen(self) -> list[int]:
        return sorted(set(self.outputs) - self.seen.keys())

    def _unplaced(self) -> list[int]:
        return [c for c in sorted(self.seen.keys() - self._placed) if self.seen[c] != "nothing"]

    def _patterns(self) -> Iterator[Pattern]:
        start = self._runs[-1].channels[-1] if self._runs else 0
        recent = [self.seen[channel] for channel in sorted(self.seen) if channel > start]
        for kind, palette in _PALETTES:
            sights, most = tuple(recent[-len(palette) :]), 1 + len(self._unseen()) // len(palette)
            if sorted(sights) == sorted(palette) and most > 1:
                yield Pattern(kind, sights, most)

    def _proposals(self, unplaced: list[int]) -> tuple[Proposal, ...]:
        """Give the lights that can start at the first unplaced output."""
        first = unplaced[0]
        runs = [run for run in self._runs if self._placed.isdisjoint(run.channels)]
        own = [run for run in runs if first in run.channels]
        others = {channel for run in runs if run not in own for channel in run.channels}
        likely, unlikely = [], []
        for kind, palette in _PALETTES:
            columns = [[c for c in unplaced if self.seen[c] == sight] for sight in palette]
            pixels = tuple(zip(*columns, strict=False))
            if not pixels or first not in pixels[0]:
                continue
            lights = [Proposal(kind, pixels[:count]) for count in range(1, len(pixels) + 1)]
            gapless = [p for p in lights if p.channels == unplaced[: len(p.channels)]]
            apart = [p for p in gapless if others.isdisjoint(p.channels)]
            # Single LEDs side by side are more often several lights than one bar.
            likely += apart[:1] + apart[-1:] if kind == "mono" else apart[-1:] + apart[:1]
            unlikely += gapless[-1:] or ([] if own else lights[:1])
        return tuple(dict.fromkeys((*own, *likely, *unlikely)))


def _group(seen: Mapping[int, str], kind: str, palette: Sequence[str]) -> Proposal | None:
    """Put the nth output of each colour in the nth pixel, if that leaves none over."""
    columns = [[channel for channel in seen if seen[channel] == sight] for sight in palette]
    pixels = tuple(zip(*columns, strict=False))
    return Proposal(kind, pixels) if len(pixels) * len(palette) == len(seen) else None

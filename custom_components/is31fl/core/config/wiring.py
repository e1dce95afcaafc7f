"""Work out a chip's lights from what a user sees. Front ends ask the questions.

Show `Wizard.question` with its outputs `lit`, pass the answer to a method, and go on with the
wizard that this returns. Once there is no question, `lights` holds the entries of `lights:`.

First each output is looked at. Then each light is worked out in turn: which outputs it has, which
end is its first, and its name. A question has no default, and is left out if only one answer fits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import values
from .proposals import (
    NOTHING,
    Entry,
    Proposal,
    bars_of_any_colors,
    of_type,
    possible_lights,
    single_leds,
)
from .survey import Glance, Repeat, Survey

# The answers to `Extent`, which say what the lit outputs are:
#   ONE         one whole light
#   EACH_PIXEL  a separate light for each pixel
#   EACH_LED    a separate light for each LED
#   SEVERAL     more than one light, in another way
#   PART        only a part of a light
ONE, EACH_PIXEL, EACH_LED, SEVERAL, PART = "one", "each_pixel", "each_led", "several", "part"
# The answers to `Direction`: the lit pixel is the light's first, or its last; or two are lit.
FIRST, LAST, TWO_PIXELS = "first", "last", "two_pixels"
ANSWERS = (ONE, EACH_PIXEL, EACH_LED, SEVERAL, PART, FIRST, LAST, TWO_PIXELS)


class Extent(NamedTuple):
    """Asks whether the outputs of a proposal are one light. Answer with `answer`."""

    proposal: Proposal
    lit: list[int]
    answers: tuple[str, ...]


class Direction(NamedTuple):
    """Asks at which end of a light one pixel is. Answer with `answer`."""

    proposal: Proposal
    lit: list[int]
    answers: tuple[str, ...]


class Name(NamedTuple):
    """Asks for a light's name. Answer with `accept` or `skip`."""

    proposal: Proposal
    lit: list[int]
    dead: list[int]  # Its outputs that gave no light.
    fits: bool  # If not, no light fits all the answers, and the user should give its outputs.


Question = Glance | Extent | Direction | Name


class _Search(NamedTuple):
    """How far the next light has been worked out."""

    possible: tuple[Proposal, ...]  # The lights that it may still be, the likeliest first.
    history: tuple[tuple[Proposal, str], ...] = ()  # Each proposal that was lit, with its answer.
    has_direction: bool = False  # Whether there is no need to ask for `Direction` any more.
    fits: bool = True  # See `Name.fits`.


@dataclass(frozen=True)
class Wizard:
    """A wizard never changes. Its methods raise `ValueError` with a sentence for the user."""

    survey: Survey
    taken_names: tuple[str, ...] = ()
    lights: tuple[Entry, ...] = ()
    previous: "Wizard | None" = field(default=None, repr=False, compare=False)
    _named: frozenset[int] = frozenset()  # The outputs of `lights`.
    _skipped: frozenset[int] = frozenset()
    _search: _Search | None = None  # None until a question about the next light is answered.
    # The lights that an EACH_PIXEL or EACH_LED answer made. They only need names.
    _next_lights: tuple[Proposal, ...] = ()
    _ended: bool = False

    @property
    def unused(self) -> set[int]:
        """The outputs that should have no light: they showed nothing, or were given no name."""
        dark = {channel for channel, sight in self.survey.seen.items() if sight == NOTHING}
        return (dark | self._skipped) - self._named

    @property
    def question(self) -> Question | None:
        """What to ask now, or None at the end."""
        if look := self.survey.question:
            return look
        if (search := self._searching()) is None:
            return None
        seen, proposal = self.survey.seen, _next_to_show(search)
        # A light whose outputs are not side by side is unlikely. So ask about it even if the
        # answers so far have ruled out every other light.
        needs_confirming = (
            search.history and search.history[-1][1] != ONE and not proposal.is_adjacent
        )
        if needs_confirming or len({each.lit(seen) for each in search.possible}) > 1:
            lit = sorted(proposal.lit(seen))
            answers = [ONE]
            if len(proposal.pixels) > 1 and proposal.type != "mono":
                answers.append(EACH_PIXEL)
            if len(lit) > 1:
                answers += [EACH_LED, SEVERAL]
            return Extent(proposal, lit, (*answers, PART))
        proposal = search.possible[0]
        if len(proposal.pixels) > 1 and not search.has_direction:
            ends = (FIRST, LAST, TWO_PIXELS) if self._with_other_pixels(search) else (FIRST, LAST)
            return Direction(proposal, sorted(proposal.pixels[0]), ends)
        dead = [channel for channel in proposal.channels if seen[channel] == NOTHING]
        return Name(proposal, proposal.channels, dead, search.fits)

    def see(self, sight: str) -> "Wizard":
        """Answer a `Glance` with one of `SIGHTS`."""
        return self._surveyed(self.survey.see(self._look(), sight))

    def repeat(self, pattern: Repeat, pixels: object) -> "Wizard":
        """Answer a `Glance`: one light has `pixels` like this in a row, counting the one seen."""
        return self._surveyed(self.survey.repeat(pattern, pixels))

    def nothing_more(self) -> "Wizard":
        """Answer a `Glance`: neither this output nor any later one has an LED."""
        return self._surveyed(self.survey.nothing_more())

    def other_pixel(self) -> "Wizard":
        """Answer a `Glance` that has `expected`: what is lit is not the light's last pixel."""
        return self._surveyed(self.survey.other_pixel())

    def answer(self, answer: str) -> "Wizard":
        """Answer an `Extent` or a `Direction` with one of its `answers`."""
        question, search = self.question, self._searching()
        if search is None or not isinstance(question, Extent | Direction):
            raise ValueError("that answers another question")
        answer, proposal = values.choice(answer, question.answers), question.proposal
        if answer in (EACH_PIXEL, EACH_LED):
            whole = proposal if answer == EACH_PIXEL else single_leds(question.lit)
            return replace(self, previous=self, _search=None, _next_lights=whole.each_pixel())
        if answer in (FIRST, LAST):
            search = _Search((proposal._replace(reverse=answer == LAST),), has_direction=True)
        elif answer == TWO_PIXELS:
            search = _Search(self._with_other_pixels(search))
        else:
            search = self._narrowed(search, proposal, answer)
        return replace(self, previous=self, _search=search)

    def propose(self, kind: str, channels: Sequence[int]) -> Proposal:
        """Make a light of outputs that the user picks. Pixels follow the order of `channels`."""
        free = self._free()
        for channel in channels:
            if channel not in free:
                raise ValueError(f"OUT{channel} was not looked at, or is in a light already")
        if proposal := single_leds(channels) if kind == "mono" else of_type(kind, channels, free):
            return proposal
        shown = ", ".join(f"OUT{channel} {free[channel]}" for channel in channels)
        raise ValueError(f"these do not make whole {kind.upper()} pixels: {shown}")

    def accept(self, proposal: Proposal, name: object, *, split: bool = False) -> "Wizard":
        """Answer a `Name`. With `split`, each pixel becomes a light, with a number."""
        text = values.name(name)
        named = {text: proposal}
        if split and len(proposal.pixels) > 1:
            numbered = enumerate(proposal.each_pixel(), 1)
            named = {values.name(f"{text} {number}"): each for number, each in numbered}
        names = (*self.taken_names, *(str(light["name"]) for light in self.lights))
        taken = {values.slug(other): other for other in names}
        for each in named:
            if not (slug := values.slug(each)):
                raise ValueError(f"{text!r} has no letter or digit; add one")
            if slug in taken:
                raise ValueError(f"a light is named {taken[slug]!r} already; choose another name")
        lights = (*self.lights, *(light.entry(each) for each, light in named.items()))
        channels = self._named.union(proposal.channels)
        return replace(self, previous=self, lights=lights, _named=channels, _search=None)

    def skip(self, proposal: Proposal) -> "Wizard":
        """Answer a `Name`: make no light of these outputs."""
        skipped = self._skipped.union(proposal.channels)
        return replace(self, previous=self, _skipped=skipped, _search=None)

    def back(self) -> "Wizard":
        """Take back the last answer, if there is one."""
        return self.previous or self

    def stop(self) -> "Wizard":
        """Stop looking, and go on to name what was seen. After that, end."""
        if self.survey.question:
            return self._surveyed(self.survey.stop())
        return replace(self, previous=self, _ended=True)

    def _look(self) -> Glance:
        if (look := self.survey.question) is None:
            raise ValueError("no output is being asked about")
        return look

    def _surveyed(self, survey: Survey) -> "Wizard":
        return replace(self, previous=self, survey=survey)

    def _free(self) -> dict[int, str]:
        """Give what was seen of the outputs that are neither in a light nor skipped."""
        placed = self._named | self._skipped
        return {c: sight for c, sight in sorted(self.survey.seen.items()) if c not in placed}

    def _searching(self) -> _Search | None:
        """Give the search for the next light, or None if there is no next light."""
        free = self._free()
        first = next((channel for channel, sight in free.items() if sight != NOTHING), None)
        if first is None or self._ended:
            return None
        if self._search:
            return self._search
        for light in self._next_lights:
            if free.keys() >= set(light.channels):
                return _Search((light,))
        rows = [row for row in self.survey.rows if free.keys() >= set(row.channels)]
        return _Search(tuple(possible_lights(first, free, rows)))

    def _narrowed(self, search: _Search, shown: Proposal, answer: str) -> _Search:
        """Keep the lights that fit what the user says of the one that is shown."""
        seen, history = self.survey.seen, (*search.history, (shown, answer))

        def fits(light: Proposal) -> bool:
            return all(_is_true(reply, each.lit(seen), light.lit(seen)) for each, reply in history)

        possible = tuple(filter(fits, search.possible))
        if not possible and {each.type for each, reply in history if reply == PART} == {"mono"}:
            # Try bar graphs of mixed colours. Any LEDs side by side could be one, so they are
            # proposed only once nothing else fits.
            possible = tuple(filter(fits, bars_of_any_colors(min(shown.lit(seen)), self._free())))
        if possible:
            return _Search(possible, history)
        return _Search((shown,), has_direction=True, fits=False)

    def _with_other_pixels(self, search: _Search) -> tuple[Proposal, ...]:
        """Give the possible lights that cut the same LEDs into pixels in another way.

        If a row has a dead output next to each end, either may be part of it, and the pixels shift
        by one LED. If the wrong one was assumed, the "first pixel" lights parts of two pixels, and
        the user answers TWO_PIXELS.
        """
        first = set(search.possible[0].pixels[0])
        return tuple(each for each in search.possible if not first <= set(each.pixels[0]))


def _is_true(answer: str, lit: frozenset[int], light: frozenset[int]) -> bool:
    """Tell whether `answer` is true of the outputs `lit`, supposing that `light` is the light."""
    return {ONE: light == lit, PART: light > lit, SEVERAL: not light >= lit}[answer]


def _next_to_show(search: _Search) -> Proposal:
    """Choose the proposal to light next. At first, that is the likeliest.

    Once there has been an answer, it is the middle one of those that are like the likeliest. These
    differ mostly in length, so each further answer rules out half of the lengths.
    """
    likeliest = search.possible[0]
    if not search.history:
        return likeliest
    alike = [
        each
        for each in search.possible
        if (each.type, each.is_adjacent) == (likeliest.type, likeliest.is_adjacent)
    ]
    return alike[(len(alike) - 1) // 2]

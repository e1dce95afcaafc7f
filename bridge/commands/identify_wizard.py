"""The wiring wizard in a terminal: the core asks the questions, and keys answer them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from is31fl import values
from is31fl.chips.driver import Driver
from is31fl.config import wiring
from is31fl.config.labels import outputs_label, proposal_label, sights_label
from is31fl.config.lights import TYPES, read_channels
from is31fl.config.proposals import Proposal
from is31fl.config.survey import Glance
from is31fl.config.wiring import Direction, Extent, Name, Wizard

from .terminal import BACKSPACE, ENTER, Terminal

T = TypeVar("T")
Light = Callable[[Sequence[int]], None]
"""Lights some outputs, and no others."""

SIGHT_KEYS = {
    "r": "red",
    "g": "green",
    "b": "blue",
    "w": "white",
    "a": "warm",
    "o": "other",
    "n": "nothing",
    " ": "nothing",
}
BACK, STOP, NO_MORE, DIGITS = ("u", BACKSPACE), "q", "x", "123456789"
LOOK_HELP = """\
One output is lit at a time. Press the key for what you see:
  [r]ed  [g]reen  [b]lue  [w]hite  w[a]rm white  [o]ther colour  [n]othing
  [p] more pixels like the last  [x] nothing, and no more LEDs follow
  [u] undo  [q] stop looking, and name the lights"""
LIGHTS_HELP = """
Now the lights are worked out, one at a time. Press the key for your answer, or:
  [u] undo  [q] finish"""
ANSWERS = {
    wiring.ONE: "One whole lamp, LED, strip or ring",
    wiring.EACH_PIXEL: "Separate multi-colour LEDs or lamps, each a light of its own",
    wiring.EACH_LED: "Separate single-colour LEDs, each a light of its own",
    wiring.SEVERAL: "More than one light, in another way",
    wiring.PART: "Only a part of a light: the rest of it is dark",
    wiring.FIRST: "The first, where effects and progress bars should start",
    wiring.LAST: "The last",
    wiring.TWO_PIXELS: "Two pixels are lit, not one",
}


class Dialog:
    """Takes a wizard to its end. `wizard` has the answers so far, also after an interruption."""

    def __init__(
        self, terminal: Terminal, model: type[Driver], wizard: Wizard, light: Light
    ) -> None:
        self.wizard = wizard
        self._terminal = terminal
        self._model = model
        self._light = light

    def run(self) -> None:
        """Ask until there is no question left."""
        was_looking = None
        while (question := self.wizard.question) is not None:
            self._light(question.lit)
            if (looking := isinstance(question, Glance)) is not was_looking:
                was_looking = looking
                print(LOOK_HELP if looking else LIGHTS_HELP)
            if isinstance(question, Glance):
                self.wizard = self._look(question)
            elif isinstance(question, Name):
                self.wizard = self._confirm(question)
            else:
                self.wizard = self._ask(question)

    def _look(self, look: Glance) -> Wizard:
        if look.pattern_failed:
            print("Then the pattern does not hold that far. Go on one by one, or try fewer pixels.")
        prompt, keys = f"OUT{look.channel}", [*SIGHT_KEYS, *BACK, STOP, NO_MORE]
        if look.expected is not None:
            print("Press [e] if the next output is on another pixel than the last.")
            prompt += f", the pattern's last, should be {sights_label([look.expected])}"
            keys.append("e")
        elif look.patterns:
            keys.append("p")
            if len(look.patterns[0].sights) > 1:
                prompt += " ([p] if more pixels like the last follow)"
        key = self._terminal.key(f"{prompt}: ", keys)
        if key in SIGHT_KEYS:
            print(sights_label([SIGHT_KEYS[key]]))
            return self.wizard.see(SIGHT_KEYS[key])
        if key == "e":
            print("another pixel")
            return self.wizard.other_pixel()
        if key == NO_MORE:
            print("nothing more")
            return self.wizard.nothing_more()
        return self._repeat(look) if key == "p" else self._undo_or_stop(key)

    def _repeat(self, look: Glance) -> Wizard:
        print("more pixels")
        pattern = look.patterns[0]
        if len(look.patterns) > 1:
            labels = [sights_label(each.sights).capitalize() for each in look.patterns]
            pattern = look.patterns[int(self._pick(labels, "The colours of one pixel")) - 1]
        self._light(pattern.outputs)
        print(
            f"  One pixel is lit: {outputs_label(pattern.outputs)}. Count it, and those after it."
        )
        repeated = self._line(
            f"How many pixels, up to {pattern.most} (empty to go back)",
            lambda pixels: self.wizard.repeat(pattern, pixels),
        )
        return repeated or self.wizard

    def _ask(self, question: Extent | Direction) -> Wizard:
        if isinstance(question, Extent):
            print(f"Now lit: {outputs_label(question.lit)}. What do you see?")
        else:
            print(f"One pixel of {outputs_label(question.proposal.channels)} is lit. Which is it?")
        key = self._pick([ANSWERS[each] for each in question.answers], "Answer", (*BACK, STOP))
        if key in DIGITS:
            return self.wizard.answer(question.answers[int(key) - 1])
        return self._undo_or_stop(key)

    def _confirm(self, question: Name) -> Wizard:
        proposal = question.proposal
        if not question.fits:
            print("No light fits all your answers. Press [e] to give its type and outputs.")
        print(f"Found {proposal_label(proposal)}")
        if question.dead:
            print(f"  {outputs_label(question.dead)} gave no light. Its LED may be dead.")
        prompt, keys = "  [Enter] name it  [e] another type or other outputs", [ENTER, "e"]
        if (pixels := len(proposal.pixels)) > 1:
            prompt, keys = f"{prompt}  [s] split into {pixels} lights", [*keys, "s"]
        key = self._terminal.key(f"{prompt}: ", (*keys, *BACK, STOP))
        if key not in keys:
            return self._undo_or_stop(key)
        print({ENTER: "name it", "e": "another", "s": "split"}[key])
        if key != "e":
            return self._name(proposal, split=key == "s")
        if other := self._propose():
            split = False
            if (pixels := len(other.pixels)) > 1:
                prompt = f"  [Enter] one light  [s] split into {pixels} lights: "
                split = self._terminal.key(prompt, (ENTER, "s")) == "s"
                print("split" if split else "one light")
            return self._name(other, split=split)
        return self.wizard

    def _propose(self) -> Proposal | None:
        kind = self._line(f"Type ({', '.join(TYPES)})", lambda text: values.choice(text, TYPES))
        if kind is None:
            return None
        return self._line(
            "Outputs from the first pixel to the last, such as 1-3, 7 (empty to go back)",
            lambda text: self.wizard.propose(kind, read_channels(self._model, text)),
        )

    def _name(self, proposal: Proposal, *, split: bool) -> Wizard:
        named = self._line(
            f"Name for {outputs_label(proposal.channels)} (empty for no light)",
            lambda name: self.wizard.accept(proposal, name, split=split),
        )
        return named or self.wizard.skip(proposal)

    def _undo_or_stop(self, key: str) -> Wizard:
        print("stop" if key == STOP else "undo")
        return self.wizard.stop() if key == STOP else self.wizard.back()

    def _pick(self, labels: Sequence[str], noun: str, other_keys: Sequence[str] = ()) -> str:
        """Give the digit of a label, or one of the other keys."""
        numbered = dict(zip(DIGITS, labels, strict=False))
        for digit, label in numbered.items():
            print(f"  [{digit}] {label}")
        key = self._terminal.key(f"  {noun}: ", (*numbered, *other_keys))
        if key in numbered:
            print(key)
        return key

    def _line(self, question: str, read: Callable[[str], T]) -> T | None:
        """Ask until the answer is right. Give None for an empty one."""
        while text := self._terminal.line(f"  {question}: "):
            try:
                return read(text)
            except ValueError as error:
                print(f"  {error}")
        return None

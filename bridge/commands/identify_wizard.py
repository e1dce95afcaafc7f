"""The wiring wizard in a terminal: the core asks the questions, and keys answer them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from is31fl import values
from is31fl.chips.driver import Driver
from is31fl.config.labels import outputs_label, proposal_label, sights_label
from is31fl.config.lights import TYPES, read_channels
from is31fl.config.wiring import Choose, Look, Proposal, Wizard

from .terminal import BACKSPACE, ENTER, Terminal

T = TypeVar("T")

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
BACK, STOP, DIGITS = ("u", BACKSPACE), "q", "123456789"
LOOK_HELP = """\
One output is lit at a time. Press the key for what you see:
  [r]ed  [g]reen  [b]lue  [w]hite  w[a]rm white  [o]ther colour  [n]othing
  [p] more pixels like the last  [u] undo  [q] stop looking, and name the lights"""
CHOOSE_HELP = """
Now name the lights. Press a number, or Enter for the first:
  [e] another type or other outputs  [u] undo  [q] finish"""


class Dialog:
    """Takes a wizard to its end. `wizard` has the answers so far, also after an interruption."""

    def __init__(
        self, terminal: Terminal, model: type[Driver], wizard: Wizard, light: Callable[[int], None]
    ) -> None:
        self.wizard = wizard
        self._terminal = terminal
        self._model = model
        self._light = light

    def run(self) -> None:
        """Ask until there is no question left."""
        explained = None
        while (question := self.wizard.question) is not None:
            self._light(question.channel)
            if explained is not type(question):
                explained = type(question)
                print(LOOK_HELP if isinstance(question, Look) else CHOOSE_HELP)
            if isinstance(question, Look):
                self.wizard = self._look(question)
            else:
                self.wizard = self._choose(question)

    def _look(self, look: Look) -> Wizard:
        if look.pattern_failed:
            print("Then the pattern does not hold that far. Go on one by one, or try fewer pixels.")
        prompt, keys = f"OUT{look.channel}", [*SIGHT_KEYS, *BACK, STOP]
        if look.expected is not None:
            prompt += f", the pattern's last, should be {sights_label([look.expected])}"
        elif look.patterns:
            keys.append("p")
            if len(sights := look.patterns[0].sights) > 1:
                prompt += f" ([p] repeats {sights_label(sights)})"
        key = self._terminal.key(f"{prompt}: ", keys)
        if key in SIGHT_KEYS:
            print(sights_label([SIGHT_KEYS[key]]))
            return self.wizard.see(SIGHT_KEYS[key])
        return self._repeat(look) if key == "p" else self._move(key)

    def _repeat(self, look: Look) -> Wizard:
        print("more pixels")
        # The last LED of a colour pixel is hardly ever the start of a bar: that saves a question.
        patterns = [each for each in look.patterns if each.type != "mono"] or [*look.patterns]
        pattern = patterns[0]
        if len(patterns) > 1:
            key = self._pick([sights_label(each.sights) for each in patterns], "Pattern")
            pattern = patterns[int(key) - 1]
        repeated = self._line(
            f"How many pixels in all, up to {pattern.most} (empty to go back)",
            lambda pixels: self.wizard.repeat(pattern, pixels),
        )
        return repeated or self.wizard

    def _choose(self, choose: Choose) -> Wizard:
        seen = self.wizard.seen
        print(f"OUT{choose.channel} is lit. Which light is it in?")
        labels = [
            proposal_label(each, (seen[channel] for channel in sorted(each.pixels[0])))
            for each in choose.proposals
        ]
        key = self._pick(labels, "Light", ("e", *BACK, STOP))
        if key == "e":
            print("another")
            return self._name(proposal) if (proposal := self._propose()) else self.wizard
        return self._name(choose.proposals[int(key) - 1]) if key in DIGITS else self._move(key)

    def _propose(self) -> Proposal | None:
        kind = self._line(f"Type ({', '.join(TYPES)})", lambda text: values.choice(text, TYPES))
        if kind is None:
            return None
        return self._line(
            "Outputs, such as 1-3, 7 (empty to go back)",
            lambda text: self.wizard.propose(kind, read_channels(self._model, text)),
        )

    def _name(self, proposal: Proposal) -> Wizard:
        split = False
        if (pixels := len(proposal.pixels)) > 1:
            prompt = f"  [Enter] one light  [s] split into {pixels} lights: "
            split = self._terminal.key(prompt, (ENTER, "s")) == "s"
            print("split" if split else "one light")
        named = self._line(
            f"Name for {outputs_label(proposal.channels)} (empty for no light)",
            lambda name: self.wizard.accept(proposal, name, split=split),
        )
        return named or self.wizard.skip(proposal)

    def _move(self, key: str) -> Wizard:
        print("stop" if key == STOP else "undo")
        return self.wizard.stop() if key == STOP else self.wizard.back()

    def _pick(self, labels: Sequence[str], noun: str, other_keys: Sequence[str] = ()) -> str:
        """Give the digit of a label, or one of the other keys."""
        numbered = dict(zip(DIGITS, labels, strict=False))
        for digit, label in numbered.items():
            print(f"  [{digit}] {label}")
        key = self._terminal.key(f"  {noun}: ", (*numbered, ENTER, *other_keys)).replace(ENTER, "1")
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

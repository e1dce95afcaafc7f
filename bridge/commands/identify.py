"""`identify`: light one output after another, so that the user can map the wiring."""

import time
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from is31fl import values
from is31fl.chips import MODELS
from is31fl.config import read_chip
from is31fl.config.boards import board_named
from is31fl.config.labels import names_label, outputs_label
from is31fl.config.lights import TYPES, layout_entries
from is31fl.config.proposals import Entry
from is31fl.config.survey import Survey
from is31fl.config.wiring import Wizard
from is31fl.device.device import wait_until_shown
from is31fl.engine.controller import Controller
from is31fl.entities import OUTPUTS
from is31fl.spec import COLORS, ChipSpec, LightSpec

from ..config import load_config
from ..config.write import INDENT, light_lines
from ..config.yaml_file import read_yaml
from ..errors import UsageError
from ..store import Store
from . import default_file, read_flag
from .identify_wizard import Dialog, Light
from .terminal import ENTER, Terminal, ending_in_order, is_terminal

USUAL_SECONDS = 2
LIT_SECONDS = 86400  # Until the next output or the end, however long an answer takes.
_FILE_OR_CHIP = "Give either a file with -c, or a chip with --model or --board."
_COLOR_NAMES = {"r": "red", "g": "green", "b": "blue", "c": "cold white", "w": "white"}


class _Subject(NamedTuple):
    """A chip, with what its file lists."""

    spec: ChipSpec
    listed: Sequence[LightSpec] = ()  # Not those of its layout.
    layout: str | None = None
    saved: object = None


def main(arguments: Namespace) -> int:
    """Go through each chip's outputs, then leave its lights as the bridge last had them."""
    given = USUAL_SECONDS if arguments.seconds is None else arguments.seconds
    seconds = read_flag("--seconds", given, lambda v: values.seconds(v, 0.01, 600))
    subjects = _subjects(arguments)
    chips = [subject.spec for subject in subjects]
    wanted = arguments.chip and arguments.chip.casefold()
    chosen = [s for s in subjects if wanted in (None, s.spec.id, s.spec.name.casefold())]
    if not chosen:
        raise UsageError(values.unknown("chip", arguments.chip, (chip.id for chip in chips)))
    for subject in chosen:
        if arguments.seconds is None and is_terminal():
            with Terminal() as terminal, _lighting(subject, chips) as light:
                _ask(terminal, subject, light)
        else:
            with ending_in_order(), _lighting(subject, chips) as light:
                for channel, use in _outputs(subject.spec).items():
                    light([channel])
                    print(f"  OUT{channel}{use}")
                    time.sleep(seconds)
    return 0


def _subjects(arguments: Namespace) -> list[_Subject]:
    chip = arguments.board or arguments.model
    if chip and arguments.config is None:
        keys: dict[str, object] = {"name": "Chip", "model": chip, "lights": []}
        if arguments.board or board_named(chip):
            keys = {"board": chip}
        return [
            _Subject(read_chip(keys | {"bus": arguments.bus or 1, "address": arguments.address}))
        ]
    if chip or (arguments.config is None and (arguments.bus or arguments.address)):
        raise UsageError(_FILE_OR_CHIP)
    path = arguments.config or default_file(_FILE_OR_CHIP)
    config = load_config(path)
    saved = Store(config.state_file, read_only=True).chips
    document: Any = read_yaml(path).data
    return [
        _Subject(spec, *_as_written(spec, keys), saved.get(spec.id))
        for spec, keys in zip(config.chips, document["chips"], strict=True)
    ]


def _as_written(spec: ChipSpec, keys: Mapping[str, Any]) -> tuple[Sequence[LightSpec], str | None]:
    """Give the lights that a valid chip lists, which come first in its spec, and its layout."""
    listed = keys["lights"] if isinstance(keys.get("lights"), list) else ()
    layout = values.fold(str(keys.get("layout")))
    return spec.lights[: len(listed)], layout if layout in TYPES else None


@contextmanager
def _lighting(subject: _Subject, chips: Sequence[ChipSpec]) -> Iterator[Light]:
    """Start a chip, and give a call that lights outputs alone. The lights return at the end."""
    chip, controller = subject.spec, Controller()
    device = controller.add(chip, subject.saved, chips)
    enabled = device.report(OUTPUTS.key).value

    def light(channels: Sequence[int]) -> None:
        device.identify(channels, LIT_SECONDS, blink=False)
        device.set(OUTPUTS.key, True)
        wait_until_shown(device)

    try:
        print(f"{chip.name}: {chip.model.name} at {chip.place}")
        wait_until_shown(device)
        yield light
    finally:
        device.set(OUTPUTS.key, enabled)
        controller.close()


def _ask(terminal: Terminal, subject: _Subject, light: Light) -> None:
    """Run the wizard. The lights that were named are printed however it ends."""
    model = MODELS[subject.spec.model.name]
    outputs, kept = tuple(_outputs(subject.spec)), subject.listed
    free = tuple(out for out in outputs if all(out not in each.channels for each in kept))
    if kept and free:
        print(f"The file lists {names_label([each.name for each in kept])}.")
        prompt = f"[Enter] keep that, and ask about {outputs_label(free)}  [s] start afresh: "
        kept = kept if terminal.key(prompt, (ENTER, "s")) == ENTER else ()
        print("keep" if kept else "afresh")
    else:
        kept = ()
    taken = [text for each in kept for text in (each.name, each.id)]
    if subject.layout:
        taken += [entry["name"] for entry in layout_entries(model, subject.layout)]
    survey = Survey(free if kept else outputs)
    dialog = Dialog(terminal, model, Wizard(survey, tuple(taken)), light)
    try:
        dialog.run()
    finally:
        if subject.layout and (kept or dialog.wizard.lights) and dialog.wizard.unused:
            print(
                f"\nRemove the line 'layout: {subject.layout}' from the file, or it makes lights "
                f"of {outputs_label(dialog.wizard.unused)}."
            )
        _print_lights(subject, dialog.wizard.lights, adding=bool(kept))


def _print_lights(subject: _Subject, lights: Sequence[Entry], *, adding: bool) -> None:
    lines, name = list(light_lines(lights)), subject.spec.name
    if not lights:
        print("\nNo light was named.")
        return
    if adding:
        print(f"\nAdd these to the lights of {name} in the file:\n")
    else:
        instead = ", in place of its lights" if subject.listed else ""
        print(f"\nPaste this among the keys of {name} in the file{instead}:\n")
        lines.insert(0, "lights:")
    print(*(INDENT + line for line in lines), "", sep="\n")


def _outputs(chip: ChipSpec) -> dict[int, str]:
    """Give each LED output, with what the file says is on it."""
    uses = dict.fromkeys(range(1, chip.model.channels + 1), "")
    for light in chip.lights:
        for pixel in light.pixels:
            for channel, letter in zip(pixel, COLORS[light.type], strict=True):
                color = (
                    "warm white" if letter == "w" and light.has_two_whites else _COLOR_NAMES[letter]
                )
                uses[channel] = f"  {light.name}" + ("" if light.type == "mono" else f", {color}")
    for pin in chip.inputs + chip.outputs:
        del uses[pin.channel]
    return uses

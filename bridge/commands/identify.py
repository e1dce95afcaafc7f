"""`identify`: light one output after another, so that the user can map the wiring."""

import time
from argparse import Namespace

from is31fl import values
from is31fl.config import read_chip
from is31fl.engine.controller import Controller
from is31fl.library import wait_until_shown
from is31fl.spec import COLORS, ChipSpec

from ..config import load_config
from ..errors import UsageError
from ..store import Store
from . import read_flag

_COLOR_NAMES = {"r": "red", "g": "green", "b": "blue", "c": "cold white", "w": "white"}


def main(arguments: Namespace) -> int:
    """Walk each chip's outputs, then leave its lights as the bridge last had them."""
    seconds = read_flag("--seconds", arguments.seconds, lambda v: values.seconds(v, 0.01, 600))
    if (arguments.config is None) == (arguments.model is None):
        raise UsageError("Give either a file with -c, or a chip with --model.")
    if arguments.config is None:
        given = {key: getattr(arguments, key) for key in ("model", "address")}
        chips = [read_chip({"name": "Chip", "bus": arguments.bus or 1, "lights": [], **given})]
        saved = {}
    else:
        config = load_config(arguments.config)
        chips, saved = config.chips, Store(config.state_file, read_only=True).chips
    wanted = arguments.chip and arguments.chip.casefold()
    chosen = [chip for chip in chips if wanted in (None, chip.id, chip.name.casefold())]
    if not chosen:
        raise UsageError(values.unknown("chip", arguments.chip, (chip.id for chip in chips)))
    controller = Controller()
    try:
        for chip in chosen:
            device = controller.add(chip, saved.get(chip.id), chips)
            print(f"{chip.name}: {chip.model.name} at {chip.place}")
            for channel, use in _outputs(chip).items():
                # It outlasts the sleep, so the other lights do not come back between two outputs.
                device.identify(channel, seconds + 10, blink=False)
                wait_until_shown(device)
                print(f"  OUT{channel}{use}")
                time.sleep(seconds)
            controller.remove(device)
    finally:
        controller.close()
    return 0


def _outputs(chip: ChipSpec) -> dict[int, str]:
    """Give each LED output, with what the file says is on it."""
    uses = dict.fromkeys(range(1, chip.model.channels + 1), "")
    for light in chip.lights:
        for pixel in light.pixels:
            for channel, letter in zip(pixel, COLORS[light.type], strict=True):
                color = (
                    "warm white" if letter == "w" and light.has_two_whites else _COLOR_NAMES[letter]
                )
                uses[channel] = f"  {light.name}" + f", {color}" * (light.type != "mono")
    for pin in chip.inputs + chip.outputs:
        del uses[pin.channel]
    return uses

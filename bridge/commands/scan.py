"""`scan`: the buses of this machine, and what may be on them."""

import json
import shlex
from argparse import Namespace
from collections.abc import Iterator

from is31fl.bus.survey import Adapter, describe, find_adapters, survey
from is31fl.chips import MODELS
from is31fl.config.boards import BOARDS
from is31fl.config.place import read_bus
from is31fl.engine.addresses import WRITE_ONLY
from is31fl.errors import BusError, BusMissingError
from is31fl.spec import is_simulated

from ..errors import UsageError
from . import read_flag

LOOKALIKES = {
    0x34: "AXP209 power controller",
    0x3C: "SSD1306 display",
    0x3D: "SSD1306 display",
    0x54: "24C-series EEPROM",
    0x64: "MCP4725 DAC",
    0x65: "MCP4725 DAC",
    0x68: "DS3231 clock, MPU-6050 sensor",
    0x69: "MPU-6050 sensor",
    0x6F: "MCP7940 clock",
    0x74: "TCA9548A multiplexer",
    0x75: "TCA9548A multiplexer",
    0x76: "TCA9548A multiplexer, BME280 sensor",
    0x77: "TCA9548A multiplexer, BME280 sensor",
}


def main(arguments: Namespace) -> int:
    """Scan one bus or all. Give 1 if one could not be opened."""
    if arguments.bus is None:
        adapters = find_adapters()
    else:
        bus = read_flag("--bus", arguments.bus, read_bus)
        if is_simulated(bus):
            raise UsageError("A simulated bus has just the chips that a file puts on it.")
        adapters = [describe(bus)]
    if not adapters:
        raise BusMissingError("/dev/i2c-1")
    status = 0
    for adapter in adapters:
        speed = f"{adapter.hertz / 1000:g} kHz" if adapter.hertz else "speed unknown"
        print(f"{adapter.path}: {adapter.name}, {speed}")
        if adapter.setting != adapter.path:
            print(f"  Its number can change. In the file, write bus: {json.dumps(adapter.setting)}")
        try:
            for line in _findings(adapter):
                print(f"  {line}")
        except BusError as error:
            print(f"  {error}")
            status = 1
    print("These chips have no ID, so an answer proves no model: read the marking on the part.")
    return status


def _findings(adapter: Adapter) -> Iterator[str]:
    bus = "" if adapter.path == "/dev/i2c-1" else f" --bus {shlex.quote(adapter.setting)}"
    found = survey(adapter.path, WRITE_ONLY)
    if len(found.answering) > 64:
        yield "Nearly every address answers, so no answer means anything. Is SDA held low?"
        return
    for address in sorted(found.answering + found.held_by_kernel):
        held = "held by a kernel driver; " if address in found.held_by_kernel else ""
        yield f"0x{address:02X}  {held}{_candidates(address)}"
        for board in BOARDS.values():
            if board.address == address:
                yield f"      if it is a {board.title}: is31fl2mqtt init --board {board.key}{bus}"
    if not found.answering and not found.held_by_kernel:
        yield "Nothing answers." + ("" if found.unprobed else " Check power, SDA and SCL.")
    if found.unprobed:
        yield (
            f"This adapter cannot probe {len(found.unprobed)} addresses safely, so they were left "
            "alone. Name your chip in a file, and use 'is31fl2mqtt check --connect'."
        )


def _candidates(address: int) -> str:
    models = [
        name + model.wiring_note(wiring)
        for name, model in MODELS.items()
        for wiring, own in model.addresses.items()
        if own == address
    ]
    if not models:
        return "no supported chip has this address"
    others = f"; also common here: {LOOKALIKES[address]}" if address in LOOKALIKES else ""
    return f"could be {' or '.join(models)}{others}"

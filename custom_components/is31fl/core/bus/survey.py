"""Find this machine's buses, and what answers on them, without changing any device."""

import errno
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from smbus2 import I2cFunc

from .linux import NO_ANSWER, open_smbus

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")
ADDRESSES = range(0x08, 0x78)
# Here even an empty write can corrupt or write-protect some EEPROMs, so a read is safer.
READ_PROBED = (*range(0x30, 0x38), *range(0x50, 0x60))


class Adapter(NamedTuple):
    """One /dev/i2c-N."""

    path: str
    name: str
    hertz: int | None


class Survey(NamedTuple):
    """The addresses of one bus."""

    answering: list[int]
    held_by_kernel: list[int]
    unprobed: list[int]  # The adapter has no safe way to ask these.


def find_adapters() -> list[Adapter]:
    """List the buses in numeric order."""
    nodes = (node for node in DEV.glob("i2c-*") if node.name[4:].isdigit())
    return [describe(str(node)) for node in sorted(nodes, key=lambda node: int(node.name[4:]))]


def describe(path: str) -> Adapter:
    """Give a bus's name and speed, as far as the kernel tells them."""

    def attribute(name: str) -> bytes:
        try:
            return (SYSFS / Path(path).name / name).read_bytes()
        except OSError:
            return b""

    name = attribute("name").decode(errors="replace").strip() or "unnamed adapter"
    return Adapter(path, name, int.from_bytes(attribute("device/of_node/clock-frequency")) or None)


def survey(path: str, never_read: Collection[int]) -> Survey:
    """Address each device once. No data byte is written, and `never_read` is not read."""
    found = Survey([], [], [])
    with open_smbus(path) as smbus:
        for address in ADDRESSES:
            read = address in READ_PROBED and address not in never_read
            if not smbus.funcs & (I2cFunc.SMBUS_READ_BYTE if read else I2cFunc.SMBUS_QUICK):
                found.unprobed.append(address)
                continue
            try:
                if read:
                    smbus.read_byte(address)
                else:
                    smbus.write_quick(address)
            except OSError as error:
                if error.errno == errno.EBUSY:
                    found.held_by_kernel.append(address)
                elif error.errno not in NO_ANSWER:  # A Pi 5 may refuse empty messages.
                    found.unprobed.append(address)
            else:
                found.answering.append(address)
    return found

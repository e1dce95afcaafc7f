"""Find this machine's buses, and what answers on them, without changing any device."""

import errno
import os
import stat
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from smbus2 import I2cFunc

from .adapters import Adapter, attribute, named, numbered, read_adapter, with_settings
from .linux import NO_ANSWER, held_by_kernel, open_smbus

__all__ = ["Adapter", "Scan", "describe", "find_adapters", "survey"]

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")
ADDRESSES = range(0x08, 0x78)
# Here even an empty write can corrupt or write-protect some EEPROMs, so a read is safer.
READ_PROBED = (*range(0x30, 0x38), *range(0x50, 0x60))


class Scan(NamedTuple):
    """The addresses of one bus."""

    answering: list[int]
    held_by_kernel: list[int]
    unprobed: list[int]  # The adapter has no safe way to ask these.


def find_adapters() -> list[Adapter]:
    """List the buses in numeric order."""
    return with_settings([describe(path) for path in numbered(DEV, "i2c-")])


def describe(bus: str) -> Adapter:
    """Give what the kernel tells of a bus, from its path or part of its adapter's name.

    Raises `AdapterError` unless a name fits exactly one adapter.
    """
    if not bus.startswith("/"):
        return named(bus, find_adapters())
    path = os.path.realpath(bus)
    link, hertz = SYSFS / Path(path).name, None
    with suppress(OSError):
        # A container may have the device under another number than the kernel's.
        if stat.S_ISCHR((status := Path(path).stat()).st_mode):
            link = (
                SYSFS.parents[1] / f"dev/char/{os.major(status.st_rdev)}:{os.minor(status.st_rdev)}"
            )
        hertz = int.from_bytes((link / "device/of_node/clock-frequency").read_bytes()) or None
    return read_adapter(path, attribute(link / "name"), link)._replace(hertz=hertz)


def survey(path: str, never_read: Collection[int], addresses: Iterable[int] = ADDRESSES) -> Scan:
    """Address each device once. No data byte is written, and `never_read` is not read."""
    found = Scan([], [], [])
    with open_smbus(path) as smbus:
        for address in addresses:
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
                if error.errno == errno.EBUSY and held_by_kernel(path, address):
                    found.held_by_kernel.append(address)
                elif error.errno not in NO_ANSWER:  # A Pi 5 may refuse empty messages.
                    found.unprobed.append(address)
            else:
                found.answering.append(address)
    return found

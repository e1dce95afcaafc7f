"""Tell adapters apart by what sysfs says of them, since their numbers and names change."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import AdapterError

# What the kernel counts up at each plugging, in an adapter's name and in its sysfs path.
_COUNTED_IN_NAME = re.compile(
    r" at bus \d+ device \d+$| on hidraw\d+$|^i2c-\d+-(?=mux)|-\d+-[\d.]+:[\d.]+-\d+$"
)
_COUNTED_IN_PATH = re.compile(
    r"/(?:i2c-\d+|i2c-dev|gpiochip\d+)(?=/|$)"  # The nodes themselves.
    r"|(?<=:[0-9A-F]{4})\.[0-9A-F]{4,}|\.\d+\.auto"  # A HID device; a part of a larger device.
    r"|(?<=/)\d+-[\d.]+(?=:)|(?<=/)\d+(?=-[0-9a-f]{4})"  # A USB interface; an I2C client.
)


class Adapter(NamedTuple):
    """One /dev/i2c-N or /dev/gpiochipN. What the kernel does not tell is empty."""

    path: str
    name: str
    hertz: int | None = None
    setting: str = ""  # The value for `bus` that is most likely to find it after a restart.
    folder: str = ""  # In sysfs.
    inode: int = 0  # Of that folder: new at each plugging.
    device: str = ""  # The folder of the hardware that it is part of.
    branch: str = ""  # Where it is within a USB device, or else within the machine.
    port: str = ""  # The USB port, such as 1-1.2.
    serial: str = ""

    @property
    def label(self) -> str:
        """The path and the name, for lists and messages."""
        return f"{self.path} ({self.name})"

    @property
    def kind(self) -> str:
        """The part of the name that stays."""
        return _COUNTED_IN_NAME.sub("", self.name)

    @property
    def lasting_names(self) -> list[str]:
        """The names that outlast a plugging, best first."""
        by_serial = [f"{self.kind}, serial {self.serial}"] if self.serial else []
        by_port = [f"{self.kind}, USB port {self.port}"] if self.port else []
        return [*by_serial, self.kind, *by_port]

    @property
    def removable(self) -> bool:
        """Whether it may be unplugged: all but what is known to be built in."""
        return bool(self.port) or not re.search(r"/devices/(platform|pci)", self.folder)

    @property
    def registered(self) -> bool:
        """Whether sysfs still agrees. In a container, the device file outlasts the adapter."""
        return _inode(self.folder) == self.inode

    def unplugged(self, advice: str = "Plug it in again.") -> AdapterError:
        """Give the error that says that it has gone."""
        return AdapterError(f"The adapter of {self.label} was unplugged. {advice}")


def attribute(path: Path) -> str:
    """Read a sysfs attribute as one printable line. A USB device chooses its own strings."""
    try:
        return "".join(filter(str.isprintable, path.read_text(errors="replace"))).strip()
    except OSError:
        return ""


def read_adapter(path: str, name: str, link: Path) -> Adapter:
    """Describe a device file from its entry in sysfs."""
    folder = os.path.realpath(link)
    adapter = Adapter(path, name or "unnamed adapter", setting=path, folder=folder)
    if not (inode := _inode(folder)):
        return adapter
    usb = next((p for p in Path(folder).parents if os.path.lexists(p / "idVendor")), None)
    branch = folder.removeprefix(str(usb or ""))
    if os.path.lexists(multiplexer := link / "device/mux_device"):
        branch += f"/{multiplexer.resolve().name}"
    return adapter._replace(
        inode=inode,
        device=str(usb or re.split(r"/(?:i2c-|gpiochip)\d", folder)[0]),
        branch=_COUNTED_IN_PATH.sub("", branch),
        port=usb.name if usb else "",
        serial=attribute(usb / "serial") if usb else "",
    )


def numbered(folder: Path, prefix: str) -> list[str]:
    """List the device files with a prefix and a number, in numeric order."""
    numbers = (node.name.removeprefix(prefix) for node in folder.glob(f"{prefix}*"))
    return [f"{folder}/{prefix}{n}" for n in sorted(filter(str.isdecimal, numbers), key=int)]


def matching(text: str, adapters: Sequence[Adapter]) -> list[Adapter]:
    """Give the adapters that have `text` in a name. A whole name goes before a part of one."""
    wanted = text.casefold()
    names = {a: [name.casefold() for name in (a.name, *a.lasting_names)] for a in adapters}
    whole = [adapter for adapter in adapters if wanted in names[adapter]]
    return whole or [a for a in adapters if any(wanted in name for name in names[a])]


def with_settings(adapters: Sequence[Adapter]) -> list[Adapter]:
    """Give each USB adapter the first of its lasting names that fits no other."""

    def setting(adapter: Adapter) -> str:
        on_usb = adapter.port or (adapter.kind != adapter.name and adapter.removable)
        names = adapter.lasting_names if on_usb else ()
        return next((n for n in names if matching(n, adapters) == [adapter]), adapter.path)

    return [adapter._replace(setting=setting(adapter)) for adapter in adapters]


def named(text: str, adapters: Sequence[Adapter]) -> Adapter:
    """Give the one adapter that has `text` in its name, or raise an error that lists them."""
    found = matching(text, adapters)
    if len(found) == 1:
        return found[0]
    listed = "; ".join(
        a.label if a.setting == a.path else f"{a.label}, as {a.setting!r}"
        for a in found or adapters
    )
    if found:
        raise AdapterError(f"{text!r} fits several adapters. Choose one of them: {listed}.")
    cure = f"or choose one of these: {listed}" if adapters else "or turn I2C on: there is no bus"
    raise AdapterError(f"No I2C adapter has {text!r} in its name. Plug it in, {cure}.")


def _inode(folder: str) -> int:
    try:
        return Path(folder).stat().st_ino if folder else 0
    except OSError:
        return 0

"""USB adapters for the fake kernel: each has a bus and eight GPIO lines, and can be unplugged."""

import errno
import itertools
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import gpiod
from gpiod.line import Edge, Value

from is31fl.bus import gpio
from is31fl.sim import SimBus
from tests.support.kernel import fail

# Adapters' names, as their drivers make them.
TINY = "i2c-tiny-usb at bus 001 device {count:03}"
CP2112 = "CP2112 SMBus Bridge on hidraw{count}"
MCP2221 = "MCP2221 usb-i2c bridge"


class Usb:
    """The machine's USB ports."""

    def __init__(self, kernel, monkeypatch):
        self.kernel = kernel
        self.gpio_sysfs = kernel.sysfs.with_name("gpio")
        self.gpio_sysfs.mkdir()
        self.gpio_chips = {}
        self.pluggings = itertools.count(2)
        monkeypatch.setattr(gpio, "DEV", kernel.dev)
        monkeypatch.setattr(gpio, "SYSFS", self.gpio_sysfs)
        monkeypatch.setattr(gpiod, "Chip", self._open_chip)

    def adapter(self, name=TINY, serial=None):
        return UsbAdapter(self, name, serial)

    def _open_chip(self, path):
        return GpioChip(self.gpio_chips.get(path) or fail(errno.ENOENT))


class UsbAdapter:
    """Its chips are on `bus`, and its lines are the pins "0" to "7" of `bus.pins`."""

    def __init__(self, usb, name, serial):
        self.bus = SimBus(record=True)
        self.error = None  # An errno for every transfer.
        self.requests = set()
        self.lock = threading.Lock()
        self._usb, self._name, self._serial = usb, name, serial

    def plug(self, number, port="1-1"):
        """Appear as i2c-<number> and gpiochip<number>."""
        kernel, count = self._usb.kernel, next(self._usb.pluggings)
        # A folder that is moved away keeps its inode, which sysfs would not give out again.
        self._attic = kernel.sysfs.with_name(f"unplugged{count}")
        self._device = kernel.sysfs.with_name("devices") / "pci0000:00/usb1" / port
        function = self._device / f"{port}:1.0/0003:10C4:EA90.{count:04X}"
        i2c = function / f"i2c-{number}/i2c-dev/i2c-{number}"
        for folder in (i2c, function / f"gpiochip{number}", self._attic):
            folder.mkdir(parents=True)
        (self._device / "idVendor").write_text("10c4\n")
        if self._serial:
            (self._device / "serial").write_text(f"{self._serial}\n")
        (i2c / "name").write_text(f"{self._name.format(count=count)}\n")
        self.path, self.gpio_path = f"{kernel.dev}/i2c-{number}", f"{kernel.dev}/gpiochip{number}"
        self._links = [kernel.sysfs / i2c.name, self._usb.gpio_sysfs / f"gpiochip{number}"]
        self._links[0].symlink_to(i2c)
        self._links[1].symlink_to(function / f"gpiochip{number}")
        node = self._attic / "node"
        node.touch()
        self._inode, self.error = node.stat().st_ino, None
        kernel.usb[self._inode] = self._usb.gpio_chips[self.gpio_path] = self
        Path(self.gpio_path).touch()
        Path(self.path).hardlink_to(node)
        return self

    def unplug(self, error=errno.EIO):
        """Fail every transfer, cut the chips' power, and take the device files away."""
        self.error = error
        with self.lock:
            for path in (self.path, self.gpio_path, *self._links):
                Path(path).unlink()
            shutil.move(self._device, self._attic)
            del self._usb.gpio_chips[self.gpio_path]
            for request in self.requests:
                request.hang_up()
            for chip in self.bus.chips.values():
                chip.power_cycle()

    def wire(self, descriptor):
        if self.error or os.fstat(descriptor).st_ino != self._inode:
            fail(self.error or errno.ENODEV)
        return self.bus

    @property
    def in_use(self):
        """Whether this process has its bus open or a line requested."""
        for descriptor in Path("/proc/self/fd").iterdir():
            with suppress(OSError):
                if descriptor.stat().st_ino == self._inode:
                    return True
        return bool(self.requests)


class GpioChip:
    def __init__(self, adapter):
        self._adapter = adapter

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        pass

    def get_info(self):
        return SimpleNamespace(num_lines=8)

    def request_lines(self, config, consumer):
        ((offset, settings),) = config.items()
        if str(offset) in self._adapter.bus.pins.taken:
            fail(errno.EBUSY)
        return Request(self._adapter, str(offset), settings.edge_detection is Edge.FALLING)


class Request:
    def __init__(self, adapter, pin, watching):
        self._adapter, self._watching, self._gone = adapter, watching, False
        self.fd = os.eventfd(0)
        pins = adapter.bus.pins
        self._line = pins.watch(pin, self._wake) if watching else pins.output(pin)
        adapter.requests.add(self)

    def _wake(self):
        os.eventfd_write(self.fd, 1)

    def hang_up(self):
        self._gone = True
        if not self._watching:
            self._line.set(False)
        self._wake()

    def _present(self):
        return fail(errno.ENODEV) if self._gone else self._line

    def get_value(self, offset):
        return Value(self._present().high)

    def set_value(self, offset, value):
        self._present().set(value is Value.ACTIVE)

    def reconfigure_lines(self, config):
        ((offset, settings),) = config.items()
        self.set_value(offset, settings.output_value)

    def read_edge_events(self):
        self._present()
        os.eventfd_read(self.fd)

    def release(self):
        with self._adapter.lock:
            self._line.close()
            os.close(self.fd)
            self._adapter.requests.remove(self)

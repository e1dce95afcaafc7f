"""Linux's i2c-dev ioctls, carried out on a simulated bus. smbus2 itself is the real one."""

import errno
import os
import struct

import smbus2.smbus2

from is31fl.bus import survey
from is31fl.errors import NoAnswerError
from is31fl.sim import SimBus

# From linux/i2c-dev.h and linux/i2c.h.
SLAVE, FUNCS, RDWR, SMBUS = 0x0703, 0x0705, 0x0707, 0x0720
QUICK, BYTE, BYTE_DATA, I2C_BLOCK = 0, 1, 2, 8
PLAIN_I2C = 0x0EFF0009
SMBUS_BLOCKS = 0x0C1F0000
SMBUS_BYTES = 0x001F0000


def fail(number):
    raise OSError(number, os.strerror(number))


class Kernel:
    def __init__(self, folder, monkeypatch):
        self.dev, self.sysfs = folder / "dev", folder / "sys"
        self.dev.mkdir()
        self.node = self.dev / "i2c-1"
        self.node.touch()
        self.path = str(self.node)
        described = self.sysfs / "i2c-1/device/of_node"
        described.mkdir(parents=True)
        (described / "clock-frequency").write_bytes(struct.pack(">I", 400_000))
        (self.sysfs / "i2c-1/name").write_text("bcm2835 (i2c@7e804000)\n")
        self.bus = SimBus(record=True)
        self.funcs = PLAIN_I2C
        self.no_answer = errno.EREMOTEIO
        self.error = None  # An errno for every transfer.
        self.refuses_empty = False
        self.held = set()  # Addresses that a kernel driver has.
        self.strangers = set()  # Addresses of devices that are not simulated.
        self.bare_reads = []
        self.usb = {}  # Further adapters, by the inode of their device file.
        self._selected = {}
        monkeypatch.setattr(smbus2.smbus2, "ioctl", self.ioctl)
        monkeypatch.setattr(survey, "DEV", self.dev)
        monkeypatch.setattr(survey, "SYSFS", self.sysfs)

    def ioctl(self, descriptor, request, argument):
        if request == FUNCS:
            argument.value = self.funcs
        elif request == SLAVE:
            if argument in self.held:
                fail(errno.EBUSY)
            self._selected[descriptor] = argument
        elif self.error:
            fail(self.error)
        else:
            adapter = self.usb.get(os.fstat(descriptor).st_ino)
            bus = adapter.wire(descriptor) if adapter else self.bus
            try:
                if request == RDWR:
                    self._messages(bus, [argument.msgs[n] for n in range(argument.nmsgs)])
                else:
                    assert request == SMBUS
                    self._smbus(bus, self._selected[descriptor], argument)
            except NoAnswerError:
                fail(self.no_answer)

    def _messages(self, bus, messages):
        """As strict as a CP2112: one write of up to 60 bytes, or a write and then a read."""
        shape = [message.flags for message in messages]
        if not self.funcs & 1 or shape not in ([0], [0, 1]) or not 0 < len(messages[0]) <= 60:
            fail(errno.EOPNOTSUPP)
        sent = bytes(messages[0])
        if len(messages) == 1:
            bus.write(messages[0].addr, sent[0], sent[1:])
        else:
            for index, byte in enumerate(bus.read(messages[1].addr, *sent, len(messages[1]))):
                messages[1].buf[index] = bytes([byte])

    def _smbus(self, bus, address, call):
        data, reading = call.data.contents, call.read_write == 1
        if call.size == QUICK or (call.size == BYTE and reading):
            if call.size == QUICK and self.refuses_empty:
                fail(errno.EOPNOTSUPP)
            self.bare_reads += [address] * reading
            if address not in self.strangers and not bus.probe(address):
                fail(self.no_answer)
        elif call.size == BYTE:
            bus.write(address, call.command, b"")
        elif call.size == BYTE_DATA and reading:
            data.byte = bus.read(address, call.command, 1)[0]
        elif call.size == BYTE_DATA:
            bus.write(address, call.command, bytes([data.byte]))
        elif call.size != I2C_BLOCK or not self.funcs & 0x0C000000:
            fail(errno.EOPNOTSUPP)
        elif reading:
            count = data.block[0]
            data.block[1 : count + 1] = list(bus.read(address, call.command, count))
        else:
            bus.write(address, call.command, bytes(data.block[1 : data.block[0] + 1]))

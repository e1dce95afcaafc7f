"""A CP2112 USB adapter, made through /dev/uhid. The reports are those of Silicon Labs' AN495.

The kernel's own hid-cp2112 driver binds to it. That gives a real /dev/i2c-N and a real
/dev/gpiochipN with eight lines, and Python objects behind them.
"""

import os
import struct
import subprocess
import threading
from contextlib import suppress

# The events of linux/uhid.h.
DESTROY, OUTPUT, GET_REPORT, GET_REPLY = 1, 6, 9, 10
CREATE, INPUT, SET_REPORT, SET_REPLY = 11, 12, 13, 14
EVENT_SIZE = 4380
BUS_USB, VENDOR, PRODUCT = 3, 0x10C4, 0xEA90

# The adapter's reports.
GPIO_CONFIG, GPIO_GET, GPIO_SET, VERSION, SMBUS_CONFIG = 2, 3, 4, 5, 6
READ, WRITE_READ, SEND_DATA, DATA, WRITE, ASK_STATUS, STATUS, CANCEL = range(0x10, 0x18)
DONE, FAILED = 2, 3


def report_descriptor():
    kinds = {
        0xB1: (GPIO_CONFIG, GPIO_GET, GPIO_SET, VERSION, SMBUS_CONFIG),  # Features
        0x81: (DATA, STATUS),  # Inputs
        0x91: (READ, WRITE_READ, SEND_DATA, WRITE, ASK_STATUS, CANCEL),  # Outputs
    }
    reports = (bytes([0x85, n, 0x95, 63, 0x09, 1, kind, 2]) for kind in kinds for n in kinds[kind])
    return bytes.fromhex("0600ff 0901 a101 1500 26ff00 7508") + b"".join(reports) + b"\xc0"


class Cp2112:
    """`chips` are by address. Each has write(bytes) and read(count), and OSError is its NACK."""

    def __init__(self, chips):
        subprocess.run(["modprobe", "-a", "uhid", "hid-cp2112", "i2c-dev"], check=True)
        self.inputs = 0  # What is applied to the GPIO lines from outside, as bits.
        self._chips = chips
        self._outputs = self._latch = 0
        self._status, self._answer = DONE, b""
        self._file = os.open("/dev/uhid", os.O_RDWR)
        layout = report_descriptor()
        identity = b"CP2112", len(layout), BUS_USB, VENDOR, PRODUCT, 0, 0
        self._send(CREATE, struct.pack("<128s128xHHIIII", *identity) + layout)
        threading.Thread(target=self._serve, daemon=True).start()

    @property
    def levels(self):
        """The eight GPIO lines, as bits."""
        return self._latch & self._outputs | self.inputs & ~self._outputs

    def unplug(self):
        """Return once every program has closed the bus, as the kernel waits for that."""
        self._send(DESTROY, b"")

    def _send(self, kind, body):
        os.write(self._file, struct.pack("<I", kind) + body)

    def _serve(self):
        while event := os.read(self._file, EVENT_SIZE):
            kind, request = struct.unpack_from("<II", event)
            if kind == GET_REPORT:
                data = self._feature(event[8])
                self._send(GET_REPLY, struct.pack("<IHH", request, 0, len(data)) + data)
            elif kind == SET_REPORT:
                report, bits, mask = event[12:15]
                if report == GPIO_CONFIG:
                    self._outputs = bits
                elif report == GPIO_SET:
                    self._latch = self._latch & ~mask | bits & mask
                self._send(SET_REPLY, struct.pack("<IH", request, 0))
            elif kind == OUTPUT:
                self._obey(event[4:68])

    def _feature(self, report):
        features = {
            GPIO_CONFIG: [self._outputs, 0, 0, 0],
            GPIO_GET: [self.levels],
            VERSION: [12, 2],
            SMBUS_CONFIG: [0] * 13,
        }
        return bytes([report, *features.get(report, [0] * 9)])

    def _obey(self, report):
        if report[0] == ASK_STATUS:
            self._reply(bytes([STATUS, self._status, 0, 0, 0, 0, len(self._answer)]))
        elif report[0] == SEND_DATA:
            self._reply(bytes([DATA, DONE, len(self._answer)]) + self._answer)
        elif report[0] in (READ, WRITE_READ, WRITE):
            try:
                self._status, self._answer = DONE, self._transfer(report)
            except (KeyError, OSError):
                self._status, self._answer = FAILED, b""

    def _transfer(self, report):
        chip = self._chips[report[1] >> 1]
        if report[0] != READ:
            length, *data = report[2:] if report[0] == WRITE else report[4:]
            chip.write(bytes(data[:length]))
        return b"" if report[0] == WRITE else chip.read(report[3])

    def _reply(self, data):
        with suppress(OSError):  # It was unplugged meanwhile.
            self._send(INPUT, struct.pack("<H", 64) + data.ljust(64, b"\0"))

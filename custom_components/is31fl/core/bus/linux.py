"""A bus on Linux's /dev/i2c-N, through smbus2."""

import ctypes
import errno
import fcntl
import os
import socket
import struct
import time
from contextlib import ExitStack
from pathlib import Path

import smbus2
from smbus2 import I2cFunc, SMBus, i2c_msg

from ..errors import (
    BusBusyError,
    BusError,
    BusMissingError,
    BusPermissionError,
    ChipTakenError,
    KernelDriverError,
    NoAnswerError,
)
from .adapters import Adapter

I2C_SLAVE = 0x0703
I2C_RDWR = 0x0707
LONGEST_MESSAGE = 60  # USB adapters (CP2112, MCP2221) refuse more.
LONGEST_BLOCK = 32

# A Pi says EREMOTEIO and other adapters the next three. EAGAIN is lost arbitration.
NO_ANSWER = (errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.ETIMEDOUT, errno.EAGAIN)
UNPLUGGED = (errno.ENODEV, errno.ESHUTDOWN)
# Transfers fail as soon as the plug is out, but the kernel needs a moment to remove the adapter.
REMOVAL_TIME = 0.5
REMOVAL_POLL = 0.02


def open_smbus(path: str) -> SMBus:
    """Open a bus, or raise an error that says what to do about it."""
    smbus = SMBus()
    try:
        smbus.open(path)
    except OSError as error:
        smbus.close()  # smbus2 leaves the file open when I2C_FUNCS fails.
        if isinstance(error, FileNotFoundError) or error.errno in UNPLUGGED:
            raise BusMissingError(path) from error
        if isinstance(error, PermissionError):
            raise BusPermissionError(path) from error
        raise BusError(
            f"{path} is not an I2C bus ({error.strerror}); choose a /dev/i2c-N"
        ) from error
    return smbus


def held_by_kernel(path: str, address: int) -> bool:
    """Tell whether a kernel driver has claimed an address. Only I2C_SLAVE reports that."""
    try:
        # On a descriptor of its own, as smbus2 remembers which address it last selected.
        with open_smbus(path) as smbus:
            smbus2.smbus2.ioctl(smbus.fd, I2C_SLAVE, address)  # type: ignore[attr-defined]
    except OSError as error:
        return error.errno == errno.EBUSY
    return False


class _Message:
    """One I2C_RDWR write, built once: smbus2 takes longer to build one than to send it."""

    def __init__(self) -> None:
        self._buffer = ctypes.create_string_buffer(LONGEST_MESSAGE)
        message = i2c_msg(buf=self._buffer)
        self._request = smbus2.smbus2.i2c_rdwr_ioctl_data.create(message)  # type: ignore[arg-type]
        self._header = self._request.msgs[0]
        self._bytes = memoryview(self._buffer).cast("B")

    def send(self, smbus: SMBus, address: int, register: int, data: bytes) -> None:
        length = 1 + len(data)
        self._header.addr, self._header.len = address, length
        self._bytes[0], self._bytes[1:length] = register, data
        smbus2.smbus2.ioctl(smbus.fd, I2C_RDWR, self._request)  # type: ignore[attr-defined]


class LinuxBus:
    """Uses plain I2C messages where the adapter has them, and else what SMBus offers."""

    def __init__(self, path: str, adapter: Adapter | None = None) -> None:
        self.name = path
        self._adapter = adapter or Adapter(path, "unnamed adapter")
        self._smbus = open_smbus(path)
        self._node = os.fstat(self._smbus.fd or -1)
        self._claims: dict[int, ExitStack] = {}
        self._failures: dict[int, int] = {}  # In a row, of each address that has ever answered.
        self._unplugged = False
        self._message = _Message()
        funcs = self._smbus.funcs
        self._plain = bool(funcs & I2cFunc.I2C)
        self._reads_blocks = bool(funcs & I2cFunc.SMBUS_READ_I2C_BLOCK)
        if self._plain:
            self.max_write = LONGEST_MESSAGE - 1
        elif funcs & I2cFunc.SMBUS_WRITE_I2C_BLOCK:
            self.max_write = LONGEST_BLOCK
        elif funcs & I2cFunc.SMBUS_WRITE_BYTE_DATA:
            self.max_write = 1
        else:
            self._smbus.close()
            raise BusError(f"The adapter of {path} cannot write a register; use another bus.")

    def claim(self, address: int) -> None:
        self.verify()  # The path may have gone to another adapter before it was opened.
        if held_by_kernel(self.name, address):
            raise KernelDriverError(self.name, address)
        try:
            self._claims[address] = self._lock(address)
        except OSError as error:
            raise self._translated(error, address) from error

    def _lock(self, address: int) -> ExitStack:
        """Take two locks that end with the process, as each reaches where the other does not.

        A byte of the device file is seen by all who share /dev. An abstract socket is seen by
        all who share the network namespace, such as a container with its own device node.
        """
        with ExitStack() as held:
            descriptor = os.open(self.name, os.O_RDWR)
            held.callback(os.close, descriptor)
            status = os.fstat(descriptor)
            marker = held.enter_context(socket.socket(socket.AF_UNIX))
            try:
                byte = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, address, 1, 0)
                fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, byte)
                marker.bind(f"\0is31fl/{status.st_rdev or status.st_ino}/{address}")
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES, errno.EADDRINUSE):
                    raise ChipTakenError(self.name, address) from error
                raise
            return held.pop_all()

    def release(self, address: int) -> None:
        if claim := self._claims.pop(address, None):
            claim.close()

    def write(self, address: int, register: int, data: bytes) -> None:
        smbus = self._open()
        try:
            if self._plain:
                self._message.send(smbus, address, register, data)
            elif len(data) > 1:
                # Not write_block_data: its count byte would land in a register.
                smbus.write_i2c_block_data(address, register, list(data))
            elif data:
                smbus.write_byte_data(address, register, data[0])
            else:
                smbus.write_byte(address, register)
        except OSError as error:
            raise self._translated(error, address) from error
        self._failures[address] = 0

    def read(self, address: int, register: int, count: int) -> bytes:
        smbus = self._open()
        try:
            if self._plain:
                answer = i2c_msg.read(address, count)
                smbus.i2c_rdwr(i2c_msg.write(address, bytes([register])), answer)
                data = bytes(answer)
            elif count > 1 and self._reads_blocks:
                data = bytes(smbus.read_i2c_block_data(address, register, count))
            else:
                data = bytes(smbus.read_byte_data(address, register + n) for n in range(count))
        except OSError as error:
            raise self._translated(error, address) from error
        self._failures[address] = 0
        return data

    def verify(self) -> None:
        if self._has_gone():
            raise self._adapter.unplugged()

    def close(self) -> None:
        self._unplugged = True  # A transfer that was stuck may yet be tried again.
        for address in list(self._claims):
            self.release(address)
        self._smbus.close()

    def _open(self) -> SMBus:
        if self._unplugged:
            raise self._adapter.unplugged()
        return self._smbus

    def _has_gone(self, patience: float = 0) -> bool:
        deadline = time.monotonic() + patience
        while not self._unplugged:
            try:
                same_node = os.path.samestat(Path(self.name).stat(), self._node)
            except OSError:
                same_node = False
            if not (same_node and self._adapter.registered):
                self._unplugged = True
            elif time.monotonic() >= deadline:
                return False
            else:
                time.sleep(REMOVAL_POLL)
        return True

    def _translated(self, error: OSError, address: int) -> BusError:
        """Find the cause. Most drivers report an unplugged adapter as they do a NACK."""
        if error.errno in UNPLUGGED:
            self._unplugged = True
        if address in self._failures:
            self._failures[address] += 1
        # One NACK costs no time, and a chip that falls silent costs this wait once.
        retried = error.errno in (*NO_ANSWER, errno.EBUSY)
        in_doubt = self._adapter.removable and self._failures.get(address) == 1 + retried
        if self._has_gone(REMOVAL_TIME if in_doubt else 0):
            return self._adapter.unplugged()
        if error.errno in NO_ANSWER:
            return NoAnswerError(self.name, address, str(error.strerror))
        if error.errno == errno.EBUSY:
            if held_by_kernel(self.name, address):
                return KernelDriverError(self.name, address)
            return BusBusyError(self.name, address)
        return BusError(f"{self.name} refused a transfer ({error.strerror}); see the kernel log.")

"""A bus on Linux's /dev/i2c-N, through smbus2."""

import errno
import fcntl
import os
import socket
import struct
from contextlib import ExitStack

import smbus2
from smbus2 import I2cFunc, SMBus, i2c_msg

from ..errors import (
    BusError,
    BusMissingError,
    BusPermissionError,
    ChipTakenError,
    KernelDriverError,
    NoAnswerError,
)

I2C_SLAVE = 0x0703
LONGEST_MESSAGE = 60  # USB adapters (CP2112, MCP2221) refuse more.
LONGEST_BLOCK = 32

# A Pi says EREMOTEIO and other adapters the next three. EAGAIN is lost arbitration.
NO_ANSWER = (errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.ETIMEDOUT, errno.EAGAIN)
UNPLUGGED = (errno.ENODEV, errno.ESHUTDOWN)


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


class LinuxBus:
    """Uses plain I2C messages where the adapter has them, and else what SMBus offers."""

    def __init__(self, path: str) -> None:
        self.name = path
        self._smbus = open_smbus(path)
        self._claims: dict[int, ExitStack] = {}
        self._unplugged = False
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
        try:
            # I2C_RDWR ignores a kernel driver's claim. Only this ioctl reports one.
            smbus2.smbus2.ioctl(self._open().fd, I2C_SLAVE, address)  # type: ignore[attr-defined]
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
                smbus.i2c_rdwr(i2c_msg.write(address, bytes([register]) + data))
            elif len(data) > 1:
                # Not write_block_data: its count byte would land in a register.
                smbus.write_i2c_block_data(address, register, list(data))
            elif data:
                smbus.write_byte_data(address, register, data[0])
            else:
                smbus.write_byte(address, register)
        except OSError as error:
            raise self._translated(error, address) from error

    def read(self, address: int, register: int, count: int) -> bytes:
        smbus = self._open()
        try:
            if self._plain:
                answer = i2c_msg.read(address, count)
                smbus.i2c_rdwr(i2c_msg.write(address, bytes([register])), answer)
                return bytes(answer)
            if count > 1 and self._reads_blocks:
                return bytes(smbus.read_i2c_block_data(address, register, count))
            return bytes(smbus.read_byte_data(address, register + n) for n in range(count))
        except OSError as error:
            raise self._translated(error, address) from error

    def close(self) -> None:
        for address in list(self._claims):
            self.release(address)
        self._smbus.close()

    def _open(self) -> SMBus:
        if self._unplugged:
            # The kernel frees the bus number only once every descriptor is closed.
            for claim in self._claims.values():
                claim.close()
            self._smbus.close()
            self._smbus = open_smbus(self.name)
            self._claims = {address: self._lock(address) for address in self._claims}
            self._unplugged = False
        return self._smbus

    def _translated(self, error: OSError, address: int) -> BusError:
        if error.errno in NO_ANSWER:
            return NoAnswerError(self.name, address, str(error.strerror))
        if error.errno == errno.EBUSY:
            return KernelDriverError(self.name, address)
        if error.errno in UNPLUGGED:
            self._unplugged = True
            return BusError(f"The adapter of {self.name} has gone; plug it in again.")
        return BusError(f"{self.name} refused a transfer ({error.strerror}); see the kernel log.")

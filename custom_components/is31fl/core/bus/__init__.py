"""What the rest of the core needs from an I2C bus and from the host's GPIO lines."""

from collections.abc import Callable
from typing import Protocol


class Bus(Protocol):
    """One I2C bus. Calls block, raise `BusError`, and come from one thread at a time."""

    @property
    def name(self) -> str:
        """The device path, or the name of a simulated bus."""

    @property
    def max_write(self) -> int:
        """The most data bytes that one write can carry after its register byte."""

    def claim(self, address: int) -> None:
        """Reserve an address, or raise because someone else drives it."""

    def release(self, address: int) -> None:
        """Give up a claim."""

    def write(self, address: int, register: int, data: bytes) -> None:
        """Send one transaction. Empty `data` moves the register pointer and changes nothing."""

    def read(self, address: int, register: int, count: int) -> bytes:
        """Read `count` registers in one write-then-read transaction."""

    def verify(self) -> None:
        """Raise `BusError` if the adapter has gone. This sends nothing, and suits any thread."""

    def close(self) -> None:
        """Give up every claim and the device file."""


class OutputLine(Protocol):
    """A host pin that drives SDB. Taking it keeps the level that it has."""

    @property
    def high(self) -> bool:
        """The level on the pin."""

    def set(self, high: bool) -> None:
        """Drive the pin."""

    def verify(self) -> None:
        """Raise `BusError` if the pin's GPIO chip has gone."""

    def close(self) -> None:
        """Let go of the pin and leave its level."""


class Watch(Protocol):
    """A host pin that is being watched."""

    def verify(self) -> None:
        """Raise `BusError` if the pin's GPIO chip has gone."""

    def close(self) -> None:
        """Stop watching. No callback runs after this returns."""


class Pins(Protocol):
    """The host's GPIO lines, by names such as `GPIO17` or `gpiochip1:4`."""

    def output(self, pin: str) -> OutputLine:
        """Take a pin as an output."""

    def watch(self, pin: str, on_falling: Callable[[], None]) -> Watch:
        """Call `on_falling`, from any thread, at each falling edge."""

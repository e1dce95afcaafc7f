"""Every error that the core raises. Each message names the cause and the cure."""

from collections.abc import Iterable
from typing import NamedTuple

KeyPath = tuple[str | int, ...]


class Is31flError(Exception):
    """The base of every error in this package."""


class Problem(NamedTuple):
    """One mistake in a configuration, and the keys and list positions that lead to it."""

    path: KeyPath
    message: str  # A `Message`, with a code and parameters, if a form can show it.
    self_contained: bool = False  # The message names its key already.

    def __str__(self) -> str:
        keys = [part for part in self.path if isinstance(part, str)]
        return f"{keys[-1]}: {self.message}" if keys and not self.self_contained else self.message


class ConfigError(Is31flError):
    """A configuration cannot be used. `problems` holds every mistake found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))


class CommandError(Is31flError):
    """A command was refused whole: it changed nothing."""


class BusError(Is31flError):
    """A chip cannot be reached."""


class BusMissingError(BusError):
    """The bus's device file does not exist."""

    def __init__(self, bus: str) -> None:
        super().__init__(
            f"{bus} does not exist. Turn I2C on (Raspberry Pi OS: 'sudo raspi-config nonint "
            f"do_i2c 0'; a container: '--device {bus}'), plug its adapter in, or choose another "
            "bus."
        )


class AdapterError(BusError):
    """An adapter was unplugged, or a name fits no adapter, or several."""


class BusPermissionError(BusError):
    """The bus's device file may not be opened by this user."""

    def __init__(self, bus: str) -> None:
        super().__init__(
            f"No permission to open {bus}. Add this user to the group i2c "
            "('sudo usermod -aG i2c USER') and log in again. Where there is no such group, "
            "installing i2c-tools makes it."
        )


class KernelDriverError(BusError):
    """A kernel driver has claimed the address."""

    def __init__(self, bus: str, address: int) -> None:
        super().__init__(
            f"A kernel driver holds 0x{address:02X} on {bus}. Check the address; if it is right, "
            "remove the overlay or module that claims the chip."
        )


class ChipTakenError(BusError):
    """Another user of this package drives the chip."""

    def __init__(self, bus: str, address: int, holder: str | None = None) -> None:
        super().__init__(
            f"0x{address:02X} on {bus} is already driven by another is31fl2mqtt, the Home "
            "Assistant integration or a script. Stop that one, or remove the chip from it."
            if holder is None
            else f"0x{address:02X} on {bus} is already driven as {holder!r}, which is on the same "
            "adapter. Give each chip its own address."
        )


class NoAnswerError(BusError):
    """The chip did not acknowledge."""

    def __init__(self, bus: str, address: int, detail: str = "no acknowledge") -> None:
        super().__init__(
            f"No answer from 0x{address:02X} on {bus} ({detail}). Check the chip's power, "
            "SDA and SCL, and how its AD pin is wired."
        )


class BusBusyError(NoAnswerError):
    """The adapter found the bus in use. Like a NACK, that is worth another try."""

    def __init__(self, bus: str, address: int) -> None:
        BusError.__init__(
            self,
            f"{bus} was too busy to reach 0x{address:02X}. If that lasts, look for a second "
            "controller on the bus, or a device that holds SDA or SCL low.",
        )


class BusStuckError(BusError):
    """A call into the bus does not return."""

    def __init__(self, bus: str) -> None:
        super().__init__(
            f"{bus} is stuck: a transfer does not end. Look for a device that holds SDA or SCL "
            "low, and power it off and on."
        )


class PinError(BusError):
    """A GPIO line of the host cannot be used."""


class PortError(BusError):
    """The port for a chip's stream cannot be listened on."""

"""A datasheet's register table as data."""

from collections.abc import Container
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    """What a write to a register does."""

    DATA = auto()
    LATCH = auto()
    RESET = auto()
    READ_ONLY = auto()


class Row(NamedTuple):
    """`length` like registers from `first` on.

    `bits` marks the bits that are not reserved, and `only` narrows the values further.
    With `staged_by`, a value takes effect when that register is written.
    """

    name: str
    first: int
    length: int = 1
    role: Role = Role.DATA
    bits: int = 0xFF
    only: Container[int] = range(256)
    default: int = 0
    staged_by: int | None = None
    readable: bool = False

    @property
    def numbers(self) -> range:
        """The registers' addresses."""
        return range(self.first, self.first + self.length)

    def allows(self, value: int) -> bool:
        """Tell whether a value may be written here."""
        return not value & ~self.bits and value in self.only and self.role is not Role.READ_ONLY

    def objection(self, value: int) -> str:
        """Say why a value is not legal here."""
        if self.role is Role.READ_ONLY:
            return f"the {self.name} register is read-only"
        if value & ~self.bits:
            return f"it sets reserved bits of the {self.name} register"
        return f"the {self.name} register does not allow that value"


def field_of(value: int, high: int, low: int) -> int:
    """Take the bits that a datasheet calls D`high`:D`low`."""
    return (value >> low) & ((2 << (high - low)) - 1)


def bit_of(value: int, position: int) -> bool:
    """Take the bit that a datasheet calls D`position`."""
    return bool(value >> position & 1)

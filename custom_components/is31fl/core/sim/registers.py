"""A datasheet's register table as data."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto


class Role(Enum):
    """What a write to a register does."""

    DATA = auto()
    LATCH = auto()
    RESET = auto()
    READ_ONLY = auto()


@dataclass(slots=True)
class Row:
    """`count` like registers from `first` on.

    `bits` marks the bits that are not reserved, and `only` narrows the values further.
    With `staged_by`, a value takes effect when that register is written.
    """

    name: str
    first: int
    count: int = 1
    role: Role = Role.DATA
    bits: int = 0xFF
    only: Iterable[int] = range(256)
    default: int = 0
    staged_by: int | None = None
    readable: bool = False
    legal: frozenset[int] = field(init=False)
    numbers: range = field(init=False)

    def __post_init__(self) -> None:
        values = () if self.role is Role.READ_ONLY else self.only
        self.legal = frozenset(value for value in values if not value & ~self.bits)
        self.numbers = range(self.first, self.first + self.count)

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

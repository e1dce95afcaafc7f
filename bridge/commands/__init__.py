"""One module for each command. Its `main` takes the arguments and gives the exit status."""

from collections.abc import Callable
from typing import TypeVar

from ..errors import UsageError

T = TypeVar("T")


def read_flag(flag: str, value: object, read: Callable[[object], T]) -> T:
    """Read a flag's value as the file would be read, or raise `UsageError`."""
    try:
        return read(value)
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from None

"""One module for each command, and their helpers.

A command's `main` takes the arguments and gives the exit status.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..errors import UsageError

T = TypeVar("T")

LOCAL_FILE = Path("is31fl.yaml")
SERVICE_FILE = Path("/etc/is31fl2mqtt/is31fl.yaml")


def read_flag(flag: str, value: object, read: Callable[[object], T]) -> T:
    """Read a flag's value as the file would be read, or raise `UsageError`."""
    try:
        return read(value)
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from None


def default_file(cure: str) -> Path:
    """Give the file to use without -c, and say which it is. `cure` is for when there is none."""
    if os.path.lexists(LOCAL_FILE):
        path = LOCAL_FILE.absolute()
    elif os.access(SERVICE_FILE, os.R_OK):
        path = SERVICE_FILE
    elif os.path.lexists(SERVICE_FILE):
        raise UsageError(
            f"There is no {LOCAL_FILE} here, and this user may not read the service's "
            f"{SERVICE_FILE}. Use sudo, or name a file with -c/--config."
        )
    else:
        raise UsageError(f"There is no {LOCAL_FILE} here, and no {SERVICE_FILE}. {cure}")
    print(f"Using {path}", file=sys.stderr)
    return path

"""Read a section of the file key by key, and the kinds of value that several sections share."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from is31fl import values
from is31fl.errors import KeyPath, Problem


def read_section(
    raw: object,
    readers: Mapping[str, Callable[[object], object]],
    path: KeyPath,
    problems: list[Problem],
) -> dict[str, Any]:
    """Validate a mapping. Give the values that are right, and note those that are not."""
    if not isinstance(raw, dict):
        problems.append(Problem(path, f"expected keys below it, such as {', '.join(readers)}"))
        return {}
    found = {}
    for key, value in raw.items():
        if key not in readers:
            message = _unknown_key(key, value, readers)
            problems.append(Problem((*path, key), message, self_contained=True))
        elif value is not None:
            try:
                found[key] = readers[key](value)
            except ValueError as error:
                problems.append(Problem((*path, key), str(error)))
    return found


def _unknown_key(key: str, value: object, known: Mapping[str, object]) -> str:
    message = values.unknown("key", key, known)
    if value is None:  # It may be the tail of an unquoted password, so it is not shown.
        return f"unknown key; use one of: {', '.join(known)}; quote a value that holds a comma"
    return message


def keep(value: object) -> object:
    """Pass on a value that is read elsewhere."""
    return value


def read_text(value: object) -> str:
    """Read any text. It is never quoted back, as it may be a secret."""
    if not isinstance(value, str):
        raise ValueError("expected text; put the value in quotes")
    if len(value) > 4096 or re.search("[\0\ud800-\udfff]", value):
        raise ValueError("expected up to 4096 characters of UTF-8 text")
    return value


def file_reader(folder: Path) -> Callable[[object], Path]:
    """Give a reader of paths that start at a folder."""
    # Path.expanduser raises for an unknown user; this one leaves the text as typed.
    return lambda value: folder / os.path.expanduser(read_text(value))  # noqa: PTH111

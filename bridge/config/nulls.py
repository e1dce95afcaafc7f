"""An unquoted `null` or `~` is no value, except where a file may rely on it as text.

Release 0.1.0 read it as text everywhere, so ids, topics and file names can rest on it.
"""

from pathlib import Path

from is31fl.errors import KeyPath, Problem

from .yaml_file import Null

_LOGIN = ("username", "password")  # `read_mqtt` decides, as it knows the whole login.
_TOPICS = ("base_topic", "discovery_prefix")
_NAMES = ("name", "id", "host")
_FILES = ("state_file", "password_file", "ca", "cert", "key")


def resolve(data: object, folder: Path, warnings: list[Problem], path: KeyPath) -> object:
    """Give a copy in which a key's `Null` is None or, with a warning, plain text."""
    if isinstance(data, dict):
        return {key: resolve(each, folder, warnings, (*path, key)) for key, each in data.items()}
    if isinstance(data, list):
        return [resolve(each, folder, warnings, (*path, n)) for n, each in enumerate(data)]
    if not isinstance(data, Null) or isinstance(path[-1], int) or path[-1] in _LOGIN:
        return data
    if not _may_be_meant(data, path, folder):
        return None
    warnings.append(kept_as_text(path, data))
    return str(data)


def kept_as_text(path: KeyPath, text: str) -> Problem:
    """Warn that a `Null` counts as text."""
    return Problem(path, f"is taken as the text '{text}'; put it in quotes, or remove the key")


def _may_be_meant(text: str, path: KeyPath, folder: Path) -> bool:
    key = path[-1]
    if text == "~":  # It was never a bridge's name, an id or a host. As a file it is a folder.
        return key in _TOPICS or (key == "name" and len(path) > 1)
    return key in _TOPICS + _NAMES or (key in _FILES and (folder / text).is_file())

"""Keep names, ids and channels from being given twice, and say who has them."""

from collections.abc import Iterable
from typing import Any

from .. import values
from ..fields import Fields, Key


def identity_keys(example: str) -> tuple[Key, Key]:
    """Declare `name` and `id`. A form makes the id itself."""
    return Key("name", values.name, example=example), Key("id", values.identifier, section=None)


def settle_id(fields: Fields, found: dict[str, Any]) -> bool:
    """Let the id that was found default to a slug of the name. Tell whether there are both."""
    if (name := found["name"]) is None:
        return False
    found["id"] = found["id"] or values.slug(name)
    if not found["id"]:
        fields.report("name", f"{name!r} has no letter or digit to make an id from; add an id")
    return bool(found["id"])


def id_clash(identifier: str, first: str, second: str) -> str:
    """Say that two names lead to one id."""
    return f"{first!r} and {second!r} both have the id '{identifier}'; rename one, or set its id"


class Roster:
    """What has been taken on one chip."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], str] = {}
        self.channels: dict[int, str] = {}

    def enrol(self, fields: Fields, kind: str, found: dict[str, Any]) -> bool:
        """Take the id of an entry that has been read. Tell whether it has one."""
        if not settle_id(fields, found):
            return False
        identifier, name = found["id"], found["name"]
        if (other := self._names.get((kind, identifier))) is not None:
            fields.report("name", id_clash(identifier, other, name))
        self._names[kind, identifier] = name
        return True

    def take(self, fields: Fields, key: str, channels: Iterable[int], holder: str) -> None:
        """Take channels."""
        clashes: dict[str, int] = {}
        for channel in channels:
            if channel in self.channels:
                clashes.setdefault(self.channels[channel], channel)
            self.channels.setdefault(channel, holder)
        for other, channel in clashes.items():
            fields.report(key, f"channel {channel} is in both {other} and {holder}; free it in one")

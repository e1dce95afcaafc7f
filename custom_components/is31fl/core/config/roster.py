"""Keep names, ids and channels from being given twice, and say who has them."""

from collections.abc import Iterable

from .. import values
from ..fields import Fields


def read_identity(fields: Fields, example: str) -> tuple[str, str] | None:
    """Read `id` and `name`. The id defaults to a slug of the name."""
    name = fields.need("name", values.name, example)
    given = fields.get("id", values.identifier, None)
    if name is None:
        return None
    if not (given or values.slug(name)):
        fields.report("name", f"{name!r} has no letter or digit to make an id from; add an id")
        return None
    return given or values.slug(name), name


def id_clash(identifier: str, first: str, second: str) -> str:
    """Say that two names lead to one id."""
    return f"{first!r} and {second!r} both have the id '{identifier}'; rename one, or set its id"


class Roster:
    """What has been taken on one chip."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], str] = {}
        self.channels: dict[int, str] = {}

    def enrol(self, fields: Fields, kind: str, identifier: str, name: str) -> None:
        """Take an id."""
        if (other := self._names.get((kind, identifier))) is not None:
            fields.report("name", id_clash(identifier, other, name))
        self._names[kind, identifier] = name

    def take(self, fields: Fields, key: str, channels: Iterable[int], holder: str) -> None:
        """Take channels."""
        clashes: dict[str, int] = {}
        for channel in channels:
            if channel in self.channels:
                clashes.setdefault(self.channels[channel], channel)
            self.channels.setdefault(channel, holder)
        for other, channel in clashes.items():
            fields.report(key, f"channel {channel} is in both {other} and {holder}; free it in one")

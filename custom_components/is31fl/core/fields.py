"""Read a mapping field by field, and collect every mistake instead of stopping at the first."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TypeVar

from .errors import CommandError, KeyPath, Problem
from .values import quote, unknown

T = TypeVar("T")
D = TypeVar("D")


def normal_key(key: object) -> str:
    """Spell a key the one way that it is compared."""
    if key is False:
        return "off"  # Home Assistant's YAML reads the key `off` of the breathe action so.
    spelled = str(key).strip().lower().replace("-", "_").replace(" ", "_")
    # "colour" is respelled only at the start. Later in a key, as in notification_colour_wash, it
    # is part of the user's own id.
    return spelled.replace("colour", "color", 1) if spelled.startswith("colour") else spelled


class Fields:
    """A user's mapping with known keys. A key with an empty value counts as absent."""

    def __init__(
        self,
        raw: object,
        keys: Collection[str],
        path: KeyPath = (),
        problems: list[Problem] | None = None,
    ) -> None:
        self.path = path
        self.problems = [] if problems is None else problems
        self._values: dict[str, object] = {}
        self._filled: set[str] = set()
        self._is_mapping = isinstance(raw, Mapping)
        if not isinstance(raw, Mapping):
            self.report(None, f"expected keys with values, but found {quote(raw)}")
            return
        for typed, value in raw.items():
            key = typed if typed in keys else normal_key(typed)
            if key not in keys:
                self._report_unknown(key, typed, value, keys)
            elif key in self._values:
                self.report(key, "is given twice; keep one")
            elif value is not None and value != "":
                self._values[key] = value

    def _report_unknown(
        self, key: str, typed: object, value: object, keys: Collection[str]
    ) -> None:
        message = unknown("key", typed, keys)
        if key[:1].isdigit() and value is None:
            message = f"stray {quote(typed)}; put a value that holds a comma in quotes"
        self.problems.append(Problem((*self.path, key), message, self_contained=True))

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def fill(self, values: Mapping[str, object]) -> None:
        """Set fields on the user's behalf."""
        self._filled |= values.keys() - self._values.keys()
        self._values |= values

    def leave_out(self, key: str) -> None:
        """Go on as if a field were absent."""
        del self._values[key]

    def given(self, key: str) -> bool:
        """Tell whether the user wrote a field."""
        return key in self._values and key not in self._filled

    def report(self, key: str | None, message: str) -> None:
        """Note a mistake in one field, or in the mapping as a whole."""
        self.problems.append(Problem(self.path if key is None else (*self.path, key), message))

    def get(self, key: str, read: Callable[[object], T], default: D) -> T | D:
        """Read a field. Give `default` if it is absent or wrong."""
        if key not in self._values:
            return default
        try:
            return read(self._values[key])
        except ValueError as error:
            self.report(key, str(error))
            return default

    def need(self, key: str, read: Callable[[object], T], example: str) -> T | None:
        """Read a field that must be there."""
        if key not in self._values and self._is_mapping:
            self.report(key, f"is missing; add it, as in '{key}: {example}'")
        return self.get(key, read, None)

    def section(self, key: str, keys: Collection[str]) -> "Fields":
        """Open a field that is a mapping itself."""
        return Fields(self._values.get(key, {}), keys, (*self.path, key), self.problems)

    def entries(self, key: str, keys: Collection[str]) -> Iterator["Fields"]:
        """Open a field that is a list of mappings."""
        listed = self._values.get(key, [])
        if not isinstance(listed, list | tuple):
            self.report(key, "expected a list; start each entry with '- '")
            return
        for index, entry in enumerate(listed):
            yield Fields(entry, keys, (*self.path, key, index), self.problems)

    def refuse_if_wrong(self) -> None:
        """Refuse a command whole if any field of it was wrong."""
        if self.problems:
            raise CommandError("; ".join(map(str, self.problems[:5])))

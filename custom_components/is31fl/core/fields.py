"""Declare keys, and read a mapping by them. Every mistake is collected, not only the first."""

from collections.abc import Callable, Collection, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from .errors import CommandError, KeyPath, Problem
from .messages import say
from .values import MISTYPED, choice, closest, quote, unknown

T = TypeVar("T")
D = TypeVar("D")


class Key(NamedTuple):
    """One key of the configuration. The file's reader and the forms are both made from these."""

    name: str
    # It is called with what the key `needs`, the value, and the `limits`. A key with neither a
    # reader nor options is read by code of its own, as a list is.
    reader: Callable[..., Any] | None = None
    default: Any = None
    limits: tuple[float, ...] = ()  # The lowest and the highest number.
    unit: str | None = None  # Shown in a form.
    section: str | None = ""  # The folded part of its form. "" is in view, and None in no form.
    options: tuple[str, ...] = ()  # The words to choose from, in place of a reader.
    example: str | None = None  # Only a required key has one.
    needs: tuple[str, ...] = ()  # Keys before it in its table, or context such as the model.
    types: tuple[str, ...] = ()  # The types of light whose form has it, if not all.
    only_with: tuple[Callable[..., object], str] | None = None  # A test of a model, and for what.

    def suits(self, model: object) -> bool:
        """Tell whether a model of chip takes this key."""
        return self.only_with is None or bool(self.only_with[0](model))


Table = Mapping[str, Key]
Places = Callable[[], Mapping[str, Collection[str]]]
"""Gives the keys of each level, by the words that complete "It belongs ..."."""


def table(*keys: Key) -> Table:
    """Give the keys of one level by name, in the order of their form."""
    return {key.name: key for key in keys}


def make(spec: type[T], found: Mapping[str, Any], **more: Any) -> T:
    """Make a named tuple. Each of its fields takes the value that was found under its name."""
    names = vars(spec)["_fields"]
    return spec(**{name: found[name] for name in names if name in found} | more)


def normal_key(key: object) -> str:
    """Spell a key the one way that it is compared."""
    if key is False:
        return "off"  # Home Assistant's YAML reads the key `off` of the breathe action so.
    spelled = str(key).strip().lower().replace("-", "_").replace(" ", "_")
    # "colour" is respelled only at the start. Later in a key, as in notification_colour_wash, it
    # is part of the user's own id.
    return spelled.replace("colour", "color", 1) if spelled.startswith("colour") else spelled


class Fields:
    """A user's mapping with known keys. A key with an empty value counts as absent.

    With `secret`, no message shows text that could be a piece of a password.
    """

    def __init__(
        self,
        raw: object,
        keys: Collection[str],
        path: KeyPath = (),
        problems: list[Problem] | None = None,
        places: Places = dict,
        *,
        secret: bool = False,
    ) -> None:
        self.path = path
        self.problems = [] if problems is None else problems
        self.wrong: set[str | None] = set()  # The keys that have been reported.
        self._keys, self._places, self._secret = keys, places, secret
        self._values: dict[str, object] = {}
        self._filled: set[str] = set()
        self._is_mapping = isinstance(raw, Mapping)
        if not isinstance(raw, Mapping):
            hint = f"such as {', '.join(keys)}" if secret else f"but found {quote(raw)}"
            self.report(None, f"expected keys with values, {hint}")
            return
        for typed, value in raw.items():
            key = typed if typed in keys else normal_key(typed)
            if key not in keys:
                message = self._unknown(key, typed, value)
                self.problems.append(Problem((*path, key), message, self_contained=True))
            elif key in self._values:
                self.report(key, "is given twice; keep one")
            elif value is not None and value != "":
                self._values[key] = value

    def _unknown(self, key: str, typed: object, value: object) -> str:
        """Say what an unknown key may be: one of another level, a slip, or the tail of a value."""
        hidden = self._secret and value is None
        homes = {place: keys for place, keys in self._places().items() if key in keys}
        # A setting of another model is at the right level already.
        if homes and not any(set(self._keys) <= set(keys) for keys in homes.values()):
            start, places = "unknown key" if hidden else f"unknown key {key!r}", " or ".join(homes)
            if meant := closest(key, self._keys, MISTYPED):
                return f"{start}; did you mean {meant!r}? If not, it belongs {places}."
            return f"{start} at this level. It belongs {places}."
        if hidden:
            known = ", ".join(self._keys)
            return f"unknown key; use one of: {known}; quote a value that holds a comma"
        if key[:1].isdigit() and value is None:
            return f"stray {quote(typed)}; put a value that holds a comma in quotes"
        return unknown("key", typed, self._keys)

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
        self.wrong.add(key)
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
            self.report(key, say("missing", key=key, example=example))
        return self.get(key, read, None)

    def read(
        self, keys: Table, defaults: Mapping[str, Any] = MappingProxyType({}), **context: Any
    ) -> dict[str, Any]:
        """Read declared keys. One that is absent or wrong has its default, from `defaults` first.

        So has one that needs something which is wrong or None, as that has been reported already.
        """
        found: dict[str, Any] = {}
        lacking = {name for name, value in context.items() if value is None}
        for name, key in keys.items():
            found[name] = defaults.get(name, key.default)
            if (name in self._values or key.example) and lacking.isdisjoint(key.needs):
                found[name] = self._read_key(key, found[name], found | context)
            if name in self.wrong:
                lacking.add(name)
        return found

    def _read_key(self, key: Key, default: object, known: Mapping[str, Any]) -> object:
        def read(value: object) -> object:
            if key.only_with and (model := known["model"]) and not key.suits(model):
                raise ValueError(f"the {model.name} has no {key.only_with[1]}; remove this key")
            if key.reader is None:
                return choice(value, key.options) if key.options else value
            return key.reader(*(known[name] for name in key.needs), value, *key.limits)

        if key.example:
            return self.need(key.name, read, key.example)
        return self.get(key.name, read, default)

    def open(self, raw: object, keys: Collection[str], *path: str | int) -> "Fields":
        """Open a mapping that lies below this one."""
        below = (*self.path, *path)
        return Fields(raw, keys, below, self.problems, self._places, secret=self._secret)

    def section(self, key: str, keys: Collection[str]) -> "Fields":
        """Open a field that is a mapping itself."""
        return self.open(self._values.get(key, {}), keys, key)

    def entries(self, key: str, keys: Collection[str]) -> Iterator["Fields"]:
        """Open a field that is a list of mappings."""
        listed = self._values.get(key, [])
        if not isinstance(listed, list | tuple):
            self.report(key, "expected a list; start each entry with '- '")
            return
        for index, entry in enumerate(listed):
            yield self.open(entry, keys, key, index)

    def refuse_if_wrong(self) -> None:
        """Refuse a command whole if any field of it was wrong."""
        if self.problems:
            raise CommandError("; ".join(map(str, self.problems[:5])))

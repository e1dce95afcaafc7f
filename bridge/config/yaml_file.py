"""Read a YAML file as text, lists and mappings, and remember the line of everything in it.

Scalars stay text, so `0123` and `No` mean what was typed. No message quotes the file, but for a
colour, as any part of a broken line could be a password.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import yaml

from is31fl.errors import KeyPath, Problem
from is31fl.fields import normal_key

from ..errors import UsageError

MAX_BYTES = 1024 * 1024
MAX_VALUES = 100_000  # With every alias written out.
MAX_DEPTH = 20

_HEX_COLOR = "#[0-9A-Fa-f]{3,10}"
_QUOTE_IT = "put a value in quotes if it starts with one of * & ! % @ # [ { or holds ': '"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Null(str):
    """Text that YAML would read as no value. Its key decides which it is."""


class Document(NamedTuple):
    """A file's content. `mistakes` holds the line and cause of those that left it readable."""

    data: object
    lines: dict[KeyPath, int]
    mistakes: list[tuple[int, str]]
    swallowed: list[Problem]  # Each key whose value YAML took for a comment.

    def line(self, path: KeyPath) -> int:
        """Give the line of a value, or of the nearest thing around it."""
        while path and path not in self.lines:
            path = path[:-1]
        return self.lines.get(path, 1)


def read_yaml(path: Path) -> Document:
    """Read a file, or raise `UsageError`."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise UsageError(f"{path} does not exist; 'is31fl2mqtt init' writes a first file") from None
    except OSError as error:
        raise UsageError(f"Cannot read {path}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise UsageError(f"{path} is over the limit of 1 MiB; is it the right file?")
    return _Builder(path, _decode(path, raw)).build()


def _decode(path: Path, raw: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and raw[:2].count(0) == 1:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise UsageError(f"{path}:{line}: this is not UTF-8 text; save the file as UTF-8") from None
    text = re.sub("\r\n?", "\n", text)
    if bad := re.search(r"(?m)[\x00-\x08\x0b-\x1f\x7f-\x9f]|^```", text):
        line = text.count("\n", 0, bad.start()) + 1
        found = "a Markdown fence" if bad[0] == "```" else "a control character"
        raise UsageError(f"{path}:{line}: this line holds {found}; remove it")
    # Text copied from a web page has no-break spaces where YAML needs plain ones.
    text = re.sub(r"(?m)^[ \xa0-]*(\w+:\xa0+)?", lambda lead: lead[0].replace("\xa0", " "), text)
    return re.sub(r"(?m)(?<![ \t])[ \t]+$", "", text)


class _Builder:
    """Builds values from the parser's events, so that limits apply before any work is done."""

    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._lines = text.splitlines()  # As YAML counts them.
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        self._events: Iterator[Any] = yaml.parse(text, loader)
        self._anchors: dict[str, tuple[object, int]] = {}
        self._count = 0
        self._document = Document(None, {}, [], [])

    def build(self) -> Document:
        data: object = None
        try:
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    found = self._value(next(self._events), ())
                    if found is not None and data is not None:
                        self._refuse(event, "a second document starts here; remove the '---'")
                    data = data if found is None else found
        except yaml.YAMLError as error:
            raise UsageError(self._explain(error)) from None
        return self._document._replace(data=data)

    def _explain(self, error: yaml.YAMLError) -> str:
        if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
            return f"{self._path}: this is not YAML text; save the file as UTF-8"
        lines = [*self._lines, ""]  # The mistake may be at the very end.
        mark: Any = error.problem_mark
        if error.context_mark and re.search("quoted scalar|flow|simple key", error.context or ""):
            mark = error.context_mark  # Where the unclosed thing began.
        index = min(mark.line, len(lines) - 1)
        if any(re.match(r" *\t", line) for line in lines[index : error.problem_mark.line + 1]):
            return f"{self._path}:{index + 1}: YAML cannot be indented with tabs; use spaces"
        for number, line in enumerate(lines[: error.problem_mark.line + 1], 1):
            # Between { and }, the comment also takes the closing brace.
            if lost := re.match(rf"(?i)[^#]*[{{,]\s*color:\s+({_HEX_COLOR})\s*[,}}]", line):
                return f"{self._path}:{number}: {_color_is_lost(lost[1])}"
        problem = re.sub(r"'.*'", "...", error.problem or "")
        return (
            f"{self._path}:{index + 1}: not valid YAML ({problem}); check the indentation, "
            f"brackets and quotes, and {_QUOTE_IT}"
        )

    def _refuse(self, event: Any, message: str) -> NoReturn:
        raise UsageError(f"{self._path}:{event.start_mark.line + 1}: {message}")

    def _value(self, event: Any, path: KeyPath) -> object:
        self._document.lines.setdefault(path, event.start_mark.line + 1)
        before = self._count
        value: object
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"this alias has no anchor before it; {_QUOTE_IT}")
            value, size = self._anchors[str(event.anchor)]
            self._grow(event, size, path)
            return value
        self._grow(event, 1, path)
        if event.tag and not event.tag.startswith("tag:yaml.org"):
            self._refuse(event, f"tags such as !secret are not supported; {_QUOTE_IT}")
        wraps = event.start_mark.line != event.end_mark.line
        if isinstance(event, yaml.ScalarEvent):
            if wraps and not event.style:  # The next line could be a mistyped password.
                self._refuse(
                    event, "this value runs into the next line; check indents and brackets"
                )
            value = event.value if event.value or event.style else None
            if value in ("~", "null", "Null", "NULL") and not (event.style or event.tag):
                value = Null(value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*path, n)) for n, item in enumerate(self._members())]
        else:
            value = self._mapping(path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _grow(self, event: Any, size: int, path: KeyPath) -> None:
        self._count += size
        if self._count > MAX_VALUES:
            self._refuse(event, f"the file expands to over {MAX_VALUES} values; use fewer aliases")
        if len(path) > MAX_DEPTH:
            self._refuse(event, f"this is nested over {MAX_DEPTH} deep; check the brackets")

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, path: KeyPath) -> dict[str, object]:
        merged: dict[str, object] = {}
        own: dict[str, object] = {}
        for event in self._members():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, f"a key must be plain text; {_QUOTE_IT}")
            # 'password:secret' is all key. What follows the colon must not reach a message.
            key = normal_key(re.sub(r"(?s)([:=]).*", r"\1...", event.value))
            first = self._document.lines.setdefault((*path, key), line)
            value = self._value(next(self._events), (*path, key))
            if value is None:
                self._note_swallowed_value(event, (*path, key))
            if key == "<<":
                for source in reversed(value) if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        self._refuse(event, "'<<' takes an alias of a mapping")
                    merged |= source
            elif key in own and "password" not in path:
                message = f"{key!r} is given twice (first on line {first}); keep one"
                self._document.mistakes.append((line, message))
            else:
                own[key] = value
        return merged | own

    def _note_swallowed_value(self, key: Any, path: KeyPath) -> None:
        """Note if a key is empty only because its value starts with #, as in `color: #ff0000`.

        If a space follows the #, the user meant a comment.
        """
        after_key = self._lines[key.end_mark.line][key.end_mark.column :]
        if not (comment := re.match(r"\s*:\s+(?:&\S+\s+)?(#[^\s#]\S*)", after_key)):
            return
        cause = "YAML takes a value that starts with # for a comment, so this key is empty"
        message = f"{cause}; put the value in quotes"
        if path[-1] == "color" and re.fullmatch(_HEX_COLOR, comment[1]):
            message = _color_is_lost(comment[1])
        self._document.swallowed.append(Problem(path, message, self_contained=True))


def _color_is_lost(color: str) -> str:
    return f'YAML takes {color} for a comment, so no colour is set; write color: "{color}"'

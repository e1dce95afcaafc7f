"""Read one value as people type it: as text, or as the number or flag that JSON made of it.

Each reader raises `ValueError` with a sentence for the user.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from .messages import mistake

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([^\d\s.,]*)", re.ASCII)
_FLAGS = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(
    ("off", "false", "no", "0"), False
)
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}
_PERIODS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1, "milliseconds": 0.001}
_CLOCK = re.compile(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)", re.ASCII)
# Latin letters that Unicode does not split into a base and an accent.
_LATIN = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "\u0131": "i"}
)
MAX_NAME = 100
# Thresholds for `closest`, from 0 to 1: how alike two words must be to count as similar, and to
# count as the same word with a typing slip.
SIMILAR, MISTYPED = 0.6, 0.8


def quote(value: object) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "an empty value"
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:57] + "..."


def number(
    value: object, low: float, high: float, units: Mapping[str, float] | None = None
) -> float:
    """Read a number from `low` to `high`. `units` maps lower-case suffixes to their factors."""
    found: float = math.nan
    if isinstance(value, int | float) and not isinstance(value, bool):
        found = value
    elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value.strip().lower())):
        found = float(match[1]) * ((units or {}).get(match[2], math.nan) if match[2] else 1)
    if not low <= found <= high:
        code = "not_time" if units is _SECONDS else "not_number"
        if isinstance(value, str) and re.search(r"\d,\d", value):
            code = "comma_in_number"
        raise mistake(code, value=quote(value), low=low, high=high)
    return float(found)


def whole(value: object, low: int, high: int) -> int:
    """Read a whole number from `low` to `high`."""
    found = number(value, low, high)
    if not found.is_integer():
        raise mistake("not_whole", value=quote(value))
    return int(found)


def seconds(value: object, low: float, high: float) -> float:
    """Read a time such as `0.4`, `400 ms` or `2 min`, or a period as Home Assistant writes it."""
    if isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        value = dict(zip(("hours", "minutes", "seconds"), clock.groups(), strict=True))
    if isinstance(value, Mapping) and value and value.keys() <= _PERIODS.keys():
        value = sum(number(part, 0, 1e9) * _PERIODS[unit] for unit, part in value.items())
    return number(value, low, high, _SECONDS)


def share(value: object) -> float:
    """Read a part of a whole, above 0 and up to 1: `0.5`, `1/2` or `50%`."""
    try:
        if isinstance(value, str) and "/" in value:
            above, _, below = value.partition("/")
            return number(number(above, 1, 256) / number(below, 1, 256), 0.001, 1)
        return number(value, 0.001, 1, {"%": 0.01})
    except ValueError:
        raise mistake("not_share", value=quote(value)) from None


def flag(value: object) -> bool:
    """Read on or off, in any of the usual spellings."""
    if isinstance(value, str | int) and (found := _FLAGS.get(fold(str(value)))) is not None:
        return found
    raise ValueError(f"{quote(value)} is not on or off")


def fold(text: str) -> str:
    """Reduce a keyword to what matters in it: no case, spacing or spelling variant."""
    bare = re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", text).casefold())
    return bare.replace("\N{GREEK SMALL LETTER MU}", "u").replace("colour", "color")


def choice(value: object, options: Sequence[str]) -> str:
    """Read one of `options`. A bare number does for an option that is that number and a unit."""
    if value in options:
        return str(value)
    if isinstance(value, str | int | float):
        typed = fold(str(value))
        typed = {"true": "on", "false": "off"}.get(typed, typed)  # As YAML tools rewrite them.
        for option in options:
            if fold(option) == typed:
                return option
        if re.fullmatch(r"[\d.]+", str(value).strip()):
            numbered = [o for o in options if (m := _QUANTITY.fullmatch(o)) and m[1] == typed]
            if len(numbered) == 1:
                return numbered[0]
    raise mistake("not_option", value=quote(value), options="; ".join(options))


def items(value: object) -> Sequence[object]:
    """Read a list, comma-separated text, or a single value as a list of one."""
    if isinstance(value, list | tuple):
        return value
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else [value]


def name(value: object) -> str:
    """Read a name that people will see."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"{quote(value)} is not a name; write text")
    text = unicodedata.normalize("NFC", " ".join(str(value).split()))
    if not 0 < len(text) <= MAX_NAME:
        raise mistake("name_length", most=MAX_NAME)
    if any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
        raise mistake("control_character", value=quote(value))
    return text


def identifier(value: object) -> str:
    """Read an id that is safe in topics and unique ids."""
    text = name(value).lower()
    if not re.fullmatch(r"[a-z0-9_][a-z0-9_-]*", text):
        raise ValueError(
            f"{quote(value)} is not an id; use A-Z, 0-9, _ and -, and do not start with -"
        )
    return text


def slug(text: str) -> str:
    """Derive an id from a name. Unique ids rest on this, so its results must never change.

    Latin letters lose their accents. Other letters and symbols become their code points, which
    keeps names in any script apart.
    """
    parts = []
    for char in text.casefold().translate(_LATIN):
        base = unicodedata.normalize("NFKD", char)[0].lower()
        if base.isascii():
            parts.append(base if base.isalnum() else "_")
        else:
            parts.append(f"u{ord(char):x}" if unicodedata.category(char)[0] in "LMNS" else "_")
    return re.sub("_+", "_", "".join(parts)).strip("_")


def closest(typed: object, known: Iterable[str], likeness: float = SIMILAR) -> str | None:
    """Give the lower-case word that was probably meant, if one is alike enough."""
    import difflib  # Only mistakes need it.

    close = difflib.get_close_matches(str(typed)[:MAX_NAME].lower(), list(known), 1, likeness)
    return close[0] if close else None


def unknown(kind: str, typed: object, known: Iterable[str], likeness: float = SIMILAR) -> str:
    """Say that a key or name does not exist, and which one was probably meant."""
    names = list(known)
    if meant := closest(typed, names, likeness):
        return f"unknown {kind} {quote(typed)}; did you mean '{meant}'?"
    return f"unknown {kind} {quote(typed)}; use one of: {', '.join(names) or '(there are none)'}"


def bridge_id(name: str) -> str:
    """Give the id of the bridge with this name."""
    return name.lower() if re.fullmatch(r"\w[\w-]*", name, re.ASCII) else slug(name)

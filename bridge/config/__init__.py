"""The configuration file: the bridge's own keys here, and the chips through the core."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import voluptuous as vol

from is31fl import values
from is31fl.config import read_chips
from is31fl.errors import ConfigError, KeyPath, Problem
from is31fl.spec import ChipSpec

from ..errors import UsageError
from .yaml_file import read_yaml

ENVIRONMENT_KEYS = ("host", "port", "username", "password")


class Tls(NamedTuple):
    """How to secure the connection."""

    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None
    insecure: bool = False


class Mqtt(NamedTuple):
    """How to reach the broker."""

    host: str
    port: int = 1883
    username: str | None = None
    password: str | None = None
    client_id: str | None = None
    tls: Tls | None = None
    base_topic: str = "is31fl"
    discovery_prefix: str = "homeassistant"

    @property
    def place(self) -> str:
        """Host and port, for messages."""
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def __repr__(self) -> str:
        return f"Mqtt({self.place})"  # Never the password.


class Config(NamedTuple):
    """A whole, valid file."""

    id: str
    name: str
    mqtt: Mqtt
    state_file: Path | None
    chips: list[ChipSpec]


def load_config(path: Path) -> Config:
    """Read a file and the environment, or raise `UsageError` with every mistake by line."""
    document = read_yaml(path)
    if not isinstance(document.data, dict):
        raise UsageError(f"{path}:1: expected the keys mqtt and chips; see 'is31fl2mqtt init'")
    raw = {key: value for key, value in document.data.items() if not key.startswith("x_")}
    problems: list[Problem] = []
    folder = path.absolute().parent
    top_keys = {"name": _name, "state_file": _file(folder), "mqtt": _keep, "chips": _keep}
    top = _section(raw, top_keys, (), problems)
    mqtt = _read_mqtt(raw.get("mqtt") or {}, folder, problems)
    chips = _read_chips(raw.get("chips"), problems)
    if "state_file" in top and _is_other_file(top["state_file"], path, raw.get("mqtt"), folder):
        problems.append(Problem(("state_file",), "is a file that is in use; name a new one"))
    mistakes = document.mistakes + [(document.line(p.path), str(p)) for p in problems]
    if mistakes or mqtt is None:
        raise UsageError("\n".join(f"{path}:{line}: {text}" for line, text in sorted(mistakes)))
    name = top.get("name") or os.uname().nodename
    identifier = name.lower() if re.fullmatch(r"\w[\w-]*", name, re.ASCII) else values.slug(name)
    return Config(identifier, name, mqtt, top.get("state_file") or _state_file(identifier), chips)


def read_host(value: object) -> str:
    """Read a host name or address. It is not quoted back, as a URL could hold a password."""
    host = _text(value).strip().lower()
    if re.fullmatch(r"\[?[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*(%\w+)?\]?", host):
        return host.strip("[]")
    if not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", host):
        raise ValueError("give a name or address alone; port, tls and username have their own keys")
    return host


def read_port(value: object) -> int:
    """Read a TCP port."""
    return values.whole(value, 1, 65535)


def environment_overrides() -> dict[str, Any]:
    """Read the `IS31FL_MQTT_` variables, or raise `UsageError`."""
    readers: dict[str, Callable[[object], object]] = {"host": read_host, "port": read_port}
    found = {}
    for key in ENVIRONMENT_KEYS:
        variable = f"IS31FL_MQTT_{key.upper()}"
        if text := os.environ.get(variable):
            try:
                found[key] = readers.get(key, _text)(text)
            except ValueError as error:
                raise UsageError(f"{variable}: {error}") from None
    return found


def _section(
    raw: object,
    readers: Mapping[str, Callable[[object], object]],
    path: KeyPath,
    problems: list[Problem],
) -> dict[str, Any]:
    """Validate a mapping. Give the values that are right, and note those that are not."""
    if not isinstance(raw, dict):
        problems.append(Problem(path, f"expected keys below it, such as {', '.join(readers)}"))
        return {}
    schema = vol.Schema({key: _validator(read) for key, read in readers.items()})
    given = {key: value for key, value in raw.items() if value is not None or key not in readers}
    try:
        return dict(schema(given))
    except vol.MultipleInvalid as invalid:
        for error in invalid.errors:
            key = str(error.path[0])
            message = error.msg if key in readers else _unknown_key(key, given[key], readers)
            problems.append(Problem((*path, key), message, self_contained=key not in readers))
            del given[key]
    return dict(schema(given))


def _validator(read: Callable[[object], object]) -> Callable[[object], object]:
    def validate(value: object) -> object:
        try:
            return read(value)
        except ValueError as error:
            raise vol.Invalid(str(error)) from None

    return validate


def _unknown_key(key: str, value: object, known: Mapping[str, object]) -> str:
    message = values.unknown("key", key, known)
    if value is None:  # It may be the tail of an unquoted password, so it is not shown.
        return f"unknown key; use one of: {', '.join(known)}; quote a value that holds a comma"
    return message


def _read_mqtt(raw: object, folder: Path, problems: list[Problem]) -> Mqtt | None:
    def report(key: str, message: str) -> None:
        problems.append(Problem(("mqtt", key), message))

    readers: dict[str, Callable[[object], object]] = {
        "host": read_host,
        "port": read_port,
        "username": _text,
        "password": _text,
        "password_file": _file(folder),
        "client_id": _text,
        "tls": _keep,
        "base_topic": _topic,
        "discovery_prefix": _topic,
    }
    found = _section(raw, readers, ("mqtt",), problems)
    typed = raw if isinstance(raw, dict) else {}
    overrides = environment_overrides()
    found["tls"] = _read_tls(found.get("tls", "off"), folder, problems)
    password_file = found.pop("password_file", None)
    if password_file and "password" in found:
        report("password_file", "password is given too; keep one of them")
    elif password_file and "password" not in overrides:
        try:
            found["password"] = _text(password_file.read_text("utf-8-sig").rstrip("\r\n"))
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is no short UTF-8 text"
            report("password_file", f"cannot read {password_file}: {cause}")
    found = {"port": 8883 if found["tls"] else 1883} | found | overrides
    if "password" not in found and typed.get("password", "") is None:
        report("password", "is empty; put it in quotes if it starts with # or &, or remove the key")
    if found.get("password") and not found.get("username"):
        report("username", "is missing; MQTT sends a password only with a user name")
    if "host" not in found and typed.get("host") is None:
        report("host", "is missing; name the broker, as in 'mqtt: {host: homeassistant.local}'")
    return Mqtt(**found) if "host" in found else None


def _read_tls(raw: object, folder: Path, problems: list[Problem]) -> Tls | None:
    path = ("mqtt", "tls")
    if not isinstance(raw, dict):
        try:
            return Tls() if values.flag(raw) else None
        except ValueError:
            problems.append(Problem(path, "write true, or the keys ca, cert, key and insecure"))
            return None

    def existing(value: object) -> Path:
        file = _file(folder)(value)
        if not os.access(file, os.R_OK):
            raise ValueError(f"cannot read {file}; check the path and its permissions")
        return file

    readers: dict[str, Callable[[object], object]] = {"insecure": values.flag}
    readers |= dict.fromkeys(("ca", "cert", "key"), existing)
    if raw.get("key") and not raw.get("cert"):
        problems.append(Problem((*path, "key"), "needs cert, the certificate that it belongs to"))
    return Tls(**_section(raw, readers, path, problems))


def _read_chips(raw: object, problems: list[Problem]) -> list[ChipSpec]:
    if not isinstance(raw, list) or not raw:
        example = "- {name: Desk, model: IS31FL3236A, bus: 1}"
        problems.append(Problem(("chips",), f"list at least one chip below it, as in '{example}'"))
        return []
    try:
        return read_chips(raw, ("chips",))
    except ConfigError as error:
        problems += error.problems
        return []


def _is_other_file(state_file: Path, config: Path, mqtt: object, folder: Path) -> bool:
    """Tell whether the state file is one of the user's own, which would be set aside as damaged."""
    keys = mqtt if isinstance(mqtt, dict) else {}
    tls = keys["tls"] if isinstance(keys.get("tls"), dict) else {}
    named = [str(config.absolute()), keys.get("password_file"), *tls.values()]
    paths = (os.path.realpath(folder / name) for name in named if isinstance(name, str))
    return os.path.realpath(state_file) in paths


def _state_file(bridge: str) -> Path:
    if folders := os.environ.get("STATE_DIRECTORY"):
        return Path(folders.split(":")[0], f"{bridge}.json")
    home = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    return Path(home, "is31fl2mqtt", f"{bridge}.json")


def _keep(value: object) -> object:
    return value


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("expected text; put the value in quotes")
    if len(value) > 4096 or re.search("[\0\ud800-\udfff]", value):
        raise ValueError("expected up to 4096 characters of UTF-8 text")
    return value


def _name(value: object) -> str:
    name = values.name(value)
    if not values.slug(name):
        raise ValueError("needs a letter or a digit")
    return name


def _topic(value: object) -> str:
    topic = _text(value).strip("/")
    if not topic.isprintable() or not re.fullmatch(r"[^$+#][^+#]*", topic):
        raise ValueError(f"{values.quote(value)} is not a topic; leave out +, # and a leading $")
    return topic


def _file(folder: Path) -> Callable[[object], Path]:
    # Path.expanduser raises for an unknown user; this one leaves the text as typed.
    return lambda value: folder / os.path.expanduser(_text(value))  # noqa: PTH111

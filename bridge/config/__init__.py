"""The configuration file: the bridge's own keys here, and the chips through the core."""

import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from is31fl import values
from is31fl.config import read_chips
from is31fl.config.chip_keys import chip_places
from is31fl.errors import ConfigError, Problem
from is31fl.fields import Fields, Key, table
from is31fl.spec import ChipSpec
from is31fl.values import bridge_id

from ..errors import UsageError
from . import nulls
from .broker import (
    MQTT_KEYS,
    TLS_KEYS,
    Mqtt,
    Tls,
    environment_overrides,
    mqtt_from,
    read_mqtt,
    read_path,
    read_port,
)
from .url import read_broker
from .yaml_file import Document, read_yaml

__all__ = [
    "Config",
    "Mqtt",
    "Tls",
    "environment_overrides",
    "load_config",
    "mqtt_from",
    "read_broker",
    "read_port",
]


class Config(NamedTuple):
    """A whole, valid file."""

    id: str
    name: str
    mqtt: Mqtt
    state_file: Path | None
    chips: list[ChipSpec]
    warnings: tuple[str, ...] = ()  # With their lines. Each chip has its own too.


def _read_name(value: object) -> str:
    name = values.name(value)
    if not values.slug(name):
        raise ValueError("needs a letter or a digit")
    return name


TOP_KEYS = table(
    Key("name", _read_name),
    Key("state_file", read_path, needs=("folder",)),
    Key("mqtt"),
    Key("chips"),
)


def _places() -> Mapping[str, Collection[str]]:
    own = {"at the top level": TOP_KEYS, "under mqtt": MQTT_KEYS, "under mqtt's tls": TLS_KEYS}
    return {**own, **chip_places()}


def load_config(path: Path) -> Config:
    """Read a file and the environment, or raise `UsageError` with every mistake by line."""
    document = read_yaml(path)
    if not isinstance(document.data, dict):
        raise UsageError(f"{path}:1: expected the keys mqtt and chips; see 'is31fl2mqtt init'")
    problems: list[Problem] = []
    warnings = list(document.swallowed)
    folder = path.absolute().parent
    raw = {
        key: nulls.resolve(value, folder, warnings, (key,))
        for key, value in document.data.items()
        if not key.startswith("x_")
    }
    fields = Fields(raw, TOP_KEYS, (), problems, _places, secret=True)
    top = fields.read(TOP_KEYS, folder=folder)
    mqtt = read_mqtt(fields, top["mqtt"] or {}, folder, warnings)
    chips = _read_chips(top["chips"], problems)
    if top["state_file"] and _is_other_file(top["state_file"], path, top["mqtt"], folder):
        fields.report("state_file", "is a file that is in use; name a new one")
    if problems or document.mistakes or mqtt is None:
        raise _refusal(path, document, problems)
    name = top["name"] or os.uname().nodename
    identifier = bridge_id(name)
    state_file = top["state_file"] or _state_file(identifier)
    located = tuple(f"{path}:{document.line(warning.path)}: {warning}" for warning in warnings)
    if not top["name"]:
        located += (f"{path}: {_name_is_missing(name)}",)
    return Config(identifier, name, mqtt, state_file, chips, located)


def _refusal(path: Path, document: Document, problems: list[Problem]) -> UsageError:
    """List every mistake by line. If YAML took a wrong key's value for a comment, say that too."""
    wrong = {problem.path for problem in problems}
    causes = [cause for cause in document.swallowed if cause.path in wrong]
    mistakes = document.mistakes + [(document.line(p.path), str(p)) for p in problems + causes]
    return UsageError("\n".join(f"{path}:{line}: {text}" for line, text in sorted(mistakes)))


def _name_is_missing(host: str) -> str:
    return (
        "name: is missing, so the bridge is named after this host. If the host is renamed, Home "
        "Assistant gets new devices, and the lights may lose their saved state. To prevent that, "
        f"add this line at the top level: name: {json.dumps(host, ensure_ascii=False)}"
    )


def _read_chips(raw: object, problems: list[Problem]) -> list[ChipSpec]:
    if not isinstance(raw, list) or not raw:
        example = "- {name: Desk, model: IS31FL3236A, bus: 1}"
        problems.append(Problem(("chips",), f"list at least one chip below it, as in '{example}'"))
        return []
    try:
        return read_chips(raw, ("chips",), _places)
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

"""The file's `mqtt` section, and the variables that override it."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from is31fl import values
from is31fl.errors import Problem
from is31fl.fields import Fields, Key, make, table

from ..errors import UsageError
from .nulls import kept_as_text
from .url import read_broker, read_text
from .yaml_file import Null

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
    websocket_path: str | None = None

    @property
    def place(self) -> str:
        """Host and port, for messages."""
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def __repr__(self) -> str:
        return f"Mqtt({self.place})"  # Never the password.


def read_port(value: object) -> int:
    """Read a TCP port."""
    return values.whole(value, 1, 65535)


def environment_overrides() -> dict[str, Any]:
    """Read the `IS31FL_MQTT_` variables, or raise `UsageError`. The host may be a URL."""
    readers: dict[str, Callable[[object], object]] = {"host": read_broker, "port": read_port}
    found: dict[str, Any] = {}
    for key in ENVIRONMENT_KEYS:
        variable = f"IS31FL_MQTT_{key.upper()}"
        if text := os.environ.get(variable):
            try:
                value = readers.get(key, read_text)(text)
            except ValueError as error:
                raise UsageError(f"{variable}: {error}") from None
            found |= value if isinstance(value, dict) else {key: value}
    if "default_port" in found:  # A URL means its scheme's port, not the file's.
        found.setdefault("port", found.pop("default_port"))
    return found


def read_path(folder: Path, value: object) -> Path:
    """Read a path that starts at a folder."""
    # Path.expanduser raises for an unknown user; this one leaves the text as typed.
    return folder / os.path.expanduser(read_text(value))  # noqa: PTH111


def _read_existing(folder: Path, value: object) -> Path:
    if not os.access(file := read_path(folder, value), os.R_OK):
        raise ValueError(f"cannot read {file}; check the path and its permissions")
    return file


def _read_topic(value: object) -> str:
    topic = read_text(value).strip("/")
    if not topic.isprintable() or not re.fullmatch(r"[^$+#][^+#]*", topic):
        raise ValueError(f"{values.quote(value)} is not a topic; leave out +, # and a leading $")
    return topic


MQTT_KEYS = table(
    Key("host", read_broker),
    Key("port", read_port),
    Key("username", read_text),
    Key("password", read_text),
    Key("password_file", read_path, needs=("folder",)),
    Key("client_id", read_text),
    Key("tls"),
    Key("base_topic", _read_topic),
    Key("discovery_prefix", _read_topic),
)
TLS_KEYS = table(
    *(Key(name, _read_existing, needs=("folder",)) for name in ("ca", "cert", "key")),
    Key("insecure", values.flag, False),
)


def read_mqtt(top: Fields, raw: object, folder: Path, warnings: list[Problem]) -> Mqtt | None:
    """Read the section, which is `raw` in the file's top level. Give None if it names no broker."""
    fields = top.open(raw, MQTT_KEYS, "mqtt")
    report, typed = fields.report, raw if isinstance(raw, dict) else {}
    # Here "" is a value: to a broker, an empty password is not the same as none.
    fields.fill({key: "" for key in MQTT_KEYS if typed.get(key) == ""})
    found = {k: v for k, v in fields.read(MQTT_KEYS, folder=folder).items() if v is not None}
    url, overrides = found.pop("host", {}), environment_overrides()
    null_user = found.pop("username") if isinstance(found.get("username"), Null) else None
    for key in ("port", "username", "password"):
        if key in url and key in found and found[key] != url[key]:
            report(key, "is in the URL too, with another value; keep one of them")
    tls = _read_tls(fields, found.get("tls", "off"), folder)
    secure = (url | overrides).get("tls", bool(tls))
    if tls and not secure:
        report("tls", "is on, but the host's URL has no TLS; write mqtts:// or wss://")
    found |= url
    password_file = found.pop("password_file", None)
    if password_file and "password" in found:
        report("password_file", "password is given too; keep one of them")
    elif password_file and "password" not in overrides:
        try:
            found["password"] = read_text(password_file.read_text("utf-8-sig").rstrip("\r\n"))
        except (OSError, ValueError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is no short UTF-8 text"
            report("password_file", f"cannot read {password_file}: {cause}")
    found.setdefault("port", found.pop("default_port", 8883 if secure else 1883))
    found |= overrides | {"tls": (tls or Tls()) if secure else None}
    if "password" not in found and typed.get("password", "") is None:
        report("password", "is empty; put it in quotes if it starts with # or &, or remove the key")
    password = found.get("password")
    if password and not found.get("username") and not isinstance(password, Null):
        if null_user:  # A real password makes it a real name.
            found["username"] = str(null_user)
            warnings.append(kept_as_text(("mqtt", "username"), null_user))
        else:
            report("username", "is missing; MQTT sends a password only with a user name")
    if "host" not in found and "host" not in fields:
        report("host", "is missing; name the broker, as in 'mqtt: {host: homeassistant.local}'")
    return Mqtt(**found) if "host" in found else None


def mqtt_from(keys: Mapping[str, Any]) -> Mqtt:
    """Give the broker for what `read_broker` or `environment_overrides` gave, with no file."""
    found = dict(keys)
    found.setdefault("port", found.pop("default_port", 1883))
    found["tls"] = Tls() if found.get("tls") else None
    return Mqtt(**found)


def _read_tls(mqtt: Fields, raw: object, folder: Path) -> Tls | None:
    if not isinstance(raw, dict):
        try:
            return Tls() if values.flag(raw) else None
        except ValueError:
            mqtt.report("tls", "write true, or the keys ca, cert, key and insecure")
            return None
    fields = mqtt.section("tls", TLS_KEYS)
    if "key" in fields and "cert" not in fields:
        fields.report("key", "needs cert, the certificate that it belongs to")
    return make(Tls, fields.read(TLS_KEYS, folder=folder))

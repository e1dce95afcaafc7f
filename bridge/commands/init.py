"""`init`: ask a few questions, and write a first file."""

import getpass
import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import yaml

from is31fl import values
from is31fl.chips import MODELS, find_model
from is31fl.config import read_chip
from is31fl.config.lights import TYPES
from is31fl.config.place import read_address, read_bus

from ..config import Mqtt, Tls, environment_overrides, read_host, read_port
from ..errors import BrokerError, UsageError
from ..mqtt.connect import connect, disconnect
from . import read_flag

T = TypeVar("T")

TEMPLATE = """\
# Check this file after each edit: is31fl2mqtt check -c FILE
name: {bridge}  # This bridge. Its topics and unique ids rest on this, so keep it.

mqtt:
{mqtt}
chips:
  - name: {name}
    model: {model}
    bus: {bus}
    address: 0x{address:02X}
    layout: {layout}  # Makes lights of every output that is not listed below.
    # 'is31fl2mqtt identify -c FILE' shows which output is which. Then name your lights:
    # lights:
    #   - {{name: Left, type: rgb, channels: 1-3}}
    #   - {{name: Shelf, channels: [4, 5]}}
"""


class _Questions:
    """A flag answers its question. Without a terminal, the default does."""

    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        self.asking = sys.stdin.isatty() and not (arguments.model and arguments.host)

    def ask(self, flag: str, question: str, read: Callable[[object], T], default: str | None) -> T:
        given = getattr(self._arguments, flag)
        while given is None and self.asking:
            answer = input(f"{question}{f' [{default}]' if default else ''}: ").strip()
            try:
                return read(answer or default or "")
            except ValueError as error:
                print(f"  {error}")
        if given is None and default is None:
            raise UsageError(f"--{flag} is needed, or a terminal to ask in")
        return read_flag(f"--{flag}", default if given is None else given, read)


def main(arguments: Namespace) -> int:
    """Write the file even if the broker fails, so that no answer is lost."""
    path: Path = arguments.config or Path("is31fl.yaml")
    if os.path.lexists(path):
        raise UsageError(f"{path} exists already. Edit it, or name another file with -c.")
    questions = _Questions(arguments)
    try:
        chip = _ask_chip(questions)
        mqtt = _ask_broker(questions, tls=arguments.tls)
    except EOFError:
        raise UsageError("\nThe input ended, so no file was written.") from None
    text = TEMPLATE.format(
        **chip | {key: _scalar(chip[key]) for key in ("name", "bus")},
        bridge=_scalar(os.uname().nodename),
        mqtt=_mqtt_lines(mqtt),
    )
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise UsageError(f"Cannot write {path}: {error.strerror}. Name another with -c.") from None
    print(f"Wrote {path}, readable only by you.")
    try:
        disconnect(connect(mqtt))
    except BrokerError as error:
        print(f"{error}\nCorrect the file, then: is31fl2mqtt check --connect -c", end=" ")
    else:
        print(f"The broker at {mqtt.place} answers. Next: is31fl2mqtt run -c", end=" ")
    print(shlex.quote(str(path)))
    return 0


def _ask_chip(questions: _Questions) -> dict[str, object]:
    ask = questions.ask
    model = ask("model", f"Chip ({', '.join(MODELS)})", find_model, None)
    first = f"0x{next(iter(model.addresses.values())):02X}"
    chip: dict[str, object] = {
        "model": model.name,
        "bus": ask("bus", "I2C bus (or sim, to try it out)", read_bus, "1"),
        "address": ask("address", "Address", lambda value: read_address(model, value), first),
        "layout": ask(
            "layout", f"Lights ({', '.join(TYPES)})", lambda v: values.choice(v, TYPES), "mono"
        ),
        "name": ask("name", "Name in Home Assistant", values.name, "LEDs"),
    }
    read_chip(chip)
    return chip


def _ask_broker(questions: _Questions, *, tls: bool) -> Mqtt:
    ask, given = questions.ask, environment_overrides()
    host = ask("host", "MQTT broker's host", read_host, given.get("host"))
    port = ask("port", "Port", read_port, str(given.get("port", 8883 if tls else 1883)))
    username = ask("username", "User name (empty for none)", str, given.get("username", ""))
    password = given.get("password") if username else None
    if username and password is None and sys.stdin.isatty():
        password = getpass.getpass("Password: ")
    return Mqtt(host, port, username, password, tls=Tls() if tls or port == 8883 else None)


def _mqtt_lines(mqtt: Mqtt) -> str:
    texts = {"host": mqtt.host, "port": mqtt.port, "tls": bool(mqtt.tls)}
    texts |= {"username": mqtt.username or "", "password": mqtt.password or ""}
    return "".join(f"  {key}: {_scalar(value)}\n" for key, value in texts.items() if value)


def _scalar(value: object) -> str:
    """Write a value so that YAML reads it back as typed."""
    if not isinstance(value, str):
        return str(value).lower()
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=10**6).strip()

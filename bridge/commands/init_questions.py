"""The questions of `init`. A flag answers its question. Without a terminal, the default does."""

import getpass
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from is31fl import values
from is31fl.bus.survey import find_adapters
from is31fl.chips import MODELS, find_model
from is31fl.chips.driver import Driver
from is31fl.config import read_chip
from is31fl.config.boards import BOARDS, Board, board_named, find_board
from is31fl.config.place import read_address, read_bus
from is31fl.engine.addresses import answering_label, look_for
from is31fl.errors import BusError
from is31fl.spec import COLORS, ChipSpec

from ..config import Mqtt, environment_overrides, mqtt_from, read_broker, read_port
from ..errors import UsageError
from . import read_flag
from .terminal import Terminal, is_terminal

T = TypeVar("T")

_CHOICES = {str(number): name for number, name in enumerate((*BOARDS, *MODELS), 1)}


class ChipAnswers(NamedTuple):
    """The chip, and the answers that its spec does not keep."""

    spec: ChipSpec
    board: Board | None
    layout: str | None  # None for a board's own lights.


class Questions:
    """Asks what the flags leave open. Raises `EOFError` if the input ends."""

    def __init__(self, arguments: Namespace) -> None:
        self._flags = arguments
        self._asking = sys.stdin.isatty() and not (
            (arguments.model or arguments.board) and arguments.host
        )

    def chip(self) -> ChipAnswers:
        """Ask for the board or chip, its place and its lights."""
        board, model = self._board_or_model()
        keys: dict[str, Any] = {"board": board.key} if board else {"model": model.name}
        keys["bus"] = self._bus()
        if board is None or self._flags.address is not None:
            keys["address"] = self._address(model, read_chip({"name": "Chip", **keys}))
        if board is None or self._flags.layout is not None:
            kinds = [kind for kind, colors in COLORS.items() if len(colors) <= model.channels]
            keys["layout"] = self._ask(
                "layout", f"Lights ({', '.join(kinds)})", lambda v: values.choice(v, kinds), "mono"
            )
        usual = board.name if board else "LEDs"
        keys["name"] = self._ask("name", "Name in Home Assistant", _read_name, usual)
        return ChipAnswers(read_chip(keys), board, keys.get("layout"))

    def broker(self) -> Mqtt:
        """Ask for the broker, and for what its URL leaves out."""
        flags, variables = self._flags, environment_overrides()
        keys = self._ask(
            "host",
            "MQTT broker's host or URL",
            lambda value: _read_host(value, variables),
            variables.get("host"),
            _input_hiding_password,
        )
        if flags.tls and keys.get("tls") is False:
            raise UsageError("--tls is given, but the URL has no TLS; write mqtts:// or wss://")
        for key, read in (("port", read_port), ("username", str)):
            given = getattr(flags, key)
            if key in keys and given and read_flag(f"--{key}", given, read) != keys[key]:
                raise UsageError(f"--{key} is in the URL too, with another value; keep one")
        if "port" not in keys and ("default_port" not in keys or flags.port is not None):
            usual = variables.get("port", 8883 if flags.tls else 1883)
            keys["port"] = self._ask("port", "Port", read_port, str(usual))
        keys.setdefault("tls", flags.tls or keys.get("port") == 8883)
        if "username" not in keys:
            known = variables.get("username", "")
            keys["username"] = self._ask("username", "User name (empty for none)", str, known)
        password = keys.pop("password", variables.get("password"))
        if keys["username"] and password is None and sys.stdin.isatty():
            password = getpass.getpass("Password: ")
        return mqtt_from(keys | {"password": password if keys["username"] else None})

    def _board_or_model(self) -> tuple[Board | None, type[Driver]]:
        if self._flags.board is not None:
            board = read_flag("--board", self._flags.board, find_board)
            return board, find_model(board.model)
        if self._will_ask("model"):
            _list_choices()
        elif self._flags.model is None:
            raise UsageError("--board or --model is needed, or a terminal to ask in")
        return self._ask("model", "Board or chip, by number or name", _read_choice, None)

    def _bus(self) -> str:
        usual = "1"
        if self._will_ask("bus") and (adapters := find_adapters()):
            print("Buses:", *(adapter.label for adapter in adapters), sep="\n  ")
            if all(adapter.path != "/dev/i2c-1" for adapter in adapters):
                usual = adapters[0].setting
        return self._ask("bus", "I2C bus (or sim, to try it out)", read_bus, usual)

    def _address(self, model: type[Driver], draft: ChipSpec) -> int:
        usual = draft.address
        if self._flags.address is None and len(model.addresses) == 1:
            return usual
        if self._will_ask("address"):  # What answers may be a display, so it is only proposed.
            with suppress(BusError):  # Trying the chip reports that.
                if not draft.simulated and (answering := look_for(model, draft.bus).answering):
                    print(f"On {draft.bus}, {answering_label(model, answering)}.")
                    usual = answering[0]
        return self._ask("address", "Address", lambda v: read_address(model, v), f"0x{usual:02X}")

    def _will_ask(self, flag: str) -> bool:
        return self._asking and getattr(self._flags, flag) is None

    def _ask(
        self,
        flag: str,
        question: str,
        read: Callable[[object], T],
        default: str | None,
        get_line: Callable[[str], str] = input,
    ) -> T:
        while self._will_ask(flag):
            answer = get_line(f"{question}{f' [{default}]' if default else ''}: ").strip()
            try:
                return read(answer or default or "")
            except ValueError as error:
                print(f"  {error}")
        given = getattr(self._flags, flag)
        if given is None and default is None:
            raise UsageError(f"--{flag} is needed, or a terminal to ask in")
        return read_flag(f"--{flag}", default if given is None else given, read)


def _list_choices() -> None:
    for heading, known in (("Boards", BOARDS), ("Chips", MODELS)):
        print(f"{heading}:")
        for number, name in _CHOICES.items():
            if name in known:
                board = BOARDS.get(name)
                title, summary = (board.title, board.summary) if board else (name, "")
                print(f"{number:>4}  {title}: {summary or MODELS[name].summary()}")


def _read_choice(value: object) -> tuple[Board | None, type[Driver]]:
    name = _CHOICES.get(str(value), value)
    if board := board_named(name):
        return board, find_model(board.model)
    try:
        return None, find_model(name)
    except ValueError as error:
        raise ValueError(f"{error}; or a board: {', '.join(BOARDS)}") from None


def _read_name(value: object) -> str:
    name = values.name(value)
    if not values.slug(name):
        raise ValueError(f"{name!r} has no letter or digit; add one")
    return name


def _read_host(value: object, variables: dict[str, Any]) -> dict[str, Any]:
    """Read a host, `host:port` or a URL. The variables' own host brings the rest of its URL."""
    if value == variables.get("host") and "tls" in variables:
        keys = {key: variables[key] for key in ("host", "tls", "websocket_path")}
        return keys | {"default_port": variables["port"]}
    return read_broker(value)


def _input_hiding_password(prompt: str) -> str:
    """Read a line, and show stars after a colon: until the end, it could start a password."""

    def shown(text: str) -> str:
        plain = re.match(r"\w+:/$|(?:\w+://)?[^:]*:?", text)
        return (plain[0] if plain else "").ljust(len(text), "*")

    if not is_terminal():
        return input(prompt)
    with Terminal() as terminal:
        return terminal.line(prompt, shown)

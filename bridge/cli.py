"""The command line. The core and each command's module are imported only when they are needed."""

import argparse
import gc
import importlib
import io
import logging
import re
import signal
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from .logs import set_up_logging


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # A fixed width makes the start quicker. To find the terminal's, argparse would import
        # shutil, and with it three compression modules.
        super().__init__(formatter_class=partial(argparse.HelpFormatter, width=78), **options)

    def error(self, message: str) -> NoReturn:
        """Refuse a call. A stray argument is quoted back, and may be a URL with a password."""
        super().error(re.sub(r"(?s)://.*@", "://***@", message))


def _parser(*, only_run: bool) -> argparse.ArgumentParser:
    from is31fl import __version__

    from .commands import LOCAL_FILE, SERVICE_FILE

    parser = _Parser(
        prog="is31fl2mqtt", description="Put IS31FL LED drivers into Home Assistant over MQTT."
    )
    parser.add_argument("--version", action="version", version=f"is31fl2mqtt {__version__}")
    verbose = {"action": "store_true", "help": "log every register that is written or read"}
    parser.add_argument("-v", "--verbose", **verbose)  # type: ignore[arg-type]
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, *, needs_file: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
        sub.add_argument("-v", "--verbose", default=argparse.SUPPRESS, **verbose)  # type: ignore[arg-type]
        if needs_file:
            add_file(sub, f"the configuration file (default: {LOCAL_FILE}, then {SERVICE_FILE})")
        sub.set_defaults(needs_file=needs_file)
        return sub

    def add_file(sub: argparse.ArgumentParser, text: str) -> None:
        sub.add_argument("-c", "--config", type=Path, metavar="FILE", help=text)

    def add_chip(sub: argparse.ArgumentParser) -> None:
        what = sub.add_mutually_exclusive_group()
        what.add_argument("--board", help="a board, such as piglow")
        what.add_argument("--model", help="a chip, such as IS31FL3236A")
        sub.add_argument(
            "--bus", help="a number, a path, part of an adapter's name, or sim (default: 1)"
        )
        sub.add_argument(
            "--b", dest="bus", help=argparse.SUPPRESS
        )  # Short for it, in spite of --board.
        sub.add_argument("--address", help="such as 0x3C, or the AD pin's wiring (default: gnd)")

    command("run", "drive the chips and serve them over MQTT", needs_file=True)
    if only_run:  # The lights wait for this, and each further command takes time to describe.
        return parser

    check = command("check", "print what a file means, or its mistakes", needs_file=True)
    check.add_argument("--connect", action="store_true", help="also try the broker and each chip")

    scan = command("scan", "list the I2C buses, and the addresses that answer")
    scan.add_argument("--bus", help="scan only this bus")

    init = command("init", "write a first configuration file")
    add_file(init, f"the file to write (default: {LOCAL_FILE})")
    init.add_argument(
        "--name", help="the name of the chip's device (default: LEDs, or the board's)"
    )
    add_chip(init)
    init.add_argument("--layout", help="mono (default), cct, rgb, rgbw or rgbww")
    init.add_argument("--host", help="the MQTT broker, or its URL, such as mqtts://me@broker.lan")
    init.add_argument("--port", help="its port (default: 1883, or 8883 with --tls)")
    init.add_argument("--tls", action="store_true", help="connect with TLS")
    init.add_argument("--username", help="the password is asked for, or is IS31FL_MQTT_PASSWORD")

    identify = command("identify", "light one output after another, and work out the lights")
    add_file(identify, "take the chips from this file, not from the usual one")
    identify.add_argument("--chip", help="only this chip of the file")
    add_chip(identify)
    identify.add_argument(
        "--seconds", help="ask nothing, and light each output this long (with no terminal: 2)"
    )

    command("forget", "remove this bridge from Home Assistant", needs_file=True)

    demo = command("demo", "play a tour on five simulated chips, over real MQTT")
    demo.add_argument("--duration", metavar="S", help="run for about this many seconds")
    demo.add_argument(
        "--broker",
        metavar="HOST[:PORT]",
        help="a broker or its URL, in place of a built-in one",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for a bad call or file, and 1 for a failure."""
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["run"]:
        gc.disable()  # Imports leave little garbage, and looking for it would delay the lights.
    try:
        return _run(_parser(only_run=words[:1] == ["run"]).parse_args(words))
    finally:
        gc.enable()


def _run(arguments: argparse.Namespace) -> int:
    from is31fl.errors import ConfigError, Is31flError

    from .commands import default_file
    from .errors import UsageError

    if arguments.command == "run":  # A reload that comes before `run` can take it has to wait.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    usual = logging.INFO if arguments.command == "run" else logging.ERROR
    set_up_logging(logging.DEBUG if arguments.verbose else usual)
    try:
        module = importlib.import_module(f".commands.{arguments.command}", __package__)
        if arguments.needs_file and arguments.config is None:
            arguments.config = default_file(
                "Name a file with -c/--config, or write one with 'is31fl2mqtt init'."
            )
        return int(module.main(arguments))
    except Is31flError as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, UsageError | ConfigError) else 1
    except (KeyboardInterrupt, EOFError):  # Ctrl-C and Ctrl-D.
        return 130
    except BrokenPipeError:  # As under '| head'. Closing keeps Python from flushing again.
        sys.stderr.close()
        return 1

"""`init`: ask a few questions, write a first file, and try what it names."""

import os
import shlex
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from is31fl.engine.controller import Controller
from is31fl.errors import BusError

from ..config.write import first_file
from ..errors import BrokerError, UsageError
from ..mqtt.connect import connect, disconnect
from . import LOCAL_FILE, SERVICE_FILE
from .init_questions import Questions


def main(arguments: Namespace) -> int:
    """Write the file even if the chip or the broker fails, so that no answer is lost."""
    path: Path = arguments.config or LOCAL_FILE
    if os.path.lexists(path):
        raise UsageError(f"{path} exists already. Edit it, or name another file with -c.")
    if not os.access(path.parent, os.W_OK):
        raise UsageError(f"Cannot write in {path.absolute().parent}. Name another file with -c.")
    questions = Questions(arguments)
    try:
        chip, mqtt = questions.chip(), questions.broker()
    except EOFError:
        raise UsageError("\nThe input ended, so no file was written.") from None
    _write(path, first_file(os.uname().nodename, mqtt, *chip))
    print(f"Wrote {path}, readable only by you.")
    if path != SERVICE_FILE and os.path.lexists(SERVICE_FILE):
        print(f"The service does not read it: its file is {SERVICE_FILE}.")
    answered = [
        _answers(f"The chip at {chip.spec.place}", lambda: Controller().probe(chip.spec)),
        _answers(f"The broker at {mqtt.place}", lambda: disconnect(connect(mqtt))),
    ]
    flag = "" if path == LOCAL_FILE else f" -c {shlex.quote(str(path))}"
    if chip.board is None:  # A board's lights are known, and have names.
        print(_advice_on_identify(path, flag))
    if not all(answered):
        print(f"Correct the wiring or the file, then: is31fl2mqtt check --connect{flag}")
    elif path != SERVICE_FILE:  # That one is the service's to run.
        print(f"Next: is31fl2mqtt run{flag}")
    return 0


def _advice_on_identify(path: Path, flag: str) -> str:
    command = f"is31fl2mqtt identify{flag}"
    if path == SERVICE_FILE:  # The installer starts the service next, and a chip has one owner.
        command = f"sudo systemctl stop is31fl2mqtt; sudo {command}"
    return f"To see which LED is on which output, and name your lights: {command}"


def _write(path: Path, text: str) -> None:
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise UsageError(f"Cannot write {path}: {error.strerror}. Name another with -c.") from None


def _answers(subject: str, trial: Callable[[], None]) -> bool:
    try:
        trial()
    except (BusError, BrokerError) as error:
        print(error)
        return False
    print(f"{subject} answers.")
    return True

"""Read single keys, and lines that may hold a password, from the terminal on stdin."""

import codecs
import os
import select
import signal
import sys
import termios
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Self

ENTER, BACKSPACE, END_OF_INPUT, CLEAR_LINE, ESCAPE = "\n", "\x7f", "\x04", "\x15", "\x1b"
SEQUENCE_GAP = 0.05  # The bytes of one key come closer together than this.


def is_terminal() -> bool:
    """Tell whether someone can both see a question and answer it."""
    try:
        return os.isatty(sys.stdin.fileno()) and os.isatty(sys.stdout.fileno())
    except (AttributeError, OSError):  # A stream that is closed, or is no file.
        return False


@contextmanager
def ending_in_order() -> Iterator[None]:
    """Let SIGTERM and SIGHUP act as Ctrl-C does, so that a block is left in good order."""
    with ExitStack() as cleanup:
        for number in (signal.SIGTERM, signal.SIGHUP):
            cleanup.callback(
                signal.signal, number, signal.signal(number, signal.default_int_handler)
            )
        yield


class Terminal:
    """In a `with` block, keys arrive one by one and unechoed. Ctrl-D raises `EOFError`."""

    def __init__(self) -> None:
        self._fd = sys.stdin.fileno()
        self._decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("ignore")
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        before, keyed = termios.tcgetattr(self._fd), termios.tcgetattr(self._fd)
        keyed[3] &= ~(termios.ICANON | termios.ECHO)
        keyed[6][termios.VMIN], keyed[6][termios.VTIME] = 1, 0
        self._cleanup.enter_context(ending_in_order())
        resumed = signal.signal(signal.SIGCONT, lambda _number, _frame: self._set_mode(keyed))
        self._cleanup.callback(signal.signal, signal.SIGCONT, resumed)  # After Ctrl-Z.
        self._cleanup.callback(self._set_mode, before)
        self._set_mode(keyed)
        return self

    def __exit__(self, *_exception: object) -> None:
        self._cleanup.close()

    def key(self, prompt: str, keys: Collection[str]) -> str:
        """Wait for one of `keys`, in either case. The cursor stays after the prompt."""
        print(prompt, end="", flush=True)
        while (key := self._read().lower()) not in keys:
            print("\a", end="", flush=True)
        return key

    def line(self, prompt: str, shown: Callable[[str], str] = str) -> str:
        """Read a line. `shown` gives what to display for it, character for character."""
        print(prompt, end="", flush=True)
        text = ""
        while (key := self._read()) != ENTER:
            if key in (BACKSPACE, CLEAR_LINE):
                kept = len(text) - 1 if key == BACKSPACE else 0
                print("\b \b" * sum(map(_width, shown(text)[kept:])), end="", flush=True)
                text = text[:kept]
            elif unicodedata.category(key) != "Cc":
                text += key
                print(shown(text)[-1], end="", flush=True)
        print()
        return text.strip()

    def _set_mode(self, mode: "termios._Attr") -> None:
        with suppress(termios.error):  # The terminal was closed.
            termios.tcsetattr(self._fd, termios.TCSANOW, mode)

    def _read(self) -> str:
        while not (key := self._decoder.decode(self._byte())):
            pass
        if key == END_OF_INPUT:
            raise EOFError
        if key == ESCAPE and self._more() and self._byte() in b"[O":
            # An arrow key ends in a letter, which must not count as an answer.
            while self._more() and self._byte().strip(b"[") < b"@":
                pass
        return {"\r": ENTER, "\b": BACKSPACE}.get(key, key)

    def _more(self) -> bool:
        return bool(select.select([self._fd], [], [], SEQUENCE_GAP)[0])

    def _byte(self) -> bytes:
        with suppress(OSError):  # The terminal was closed.
            if byte := os.read(self._fd, 1):
                return byte
        raise EOFError


def _width(char: str) -> int:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1

"""Tell systemd that the bridge is ready, that it still runs, and how a reload went."""

import os
import socket
from collections.abc import Callable
from contextlib import suppress


def notify(message: str) -> None:
    """Send one sd_notify message, if systemd listens."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.setblocking(False)
            sock.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


def answer_reload(reload: Callable[[], bool]) -> None:
    """Reload, and give an exit status to the unit's ExecReload, if that waits at its pipe.

    The pipe is opened first, so that no answer is about a file that was read before the question.
    """
    try:
        pipe = os.open(f"{os.environ['RUNTIME_DIRECTORY']}/reload", os.O_WRONLY | os.O_NONBLOCK)
    except (KeyError, OSError):
        pipe = os.open(os.devnull, os.O_WRONLY)
    with suppress(BrokenPipeError), os.fdopen(pipe, "wb") as answer:
        answer.write(b"0\n" if reload() else b"2\n")

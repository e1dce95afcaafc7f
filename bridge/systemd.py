"""Tell systemd that the bridge is ready, and that it still runs."""

import os
import socket
from contextlib import suppress


def notify(message: str) -> None:
    """Send one sd_notify message, if systemd listens."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.setblocking(False)
            sock.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)

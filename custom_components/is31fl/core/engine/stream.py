"""The UDP ports on which chips listen for DDP. This is imported only when a port is set."""

import errno
import logging
import math
import socket
import threading
from contextlib import suppress

from ..device.ddp import LONGEST_PACKET, PUSH_PATIENCE
from ..device.ddp_receiver import Receiver, deliver
from ..device.device import Device
from ..device.wall_clock import Clock
from ..errors import PortError
from ..messages import say
from ..spec import StreamSpec

RETRY = 2.0
RELOAD_TIME = 10.0  # A chip that leaves may be back within this time.
BATCH, BATCH_TIME = 32, 0.01  # A flood is read no faster, which leaves the processor to commands.
BUFFER = 32 * 1024  # What does not fit is dropped by the kernel, so frames never grow old.

_CODES = {
    errno.EADDRINUSE: "port_in_use",
    errno.EADDRNOTAVAIL: "port_not_local",
    errno.EACCES: "port_needs_root",
}
_LOGGER = logging.getLogger(__name__)


def open_socket(spec: StreamSpec) -> socket.socket:
    """Bind a stream's port, or raise `PortError`."""
    family, sock = socket.AF_INET6 if ":" in spec.listen else socket.AF_INET, None
    try:
        sock = socket.socket(family, socket.SOCK_DGRAM)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER)
        sock.bind((spec.listen, spec.port))
    except OSError as error:
        if sock is not None:
            sock.close()
        code, cause = _CODES.get(error.errno or 0, "port_refused"), error.strerror
        raise PortError(say(code, port=spec.port, listen=spec.listen, cause=cause)) from error
    return sock


class Port:
    """One socket, read by one thread for all its chips. The lights work even if it cannot open."""

    def __init__(self, spec: StreamSpec, clock: Clock) -> None:
        self.receivers: dict[Device, Receiver] = {}  # Replaced whole, as the thread reads it.
        self.error: PortError | None = None
        self._spec = spec
        self._clock = clock
        self._one_left_at = -math.inf
        self._closing = threading.Event()
        self._lock = threading.Lock()  # Keeps a retry from opening what `close` would miss.
        self._socket: socket.socket | None = None
        self._open()
        self._thread = threading.Thread(
            target=self._run, name=f"is31fl DDP {spec.port}", daemon=True
        )
        self._thread.start()

    def add(self, device: Device, stream: StreamSpec) -> None:
        """Serve one more chip. After an edit, it keeps its receiver if that still fits."""
        old, new = self.receivers.get(device), Receiver(device, stream)
        if old is None or old.made_for != new.made_for:
            self.receivers = self.receivers | {device: new}

    def remove(self, device: Device) -> None:
        """Serve a chip no longer."""
        self._one_left_at = self._clock()
        self.receivers = {d: each for d, each in self.receivers.items() if d is not device}

    def diagnostics(self, device: Device) -> dict[str, object]:
        """Say what has become of the packets for a chip."""
        receiver, error = self.receivers[device], self.error and str(self.error)
        return {"error": error, "frames": receiver.frames, "dropped": receiver.drops.summary()}

    def close(self) -> None:
        """End the thread and free the port."""
        with self._lock:
            self._closing.set()
        if self._socket is not None:
            # On a UDP socket, `shutdown` raises ENOTCONN, but it still ends the thread's wait.
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RD)
        self._thread.join(1)
        if self._socket is not None:
            self._socket.close()

    def _open(self) -> None:
        """Try to bind the port. Only a change is logged."""
        try:
            self._socket = open_socket(self._spec)
        except PortError as error:
            if str(error) != str(self.error):
                _LOGGER.warning("%s The lights work, and this is tried again.", error)
            self.error = error
        else:
            if self.error is not None:
                _LOGGER.info("Listening for DDP on UDP port %d now", self._spec.port)
            self.error = None

    def _run(self) -> None:
        while self._socket is None:
            self._closing.wait(RETRY)
            with self._lock:
                if self._closing.is_set():
                    return
                self._open()
        try:
            self._read(self._socket)
        except Exception:
            _LOGGER.exception("Listening for DDP on UDP port %d failed", self._spec.port)

    def _read(self, sock: socket.socket) -> None:
        count, since = 0, self._clock()
        while True:
            patience = PUSH_PATIENCE if any(r.is_waiting for r in self.receivers.values()) else None
            if patience != sock.gettimeout():
                sock.settimeout(patience)
            try:
                received, sender = sock.recvfrom(LONGEST_PACKET + 1)
            except TimeoutError:
                received, sender = b"", None
            if self._closing.is_set():
                return
            now, receivers = self._clock(), [*self.receivers.values()]
            if sender is None:
                for receiver in receivers:
                    receiver.show_unpushed(now)
            else:
                one_is_away = now < self._one_left_at + RELOAD_TIME
                deliver(received, sender[0], now, receivers, one_is_away=one_is_away)
            if (count := count + 1) == BATCH:
                self._closing.wait(since + BATCH_TIME - now)
                count, since = 0, self._clock()

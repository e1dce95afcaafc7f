"""Listen for one chip's DDP stream. This is imported only when a port is set."""

import errno
import logging
import socket
import threading
from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address, ip_network

from ..device.ddp import LONGEST_PACKET, Assembler
from ..device.device import Clock, Device
from ..errors import PortError
from ..spec import StreamSpec

BATCH, BATCH_TIME = 32, 0.01  # A flood is read no faster, which leaves the processor to commands.
BUFFER = 32 * 1024  # What does not fit is dropped by the kernel, so frames never grow old.

_CURES = {
    errno.EADDRINUSE: "Another program uses that port; stop it, or choose another ddp_port.",
    errno.EADDRNOTAVAIL: "This machine does not have that address; check ddp_listen.",
    errno.EACCES: "Ports below 1024 need root; choose another ddp_port, such as 4048.",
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
        cure = _CURES.get(error.errno or 0, "Check ddp_port and ddp_listen.")
        place = f"UDP port {spec.port} of {spec.listen}"
        raise PortError(f"Cannot listen for DDP on {place} ({error.strerror}). {cure}") from error
    return sock


class StreamListener:
    """A thread that hands a device each frame. There, a newer one replaces one that waits."""

    def __init__(self, spec: StreamSpec, device: Device, clock: Clock) -> None:
        self._socket = open_socket(spec)
        self._device = device
        self._clock = clock
        self._assembler = Assembler(sum(len(light.pixels) for light in device.spec.lights))
        self.counters = self._assembler.counters
        self._networks = [ip_network(sender) for sender in spec.senders]
        self._allows = lru_cache(maxsize=16)(self._is_allowed)
        self._tell_at = 1
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=self._run, name=f"is31fl DDP {spec.port}", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        """End the thread and free the port."""
        self._closing.set()
        with suppress(OSError):  # It says that there is no connection, and still ends the wait.
            self._socket.shutdown(socket.SHUT_RD)
        self._thread.join(1)
        self._socket.close()

    def _is_allowed(self, host: str) -> bool:
        address = ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        return not self._networks or any(address in network for network in self._networks)

    def _run(self) -> None:
        count, since = 0, self._clock()
        try:
            while True:
                packet, sender = self._socket.recvfrom(LONGEST_PACKET + 1)
                if self._closing.is_set():
                    return
                now = self._clock()
                if not self._allows(sender[0]):
                    self.counters["foreign"] += 1
                    self._tell_of_drops()
                elif frame := self._assembler.take(packet, now):
                    self._device.stream(frame)
                else:
                    self._tell_of_drops()
                if (count := count + 1) == BATCH:
                    self._closing.wait(since + BATCH_TIME - now)
                    count, since = 0, self._clock()
        except Exception:
            _LOGGER.exception("The stream of %r stopped", self._device.spec.name)

    def _tell_of_drops(self) -> None:
        """Log the count of dropped packets as it reaches 1, 10, 100 and so on."""
        dropped = {cause: count for cause, count in self.counters.items() if cause != "frames"}
        if (total := sum(dropped.values())) >= self._tell_at:
            self._tell_at = 10 ** len(str(total))
            counts = ", ".join(f"{count} {cause}" for cause, count in dropped.items() if count)
            _LOGGER.info("%r has dropped DDP packets: %s", self._device.spec.name, counts)

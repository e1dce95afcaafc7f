"""Listen for one chip's DDP stream. This is imported only when a port is set."""

import errno
import logging
import select
import socket
import threading
from functools import lru_cache
from ipaddress import ip_address, ip_network

from ..device.ddp import LONGEST_PACKET, Assembler
from ..device.device import Clock, Device
from ..errors import PortError
from ..spec import StreamSpec

BATCH = 32  # Packets that are read in one go.
FLOOD_REST = 0.005  # The pause after a full batch, which leaves the processor to commands.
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
    """A thread that hands a device the newest frame of those that have come."""

    def __init__(self, spec: StreamSpec, device: Device, clock: Clock) -> None:
        self._socket = open_socket(spec)
        self._socket.setblocking(False)
        self._device = device
        self._clock = clock
        self._assembler = Assembler(sum(len(light.pixels) for light in device.spec.lights))
        self.counters = self._assembler.counters
        self._networks = [ip_network(sender) for sender in spec.senders]
        self._allows = lru_cache(maxsize=16)(self._is_allowed)
        self._tell_at = 1
        self._closing = threading.Event()
        self._wake_up, self._waker = socket.socketpair()
        self._thread = threading.Thread(
            target=self._run, name=f"is31fl DDP {spec.port}", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        """End the thread and free the port."""
        self._closing.set()
        self._waker.close()
        self._thread.join()
        self._wake_up.close()
        self._socket.close()

    def _is_allowed(self, host: str) -> bool:
        address = ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        return not self._networks or any(address in network for network in self._networks)

    def _run(self) -> None:
        poller = select.poll()
        poller.register(self._socket, select.POLLIN)
        poller.register(self._wake_up, select.POLLIN)
        while poller.poll() and not self._closing.is_set():
            try:
                if self._read_batch():
                    self._closing.wait(FLOOD_REST)
            except Exception:
                _LOGGER.exception("The stream of %r stopped", self._device.spec.name)
                return

    def _read_batch(self) -> bool:
        """Take the packets that are waiting. Tell whether there may be more."""
        newest, full = None, False
        try:
            for _ in range(BATCH):
                packet, sender = self._socket.recvfrom(LONGEST_PACKET + 1)
                if self._allows(sender[0]):
                    newest = self._assembler.take(packet, self._clock()) or newest
                else:
                    self.counters["foreign"] += 1
            full = True
        except BlockingIOError:
            pass
        if newest is None:
            self._tell_of_drops()
        else:
            self._device.stream(*newest)
        return full

    def _tell_of_drops(self) -> None:
        """Log the count of dropped packets as it reaches 1, 10, 100 and so on."""
        dropped = {cause: count for cause, count in self.counters.items() if cause != "frames"}
        if (total := sum(dropped.values())) >= self._tell_at:
            self._tell_at = 10 ** len(str(total))
            counts = ", ".join(f"{count} {cause}" for cause, count in dropped.items() if count)
            _LOGGER.info("%r has dropped DDP packets: %s", self._device.spec.name, counts)

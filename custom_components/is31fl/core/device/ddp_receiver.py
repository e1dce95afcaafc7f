"""One chip's end of a stream: who may send, and what becomes of their packets."""

from functools import lru_cache
from ipaddress import ip_address, ip_network

from ..spec import StreamSpec
from .ddp import Assembler, Packet, read_packet
from .ddp_drops import Cause, DropError, DropLog
from .device import Device


class Receiver:
    """Hands a device each frame. There, a newer one replaces one that waits."""

    def __init__(self, device: Device, stream: StreamSpec) -> None:
        self.frames = 0
        self.drops = DropLog(device.spec.name)
        self.allows = lru_cache(maxsize=16)(self._is_allowed)
        self._device = device
        self._assembler = Assembler(device.spec, stream)
        self._networks = [ip_network(sender) for sender in stream.senders]

    def take(self, packet: Packet, sender: str, now: float, *, shared: bool) -> None:
        """Take a packet from a sender that is allowed."""
        try:
            frame = self._assembler.take(packet, now, shared=shared)
        except DropError as drop:
            self.drops.note(drop, sender, now)
            return
        if frame is None:
            return
        if self._device.stream(frame):
            self.frames += 1
        else:
            self.drops.note(DropError(Cause.UNFOLLOWED), sender, now)

    def _is_allowed(self, host: str) -> bool:
        address = ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        return not self._networks or any(address in network for network in self._networks)


def deliver(received: bytes, sender: str, now: float, receivers: list[Receiver]) -> None:
    """Give a datagram to the chips on its port. One chip's sender is no stranger to the others."""
    allowed = [receiver for receiver in receivers if receiver.allows(sender)]
    try:
        if not allowed:
            raise DropError(Cause.SENDER)
        packet = read_packet(received)
    except DropError as drop:
        for receiver in allowed or receivers:
            receiver.drops.note(drop, sender, now)
        return
    for receiver in allowed:
        receiver.take(packet, sender, now, shared=len(allowed) > 1)

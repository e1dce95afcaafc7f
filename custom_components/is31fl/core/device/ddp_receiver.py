"""One chip's end of a stream: who may send, and what becomes of their packets."""

from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address, ip_network

from ..spec import StreamSpec
from .ddp import NO_PACKET, SILENCE, Assembler, Packet, read_packet
from .ddp_drops import Cause, DropError, DropLog
from .device import Device


class Receiver:
    """Hands each frame to a device, which keeps only the newest."""

    def __init__(self, device: Device, stream: StreamSpec) -> None:
        spec = device.spec
        self.made_for = spec.name, stream, [(each.type, len(each.pixels)) for each in spec.lights]
        self.frames = 0
        self.drops = DropLog(spec.name)
        self.allows = lru_cache(maxsize=16)(self._is_allowed)
        self._device = device
        self._assembler = Assembler(spec, stream)
        # The lowest offset among the latest packets that had none of this chip's bytes.
        self._lowest_missed: int | None = None
        self._sender = ""
        self._networks = [ip_network(sender) for sender in stream.senders]

    @property
    def is_waiting(self) -> bool:
        """Whether data waits for a push. If no packet comes, call `show_unpushed`."""
        return self._assembler.is_waiting

    def wants(self, packet: Packet) -> bool:
        """Tell whether a packet has any of the chip's bytes."""
        with suppress(DropError):
            return bool(self._assembler.part_of(packet))
        return False

    def take(self, packet: Packet, sender: str, now: float, *, for_others: bool) -> None:
        """Take a packet from an allowed sender. `for_others` says that another chip may want it."""
        self._sender = sender
        try:
            frame = self._assembler.take(packet, sender, now)
            if now - self._assembler.heard <= SILENCE:
                self._lowest_missed = None
            elif packet.data:
                self._miss(packet, for_others=for_others)
            if frame is not None and not self._device.stream(frame):
                raise DropError(Cause.UNFOLLOWED)
        except DropError as drop:
            self.drops.note(drop, sender, now)
        else:
            self.frames += frame is not None

    def show_unpushed(self, now: float) -> None:
        """Show what has waited in vain for its push."""
        self.take(NO_PACKET, self._sender, now, for_others=False)

    def _miss(self, packet: Packet, *, for_others: bool) -> None:
        """Note a packet with none of the chip's bytes. Raise once a whole frame has had none.

        A frame is over when its first packet comes again. A push ends it too, but where chips
        share a port, the next push may be for this one.
        """
        lowest = self._lowest_missed
        first = packet.offset if lowest is None else min(lowest, packet.offset)
        is_over = packet.offset == lowest or (packet.pushes and not for_others)
        self._lowest_missed = None if is_over else first
        if is_over:
            own = self._assembler.offsets(packet)
            raise DropError(
                Cause.OTHER_CHIPS_CHANNELS if for_others else Cause.ELSEWHERE,
                offset=first,
                channel=first + 1,
                first=own.start + 1,
                last=own.stop,
            )

    def _is_allowed(self, host: str) -> bool:
        address = ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        return not self._networks or any(address in network for network in self._networks)


def deliver(
    received: bytes, sender: str, now: float, receivers: list[Receiver], *, one_is_away: bool
) -> None:
    """Give a datagram to the chips on its port. With `one_is_away`, it may be for that one."""
    allowed = [receiver for receiver in receivers if receiver.allows(sender)]
    if len(allowed) < len(receivers):
        refusal = DropError(Cause.OTHER_CHIPS_SENDER if allowed or one_is_away else Cause.SENDER)
        for receiver in receivers:
            if receiver not in allowed:
                receiver.drops.note(refusal, sender, now)
    try:
        packet = read_packet(received)
    except DropError as drop:
        for receiver in allowed:
            receiver.drops.note(drop, sender, now)
        return
    for_others = one_is_away or (len(allowed) > 1 and any(r.wants(packet) for r in allowed))
    for receiver in allowed:
        receiver.take(packet, sender, now, for_others=for_others)

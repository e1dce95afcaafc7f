"""Read DDP packets, and put them together into one chip's frames. The header is big-endian."""

import math
import struct
from typing import NamedTuple

from ..light.stream import RAW, StreamFrame, bytes_for
from ..spec import ChipSpec, StreamSpec
from .ddp_drops import Cause, DropError

HEADER = struct.Struct(">BxBBIH")  # Flags, (sequence,) type, destination, offset, length
TIMECODE_LENGTH = 4
LONGEST_DATA = 1440
LONGEST_PACKET = HEADER.size + TIMECODE_LENGTH + LONGEST_DATA

VERSION_BITS, VERSION_1 = 0xC0, 0x40
TIMECODE, STORAGE, REPLY, QUERY, PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
DESTINATIONS = (1, 255)  # The display, and every device.

# Bytes a pixel, by type. 00h and 01h leave it unstated, and older WLED sends 0Ah and 1Ah.
TYPE_WIDTHS = {0x00: 3, 0x01: 3, 0x0A: 3, 0x0B: 3, 0x1A: 4, 0x1B: 4}
CUSTOM_TYPE = 0x80  # Hyperion sets this bit on the standard types.
FORMAT_WIDTHS = {"rgb": 3, "rgbw": 4, "raw": RAW}
PUSH_PATIENCE = 0.25  # How long data waits for its push.
SILENCE = 2.5  # After this long with no data, what comes may be from another kind of sender.


class Packet(NamedTuple):
    """A packet of pixel data. One with no data may still push."""

    kind: int
    offset: int
    data: bytes
    pushes: bool  # It marks the end of a frame.


NO_PACKET = Packet(0, 0, b"", pushes=False)  # Stands for time passing.


def read_packet(received: bytes) -> Packet:
    """Read a datagram, or raise `DropError`."""
    if len(received) < HEADER.size:
        raise DropError(Cause.SHORT)
    flags, kind, destination, offset, length = HEADER.unpack_from(received)
    if flags & VERSION_BITS != VERSION_1:
        raise DropError(Cause.NOT_DDP)
    if flags & (STORAGE | REPLY | QUERY):
        raise DropError(Cause.QUERY)
    if destination not in DESTINATIONS:
        raise DropError(Cause.DESTINATION, destination=destination)
    data = received[HEADER.size + (TIMECODE_LENGTH if flags & TIMECODE else 0) :]
    if length > LONGEST_DATA or len(data) > length:
        raise DropError(Cause.OVERSIZED)
    if len(data) < length:
        raise DropError(Cause.SHORT)
    return Packet(kind, offset, data, bool(flags & PUSH))


class Assembler:
    """Picks one chip's bytes out of a sender's packets, and says when they make a frame."""

    def __init__(self, chip: ChipSpec, stream: StreamSpec) -> None:
        self.heard = -math.inf  # When some of the chip's bytes last came.
        self._stream = stream
        self._sizes = {  # How many bytes are the chip's, by width.
            width: sum(bytes_for(light, width) for light in chip.lights)
            for width in FORMAT_WIDTHS.values()
        }
        self._width = RAW
        self._data = bytearray()
        self._sender = ""  # Of that data. Only its pushes count.
        self._sender_pushes = False  # Until it does, each packet is shown at once.
        self._waiting: set[int] = set()  # Where the parts begin that have not been shown.

    @property
    def is_waiting(self) -> bool:
        """Whether some data waits for a push."""
        return bool(self._waiting)

    def offsets(self, packet: Packet) -> range:
        """Give the offsets of the chip's bytes in a packet's format, or raise `DropError`."""
        width, first = self._width_of(packet), self._stream.start - 1
        return range(first, first + self._sizes[width])

    def part_of(self, packet: Packet) -> bytes:
        """Give the chip's bytes in a packet, or raise `DropError`."""
        own, offset = self.offsets(packet), packet.offset
        return packet.data[max(0, own.start - offset) : max(0, own.stop - offset)]

    def take(self, packet: Packet, sender: str, now: float) -> StreamFrame | None:
        """Give a frame if a packet completes one, or raise `DropError`."""
        if self._waiting and now - self.heard >= PUSH_PATIENCE:
            self._sender_pushes = False
        if packet.data and (part := self.part_of(packet)):
            self._store(packet, part, now)
            self._sender = sender
        pushed = packet.pushes and sender == self._sender
        self._sender_pushes |= pushed
        if not self._waiting or (self._sender_pushes and not pushed):
            return None
        self._waiting.clear()
        return StreamFrame(bytes(self._data), self._width)

    def _store(self, packet: Packet, part: bytes, now: float) -> None:
        width, own, silent_for = self._width_of(packet), self.offsets(packet), now - self.heard
        timed_out = silent_for > self._stream.timeout and self._stream.idle != "hold"
        if timed_out or (width, len(own)) != (self._width, len(self._data)):
            self._width, self._data = width, bytearray(len(own))
        at = max(0, packet.offset - own.start)
        # If a part comes again before it was shown, a whole frame has passed with no push.
        if at in self._waiting or silent_for > SILENCE:
            self._sender_pushes = False
        self._data[at : at + len(part)] = part
        self._waiting.add(at)
        self.heard = now

    def _width_of(self, packet: Packet) -> int:
        width = FORMAT_WIDTHS.get(self._stream.format, TYPE_WIDTHS.get(packet.kind & ~CUSTOM_TYPE))
        if width is None:
            raise DropError(Cause.TYPE, kind=packet.kind)
        return width

"""Read DDP packets, and put them together into one chip's frames. The header is big-endian."""

import math
import struct
from typing import NamedTuple

from ..light.stream import RAW, StreamFrame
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
PUSH_PATIENCE = 1.0  # A sender whose last push is older than this no longer marks its frames.


class Packet(NamedTuple):
    """A packet of pixel data. One with no data may still push."""

    kind: int
    offset: int
    data: bytes
    pushes: bool  # It marks the end of a frame.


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
        self._stream = stream
        self._pixels = sum(len(light.pixels) for light in chip.lights)
        self._leds = sum(len(light.channels) for light in chip.lights)
        self._width = RAW
        self._data = bytearray()
        self._heard = self._pushed = -math.inf  # When our bytes, and a push, last came.
        self._waiting: set[int] = set()  # Where the parts begin that have not been shown.
        self._missed = math.inf  # The lowest offset that has come since our bytes last did.

    def take(self, packet: Packet, now: float, *, shared: bool) -> StreamFrame | None:
        """Give a frame if a packet completes one, or raise `DropError`.

        On a `shared` port, it is normal that some frames are for other chips.
        """
        if packet.data:
            self._store(packet, now, shared=shared)
        if packet.pushes:
            self._pushed = now
        elif now - self._pushed < PUSH_PATIENCE:
            return None
        if not self._waiting:
            return None
        self._waiting.clear()
        return StreamFrame(bytes(self._data), self._width)

    def _store(self, packet: Packet, now: float, *, shared: bool) -> None:
        width, first = self._width_of(packet), self._stream.start - 1
        size = self._leds if width == RAW else self._pixels * width
        part = packet.data[max(0, first - packet.offset) : max(0, first + size - packet.offset)]
        ended = now - self._heard > self._stream.timeout
        if not part:
            # A frame has gone by once an offset comes again, or with the only chip, at a push.
            went_by = packet.offset == self._missed or (packet.pushes and not shared)
            self._missed = offset = int(min(self._missed, packet.offset))
            if went_by and ended:
                self._missed = math.inf
                raise DropError(
                    Cause.ELSEWHERE,
                    offset=offset,
                    channel=offset + 1,
                    first=first + 1,
                    last=first + size,
                )
            return
        if (width, size) != (self._width, len(self._data)) or (
            ended and self._stream.idle != "hold"
        ):
            self._width, self._data = width, bytearray(size)
        at = max(0, packet.offset - first)
        if at in self._waiting:  # The next frame has begun, and no push came between the two.
            self._pushed = -math.inf
        self._data[at : at + len(part)] = part
        self._waiting.add(at)
        self._heard, self._missed = now, math.inf

    def _width_of(self, packet: Packet) -> int:
        width = FORMAT_WIDTHS.get(self._stream.format, TYPE_WIDTHS.get(packet.kind & ~CUSTOM_TYPE))
        if width is None:
            raise DropError(Cause.TYPE, kind=packet.kind)
        return width

"""Put DDP packets together into frames. The header is big-endian."""

import math
import struct

from ..light.stream import SILENCE, StreamFrame

HEADER = struct.Struct(">BxBBIH")  # Flags, (sequence,) type, destination, offset, length
TIMECODE_LENGTH = 4
LONGEST_DATA = 1440
LONGEST_PACKET = HEADER.size + TIMECODE_LENGTH + LONGEST_DATA

VERSION_BITS, VERSION_1 = 0xC0, 0x40
TIMECODE, STORAGE, REPLY, QUERY, PUSH = 0x10, 0x08, 0x04, 0x02, 0x01
DESTINATIONS = (1, 255)  # The display, and every device.
WIDTHS = {0x00: 3, 0x01: 3, 0x0B: 3, 0x1B: 4}  # Bytes a pixel. Many senders leave RGB unstated.


class Assembler:
    """Takes packets for a chip of `pixels` pixels, and counts what becomes of them."""

    def __init__(self, pixels: int) -> None:
        self.counters = dict.fromkeys(("frames", "short", "oversized", "foreign"), 0)
        self._pixels = pixels
        self._width = 0
        self._data = bytearray()
        self._pushes = False
        self._heard = -math.inf

    def take(self, packet: bytes, now: float) -> StreamFrame | None:
        """Give a frame of all the chip's pixels, if this packet completes one."""
        if len(packet) < HEADER.size:
            return self._drop("short")
        flags, kind, destination, offset, length = HEADER.unpack_from(packet)
        for_us = flags & (VERSION_BITS | STORAGE | REPLY | QUERY) == VERSION_1
        if not for_us or destination not in DESTINATIONS or (length and kind not in WIDTHS):
            return self._drop("foreign")
        start = HEADER.size + (TIMECODE_LENGTH if flags & TIMECODE else 0)
        if length > LONGEST_DATA or len(packet) > start + length:
            return self._drop("oversized")
        if len(packet) < start + length:
            return self._drop("short")

        if now - self._heard > SILENCE:  # The next sender may have other habits.
            self._width, self._pushes = 0, False
        if length and WIDTHS[kind] != self._width:
            self._width = WIDTHS[kind]
            self._data = bytearray(self._pixels * self._width)
        if not self._width:  # A push alone, with nothing to show.
            return None
        self._heard = now
        part = packet[start : start + max(0, len(self._data) - offset)]
        self._data[offset : offset + len(part)] = part
        # Every packet is shown, until the sender proves that it marks the end of a frame.
        self._pushes = self._pushes or bool(flags & PUSH)
        if self._pushes and not flags & PUSH:
            return None
        self.counters["frames"] += 1
        return StreamFrame(bytes(self._data), self._width)

    def _drop(self, cause: str) -> StreamFrame | None:
        self.counters[cause] += 1
        return None

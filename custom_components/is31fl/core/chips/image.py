"""What a chip's registers are known to hold, so that only changes go on the wire."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import ne
from typing import TypeVar

from ..bus import Bus
from ..errors import NoAnswerError

T = TypeVar("T")

UNKNOWN = -1
TRIES = 3
BURST_OVERHEAD = 2  # A new transaction repeats the chip's address and a register number.
# A burst runs on over unchanged registers while that costs no more bytes than a new one would.
GAP = bytes(BURST_OVERHEAD + 1)

_LOGGER = logging.getLogger(__name__)


class RegisterImage:
    """The registers of one chip, and the only path from a driver to the bus."""

    def __init__(self, bus: Bus, address: int, names: Mapping[int, str], *, bursts: bool) -> None:
        self._bus = bus
        self._address = address
        self._names = names
        self._longest = bus.max_write if bursts else 1
        self._held = [UNKNOWN] * 256
        self.counters = {"writes": 0, "reads": 0, "bytes": 0, "nacks": 0}

    def __getitem__(self, register: int) -> int:
        return self._held[register]

    def learn(self, register: int) -> int:
        """Read what a register holds."""
        self._held[register] = self.read(register)
        return self._held[register]

    def read_block(self, first: int, length: int) -> list[int]:
        """Read registers, in pieces that any adapter can carry."""
        block: list[int] = []
        for start in range(0, length, self._longest):
            size = min(self._longest, length - start)
            block += self.read(first + start, size).to_bytes(size, "little")
        return block

    def known(self) -> dict[int, int]:
        """Give every register whose value is known."""
        return {register: held for register, held in enumerate(self._held) if held != UNKNOWN}

    def forget(self, keep: Iterable[int] = ()) -> None:
        """Have every register written again, except those to `keep`."""
        held, self._held = self._held, [UNKNOWN] * 256
        for register in keep:
            self._held[register] = held[register]

    def put(self, register: int, value: int) -> bool:
        """Make one register hold a value. Tell whether that took a write."""
        if self._held[register] == value:
            return False
        self.put_anyway(register, value)
        return True

    def put_anyway(self, register: int, value: int) -> None:
        """Write one register, whatever it is thought to hold."""
        self.send(register, (value,))
        self._held[register] = value

    def put_all(self, first: int, wanted: list[int]) -> bool:
        """Make a block hold `wanted`, in the fewest bytes. Tell whether that took a write."""
        held = self._held[first : first + len(wanted)]
        if held == wanted:
            return False
        differs = bytes(map(ne, held, wanted)) + GAP  # A 1 for each register that has to change.
        start = differs.find(1)
        while start >= 0:
            limit = min(differs.find(GAP, start), start + self._longest)
            end = differs.rfind(1, start, limit) + 1
            self.send(first + start, wanted[start:end])
            start = differs.find(1, end)
        self._held[first : first + len(wanted)] = wanted
        return True

    def send(self, register: int, data: Sequence[int] = (0,)) -> None:
        """Write whatever the image says: for latches, and writes that are events."""
        self.counters["writes"] += 1
        self.counters["bytes"] += BURST_OVERHEAD + len(data)
        self._retry(self._bus.write, self._address, register, bytes(data))
        if _LOGGER.isEnabledFor(logging.DEBUG):
            self._log("write", register, bytes(data))

    def read(self, register: int, length: int = 1, *, rewrite: bool = False) -> int:
        """Read registers as a little-endian number. `rewrite` writes the first before each try."""

        def attempt() -> bytes:
            if rewrite:
                self._bus.write(self._address, register, bytes([self._held[register]]))
            return self._bus.read(self._address, register, length)

        self.counters["reads"] += 1
        self.counters["bytes"] += 3 + length + 3 * rewrite
        data = self._retry(attempt)
        if _LOGGER.isEnabledFor(logging.DEBUG):
            self._log("read", register, data)
        return int.from_bytes(data, "little")

    def _log(self, verb: str, register: int, data: bytes) -> None:
        first = max(named for named in self._names if named <= register)
        name = self._names[first] + (f"+{register - first}" if register > first else "")
        place = f"0x{self._address:02X} on {self._bus.name}"
        _LOGGER.debug("%s: %s %s (%02Xh): %s", place, verb, name, register, data.hex(" ").upper())

    def _retry(self, transfer: Callable[..., T], *arguments: object) -> T:
        # Every transaction can be repeated whole, so it does not matter how far a failed one got.
        failures = 0
        while True:
            try:
                return transfer(*arguments)
            except NoAnswerError:
                self.counters["nacks"] += 1
                failures += 1
                if failures == TRIES:
                    raise

"""A simulated I2C bus: who answers, how long a transaction takes, and what was sent."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..errors import ChipTakenError, NoAnswerError
from .chip import SimChip
from .is31fl3193 import Sim3193
from .is31fl3196a import Sim3196A, Sim3199
from .is31fl3207 import Sim3207, Sim3237
from .is31fl3208a import Sim3208A
from .is31fl3216 import Sim3216
from .is31fl3236a import Sim3235, Sim3235A, Sim3236, Sim3236A
from .pins import SimPins
from .sn3218 import Sim3218

_CHIPS: tuple[type[SimChip], ...] = (
    Sim3193,
    Sim3196A,
    Sim3199,
    Sim3207,
    Sim3208A,
    Sim3216,
    Sim3218,
    Sim3235,
    Sim3235A,
    Sim3236,
    Sim3236A,
    Sim3237,
)
MODELS = {chip.model: chip for chip in _CHIPS}
CLOCKS_PER_BYTE = 9

# The rising edge of SDB resets a chip's I2C module, so the 3196A's datasheet wants a quiet bus
# for 10 us either side. Assumed for every model, less a margin for rounding in a clock's float.
SDB_QUIET_TIME = 10e-6 - 0.3e-6


class Transaction(NamedTuple):
    """One write or read, answered or not. A read that failed has no data."""

    time: float
    address: int
    register: int
    data: bytes
    read: bool


class SimBus:
    """A bus of simulated chips.

    With `speed`, in Hz, a transaction sleeps for its wire time before it takes effect. One that
    fails is counted and timed at its full length. With `record`, the bus keeps a `log` and its
    chips keep their histories; without it, nothing grows.
    """

    def __init__(
        self,
        name: str = "sim",
        *,
        clock: Callable[[], float] = time.monotonic,
        speed: int | None = None,
        sleep: Callable[[float], object] = time.sleep,
        record: bool = False,
        max_write: int = 59,
        pins: SimPins | None = None,
    ) -> None:
        self.name = name
        self.max_write = max_write
        self.pins = pins or SimPins(clock=clock)
        self.chips: dict[int, SimChip] = {}
        self.log: list[Transaction] = []
        self.bytes_sent = 0
        self.transactions = 0
        self.busy_time = 0.0
        self._clock = clock
        self._speed = speed
        self._sleep = sleep
        self._record = record
        self._claims: set[int] = set()
        self._in_flight = False
        self._last_traffic = -math.inf
        self._last_sdb_rise: tuple[float, SimChip] | None = None

    def attach(
        self,
        model: str,
        address: int,
        *,
        r_ext: float | None = None,
        sdb_pin: str | None = None,
        interrupt_pin: str | None = None,
    ) -> SimChip:
        """Add a chip that has just been powered. Without `sdb_pin`, its SDB is tied high."""
        if model not in MODELS:
            raise ValueError(f"No simulated {model}. Choose from {', '.join(MODELS)}.")
        kind = MODELS[model]
        if address not in kind.addresses:
            choices = ", ".join(f"0x{choice:02X}" for choice in kind.addresses)
            raise ValueError(f"The {model} cannot be at 0x{address:02X}, only at {choices}.")
        if address in self.chips:
            raise ValueError(f"0x{address:02X} on {self.name} already has a chip.")
        if r_ext is not None and r_ext <= 0:
            raise ValueError(f"r_ext must be above 0 ohms, not {r_ext}.")
        chip = kind(address, clock=self._clock, r_ext=r_ext or 3300, record=self._record)
        if interrupt_pin is not None:
            if not isinstance(chip, Sim3216):
                raise ValueError(f"The {model} has no interrupt output.")
            chip.wire_interrupt(self.pins, interrupt_pin)
        if sdb_pin is not None:
            chip.set_sdb(self.pins.level(sdb_pin))
            self.pins.listen(sdb_pin, partial(self._on_sdb_edge, chip))
        self.chips[address] = chip
        return chip

    def claim(self, address: int) -> None:
        if address in self._claims:
            raise ChipTakenError(self.name, address)
        self._claims.add(address)

    def release(self, address: int) -> None:
        self._claims.discard(address)

    def verify(self) -> None:
        """Pass: a simulated bus cannot be unplugged."""

    def close(self) -> None:
        self._claims.clear()

    def probe(self, address: int) -> bool:
        """Send an address alone, and tell whether it was acknowledged. This is not logged."""
        self._occupy(1)
        chip = self.chips.get(address)
        return chip is not None and chip.receive(0, b"")

    def write(self, address: int, register: int, data: bytes) -> None:
        chip = self.chips.get(address)
        if chip and len(data) > self.max_write:
            chip.refuse(f"a write had {len(data)} data bytes; the bus carries {self.max_write}")
        now = self._occupy(2 + len(data))
        if self._record:
            self.log.append(Transaction(now, address, register, bytes(data), read=False))
        if chip is None or not chip.receive(register, data):
            raise NoAnswerError(self.name, address)

    def read(self, address: int, register: int, count: int) -> bytes:
        now = self._occupy(3 + count)
        chip = self.chips.get(address)
        data = chip.transmit(register, count) if chip else None
        if self._record:
            self.log.append(Transaction(now, address, register, data or b"", read=True))
        if data is None:
            raise NoAnswerError(self.name, address)
        return data

    def _occupy(self, length: int) -> float:
        """Put `length` bytes on the wire, and give the time at which they end."""
        if self._last_sdb_rise:
            rose, chip = self._last_sdb_rise
            if abs(self._clock() - rose) < SDB_QUIET_TIME:
                chip.refuse("the bus was used less than 10 microseconds after SDB rose")
        self.transactions += 1
        self.bytes_sent += length
        if self._speed:
            seconds = length * CLOCKS_PER_BYTE / self._speed
            self.busy_time += seconds
            self._in_flight = True
            try:
                self._sleep(seconds)
            finally:
                self._in_flight = False
        self._last_traffic = self._clock()
        return self._last_traffic

    def _on_sdb_edge(self, chip: SimChip, high: bool, now: float) -> None:
        chip.set_sdb(high)
        if high:
            self._last_sdb_rise = now, chip
            if self._in_flight or abs(now - self._last_traffic) < SDB_QUIET_TIME:
                chip.refuse("SDB rose less than 10 microseconds after the bus was used")

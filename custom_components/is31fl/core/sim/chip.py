"""What every simulated chip has: registers, rules, injected faults and a record."""

import random
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, NoReturn

from .registers import Role, Row, bit_of

Drive = tuple[float, float]
"""One output's mA while its PWM is on, and the share of the time that it is on."""


class RuleBrokenError(Exception):
    """A driver did something that the chip forbids. No driver should catch this."""


class SimChip(ABC):
    """One chip. Get it from `SimBus.attach`; any thread may inspect it or inject faults."""

    model: ClassVar[str]
    addresses: ClassVar[range]
    channels: ClassVar[int]
    _table: ClassVar[Sequence[Row]]
    _auto_increment: ClassVar[bool] = True

    # Switches. Each model has more.
    latches_asleep = True  # Whether a latch works during either shutdown.
    rewrite_blinks = False  # Whether writing 00h's own value again blanks the outputs for a moment.

    def __init__(
        self, address: int, *, clock: Callable[[], float], r_ext: float, record: bool
    ) -> None:
        self.address = address
        self.connected = True
        self.latches = 0
        self.on_latch: Callable[[], None] | None = None
        self.violations: list[str] = []
        self.history: list[tuple[float, tuple[float, ...]]] = []
        self.written: dict[int, set[int]] = {}
        self._clock = clock
        self._r_ext = r_ext
        self._record = record
        self._lock = threading.RLock()
        self._staged = bytearray(256)
        self._live = bytearray(256)
        self._sdb_high = True
        self._nacks = 0
        self._nack_after = 0
        self._arrange()
        self._build()
        self._reset()
        self._changed()

    def assume(self, **switches: object) -> None:
        """Read the datasheet in another way. Do this before the chip is first used."""
        with self._lock:
            for name, value in switches.items():
                if not isinstance(getattr(type(self), name, None), int | float | str):
                    raise TypeError(f"The simulated {self.model} has no switch {name}.")
                setattr(self, name, value)
            self._arrange()
            self._reset()
            self._changed()

    # Inspection

    @property
    def awake(self) -> bool:
        """Whether the chip is out of software shutdown."""
        return bit_of(self._live[0x00], 0)

    @property
    def pwm_frequency(self) -> float | None:
        """The PWM frequency in Hz, or None if there is none or the datasheet gives none."""
        return None

    def register(self, number: int) -> int:
        """Give the value in effect, which for a staged register is the latched one."""
        with self._lock:
            return self._live[number]

    def currents(self) -> tuple[float, ...]:
        """Give each output's average current now, in mA, from OUT1 on."""
        return tuple(peak * duty for peak, duty in self._outputs())

    def peak_currents(self) -> tuple[float, ...]:
        """Give each output's current while its PWM is on, in mA; 0 if it is dark."""
        return tuple(peak if duty else 0.0 for peak, duty in self._outputs())

    # Faults

    def nack(self, times: int = 1, after_bytes: int = 0) -> None:
        """Fail the next `times` transactions, each after `after_bytes` of its data."""
        with self._lock:
            self._nacks, self._nack_after = times, after_bytes

    def power_cycle(self) -> None:
        """Return every register to its default."""
        with self._lock:
            self._reset()
            self._changed()

    def scramble(self, seed: int, *, awake: bool = False) -> None:
        """Leave legal junk in every staged and live register, as another program might."""
        junk = random.Random(seed)
        with self._lock:
            self._reset()
            for row in self._table:
                if row.role is Role.DATA:
                    legal = list(filter(row.allows, range(256)))
                    for number in row.numbers:
                        self._staged[number] = junk.choice(legal)
                        self._live[number] = junk.choice(legal)
            self._tidy_junk(awake)
            self._changed()

    # The wires, for SimBus

    def receive(self, register: int, data: bytes) -> bool:
        """Take one write transaction, and tell whether all of it was acknowledged."""
        with self._lock:
            latches = self.latches
            length, acknowledged = self._answer(len(data))
            burst = len(data) > 1
            if burst and length and not self._auto_increment:
                self.refuse(f"a burst was sent to {register:02X}h; auto-increment is not proven")
            for number, value in enumerate(data[:length], register):
                if self._record:
                    self.written.setdefault(number, set()).add(value)
                row = self._rows.get(number)
                if row is None or not row.allows(value):
                    reason = row.objection(value) if row else "there is no such register"
                    self.refuse(f"{value:02X}h was written to {number:02X}h, but {reason}")
                if row.staged_by is not None:
                    self._staged[number] = value
                else:
                    self._act(row, number, value, burst)
                    self._settle()
                if self._record:
                    self._note()
            latched = self.latches != latches
        if latched and self.on_latch:
            self.on_latch()
        return acknowledged

    def transmit(self, register: int, count: int) -> bytes | None:
        """Answer one read transaction; None if it failed."""
        with self._lock:
            length, acknowledged = self._answer(count)
            data = bytearray()
            for number in range(register, register + length):
                row = self._rows.get(number)
                if row is None or not row.readable:
                    self.refuse(f"{number:02X}h was read, but it is not a readable register")
                data.append(self._read(number))
            return bytes(data) if acknowledged else None

    def set_sdb(self, high: bool) -> None:
        """Follow the level on the SDB pin."""
        with self._lock:
            self._sdb_high = high
            self._changed()

    def refuse(self, what: str) -> NoReturn:
        """Note a broken rule and raise."""
        sentence = f"{self.model} at 0x{self.address:02X}: {what}."
        self.violations.append(sentence)
        raise RuleBrokenError(sentence)

    # What a model supplies or extends

    @abstractmethod
    def _drive(self) -> list[Drive]:
        """Work out every output of a chip that is running."""

    def _build(self) -> None:  # noqa: B027
        """Create the state that outlasts a reset."""

    def _settle(self) -> None:  # noqa: B027
        """React to a change of a live register, of SDB or of the surroundings."""

    def _latch_of(self, row: Row) -> int | None:
        """Give the register that latches a row, as the switches have it."""
        return row.staged_by

    def _store(self, number: int, value: int) -> None:
        """Write a register that needs no latch."""
        if self.rewrite_blinks and self._record and (number, value) == (0x00, self._live[0x00]):
            self.history.append((self._clock(), (0.0,) * self.channels))
        self._live[number] = value

    def _read(self, number: int) -> int:
        return self.register(number)

    def _obeys(self, row: Row) -> bool:
        """Tell whether a latch or a reset has any effect now."""
        return self.latches_asleep or self._running or row.role is not Role.LATCH

    def _latch(self, number: int) -> None:
        self._load(number)
        self.latches += 1

    def _reset(self) -> None:
        for number, row in self._rows.items():
            self._staged[number] = self._live[number] = row.default

    def _tidy_junk(self, awake: bool) -> None:
        """Set SSD in a scrambled chip, and undo what is illegal only in combination."""
        self._live[0x00] = self._live[0x00] & 0xFE | awake

    # Shared workings

    def _arrange(self) -> None:
        self._layout = [
            row
            if (latch := self._latch_of(row)) == row.staged_by
            else row._replace(staged_by=latch)
            for row in self._table
        ]
        self._rows = {number: row for row in self._layout for number in row.numbers}

    @property
    def _running(self) -> bool:
        return self.awake and self._sdb_high

    def _outputs(self) -> list[Drive]:
        with self._lock:
            return self._drive() if self._running else [(0.0, 0.0)] * self.channels

    def _answer(self, length: int) -> tuple[int, bool]:
        """Decide how many data bytes get through, and whether the transaction succeeds."""
        if not self.connected:
            return 0, False
        if self._nacks > 0:
            self._nacks -= 1
            return min(length, self._nack_after), False
        return length, True

    def _act(self, row: Row, number: int, value: int, burst: bool) -> None:
        if row.role is Role.DATA:
            self._store(number, value)
        elif burst:
            self.refuse(f"the {row.name} register, {number:02X}h, was written inside a burst")
        elif self._obeys(row):
            if row.role is Role.LATCH:
                self._latch(number)
            else:
                self._reset()

    def _load(self, latch: int) -> None:
        for row in self._layout:
            if row.staged_by == latch:
                span = slice(row.first, row.first + row.length)
                self._live[span] = self._staged[span]

    def _changed(self) -> None:
        with self._lock:
            self._settle()
            if self._record:
                self._note()

    def _note(self) -> None:
        currents = self.currents()
        if not self.history or currents != self.history[-1][1]:
            self.history.append((self._clock(), currents))

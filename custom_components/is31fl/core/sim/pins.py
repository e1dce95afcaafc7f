"""The host's GPIO lines, and the SDB and INTB wires that end on them."""

import threading
import time
from collections.abc import Callable

from ..bus import OutputLine, Watch
from ..errors import PinError
from .chip import RuleBrokenError

Listener = Callable[[bool, float], None]
"""Told a pin's new level and the time of the edge."""


class SimPins:
    """Simulated host pins. Buses that share them must share their clock too."""

    def __init__(self, *, clock: Callable[[], float] = time.monotonic) -> None:
        self.taken: set[str] = set()
        self._clock = clock
        self._lock = threading.RLock()
        self._driven: dict[str, bool] = {}
        self._listeners: dict[str, list[Listener]] = {}
        self._pulled_low_by: dict[str, set[object]] = {}
        self._watches: dict[str, _Watch] = {}

    def level(self, pin: str) -> bool:
        """Give a pin's level. An INTB wire rests high, and every other pin low."""
        with self._lock:
            if pin in self._pulled_low_by:
                return not self._pulled_low_by[pin]
            return self._driven.get(pin, False)

    def output(self, pin: str) -> OutputLine:
        self._take(pin)
        return _Output(self, pin)

    def watch(self, pin: str, on_falling: Callable[[], None]) -> Watch:
        self._take(pin)
        watch = self._watches[pin] = _Watch(self, pin, on_falling)
        return watch

    # The wires, for SimBus and the chips

    def listen(self, pin: str, listener: Listener) -> None:
        """Wire a chip's input to a pin."""
        self._listeners.setdefault(pin, []).append(listener)

    def pull(self, pin: str, chip: object, *, low: bool) -> bool:
        """Set one of the open-drain outputs on a pin, and tell whether the pin fell."""
        with self._lock:
            pullers = self._pulled_low_by.setdefault(pin, set())
            fell = low and not pullers
            if low:
                pullers.add(chip)
            else:
                pullers.discard(chip)
            return fell

    def report_fall(self, pin: str) -> None:
        """Run the pin's watcher. Hold no lock: the watcher may use the bus."""
        if watch := self._watches.get(pin):
            watch.fire()

    def _take(self, pin: str) -> None:
        with self._lock:
            if pin in self.taken:
                raise PinError(f"{pin} is already in use. Choose another pin.")
            self.taken.add(pin)

    def _give_back(self, pin: str) -> None:
        with self._lock:
            self._watches.pop(pin, None)
            self.taken.discard(pin)

    def _drive(self, pin: str, high: bool) -> None:
        with self._lock:
            if self._driven.get(pin, False) == high:
                return
            self._driven[pin] = high
        now = self._clock()
        broken = []
        for listener in self._listeners.get(pin, ()):
            try:
                listener(high, now)
            except RuleBrokenError as error:
                broken.append(error)
        if broken:
            raise broken[0]


class _Output:
    def __init__(self, pins: SimPins, pin: str) -> None:
        self._pins = pins
        self._pin = pin
        self._open = True

    @property
    def high(self) -> bool:
        return self._pins.level(self._pin)

    def set(self, high: bool) -> None:
        if not self._open:
            raise PinError(f"{self._pin} was closed. Take it again before setting it.")
        self._pins._drive(self._pin, high)

    def verify(self) -> None:
        """Pass: a simulated pin cannot be unplugged."""

    def close(self) -> None:
        if self._open:
            self._open = False
            self._pins._give_back(self._pin)


class _Watch:
    def __init__(self, pins: SimPins, pin: str, on_falling: Callable[[], None]) -> None:
        self._pins = pins
        self._pin = pin
        self._on_falling = on_falling
        self._open = True
        self._lock = threading.RLock()

    def fire(self) -> None:
        with self._lock:
            if self._open:
                self._on_falling()

    def verify(self) -> None:
        """Pass: a simulated pin cannot be unplugged."""

    def close(self) -> None:
        with self._lock:
            if self._open:
                self._open = False
                self._pins._give_back(self._pin)

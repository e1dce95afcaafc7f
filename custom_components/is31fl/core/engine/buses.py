"""The buses in use: one worker for each adapter, however its bus is spelled."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NoReturn

from ..bus import Bus
from ..errors import BusError, ChipTakenError
from ..spec import ChipSpec
from .hardware import Hardware
from .worker import Worker


class AbsentBus:
    """Stands in for a bus that cannot be had: every transfer fails, for the reason given."""

    name = "no bus"
    max_write = 1

    def __init__(self, error: BusError) -> None:
        self.error = error

    def _fail(self, *_arguments: object, **_keys: object) -> NoReturn:
        raise self.error.with_traceback(None)  # Or its traceback would grow at each try.

    def _ignore(self, *_arguments: object, **_keys: object) -> None:
        """There is nothing to give up."""

    claim = write = read = verify = _fail
    release = close = _ignore


class Buses:
    """Starts a worker for its first user, and stops it after its last. Not thread-safe."""

    def __init__(self, hardware: Hardware, on_death: Callable[[], None], *, threaded: bool) -> None:
        self.workers: dict[str, Worker] = {}
        self._hardware = hardware
        self._on_death = on_death
        self._threaded = threaded
        self._users: Counter[str] = Counter()
        self._holders: dict[tuple[str, int], str] = {}  # The chip at each bus and address.

    @contextmanager
    def claimed(self, spec: ChipSpec, *, remember: bool = True) -> Iterator[Worker]:
        """Use the worker of a chip's bus, with the chip's address reserved."""
        name, open_bus = self._hardware.locate(spec, remember=remember)
        place = name, spec.address
        if place in self._holders:
            raise ChipTakenError(*place, self._holders[place])
        with self._worker(name, open_bus) as worker:
            with worker.paused() as bus:
                bus.claim(spec.address)
            self._holders[place] = spec.name
            try:
                yield worker
            finally:
                del self._holders[place]
                worker.bus.release(spec.address)

    def absent(self, bus: AbsentBus) -> AbstractContextManager[Worker]:
        """Use the worker that answers the commands of all chips that have no bus."""
        return self._worker(bus.name, lambda: bus)

    @contextmanager
    def _worker(self, name: str, open_bus: Callable[[], Bus]) -> Iterator[Worker]:
        if name not in self.workers:
            self.workers[name] = Worker(open_bus(), self._hardware.clock, self._on_death)
            if self._threaded:
                self.workers[name].start()
        self._users[name] += 1
        try:
            yield self.workers[name]
        finally:
            self._users[name] -= 1
            if not self._users[name]:
                self.workers.pop(name).stop()

"""Start and stop chips. This owns the workers and the host pins, and its calls block."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from ..bus import OutputLine
from ..chips import driver_for
from ..device.device import Device
from ..errors import BusError, BusStuckError
from ..spec import ChipSpec
from .hardware import Hardware
from .schedule import Schedule
from .worker import Worker

QUIET_TIME = 20e-6  # The datasheets want 10 microseconds with no I2C on each side of SDB rising.


class _Running(NamedTuple):
    schedule: Schedule
    worker: Worker
    cleanup: ExitStack


class Controller:
    """The running chips of one process. With `threaded` off, the owner steps the workers."""

    def __init__(
        self,
        hardware: Hardware | None = None,
        *,
        threaded: bool = True,
        on_death: Callable[[], None] = lambda: None,
    ) -> None:
        self.hardware = hardware or Hardware()
        self.workers: dict[str, Worker] = {}
        self._threaded = threaded
        self._on_death = on_death
        self._lock = threading.RLock()
        self._running: dict[Device, _Running] = {}
        self._users: Counter[str] = Counter()  # Of each bus and each SDB pin.
        self._sdb_lines: dict[str, OutputLine] = {}
        self._sdb_ends_dark: dict[str, bool] = {}  # Whether every stopped chip on a line did.

    def add(
        self,
        spec: ChipSpec,
        stored: object = None,
        others: Iterable[ChipSpec] = (),
        *,
        resume: bool = False,
    ) -> Device:
        """Start a chip from its stored state. One that does not answer is retried.

        `others` are all configured chips: those that share its SDB pin wake with it, so they are
        put to sleep first. With `resume`, as in a reload, `power_on` does not apply. Raises
        `BusError` if the bus, the address or a pin cannot be had.
        """
        with self._lock, ExitStack() as cleanup:
            running = self._prepare(spec, stored, others, cleanup, resume=resume)
            cleanup.pop_all()
            return self._start(running)

    def add_all(self, specs: Sequence[ChipSpec], stored: Mapping[str, object]) -> list[Device]:
        """Start all chips or none. No LED changes, and no bus is busy, until all can be had."""
        with self._lock, ExitStack() as cleanup:
            prepared = [self._prepare(s, stored.get(s.id), specs, cleanup) for s in specs]
            cleanup.pop_all()
            return [self._start(running) for running in prepared]

    def _prepare(
        self,
        spec: ChipSpec,
        stored: object,
        others: Iterable[ChipSpec],
        on_failure: ExitStack,
        *,
        resume: bool = False,
    ) -> _Running:
        cleanup = on_failure.enter_context(ExitStack())
        worker = cleanup.enter_context(self._claimed(spec))
        if spec.sdb_pin is not None:
            self._raise_sdb(spec, spec.sdb_pin, others, cleanup)
        device = Device(spec, stored, self.hardware.clock, worker.wake, resume=resume)
        schedule = Schedule(device, worker.bus, self.hardware.clock)
        if spec.interrupt_pin is not None:

            def interrupt() -> None:
                schedule.interrupted = True
                worker.wake()

            cleanup.callback(self.hardware.pins(spec).watch(spec.interrupt_pin, interrupt).close)
        return _Running(schedule, worker, cleanup)

    def _start(self, running: _Running) -> Device:
        self._running[running.schedule.device] = running
        running.worker.schedules += (running.schedule,)
        running.worker.wake()
        return running.schedule.device

    def remove(self, device: Device, *, exiting: bool = True) -> None:
        """Stop a chip. Its `on_exit` applies if `exiting`; if not, its LEDs stay as they are."""
        with self._lock:
            if device not in self._running:
                return
            schedule, worker, cleanup = self._running.pop(device)
            dark = exiting and device.spec.on_exit == "off"
            if (pin := device.spec.sdb_pin) is not None:
                self._sdb_ends_dark[pin] = self._sdb_ends_dark.get(pin, True) and dark
            worker.schedules = tuple(each for each in worker.schedules if each is not schedule)
            with cleanup, suppress(BusError), worker.paused():
                schedule.finish(dark=dark)

    def close(self) -> None:
        """Stop every chip."""
        for device in list(self._running):
            self.remove(device)

    def probe(self, spec: ChipSpec) -> None:
        """Raise `BusError` unless something answers at a chip's address. No register changes."""
        with self._lock, self._claimed(spec) as worker, worker.paused() as bus:
            driver_for(spec, bus).image.send(0, ())

    def check(self) -> bool:
        """Mark the chips of a stuck bus unavailable. Tell whether every worker is alive."""
        workers = list(self.workers.values())
        for worker in workers:
            if worker.stuck:
                for schedule in worker.schedules:
                    schedule.device.set_error(BusStuckError(worker.bus.name))
                    schedule.interrupted = True  # It is tried as soon as the bus is free again.
                worker.wake()
        return not any(worker.dead for worker in workers)

    def diagnostics(self, device: Device) -> dict[str, Any]:
        """Give a chip's register image and bus counters, and its currents if it is simulated."""
        image, spec = self._running[device].schedule.driver.image, device.spec
        details: dict[str, Any] = {
            "registers": {f"{key:02X}h": f"{held:02X}" for key, held in image.known().items()},
            "counters": dict(image.counters),
        }
        if spec.simulated:
            details["simulated_milliamps"] = list(self.hardware.simulate(spec).currents())
        return details

    @contextmanager
    def _worker(self, spec: ChipSpec) -> Iterator[Worker]:
        """Use the worker of a chip's bus. The first user starts it, and the last one stops it."""
        if spec.simulated:
            self.hardware.simulate(spec)
        name = spec.bus
        if name not in self.workers:
            bus = self.hardware.open_bus(spec)
            self.workers[name] = Worker(bus, self.hardware.clock, self._on_death)
            if self._threaded:
                self.workers[name].start()
        self._users[name] += 1
        try:
            yield self.workers[name]
        finally:
            self._users[name] -= 1
            if not self._users[name]:
                self.workers.pop(name).stop()

    @contextmanager
    def _claimed(self, spec: ChipSpec) -> Iterator[Worker]:
        with self._worker(spec) as worker:
            with worker.paused() as bus:
                bus.claim(spec.address)
            try:
                yield worker
            finally:
                worker.bus.release(spec.address)

    def _raise_sdb(
        self, spec: ChipSpec, pin: str, others: Iterable[ChipSpec], cleanup: ExitStack
    ) -> None:
        """Follow the power-on order: software shutdown, a quiet bus, then the rising edge."""
        if pin not in self._sdb_lines:
            self._sdb_lines[pin] = self.hardware.pins(spec).output(pin)
        line = self._sdb_lines[pin]
        self._users[pin] += 1
        cleanup.callback(self._release_sdb, pin)
        if line.high:  # As after a restart: the chips are showing what they should.
            return
        sharers = [spec, *(o for o in others if o.sdb_pin == pin and o.place != spec.place)]
        with ExitStack() as held:
            buses = {}
            for sharer in sharers:
                with suppress(BusError):  # Its own start reports that.
                    worker = self.workers[spec.bus]
                    if sharer is not spec:
                        worker = held.enter_context(self._claimed(sharer))
                    buses[sharer.bus] = worker
                    with worker.paused() as bus:
                        driver_for(sharer, bus).shut_down()
            for worker in buses.values():
                held.enter_context(worker.paused())
            self.hardware.sleep(QUIET_TIME)
            line.set(True)
            self.hardware.sleep(QUIET_TIME)

    def _release_sdb(self, pin: str) -> None:
        """Let go of a line once no chip uses it. It goes low only if they all ended dark."""
        self._users[pin] -= 1
        if not self._users[pin]:
            line = self._sdb_lines.pop(pin)
            if self._sdb_ends_dark.pop(pin, False):
                line.set(False)
            line.close()

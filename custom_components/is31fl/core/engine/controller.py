"""Start and stop chips, and move them on and off their buses as adapters come and go."""

import logging
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from ..bus import OutputLine, Watch
from ..chips import driver_for
from ..device.device import Device, wait_until_shown
from ..errors import BusError, BusStuckError, ChipTakenError
from ..spec import ChipSpec, StreamSpec
from .addresses import add_address_hint
from .buses import AbsentBus, Buses
from .hardware import Hardware
from .monitor import Monitor
from .running_chip import Connection, RunningChip
from .sdb import SdbLines
from .worker import Worker

if TYPE_CHECKING:
    from .stream import Port

CALLS_END_WITHIN = 0.5

_LOGGER = logging.getLogger(__name__)


class Controller:
    """The running chips of one process. Its calls block.

    With `threaded` off, the owner steps the workers and calls `reconnect`.
    """

    def __init__(
        self,
        hardware: Hardware | None = None,
        *,
        threaded: bool = True,
        on_death: Callable[[], None] = lambda: None,
    ) -> None:
        self.hardware = hardware or Hardware()
        self._buses = Buses(self.hardware, on_death, threaded=threaded)
        self.workers = self._buses.workers
        self.ports: dict[tuple[str, int], Port] = {}  # By address and number.
        self._sdb = SdbLines(self.hardware, self._buses)
        self._threaded = threaded
        self._lock = threading.RLock()
        self._chips: dict[Device, RunningChip] = {}
        self._monitor: Monitor | None = None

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
        with self._lock:
            self._drop_unplugged()
            chip = RunningChip(spec, stored, others, self.hardware, resume)
            chip.start(self._connect(chip))
            return self._keep(chip)

    def add_all(self, specs: Sequence[ChipSpec], stored: Mapping[str, object]) -> list[Device]:
        """Start chips. One whose bus, address or pin cannot be had is unavailable, and retried.

        Raises the first `BusError` if that is so for every one of them.
        """
        with self._lock:
            chips = [RunningChip(s, stored.get(s.id), specs, self.hardware, False) for s in specs]
            failures = self._start_all(chips)
            if chips and len(failures) == len(chips):
                first = failures[chips[0]]
                for chip, error in failures.items():
                    if str(error) != str(first):
                        chip.device.set_error(error)
                raise first
            for chip, error in failures.items():
                self._make_absent(chip, error)
            return [self._keep(chip) for chip in chips]

    def replace(self, device: Device, spec: ChipSpec, others: Iterable[ChipSpec] = ()) -> None:
        """Give a running chip an edited spec, with the same id, model, bus and address.

        All that the edit leaves alone goes on. If a new pin cannot be had, the chip is unavailable,
        and is retried.
        """
        with self._lock:
            chip, old = self._chips[device], device.spec
            chip.others = tuple(others)
            if spec == old:
                return
            if spec.simulated:
                self.hardware.simulate(spec)
            if self._threaded:  # Calls that are under way get a moment to end.
                with suppress(BusError):
                    wait_until_shown(device, CALLS_END_WITHIN)
            chip.device.replace(spec)
            if (spec.stream and spec.stream.place) != (old.stream and old.stream.place):
                self._leave_port(device, old.stream)
            if (spec.sdb_pin, spec.interrupt_pin) != (old.sdb_pin, old.interrupt_pin):
                with self._sdb.held(spec.sdb_pin):
                    self._disconnect(chip)
                    try:
                        chip.start(self._connect(chip))
                    except BusError as error:
                        self._make_absent(chip, error)
            self._keep(chip)

    def update(self, specs: Sequence[ChipSpec], stored: Mapping[str, object]) -> list[Device]:
        """Have just these chips run, and give their devices. One that cannot be had is retried."""
        running = {device.spec.id: device for device in self._chips}
        ran = set(running)  # A chip that only moves is not started afresh.
        wanted, states = {(s.id, s.model, s.place) for s in specs}, dict(stored)
        for chip_id, device in list(running.items()):
            if (chip_id, device.spec.model, device.spec.place) not in wanted:
                self.remove(running.pop(chip_id))
                states[chip_id] = device.snapshot()
        with self._lock:
            for spec in specs:
                if spec.id in running:
                    self.replace(running[spec.id], spec, specs)
            new = [s for s in specs if s.id not in running]
            chips = [
                RunningChip(s, states.get(s.id), specs, self.hardware, s.id in ran) for s in new
            ]
            for chip, error in self._start_all(chips).items():
                self._make_absent(chip, error)
            running |= {chip.spec.id: self._keep(chip) for chip in chips}
        return [running[spec.id] for spec in specs]

    def remove(self, device: Device, *, exiting: bool = True, for_good: bool = False) -> None:
        """Stop a chip. Its `on_exit` applies if `exiting`; if not, its LEDs stay as they are.

        `for_good` is for an owner that saves no state. Slow fades then jump to their ends too.
        """
        with self._lock:
            if (chip := self._chips.pop(device, None)) is None:
                return
            self._leave_port(device, chip.spec.stream)
            chip.stop()
        monitor, dark = None, exiting and chip.spec.on_exit == "off"
        try:
            # The bus may hang, so this waits for it without the lock that other chips need.
            with chip.connection.worker.paused():
                chip.device.settle(dark=dark, for_good=for_good)
                chip.schedule.finish()
        except BusStuckError as error:
            chip.device.settle(dark=dark, for_good=for_good)
            device.answer(error)
        finally:
            with self._lock:
                self._sdb.note_end(chip.spec, dark=dark)
                chip.connection.cleanup.close()
                if not self._chips:
                    monitor, self._monitor = self._monitor, None
        if monitor:
            monitor.stop()

    def close(self) -> None:
        """Stop every chip."""
        for device in list(self._chips):
            self.remove(device)

    def probe(self, spec: ChipSpec, others: Sequence[ChipSpec] = ()) -> None:
        """Raise `BusError` unless something answers at a chip's address. No register changes.

        It also raises if one of `others` is at that address, under another spelling of the bus.
        """
        with self._lock:
            self._drop_unplugged()
            with self._worker_for_probe(spec) as worker, worker.paused() as bus:
                for other in others:
                    rival = other.id != spec.id and other.address == spec.address
                    if rival and self._bus_name(other) == bus.name:
                        raise ChipTakenError(bus.name, spec.address, other.name)
                try:
                    driver_for(spec, bus).image.send(0, ())
                except BusError as error:
                    add_address_hint(error, spec, bus.name, others)
                    raise

    def reconnect(self) -> bool:
        """Let go of unplugged adapters, and retry the chips that have no bus.

        Tell whether to call again soon: a chip is waiting, or an adapter may be unplugged.
        """
        with self._lock:
            self._drop_unplugged()
            waiting = {
                chip: bus
                for chip in self._chips.values()
                if isinstance(bus := chip.connection.bus, AbsentBus)
            }
            for chip, error in self._start_all(waiting).items():
                # Log an error only once it has come twice in a row. A new device file can fail
                # once, while udev is still setting it up.
                if str(error) == str(waiting[chip].error) and str(error) not in chip.logged:
                    chip.logged.add(str(error))
                    _LOGGER.warning("%r is unavailable: %s", chip.spec.name, error)
                waiting[chip].error = error
            return self.hardware.note_adapters() or bool(waiting)

    def check(self) -> bool:
        """Look after the chips now and then, and tell whether every worker is alive.

        This does what the worker of a stuck bus cannot: it marks its chips, and fails their late
        calls. It also notices that the machine's clock has been set.
        """
        for chip in list(self._chips.values()):
            chip.device.give_up_on_late_calls()
            chip.device.look_at_the_clock()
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
        image, spec = self._chips[device].schedule.driver.image, device.spec
        details: dict[str, Any] = {
            "registers": {f"{key:02X}h": f"{held:02X}" for key, held in image.known().items()},
            "counters": dict(image.counters),
        }
        if spec.stream is not None:
            details["stream"] = self.ports[spec.stream.place].diagnostics(device)
        if spec.simulated:
            details["simulated_milliamps"] = list(self.hardware.simulate(spec).currents())
        return details

    def _worker_for_probe(self, spec: ChipSpec) -> AbstractContextManager[Worker]:
        """Claim a chip's address, unless that very chip is running there and has it already."""
        for chip in self._chips.values():
            same = (chip.spec.id, chip.spec.address) == (spec.id, spec.address)
            if same and chip.connection.bus.name == self._bus_name(spec):
                return nullcontext(chip.connection.worker)
        return self._buses.claimed(spec, remember=False)

    def _bus_name(self, spec: ChipSpec) -> str | None:
        try:
            return self.hardware.locate(spec, remember=False)[0]
        except BusError:
            return None

    def _keep(self, chip: RunningChip) -> Device:
        self._chips[chip.device] = chip
        if stream := chip.spec.stream:
            from .stream import Port  # Few chips have a stream.

            if stream.place not in self.ports:
                self.ports[stream.place] = Port(stream, self.hardware.clock)
            self.ports[stream.place].add(chip.device, stream)
        if self._threaded and (not chip.spec.simulated or chip.logged):
            if self._monitor:
                self._monitor.wake()
            else:
                self._monitor = Monitor(self.reconnect)
        return chip.device

    def _leave_port(self, device: Device, stream: StreamSpec | None) -> None:
        if stream is not None:
            self.ports[stream.place].remove(device)
            if not self.ports[stream.place].receivers:
                self.ports.pop(stream.place).close()

    def _connect(self, chip: RunningChip) -> Connection:
        """Take a chip's address and pins. SDB comes last, so a failure changes no LED."""
        spec = chip.spec
        with ExitStack() as held:
            worker = held.enter_context(self._buses.claimed(spec))
            lines: list[OutputLine | Watch] = []
            if spec.interrupt_pin is not None:
                lines.append(self.hardware.pins(spec).watch(spec.interrupt_pin, chip.interrupt))
                held.callback(lines[0].close)
            if spec.sdb_pin is not None:
                sdb = self._sdb.raised(spec.sdb_pin, spec, worker, chip.others)
                lines.append(held.enter_context(sdb))
            return Connection(worker, worker.bus, lines, held.pop_all())

    def _start_all(self, chips: Iterable[RunningChip]) -> dict[RunningChip, BusError]:
        """Connect chips, and give why the others failed. None starts until all were tried."""
        connections, failures = {}, {}
        with ExitStack() as on_failure:
            for chip in chips:
                try:
                    connections[chip] = self._connect(chip)
                    on_failure.push(connections[chip].cleanup)
                except BusError as error:
                    failures[chip] = error
            on_failure.pop_all()
        for chip, connection in connections.items():
            if chip.device in self._chips:
                self._disconnect(chip)
            chip.start(connection)
        return failures

    def _drop_unplugged(self) -> None:
        """Close all that an unplugged adapter gave: the kernel cannot free it until then."""
        for chip in self._chips.values():
            if not isinstance(chip.connection.bus, AbsentBus):
                try:
                    chip.connection.bus.verify()
                    for line in chip.connection.lines:
                        line.verify()
                except BusError as error:
                    self._sdb.note_end(chip.spec, dark=False)
                    self._disconnect(chip)
                    self._make_absent(chip, error)

    def _disconnect(self, chip: RunningChip) -> None:
        chip.stop()
        with chip.connection.cleanup, suppress(BusStuckError), chip.connection.worker.paused():
            pass  # A step that the worker had begun has ended now.

    def _make_absent(self, chip: RunningChip, error: BusError) -> None:
        """Make a chip unavailable. It still takes commands, to show when it is back."""
        before = chip.device.error
        chip.device.set_error(error)
        if before is not None and str(before) != str(error):
            _LOGGER.warning("%r is unavailable: %s", chip.spec.name, error)
        chip.logged = {str(error)}
        bus, cleanup = AbsentBus(error), ExitStack()
        chip.start(Connection(cleanup.enter_context(self._buses.absent(bus)), bus, (), cleanup))

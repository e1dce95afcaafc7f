"""One chip that the controller runs: its device, and the bus and pins that it holds."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import NamedTuple

from ..bus import Bus, OutputLine, Watch
from ..device.driven import DrivenDevice
from ..errors import BusError
from ..spec import ChipSpec
from .addresses import add_address_hint
from .hardware import Hardware
from .schedule import Schedule
from .worker import Worker


class Connection(NamedTuple):
    """What a chip holds: its bus and pins, or an `AbsentBus` while it waits for them."""

    worker: Worker
    bus: Bus
    lines: Sequence[OutputLine | Watch]
    cleanup: ExitStack


class RunningChip:
    """A device lasts from `add` to `remove`, and has a new schedule for each connection."""

    connection: Connection
    schedule: Schedule

    def __init__(
        self,
        spec: ChipSpec,
        stored: object,
        others: Iterable[ChipSpec],
        hardware: Hardware,
        resume: bool,
    ) -> None:
        self.others = tuple(others)
        self.device = DrivenDevice(
            spec, stored, hardware.clock, hardware.utc, self._wake, resume=resume
        )
        self.logged: set[str] = set()  # The causes that were logged since it last had its bus.
        self._clock = hardware.clock
        self._started = False

    @property
    def spec(self) -> ChipSpec:
        return self.device.spec

    def start(self, connection: Connection) -> None:
        self.connection = connection

        def hint(error: BusError) -> None:
            add_address_hint(error, self.spec, connection.bus.name, self.others)

        self.schedule = Schedule(self.device, connection.bus, self._clock, hint)
        connection.worker.schedules += (self.schedule,)
        self._started = True
        self._wake()

    def stop(self) -> None:
        worker = self.connection.worker
        worker.schedules = tuple(each for each in worker.schedules if each is not self.schedule)

    def interrupt(self) -> None:
        if self._started:  # The first paint is followed by a read in any case.
            self.schedule.interrupted = True
            self._wake()

    def _wake(self) -> None:
        if self._started:
            self.connection.worker.wake()

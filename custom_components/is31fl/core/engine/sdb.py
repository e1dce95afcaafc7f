"""The host pins that drive SDB, which chips may share, and the order in which one is raised."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ..bus import OutputLine
from ..chips import driver_for
from ..errors import BusError
from ..spec import ChipSpec
from .buses import Buses
from .hardware import Hardware
from .worker import Worker

QUIET_TIME = 20e-6  # The datasheets want 10 microseconds with no I2C on each side of SDB rising.


class SdbLines:
    """Takes a line for its first chip, and lets go of it after its last. Not thread-safe."""

    def __init__(self, hardware: Hardware, buses: Buses) -> None:
        self._hardware = hardware
        self._buses = buses
        self._lines: dict[str, OutputLine] = {}
        self._users: Counter[str] = Counter()
        self._ends_dark: dict[str, bool] = {}  # Whether every stopped chip on a line did.

    @contextmanager
    def raised(
        self, pin: str, spec: ChipSpec, worker: Worker, others: Iterable[ChipSpec]
    ) -> Iterator[OutputLine]:
        """Hold a chip's line high. It goes low afterwards only if all its chips ended dark."""
        if pin not in self._lines:
            self._lines[pin] = self._hardware.pins(spec).output(pin)
        line = self._lines[pin]
        with self.held(pin):
            if not line.high:  # It is high after a restart, and the chips show what they should.
                self._raise(line, spec, worker, [o for o in others if o.sdb_pin == pin])
            yield line

    @contextmanager
    def held(self, pin: str | None) -> Iterator[None]:
        """Keep hold of a line that is taken already, whoever else lets go of it."""
        if pin is None or (line := self._lines.get(pin)) is None:
            yield
            return
        self._users[pin] += 1
        try:
            yield
        finally:
            self._users[pin] -= 1
            if not self._users[pin]:
                del self._lines[pin]
                if self._ends_dark.pop(pin, False):
                    with suppress(BusError):  # It has been unplugged.
                        line.set(False)
                line.close()

    def note_end(self, spec: ChipSpec, *, dark: bool) -> None:
        """Note how a chip is being left."""
        if (pin := spec.sdb_pin) is not None and pin in self._lines:
            self._ends_dark[pin] = self._ends_dark.get(pin, True) and dark

    def _raise(
        self, line: OutputLine, spec: ChipSpec, worker: Worker, sharers: Iterable[ChipSpec]
    ) -> None:
        """Follow the power-on order: software shutdown, a quiet bus, then the rising edge."""
        with ExitStack() as held:
            chips = [(spec, worker)]
            for sharer in sharers:
                if sharer.place != spec.place:
                    with suppress(BusError):  # Its own start reports that.
                        chips.append((sharer, held.enter_context(self._buses.claimed(sharer))))
            for chip, its_worker in chips:
                with suppress(BusError), its_worker.paused() as bus:
                    driver_for(chip, bus).shut_down()
            for its_worker in {each for _, each in chips}:
                held.enter_context(its_worker.paused())
            self._hardware.sleep(QUIET_TIME)
            line.set(True)
            self._hardware.sleep(QUIET_TIME)

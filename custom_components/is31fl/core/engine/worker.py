"""The one thread that drives a bus, and how it shares the wire among chips."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..bus import Bus
from ..device.wall_clock import Clock
from ..errors import BusError, BusStuckError
from .schedule import MOST_DELAY, Schedule

REST = 1 / 3
"""The pause after bus work, relative to its length: a quarter of the time stays free."""
LONGEST_REST = 0.02
STUCK_AFTER = 5.0

_LOGGER = logging.getLogger(__name__)


class Worker:
    """Serves the schedule that has waited longest, so an overloaded bus drops frames evenly."""

    def __init__(self, bus: Bus, clock: Clock, on_death: Callable[[], None]) -> None:
        self.bus = bus
        self.schedules: tuple[Schedule, ...] = ()
        self.dead = False
        self._clock = clock
        self._on_death = on_death
        self._wire = threading.Lock()
        self._wake_up = threading.Lock()  # Released to wake: the cheapest wait that Python has.
        self._thread = threading.Thread(target=self._run, name=f"is31fl {bus.name}", daemon=True)
        self._stopping = False
        self._busy_since = math.inf
        self._rest_until = -math.inf

    def start(self) -> None:
        """Start the thread. Without it, the owner calls `step`."""
        self._thread.start()

    def stop(self) -> None:
        """End the thread and close the bus."""
        self._stopping = True
        self.wake()
        if self._thread.is_alive() and not self.stuck:
            self._thread.join(STUCK_AFTER)
        self.bus.close()

    def wake(self) -> None:
        """Have the thread look for work."""
        try:
            self._wake_up.release()
        except RuntimeError:
            return  # A wake-up is pending already.

    @property
    def stuck(self) -> bool:
        """Whether one call into the bus has gone on for far too long."""
        return self._clock() - self._busy_since > STUCK_AFTER

    @contextmanager
    def paused(self) -> Iterator[Bus]:
        """Hold the worker between two steps, and lend its bus: for adding and removing chips."""
        if self.stuck or not self._wire.acquire(timeout=STUCK_AFTER):
            raise BusStuckError(self.bus.name)
        try:
            yield self.bus
        finally:
            self._wire.release()

    def step(self) -> float:
        """Do one piece of work if any is due. Give the time at which to call again."""
        with self._wire:
            now = self._clock()
            chosen, best, soonest = None, (math.inf, 0.0), math.inf
            for schedule in self.schedules:
                rank = schedule.due
                if rank > now:
                    if rank < soonest:
                        soonest = rank
                    continue
                if schedule.has_command(now):
                    rank -= MOST_DELAY
                if chosen is not None:
                    soonest = now
                if (rank, schedule.served_at) < best:
                    chosen, best = schedule, (rank, schedule.served_at)
            if chosen is not None:
                if now >= self._rest_until:
                    self._busy_since = now
                    chosen.step(now)
                    self._busy_since = math.inf
                    done = self._clock()
                    self._rest_until = done + min(LONGEST_REST, (done - now) * REST)
                soonest = min(soonest, chosen.due)
            return max(soonest, self._rest_until)

    def _run(self) -> None:
        try:
            while not self._stopping:
                wait = self.step() - self._clock()
                if wait > 0:
                    self._wake_up.acquire(timeout=-1 if wait == math.inf else wait)
        except BaseException:
            _LOGGER.critical("The worker of %s died", self.bus.name, exc_info=True)
            self.dead = True
            for schedule in self.schedules:
                schedule.device.set_error(BusError("its worker died; restart, and report this"))
            self._on_death()

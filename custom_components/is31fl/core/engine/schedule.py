"""The bus side of one chip: paint, rewrite, measure and read inputs, each when it is due."""

import logging
import math
from collections.abc import Callable

from ..bus import Bus
from ..chips import driver_for
from ..chips.features import Breathing, FaultDetection, Gpio
from ..device.driven import DrivenDevice
from ..device.inputs import Debouncer
from ..device.wall_clock import Clock
from ..errors import BusError
from ..light.timing import next_multiple
from ..spec import ChipSpec
from .fault_watch import FaultWatch

COMMAND_SPACING = 0.01  # Commands closer together than this share a latch.
INPUT_POLL = 0.02
RETRY = 1.0
MAX_LAG = 0.25
MOST_DELAY = 0.5  # How long commands can put routine work off.

_LOGGER = logging.getLogger(__name__)


class Schedule:
    """Does one short piece of bus work at a time, so that a command never waits long."""

    def __init__(
        self, device: DrivenDevice, bus: Bus, clock: Clock, add_hint: Callable[[BusError], None]
    ) -> None:
        self.device = device
        self.driver = driver_for(device.spec, bus)
        self.interrupted = False  # Set from any thread: INTB fell, or the bus was found stuck.
        self.served_at = -math.inf
        self._clock = clock
        self._add_hint = add_hint
        self._breathes = self.driver if isinstance(self.driver, Breathing) else None
        self._faults: FaultWatch | None = None
        if isinstance(self.driver, FaultDetection):
            self._faults = FaultWatch(device, self.driver, clock)
        self._inputs = Debouncer(self.driver.spec.inputs)
        self._next_command = -math.inf
        self._painted_command = False  # Whether the last step did so.
        self._frame_due = self._inputs_due = math.inf
        # `_routine_due` is the earliest of the next frame, poll, input read and fault step.
        self._poll_due = self._routine_due = -math.inf

    @property
    def due(self) -> float:
        """When there is next work to do: a change to paint, or routine work."""
        return -math.inf if self.interrupted else min(self._routine_due, self._change_due)

    @property
    def _change_due(self) -> float:
        """When the waiting command or stream frame may be painted."""
        return max(self.device.waiting_since, self._next_command)

    def has_command(self, now: float) -> bool:
        """Tell whether a command is waiting, and may be painted now."""
        return self.device.command_waiting and self._change_due <= now

    def step(self, now: float) -> None:
        """Do the most pressing piece of work."""
        due, self.served_at, faults = self._routine_due, now, self._faults
        # Commands go first. But once routine work is MOST_DELAY late, it gets every other step,
        # so that a flood of commands cannot starve it. A stream's frames have no such priority.
        self._painted_command = self.has_command(now) and not (
            self._painted_command and due < now - MOST_DELAY
        )
        if self._painted_command or self._change_due == self.due:
            self._next_command = now + COMMAND_SPACING
            self._guarded(
                self._paint if self.device.error is None else self._answer_while_absent, now
            )
        elif self.interrupted and self.device.error is not None:
            self.interrupted = False
            self._guarded(self._poll, now)
        elif self.interrupted or due == self._inputs_due:
            self._guarded(self._read_inputs, now)
        elif due == self._frame_due:
            self._guarded(self._paint, now)
        elif faults and due == faults.due:
            self._guarded(faults.step, now)
            if not self.driver.trusted and self.device.error is None:  # It has lost power.
                self._poll_due = now
        else:
            self._guarded(self._poll, now)
        due = self._poll_due
        if faults := self._faults:  # A new spec has brought a new one.
            due = faults.due if faults.measuring else min(due, faults.due)
        self._routine_due = min(due, self._frame_due, self._inputs_due)

    def finish(self) -> None:
        """Paint the picture of a settled device, which stays when nothing drives the chip."""
        self._guarded(self._paint_last, self._clock())

    def _paint_last(self, now: float) -> None:
        self._paint(now)
        if isinstance(self.driver, Gpio):
            self.driver.leave_inputs()

    def _guarded(self, work: Callable[[float], None], now: float) -> None:
        """Do some work. Whatever makes it fail, the chip counts as lost."""
        try:
            work(now)
        except BusError as error:
            self._lose(error, now)
        except BaseException as error:
            fatal = not isinstance(error, Exception)  # Such as SystemExit, which must go on up.
            if self.device.error is None and not fatal:
                _LOGGER.exception("Driving %r failed", self.device.spec.name)
            self._lose(BusError(f"unexpected {error!r}; please report this"), now)
            if fatal:
                raise

    def _lose(self, error: BusError, started: float) -> None:
        if self.device.error is None and not self.device.available:  # It has never answered.
            self._add_hint(error)
        self.driver.lose()
        self._frame_due = self._inputs_due = math.inf
        # The longer the failed try took, the later the next one comes. Otherwise an adapter that is
        # slow to time out would leave no time for the other chips on its bus.
        now = self._clock()
        self._poll_due = now + max(min(RETRY, self.device.spec.poll_interval), 5 * (now - started))
        if self._faults:
            self._faults.stop()
        self.device.set_error(error)

    def _paint(self, now: float) -> None:
        device = self.device
        # The next frame will be about as late as this one, so fades look that far ahead.
        picture, self._frame_due, spec = device.take(min(MAX_LAG, max(0, now - self._frame_due)))
        if spec is not self.driver.spec:
            self._adopt(spec)
        starts = self._breathes.breath_starts if self._breathes else 0
        self.driver.show(picture)
        if not device.available:
            self.driver.confirm()
            device.set_error(None)
        device.answer(None)
        if self._breathes and self._breathes.breath_starts != starts:
            device.chip_restarted()
        if self._poll_due == -math.inf:
            device.reporter.publish_changes(device.estimates(picture))
            self._after_full_write()
        if self._faults:
            self._faults.shown(picture)

    def _adopt(self, spec: ChipSpec) -> None:
        """Follow a new spec. The picture that comes with it then writes every register."""
        if isinstance(self.driver, Gpio) and spec.inputs != self.driver.spec.inputs:
            self.driver.leave_inputs()
            self._inputs, self._inputs_due = Debouncer(spec.inputs), math.inf
        self.driver.adopt(spec)
        self.driver.trusted, self._poll_due = False, -math.inf
        if isinstance(self.driver, FaultDetection):
            self._faults = FaultWatch(self.device, self.driver, self._clock)

    def _answer_while_absent(self, now: float) -> None:
        """Tell the calls for an absent chip that they failed. Other commands await its return."""
        picture, _, _ = self.device.take(0)
        if picture.testing:
            self.device.end_test()
        self.device.answer(self.device.error)

    def _poll(self, now: float) -> None:
        """Write every register again: a write-only chip cannot say that it lost power."""
        self.driver.trusted = False
        self._poll_due = -math.inf
        self._paint(now)

    def _after_full_write(self) -> None:
        now = self._clock()
        self._poll_due = next_multiple(now, self.device.spec.poll_interval)
        if self.device.spec.inputs:
            self._inputs_due = now
        if self._faults:
            self._faults.start()

    def _read_inputs(self, now: float) -> None:
        self.interrupted = False
        if self.device.spec.inputs and isinstance(self.driver, Gpio):
            self.device.reporter.publish_changes(
                self._inputs.update(self.driver.read_inputs(), now)
            )
            polled = math.inf if self.device.spec.interrupt_pin else next_multiple(now, INPUT_POLL)
            self._inputs_due = min(polled, self._inputs.due)

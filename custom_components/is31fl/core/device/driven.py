"""A device as the engine sees it: it gives pictures, and hears what became of them."""

import logging
import math
from functools import partial

from ..chips.driver import Picture
from ..chips.features import Measurement
from ..entities import ESTIMATED_CURRENT, STATUS, Report
from ..errors import BusError, BusStuckError, NoAnswerError
from ..spec import ChipSpec
from . import saved
from .device import Contact, Device

_LOGGER = logging.getLogger(__name__)


class DrivenDevice(Device):
    """Front ends know this only as a `Device`."""

    def take(self, lag: float) -> tuple[Picture, float, ChipSpec]:
        """Give what the chip should show now, when the next picture may differ, and their spec.

        All waiting changes count as taken, and `answer` must follow. `lag` is how many seconds
        late the next frame is likely to be.
        """
        if self._calls.waiting:
            self.give_up_on_late_calls()
        with self._lock:
            intent = self._intent
            self.waiting_since, self.command_waiting = math.inf, False
            now = self._clock()
            picture, due = intent.picture(now, lag), intent.painter.due
            self._calls.take()
            if intent.fade_reports.planned:
                for key in intent.fade_reports.take_due(now, intent.changed):
                    if (report := intent.report(key, now)) != self.report(key):
                        self._taken[key] = report
                due = min(due, intent.fade_reports.due)
            if intent.changed:
                self._taken |= {key: intent.report(key, now) for key in intent.changed}
                intent.changed.clear()
                self.on_unsaved()
            return picture, due, self.spec

    def estimates(self, picture: Picture) -> dict[str, Report]:
        """Give the readings that follow from a picture that the chip shows."""
        if ESTIMATED_CURRENT.key not in self.spec.entities:
            return {}
        with self._lock:
            return {ESTIMATED_CURRENT.key: Report(round(self._intent.painter.estimate(picture), 1))}

    def replace(self, spec: ChipSpec) -> None:
        """Take on an edited spec. A light that it changes goes on from its saved state."""
        with self.reporter.turn:
            with self._lock:
                if any(call.undos for call in self._calls.waiting):  # They may not fit afterwards.
                    self.answer(BusError(f"{self.spec.name!r} was being edited; try again"))
                intent, now, before = self._intent, self._clock(), self.reporter.last
                # A notification for a lost broker is never saved, so it is raised again here.
                raised = {
                    n.key for n in self.spec.when_disconnected if intent.report(n.key, now).value
                }
                self._load(spec, self._save(now, stopping=True), now, resume=True)
                for notification in spec.when_disconnected:
                    if notification.key in raised and notification.light not in intent.painter.kept:
                        intent.notify(notification, now)
                intent.changed.intersection_update(spec.entities)
                self._taken = {}
                # A new entity's report is not published: nobody knows of that entity yet.
                after = self.reporter.last
                changes = {k: after[k] for k in after.keys() & before if after[k] != before[k]}
            self.reporter.publish(changes)
        self._ask_for_paint()
        self.on_unsaved()

    def look_at_the_clock(self) -> None:
        """Catch up if the machine's clock has been set, and save once all fades are over."""
        with self._lock:
            if self._closed:
                return
            lights, now = self._intent.lights.values(), self._clock()
            if self._wall_clock.follow():
                if late := self._wall_clock.take_delay():
                    for light in lights:
                        light.skip(late, now)
                self._intent.fade_reports.plan_anew()
                self._ask_for_paint()
                self.on_unsaved()
            # After a power cut, an old clock would otherwise play the last of them again.
            if saved.has_fades(self._last_state) and not saved.has_fades(self._save(now)):
                self.on_unsaved()

    def chip_restarted(self) -> None:
        """Note that on-chip breathing began anew."""
        with self._lock:
            self._intent.painter.chip_restarted(self._clock())

    def end_test(self) -> None:
        """Put back the channels that Test LEDs lit."""
        with self._lock:
            self._intent.painter.testing = False
        self._ask_for_paint()

    def measured(self, measurement: Measurement) -> None:
        """Take in a round of fault detection."""
        self._change_faults(partial(self._faults.update, measurement))

    def forget_faults(self) -> None:
        """Drop the results of fault detection, as the chip has been away."""
        self._change_faults(self._faults.forget)

    def settle(self, *, dark: bool, for_good: bool) -> None:
        """Freeze the stored state, then stop all movement for the last picture.

        `for_good` says that nothing will take up that state, so all that has an end jumps there.
        """
        self.look_at_the_clock()
        with self.reporter.turn, self._lock:
            self._closed = BusError(f"{self.spec.name!r} is closed; open it again to use it")
            if any(call.undos and not call.lasts for call in self._calls.waiting):
                self.answer(self._closed)  # If the last picture failed, they would stay saved.
            intent, now = self._intent, self._clock()
            intent.end_fades(now, for_good=for_good)
            self._final_state = self._save(now, stopping=True)
            for light in intent.lights.values():
                light.hold_still(now, for_good=for_good)
            if dark:
                intent.darken()
            else:
                self._final_state |= saved.save_held(intent, self._final_state, now)
            self.on_unsaved = lambda: None
            self.reporter.close()

    def set_error(self, error: BusError | None) -> None:
        """Note whether the chip can be reached. Only a change is logged and reported."""
        with self.reporter.turn:
            answered, answers = self.report(STATUS).value, error is None
            self._contact = error or Contact.ANSWERING
            if answered is not answers:
                if not answers:
                    _LOGGER.warning("%r is unavailable: %s", self.spec.name, error)
                elif answered is not None:
                    _LOGGER.info("%r is available again", self.spec.name)
                self.reporter.publish({STATUS: Report(answers)})
            # Fault results are dropped if the chip was lost or does not answer. They are kept if
            # only its bus or a pin cannot be opened at start, as that says nothing about the chip.
            if not answers and (answered or isinstance(error, NoAnswerError)):
                self.forget_faults()
            if not answers:
                self.answer(error)  # Last, so that whoever waits finds the chip unavailable.

    def give_up_on_late_calls(self) -> None:
        """Fail the calls whose time is over. The worker cannot while its bus hangs."""
        if self._calls.overdue(self._clock()):
            self.answer(BusStuckError(self.spec.bus))

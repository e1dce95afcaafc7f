"""One running chip as front ends see it. Every method is thread-safe, and none touches the bus.

A command changes the intent and marks it for the worker. Nothing is queued, so a flood of
commands takes no memory and ends on the last one.
"""

import logging
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import partial
from typing import TypeVar

from .. import values
from ..entities import DISMISS_NOTIFICATIONS, STATUS, Entity, Platform, Report
from ..errors import BusError, BusStuckError, CommandError
from ..light.command import read_command
from ..light.output_overlays import Beacon
from ..light.stream import StreamFrame
from ..spec import ChipSpec, LightSpec
from . import saved
from .calls import Call, Waiter
from .faults import FaultLog
from .intent import Intent
from .reporter import Reporter
from .wall_clock import Clock, WallClock

T = TypeVar("T")

TIMEOUT = 10.0  # Of `wait_until_shown`.
MOST_WARNINGS = 200  # Each is remembered, so that it is given once.

_LOGGER = logging.getLogger(__name__)


class Contact(Enum):
    """The state of a chip that has not failed. One that has failed holds its `BusError` instead."""

    UNTRIED = auto()
    ANSWERING = auto()


class Device:
    """Takes commands for a chip and reports what came of them."""

    def __init__(
        self,
        spec: ChipSpec,
        stored: object,
        clock: Clock,
        utc: Clock,
        wake: Callable[[], None],
        *,
        resume: bool,
    ) -> None:
        self._contact: Contact | BusError = Contact.UNTRIED
        # The time of the oldest change that the worker has not taken yet, or inf if there is none.
        self.waiting_since = clock()
        self.command_waiting = True  # False if the only changes that wait are a stream's frames.
        self._clock = clock
        self._wall_clock = WallClock(clock, utc)
        self._wake = wake
        # Called from any thread when `snapshot` has something new. It must not wait for anything.
        self.on_unsaved: Callable[[], object] = lambda: None
        self._lock = threading.RLock()
        self._intent = Intent(spec)
        self._calls = self._intent.calls
        self._faults = FaultLog(spec, stored)
        self._last_state: saved.Saved = {}
        self._final_state: saved.Saved | None = None
        self._closed: BusError | None = None  # What a call is told once the chip is stopped.
        self._taken: dict[str, Report] = {}  # To publish once their picture is on the chip.
        self._warned: set[tuple[str, str]] = set()
        self.reporter = Reporter(spec.name, {})
        self.subscribe = self.reporter.subscribe
        self._load(spec, stored, clock(), resume=resume)
        self._intent.changed.clear()

    def _load(self, spec: ChipSpec, stored: object, now: float, *, resume: bool) -> None:
        """Take on a spec and a state. Each entity then has a report."""
        intent, known = self._intent, self.reporter.last
        saved.restore(intent, spec, stored, self._wall_clock, now, resume=resume)
        self._stored = stored
        self._faults.adopt(spec)
        for warning in spec.warnings:
            _LOGGER.warning("%r: %s", spec.name, warning)
        reports = {
            key: intent.report(key, now) if entity.is_stored else known.get(key, Report(None))
            for key, entity in spec.entities.items()
        }
        self.spec, self.reporter.last = spec, reports | self._faults.readings()

    @property
    def available(self) -> bool:
        """Whether the chip answered when it was last addressed."""
        return self._contact is Contact.ANSWERING

    @property
    def error(self) -> BusError | None:
        """Why the chip is unavailable. None if it answers, or has not been tried yet."""
        contact = self._contact
        return contact if isinstance(contact, BusError) else None

    def report(self, key: str) -> Report:
        """Give what was last reported for an entity, or for `STATUS`."""
        if key == STATUS:
            contact = self._contact
            return Report(None if contact is Contact.UNTRIED else contact is Contact.ANSWERING)
        return self.reporter.last[key]

    def command(self, light: str, payload: object, *, strict: bool = False) -> None:
        """Send a light a command in Home Assistant's JSON schema.

        An effect that the light lacks is left out with a warning, unless `strict`.
        """

        def change(now: float) -> None:
            spec = self._intent.light(light)
            lenient = None if strict else partial(self._warn_of_lacking_effect, spec)
            self._intent.command(spec, read_command(spec, payload, lenient), now)

        self._make(change)

    def _warn_of_lacking_effect(self, light: LightSpec, cause: str) -> None:
        if (light.id, cause) not in self._warned and len(self._warned) < MOST_WARNINGS:
            self._warned.add((light.id, cause))
            _LOGGER.warning(
                "%r of %r leaves out an effect that it lacks, and follows the rest: %s",
                light.name,
                self.spec.name,
                cause,
            )

    def set(self, key: str, value: object) -> None:
        """Change a setting, switch a notification or a GPIO output, or press a button."""
        entity = self.spec.entities.get(key)
        if entity is not None and entity.platform is Platform.BUTTON:
            self._press(entity, value)
            return
        declared = self.spec.notifications.get(key)
        if entity is None or (entity.default is None and declared is None):
            buttons = (k for k, e in self.spec.entities.items() if e.platform is Platform.BUTTON)
            known = (*self._intent.settings, *self.spec.notifications, *buttons)
            raise CommandError(values.unknown("setting", key, known))
        try:
            chosen = entity.read(value)
        except ValueError as error:
            raise CommandError(f"{key}: {error}") from None
        if declared is None:
            self._make(partial(self._intent.choose, {key: chosen}))
        elif chosen:
            self._make(partial(self._intent.notify, declared))
        else:
            self._make(partial(self._intent.dismiss, declared.light, declared.id))

    def _press(self, button: Entity, value: object) -> None:
        if not (isinstance(value, str) and values.fold(value) == "press"):
            raise CommandError(f"{values.quote(value)} does not press a button; send PRESS")
        if button is DISMISS_NOTIFICATIONS:
            self._make(self._intent.dismiss_all)
            return
        with self._lock:
            self._intent.painter.testing = True
        self._ask_for_paint()

    def action(self, name: str, data: object) -> dict[str, object]:
        """Run an action, and give what it reports."""
        from .actions import run_action  # The lights at a start need none of the actions.

        return self._make(partial(run_action, self._intent, name, data))

    def _make(self, change: Callable[[float], T]) -> T:
        with self._lock:
            now = self._clock()
            result = self._calls.make(change, now)
            self.waiting_since, self.command_waiting = min(self.waiting_since, now), True
        self._wake()
        return result

    def identify(self, outputs: int | Sequence[int], seconds: float, *, blink: bool) -> None:
        """Light outputs dimly for a while: blinking, or steady with all the others held dark."""
        channels = [outputs] if isinstance(outputs, int) else outputs
        if not all(1 <= channel <= self.spec.model.channels for channel in channels):
            raise CommandError(f"outputs count from 1 to {self.spec.model.channels}")
        for pin in self.spec.inputs + self.spec.outputs:
            if pin.channel in channels:
                raise CommandError(f"output {pin.channel} is the GPIO pin {pin.name!r}, not an LED")
        with self._lock:
            now = self._clock()
            self._intent.painter.beacon = Beacon(channels, now, now + seconds, blink)
        self._ask_for_paint()

    def end_hold(self) -> None:
        """Give back the lights that `identify` holds dark. Any light command does that too."""
        with self._lock:
            self._intent.painter.end_hold()
        self._ask_for_paint()

    def rename_lights(self, names: Mapping[str, str]) -> None:
        """Have fault reports call some lights by other names. `names` has those by light id."""
        self._change_faults(partial(self._faults.rename, names))

    def call(self, change: Callable[[], T], waiter: Waiter, within: float = math.inf) -> T:
        """Make a change, and give its result. `waiter` hears when it is on the chip, or why not.

        A change that fails, or is not shown `within` some seconds, is taken back. A command that
        is sent without this method is kept until the chip answers again.
        """
        with self._lock, self._calls.running(Call(waiter, self._clock() + within)):
            result = change()
        self._ask_for_paint()
        if error := self._closed or self.error:
            self.answer(error)
        return result

    def when_shown(self, waiter: Waiter) -> None:
        """Call `waiter` once all commands so far are on the chip, or with why they are not."""
        self.call(lambda: None, waiter)

    def snapshot(self) -> saved.Saved:
        """Give the state to store, as JSON data."""
        with self._lock:
            if self._final_state:
                return self._final_state
            # A command that changed nothing must not cost a write for the sake of a new time.
            state = self._save(self._clock())
            if state | {"saved_at": None} != self._last_state | {"saved_at": None}:
                self._last_state = state
            return self._last_state

    def _save(self, now: float, *, stopping: bool = False) -> saved.Saved:
        state = saved.save(self._intent, self._stored, self._wall_clock, now, stopping=stopping)
        return state | self._faults.saved()

    def stream(self, frame: StreamFrame) -> bool:
        """Show a live frame on the lights whose effect is Stream, and tell if there are any."""
        with self._lock:
            if not self._intent.follows_stream:
                return False
            now = self._clock()
            if seen := self._intent.feed(frame, now):
                self.waiting_since = min(self.waiting_since, now)
        if seen:
            self._wake()
        return True

    def _ask_for_paint(self) -> None:
        with self._lock:
            self.waiting_since, self.command_waiting = min(self.waiting_since, self._clock()), True
        self._wake()

    def _change_faults(self, change: Callable[[], None]) -> None:
        with self.reporter.turn:
            before = self._faults.saved()
            change()
            if self._faults.saved() != before:
                self.on_unsaved()
            self.reporter.publish_changes(self._faults.readings())

    def answer(self, error: BusError | None) -> None:
        """Report the changes that were taken, and tell the waiting calls how it went."""
        if error is None and not (self._taken or self._calls.waiting):
            return  # Most pictures are only the next frame.
        with self.reporter.turn:
            with self._lock:
                intent, now = self._intent, self._clock()
                if error is None and self._calls.overdue(now):
                    error = BusStuckError(self.spec.bus)
                calls = self._calls.succeed() if error is None else self._calls.fail(now)
                reports, self._taken = self._taken, {}
                if error is not None:  # Some of them may have been taken back.
                    keys = {*reports, *intent.changed} if calls else reports
                    reports = {key: intent.report(key, now) for key in keys}
            self.reporter.publish(reports)
            is_still_saved = self._final_state is None
            for call in calls:
                call.waiter(None if call.lasts and is_still_saved else error)
        if error and any(call.undos for call in calls):
            self._ask_for_paint()
            self.on_unsaved()


def wait_until_shown(device: Device, seconds: float = TIMEOUT) -> None:
    """Block until every command so far is on the chip, or raise why it is not."""
    errors: list[BusError | None] = []
    answered = threading.Event()  # Not a queue: importing that would delay the bridge's lights.

    def waiter(error: BusError | None) -> None:
        errors.append(error)
        answered.set()

    device.when_shown(waiter)
    if error := errors[0] if answered.wait(seconds) else BusStuckError(device.spec.bus):
        raise error

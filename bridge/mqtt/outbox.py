"""Publish devices' reports. Only the latest of each waits, so the backlog has a fixed bound."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from is31fl.device.device import Device
from is31fl.entities import STATUS, Platform, Report
from is31fl.light.state import LightState
from is31fl.pairing import Answer, write_answer

from . import payloads
from .link import Link
from .topics import Topics

# How many answers can wait for the broker. Beyond that the oldest are dropped, as their callers
# have given up.
MOST_ANSWERS = 1000


class Outbox:
    """A worker publishes its own reports if that takes no waiting. If not, the main thread does.

    Nothing goes out until `publish_all`, or between `hold` and the next `publish_all`.
    """

    def __init__(
        self, link: Link, topics: Topics, devices: Iterable[Device], wake: Callable[[], None]
    ) -> None:
        self._wake = wake
        self._link = link
        self._topics = topics
        self._devices = list(devices)
        self._lights = {(d, light.key): light for d in self._devices for light in d.spec.lights}
        self._inputs = {(d, pin.key) for d in self._devices for pin in d.spec.inputs}
        self._held = True
        self._sending = threading.Lock()  # Keeps an older report from overtaking a newer one.
        self._lock = threading.Lock()  # Guards all below.
        self._latest: dict[tuple[Device, str], Report] = {}
        # A button's press must not vanish because its release came before we woke.
        self._overtaken: deque[tuple[tuple[Device, str], Report]] = deque(maxlen=64)
        self._answers: deque[Answer] = deque(maxlen=MOST_ANSWERS)
        for device in self._devices:
            device.subscribe(partial(self._put, device))

    @property
    def waiting(self) -> bool:
        """Whether there are reports or answers to publish."""
        return bool(self._latest or self._answers)

    def put_answer(self, answer: Answer) -> None:
        """Have a call answered after the reports so far, so that its caller sees the new state."""
        with self._lock:
            self._answers.append(answer)
        self._wake()

    def hold(self) -> None:
        """Publish nothing until the next `publish_all`, as the connection is lost."""
        self._held = True

    def publish_all(self) -> None:
        """Publish every state now, and changes from then on."""
        with self._sending:
            with self._lock:
                self._latest.clear()
                self._overtaken.clear()
            for device in self._devices:
                for key in (*device.spec.entities, STATUS):
                    self._publish((device, key), device.report(key))
            self._held = False

    def flush(self) -> None:
        """Publish what has changed, unless the broker is away or behind."""
        with self._sending:
            if self.waiting and not self._held and self._link.ready:
                with self._lock:
                    waiting = [*self._overtaken, *self._latest.items()]
                    answers = list(self._answers)
                    self._overtaken.clear()
                    self._latest.clear()
                    self._answers.clear()
                for entity, report in waiting:
                    self._publish(entity, report)
                for answer in answers:
                    self._link.publish_after_states(self._topics.answer, write_answer(answer))

    def _put(self, device: Device, reports: Mapping[str, Report]) -> None:
        if self._publish_at_once(device, reports):
            return
        with self._lock:
            for key, report in reports.items():
                entity = device, key
                if entity in self._inputs and entity in self._latest:
                    self._overtaken.append((entity, self._latest[entity]))
                self._latest[entity] = report
        self._wake()

    def _publish_at_once(self, device: Device, reports: Mapping[str, Report]) -> bool:
        """Publish on the caller's thread, which saves waking the main thread.

        Give False, and publish nothing, if that would mean waiting or overtaking older reports.
        """
        if not self._sending.acquire(blocking=False):
            return False
        try:
            if self._held or self._latest or not self._link.ready:
                return False
            for key, report in reports.items():
                self._publish((device, key), report)
            return True
        finally:
            self._sending.release()

    def _publish(self, entity: tuple[Device, str], report: Report) -> None:
        chip, key, value = entity[0].spec, entity[1], report.value
        declared = chip.entities.get(key)  # `STATUS` has none.
        if declared is None:
            payload = "online" if value else "offline"
        elif declared.platform is Platform.BUTTON:
            return
        elif value is None:
            payload = payloads.unknown_state(declared.platform)
        elif isinstance(value, LightState):
            payload = payloads.light_state(self._lights[entity], value)
        else:
            payload = payloads.plain_value(value)
        # The attributes go first, so that an automation that the state triggers sees the new ones.
        if declared is not None and declared.has_attributes:
            details = payloads.to_json(dict(report.attributes))
            self._link.publish(self._topics.attributes(chip, key), details)
        self._link.publish(self._topics.state(chip, key), payload)

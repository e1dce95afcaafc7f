"""Publish devices' reports. Only the latest of each waits, so the backlog has a fixed bound."""

import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from is31fl.device.device import Device
from is31fl.entities import STATUS, Platform, Report
from is31fl.light.state import LightState
from is31fl.pairing import Answer, write_answer
from is31fl.spec import ChipSpec, LightSpec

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

    def __init__(self, link: Link, topics: Topics, wake: Callable[[], None]) -> None:
        self.held = True
        self._wake = wake
        self._link = link
        self._topics = topics
        self._devices: Sequence[Device] = ()
        self._inputs: set[tuple[Device, str]] = set()
        self._sending = threading.Lock()  # Keeps an older report from overtaking a newer one.
        self._announced: dict[Device, ChipSpec] = {}  # The specs at the last `publish_all`.
        self._lights: dict[tuple[Device, str], LightSpec] = {}  # The same.
        self._lock = threading.Lock()  # Guards all below.
        self._latest: dict[tuple[Device, str], Report] = {}
        # A button's press must not vanish because its release came before we woke.
        self._overtaken: deque[tuple[tuple[Device, str], Report]] = deque(maxlen=64)
        self._answers: deque[Answer] = deque(maxlen=MOST_ANSWERS)

    def follow(self, devices: Sequence[Device]) -> None:
        """Listen to these devices. What is new or changed waits for the next `publish_all`."""
        for device in set(devices).difference(self._devices):
            device.subscribe(partial(self._put, device))
        self._devices = devices
        self._inputs = {(device, pin.key) for device in devices for pin in device.spec.inputs}

    def put_answer(self, answer: Answer) -> None:
        """Have a call answered after the reports so far, so that its caller sees the new state."""
        with self._lock:
            self._answers.append(answer)
        self._wake()

    def hold(self) -> None:
        """Publish nothing until the next `publish_all`, as the connection is lost."""
        self.held = True

    def publish_all(self) -> None:
        """Publish every state now, and changes from then on."""
        with self._sending:
            with self._lock:
                self._latest.clear()
                self._overtaken.clear()
            self._announced = {device: device.spec for device in self._devices}
            self._lights = {(d, light.key): light for d in self._devices for light in d.spec.lights}
            for device in self._devices:
                for key in (*device.spec.entities, STATUS):
                    self._publish((device, key), device.report(key))
            self.held = False

    def flush(self, *, blocking: bool = True) -> bool:
        """Publish what has changed. Give False if the broker is behind, or that would block."""
        if self.held or not (self._latest or self._answers):
            return True
        if not (self._link.ready and self._sending.acquire(blocking)):
            return False
        try:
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
        finally:
            self._sending.release()
        return True

    def _put(self, device: Device, reports: Mapping[str, Report]) -> None:
        if device not in self._announced:
            return  # The next `publish_all` reads its reports.
        with self._lock:
            for key, report in reports.items():
                entity = device, key
                if entity in self._inputs and entity in self._latest:
                    self._overtaken.append((entity, self._latest[entity]))
                self._latest[entity] = report
        if not self.flush(blocking=False):  # Publishing here saves waking the main thread.
            self._wake()

    def _publish(self, entity: tuple[Device, str], report: Report) -> None:
        (device, key), value = entity, report.value
        chip = self._announced.get(device)
        if chip is None or not (chip is device.spec or _form(chip, key) == _form(device.spec, key)):
            return  # Home Assistant does not know this entity yet.
        declared = chip.entities.get(key)
        if key == STATUS:
            payload = "online" if value else "offline"
        elif declared is None or declared.platform is Platform.BUTTON:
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


def _form(chip: ChipSpec, key: str) -> object:
    """Give what decides which states fit an entity."""
    entity = chip.entities.get(key)
    if entity is not None and entity.platform is Platform.LIGHT:
        return chip.light(entity.light).color_modes
    return entity

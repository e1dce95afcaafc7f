"""What the bridge does on the broker: it hands each message to its part, and runs what is due."""

import logging
import math
import queue
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

from paho.mqtt.client import Client, MQTTMessage

from is31fl.device.device import Device
from is31fl.pairing import write_hello
from is31fl.spec import Notification

from ..config import Config
from .announcer import Announcer
from .link import Link
from .outbox import Outbox
from .router import Router
from .topics import Topics

CATCH_UP_POLL = 0.05  # How often to look whether a slow broker has caught up.
GRACE = 15.0  # A broker that only restarts is back within this time, so it is no outage.

_LOGGER = logging.getLogger(__name__)


class Session:
    """Commands are carried out on paho's thread as they come. `serve` publishes, on another."""

    def __init__(self, config: Config, saved: Mapping[str, object]) -> None:
        self._topics = topics = Topics(config)
        self._link = link = Link(
            config.mqtt, topics.status, self._on_connect, self._on_lost, self._on_message
        )
        self._wake_ups: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._outbox = Outbox(link, topics, self.wake)
        self._router = Router(link, topics, self._outbox.put_answer)
        self._raised: set[tuple[Device, Notification]] = set()  # Because of an outage.
        self._lock = threading.Lock()  # Guards all below. Commands do not take it.
        self._announcer = Announcer(link, config, saved, self._go_online)
        self._outage_at = time.monotonic() + GRACE
        self.start = link.start

    def follow(self, devices: Sequence[Device]) -> None:
        """Serve these devices from now on, with the specs that they have now."""
        self._router.devices = {device.spec.id: device for device in devices}
        self._outbox.follow(devices)
        with self._lock:
            self._announcer.follow([device.spec for device in devices])

    def close(self) -> None:
        """Go offline."""
        self._link.close()
        self._announcer.delivery.close()

    def wake(self) -> None:
        """Make `serve` return. Safe from any thread, and from a signal handler."""
        if self._wake_ups.empty():
            self._wake_ups.put(None)

    def serve(self, until: float) -> None:
        """Publish what is due, then wait for a wake-up or until a time."""
        with self._lock:
            now = time.monotonic()
            self._show_outage(away=now >= self._outage_at)
            if now >= self._announcer.due:
                self._announcer.advance()
            until = min(until, self._announcer.due)
            if now < self._outage_at:
                until = min(until, self._outage_at)
        if not self._outbox.flush():
            until = min(until, now + CATCH_UP_POLL)
        with suppress(queue.Empty):
            self._wake_ups.get(timeout=max(until - time.monotonic(), 0))

    def _show_outage(self, *, away: bool) -> None:
        """Switch the notifications that have `when_disconnected`."""
        devices = self._router.devices.values() if away else ()
        wanted = {(device, each) for device in devices for each in device.spec.when_disconnected}
        for device, each in self._raised - wanted:
            if each.key in device.spec.notifications:
                device.set(each.key, False)
        for device, each in wanted - self._raised:
            device.set(each.key, True)
        self._raised = wanted

    def _go_online(self) -> None:
        self._outbox.publish_all()
        self._link.publish(self._topics.status, "online")
        self._link.publish_after_states(self._topics.hello, write_hello(self._topics.bridge_name))

    def _on_connect(self) -> None:
        topics = self._topics
        with self._lock:
            self._outage_at = math.inf
            self._link.subscribe([*topics.commands, topics.status, topics.instance, *topics.births])
            self._announcer.connected()
        self.wake()

    def _on_lost(self) -> None:
        with self._lock:
            self._outage_at = time.monotonic() + GRACE
            self._outbox.hold()
            self._announcer.lost()
        self.wake()

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        topic, payload = message.topic, message.payload
        if self._router.handle(topic, payload, retained=message.retain):
            return
        with self._lock:
            due = self._announcer.due
            if topic == self._topics.instance:
                self._on_instance(*self._announcer.instance.read(payload))
            elif topic != self._topics.status:
                self._announcer.heard(topic, payload, retained=message.retain)
            elif payload == b"offline" and not self._outbox.held:
                # We are online. This is the last will of our own earlier connection, which the
                # broker sends late after a power cut, or it comes from a namesake that has stopped.
                self._link.publish(topic, "online")
            if self._announcer.due < due:
                self.wake()

    def _on_instance(self, role: str, host: str) -> None:
        announcer = self._announcer
        if role == "echo":
            announcer.echoed()
        if role in ("bridge", "tool") and self._link.ready:
            answer = announcer.instance.message("answer")
            self._link.publish(self._topics.instance, answer, retain=False)
        if role in ("bridge", "answer") and host not in announcer.namesakes:
            announcer.namesakes.add(host)
            _LOGGER.error(
                "Another bridge, on %r, is also named %r and uses the same topics. "
                "Give each its own name in its file",
                host,
                self._topics.bridge_name,
            )

"""What the bridge does on the broker: announce, serve commands, and clear its own leftovers."""

import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from paho.mqtt.client import Client, MQTTMessage

from is31fl.device.device import Device
from is31fl.pairing import write_hello

from ..config import Config
from .announcer import Announcer
from .delivery import Delivery
from .instance import ANSWER_TIME, REORDERING, Instance
from .leftovers import Leftovers, topics_to_ask_for
from .link import Link
from .outage import GRACE, Outage
from .outbox import Outbox
from .removal import STEP
from .router import Router
from .topics import Topics

# When Home Assistant empties a chip's discovery topic, the bridge waits this long to fill it again.
# Home Assistant empties it once more for each disabled entity that it deletes.
REANNOUNCE_DELAY = 1.0
TRY_AGAIN = 60.0  # The wait for the next announcement, if the broker did not pass one back.
CATCH_UP_POLL = 0.05  # How often to look whether a slow broker has caught up.
BURST, BURST_TIME = 5, 10.0  # The bridge announces at most BURST times in BURST_TIME seconds.

_LOGGER = logging.getLogger(__name__)


class Session:
    """Commands are carried out on paho's thread as they come. `serve` publishes, on another."""

    def __init__(
        self, config: Config, devices: Sequence[Device], saved: Mapping[str, object]
    ) -> None:
        self._config = config
        self._topics = topics = Topics(config)
        self._link = link = Link(
            config.mqtt, topics.status, self._on_connect, self._on_lost, self._on_message
        )
        self._wake_ups: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._outbox = Outbox(link, topics, devices, self.wake)
        self._router = Router(link, topics, devices, self._outbox.put_answer)
        self._topics_in_use = {topics.status, topics.removed}.union(
            *map(topics.of_chip, config.chips)
        )
        self._asked_for = sorted(
            topics_to_ask_for(topics, config.chips, saved) - self._topics_in_use
        )
        self._instance = Instance()
        self._outage = Outage(devices)
        self._lock = threading.Lock()  # Guards all below. Commands do not take it.
        self._delivery = Delivery(link, config.mqtt, topics)
        self._announcer = Announcer(link, self._delivery, topics, config.chips)
        self._leftovers = Leftovers(topics)
        self._namesakes: set[str] = set()  # The hosts of other bridges that have our name.
        self._timers: dict[Callable[[], None], float] = {}
        self._announced = self._echoed = False
        self._connected_at = 0.0
        self._announced_at: deque[float] = deque(maxlen=BURST)

    def start(self) -> None:
        """Begin to connect."""
        self._after(GRACE, self._outage.show)
        self._link.start()

    def close(self) -> None:
        """Go offline."""
        self._link.close()
        self._delivery.close()

    def wake(self) -> None:
        """Make `serve` return. Safe from any thread, and from a signal handler."""
        if self._wake_ups.empty():
            self._wake_ups.put(None)

    def serve(self, until: float) -> None:
        """Wait for a wake-up or until a time, then publish what is due."""
        with self._lock:
            timeout = min([until, *self._timers.values()]) - time.monotonic()
            if self._announced and self._outbox.waiting:
                timeout = min(timeout, CATCH_UP_POLL)
        with suppress(queue.Empty):
            self._wake_ups.get(timeout=max(timeout, 0))
        with self._lock:
            now = time.monotonic()
            for task in list(self._timers):
                if self._timers[task] <= now:
                    del self._timers[task]
                    task()
        self._outbox.flush()

    def _after(self, seconds: float, task: Callable[[], None]) -> None:
        """Run a task once, in place of any time that was set for it."""
        self._timers[task] = time.monotonic() + seconds
        self.wake()

    def _on_connect(self) -> None:
        topics, link = self._topics, self._link
        with self._lock:
            self._timers.pop(self._outage.show, None)
            self._outage.end()
            self._leftovers = Leftovers(topics)
            self._namesakes.clear()
            self._announced_at.clear()
            self._connected_at = time.monotonic()
            link.subscribe([*topics.commands, topics.status, topics.instance, *topics.births])
            link.subscribe([topics.any_discovery, topics.removed, *topics.states])
            link.subscribe(self._asked_for, optional=True)
            # The broker sends this message back after the retained ones. So its echo tells us that
            # we have read those, and may overwrite them.
            link.publish(topics.instance, self._instance.message("bridge"), retain=False)
            self._after(ANSWER_TIME, self._announce)
            self._after(ANSWER_TIME, self._sweep)

    def _on_lost(self) -> None:
        with self._lock:
            self._timers.clear()
            self._after(GRACE, self._outage.show)
            self._announced = self._echoed = False
            self._outbox.hold()
            self._delivery.connection_lost()

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        topic, payload = message.topic, message.payload
        if not self._router.handle(topic, payload, retained=message.retain):
            with self._lock:
                self._delivery.heard(topic, payload)
                if message.retain and self._leftovers.note(topic, payload):
                    self._on_leftover(topic)
                elif not (message.retain and self._is_old_birth(topic)):
                    self._on_live(topic, payload)

    def _is_old_birth(self, topic: str) -> bool:
        """Tell a retained birth message from a live one that the broker marks as retained."""
        return topic in self._topics.births and time.monotonic() < self._connected_at + ANSWER_TIME

    def _on_leftover(self, topic: str) -> None:
        if self._sweep not in self._timers:
            self._after(ANSWER_TIME, self._sweep)
        if self._announced and (topic in self._announcer.chips or topic == self._topics.removed):
            self._after(REORDERING, self._announce)

    def _on_live(self, topic: str, payload: bytes) -> None:
        topics = self._topics
        if topic == topics.instance:
            self._on_instance(*self._instance.read(payload))
        elif topic in topics.births and payload == b"online":
            self._announcer.note_birth()
            if self._announced:
                self._after(0, self._announce)
        elif topic == topics.status and payload == b"offline" and self._announced:
            # We are online. This is the last will of our own earlier connection, which the broker
            # sends late after a power cut, or it comes from a namesake that has stopped.
            self._link.publish(topics.status, "online")
        elif topic in self._announcer.chips and not payload and self._announced:
            self._after(REANNOUNCE_DELAY, self._announce)

    def _on_instance(self, role: str, host: str) -> None:
        if role == "echo" and not self._echoed:
            self._echoed = True
            has_all_chips = self._announcer.chips.keys() <= self._leftovers.devices.keys()
            self._after(0 if has_all_chips else REORDERING, self._announce)
        if role in ("bridge", "tool") and self._link.ready:
            answer = self._instance.message("answer")
            self._link.publish(self._topics.instance, answer, retain=False)
        if role in ("bridge", "answer") and host not in self._namesakes:
            self._namesakes.add(host)
            _LOGGER.error(
                "Another bridge, on %r, is also named %r and uses the same topics. "
                "Give each its own name in its file",
                host,
                self._config.name,
            )

    def _announce(self) -> None:
        if not self._link.ready:  # Requests that come faster than the broker reads are merged.
            self._after(STEP, self._announce)
            return
        wait_for_namesakes = self._connected_at + ANSWER_TIME - time.monotonic()
        # Entities that look left over may belong to a namesake.
        if (
            wait_for_namesakes > 0
            and not self._namesakes
            and self._announcer.would_remove(self._leftovers)
        ):
            self._after(wait_for_namesakes, self._announce)
            return
        now, times = time.monotonic(), self._announced_at
        if len(times) == BURST and now < times[0] + BURST_TIME:
            self._after(times[0] + BURST_TIME - now, self._announce)
            return
        times.append(now)
        self._announced = True
        self._announcer.announce(self._leftovers, alone=not self._namesakes)
        self._outbox.publish_all()
        self._link.publish(self._topics.status, "online")
        self._link.publish_after_states(self._topics.hello, write_hello(self._config.name))
        self._follow_up()

    def _step(self) -> None:
        self._announcer.step()
        self._follow_up()

    def _follow_up(self) -> None:
        if self._announcer.busy:
            self._after(STEP, self._step)
        self._after(ANSWER_TIME, self._check_delivery)

    def _check_delivery(self) -> None:
        delivered = self._delivery.check(suspect=not self._echoed)
        self._announcer.settle(delivered=delivered)
        if not delivered:  # A broker can reload its ACL and keep the connection.
            self._after(TRY_AGAIN, self._try_again)

    def _try_again(self) -> None:
        self._link.publish(self._topics.instance, self._instance.message("bridge"), retain=False)
        self._announce()

    def _sweep(self) -> None:
        """Clear our leftovers from the broker.

        Devices go first and states later, as an entity that still exists logs an error when its
        state is emptied.
        """
        topics, leftovers, chips = self._topics, self._leftovers, self._announcer.chips
        if not self._announced or self._announcer.busy or self._announce in self._timers:
            self._after(STEP, self._sweep)
            return
        self._link.unsubscribe([topics.removed, *topics.states, *self._asked_for])
        if self._namesakes:
            return  # What looks left over is theirs.
        if gone := {t: leftovers.devices.pop(t) for t in leftovers.devices.keys() - chips.keys()}:
            self._announcer.remove_devices(gone)
            self._step()
            self._after(STEP, self._sweep)
            return
        for topic in sorted(leftovers.states - self._topics_in_use):
            self._link.publish(topic, "")
        leftovers.states.clear()

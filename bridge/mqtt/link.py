"""Stay connected to the broker. One thread calls everything here but `wake`."""

import logging
import math
import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from paho.mqtt.client import Client, MQTTMessage

from ..config import Mqtt
from ..errors import BrokerError
from .connect import dial, hang_up, pump, tls_context

RETRY_DELAYS = (0.5, 1.0, 2.0, 4.0, 8.0)
DIAL_PATIENCE = 9.0  # A name lookup or a handshake that takes longer gets a rival.
SHORT_SESSION = 10.0

_LOGGER = logging.getLogger(__name__)


class Link:
    """Each attempt uses a new client on its own thread, so nothing queues and nothing blocks."""

    def __init__(
        self,
        mqtt: Mqtt,
        will: str,
        on_connect: Callable[[], None],
        on_message: Callable[[MQTTMessage], None],
    ) -> None:
        self._mqtt = mqtt
        self._will = will
        self._on_connect = on_connect
        self._on_message = on_message
        self._context = tls_context(mqtt.tls) if mqtt.tls else None
        self._client: Client | None = None
        self._outcomes: queue.SimpleQueue[Client | BrokerError] = queue.SimpleQueue()
        self._dial_at = self._dialled = self._connected_at = -math.inf
        self._failures = self._short_sessions = 0
        self._complaint = ""
        self._bell, self._clapper = os.pipe()
        os.set_blocking(self._clapper, False)
        self._bell_lock = threading.RLock()  # A signal handler may ring while its thread does.
        self._closed = False

    @property
    def connected(self) -> bool:
        """Whether there is a connection that is not known to be lost."""
        return self._client is not None and self._client.socket() is not None

    @property
    def ready(self) -> bool:
        """Whether the broker is connected, and has taken all that was published."""
        return self._client is not None and self.connected and not self._client.want_write()

    def wake(self) -> None:
        """Make `wait` return. Safe from any thread, and from a signal handler."""
        with self._bell_lock, suppress(BlockingIOError):
            if not self._closed:
                os.write(self._clapper, b"!")

    def publish(self, topic: str, payload: str, *, retain: bool = True) -> None:
        """Publish if connected. All state is published again on each connection."""
        if self._client is not None:
            self._client.publish(topic, payload, retain=retain)

    def subscribe(self, filters: list[str]) -> None:
        """Subscribe, and log what the broker refuses."""
        if self._client is not None:
            self._client.subscribe([(each, 0) for each in filters])

    def unsubscribe(self, filters: list[str]) -> None:
        """End subscriptions."""
        if self._client is not None:
            self._client.unsubscribe(filters)

    def keep_alive(self) -> None:
        """Ping if it is time to, and notice a broker that has gone silent."""
        if self._client is not None:
            self._client.loop_misc()

    def wait(self, until: float) -> None:
        """Handle one packet or one wake-up, or wait until a time."""
        if self._client is not None and not self.connected:
            self._lost()
        if self._client is None:
            if time.monotonic() >= self._dial_at:
                self._dialled = time.monotonic()
                self._dial_at = self._dialled + DIAL_PATIENCE
                threading.Thread(target=self._dial, name="is31fl dial", daemon=True).start()
            until = min(until, self._dial_at)
        if pump(self._client, until - time.monotonic(), self._bell):
            os.read(self._bell, 4096)
            while not self._outcomes.empty():
                self._take(self._outcomes.get())

    def close(self) -> None:
        """Say goodbye, as the will would."""
        if self._client is not None:
            self.publish(self._will, "offline")
            hang_up(self._client)
            self._client = None
        with self._bell_lock:
            self._closed = True
            os.close(self._bell)
            os.close(self._clapper)
        while not self._outcomes.empty():
            if isinstance(outcome := self._outcomes.get(), Client):
                hang_up(outcome)

    def _dial(self) -> None:
        outcome: Client | BrokerError
        try:
            outcome = dial(self._mqtt, will=self._will, context=self._context)
        except BrokerError as error:
            outcome = error
        with self._bell_lock:
            if not self._closed:
                self._outcomes.put(outcome)
                self.wake()
            elif isinstance(outcome, Client):
                hang_up(outcome)

    def _take(self, outcome: Client | BrokerError) -> None:
        if self._client is not None:  # A slow attempt lost to a later one.
            if isinstance(outcome, Client):
                hang_up(outcome)
        elif isinstance(outcome, BrokerError):
            if str(outcome) != self._complaint:
                _LOGGER.error("%s Trying again until it works.", outcome)
            self._complaint = str(outcome)
            self._failures += 1
            self._dial_at = self._dialled + RETRY_DELAYS[min(self._failures, len(RETRY_DELAYS) - 1)]
        else:
            _LOGGER.info("Connected to the broker at %s", self._mqtt.place)
            self._client, self._connected_at = outcome, time.monotonic()
            self._failures, self._complaint = 0, ""
            outcome.on_message = lambda _client, _data, message: self._on_message(message)
            outcome.on_subscribe = lambda _client, _data, _id, reasons, _props: self._subscribed(
                refused=any(reason.is_failure for reason in reasons)
            )
            self._on_connect()

    def _subscribed(self, *, refused: bool) -> None:
        if refused:
            _LOGGER.error(
                "The broker refused a subscription. Its ACL needs what docs/mqtt.md lists"
            )

    def _lost(self) -> None:
        now = time.monotonic()
        self._client = None
        self._short_sessions = (self._short_sessions + 1) * (
            now - self._connected_at < SHORT_SESSION
        )
        _LOGGER.warning("Lost the broker at %s; connecting again", self._mqtt.place)
        if self._short_sessions == 3 and self._mqtt.client_id:
            _LOGGER.error(
                "The broker keeps dropping this bridge. Does another client use the client_id %r? "
                "Remove that key, or give each its own",
                self._mqtt.client_id,
            )
        self._dial_at = now + RETRY_DELAYS[min(self._short_sessions // 3, len(RETRY_DELAYS) - 1)]

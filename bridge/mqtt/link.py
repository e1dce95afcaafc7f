"""The bridge's lasting connection: it runs on paho's thread, and logs what becomes of it."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import CallbackOnMessage, Client, MQTTMessageInfo
from paho.mqtt.reasoncodes import ReasonCode

from ..config import Mqtt
from .client import BrokerClient
from .failures import explain

FIRST_RETRY, LAST_RETRY = 0.5, 8
SHORT_SESSION = 10.0
BATCH_BYTES = 128 * 1024  # With two batches unsent, the broker counts as behind.
MESSAGE_OVERHEAD = 1024  # About what paho holds for a queued message, beside its bytes.

_LOGGER = logging.getLogger(__name__)


class Link:
    """Any thread may publish. The three callbacks come on paho's thread."""

    def __init__(
        self,
        mqtt: Mqtt,
        will: str,
        on_connect: Callable[[], None],
        on_lost: Callable[[], None],
        on_message: CallbackOnMessage,
    ) -> None:
        self.connected = False
        self._mqtt = mqtt
        self._will = will
        self._on_connect = on_connect
        self._on_lost = on_lost
        self._closing = False
        self._connected_at = -math.inf
        self._short_sessions = 0
        self._refusal: ReasonCode | None = None
        self._complaint = ""
        self._optional_id: int | None = None
        self._batch_ends: deque[MQTTMessageInfo] = deque(maxlen=2)
        self._batch_bytes = 0
        self._client = client = BrokerClient(mqtt, will, own=True)
        client.on_connect = self._answered
        client.on_connect_fail = lambda _client, _data: self._failed()
        client.on_socket_close = lambda _client, _data, _socket: self._socket_closed()
        client.on_subscribe = self._subscribed
        client.on_message = on_message
        self._retry_after(FIRST_RETRY)

    @property
    def ready(self) -> bool:
        """Whether the broker is connected and keeps up. paho's own queue has no bound."""
        ends = tuple(self._batch_ends)
        try:
            return self.connected and (len(ends) < 2 or ends[0].is_published())
        except RuntimeError:  # The message was lost with the connection.
            return False

    def start(self) -> None:
        """Connect, and keep doing so."""
        self._client.loop_start()

    def publish(self, topic: str, payload: str, *, retain: bool = True, qos: int = 0) -> None:
        """Publish if connected. All state is published again on each connection."""
        if self.connected:
            message = self._client.publish(topic, payload, qos, retain)
            self._batch_bytes += len(topic) + len(payload) + MESSAGE_OVERHEAD
            if self._batch_bytes > BATCH_BYTES:
                self._batch_bytes = 0
                self._batch_ends.append(message)

    def publish_after_states(self, topic: str, payload: str) -> None:
        """Publish a message that is not retained, and that must not overtake the states before it.

        It goes at QoS 1. At QoS 0, the broker aedes would pass it on before those states, and then
        drop them as duplicates.
        """
        self.publish(topic, payload, retain=False, qos=1)

    def subscribe(self, filters: list[str], *, optional: bool = False) -> None:
        """Subscribe, on paho's thread. A refusal is logged, unless the filters are `optional`."""
        _, packet_id = self._client.subscribe([(each, 0) for each in filters])
        if optional:
            self._optional_id = packet_id

    def unsubscribe(self, filters: list[str]) -> None:
        """End subscriptions."""
        if self.connected:
            self._client.unsubscribe(filters)

    def close(self) -> None:
        """Publish what the will would, and disconnect."""

        def stop_loop() -> None:
            with suppress(AttributeError):  # paho forgets its thread as that ends.
                self._client.loop_stop()

        self._closing = True
        self._client.on_message = None
        self.publish(self._will, "offline")
        self._client.disconnect()
        # paho waits for its thread with no limit, and that may be in a name lookup.
        stopper = threading.Thread(target=stop_loop, name="is31fl disconnect", daemon=True)
        stopper.start()
        stopper.join(2)

    def _retry_after(self, seconds: float) -> None:
        self._client.reconnect_delay_set(seconds, LAST_RETRY)  # type: ignore[arg-type]

    def _answered(
        self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _props: Any
    ) -> None:
        if self._closing:
            client.disconnect()
        elif reason.is_failure:
            self._refusal = reason
        else:
            _LOGGER.info("Connected to the broker at %s", self._mqtt.place)
            self._batch_ends.clear()
            self.connected, self._connected_at, self._complaint = True, time.monotonic(), ""
            client.on_log = None  # With it, paho formats a line for every message.
            self._on_connect()

    def _subscribed(
        self, _client: Client, _data: Any, packet: int, reasons: list[ReasonCode], _props: Any
    ) -> None:
        if packet != self._optional_id and any(reason.is_failure for reason in reasons):
            _LOGGER.error(
                "The broker refused a subscription. Its ACL needs what docs/mqtt.md lists"
            )

    def _socket_closed(self) -> None:
        was_connected, self.connected = self.connected, False
        if not was_connected:
            self._failed()
        elif not self._closing:
            self._lost()

    def _failed(self) -> None:
        cause, self._refusal = explain(self._mqtt, self._client, self._refusal), None
        if cause != self._complaint and not self._closing:
            _LOGGER.error("%s Trying again until it works.", cause)
        self._complaint = cause

    def _lost(self) -> None:
        _LOGGER.warning("Lost the broker at %s; connecting again", self._mqtt.place)
        short = time.monotonic() - self._connected_at < SHORT_SESSION
        self._short_sessions = self._short_sessions + 1 if short else 0
        if self._short_sessions == 3 and self._mqtt.client_id:
            _LOGGER.error(
                "The broker keeps dropping this bridge. Does another client use the client_id %r? "
                "Remove that key, or give each its own",
                self._mqtt.client_id,
            )
        # paho forgets its back-off at each connection, however short.
        self._retry_after(FIRST_RETRY * 2 ** min(self._short_sessions // 3, 4))
        self._on_lost()

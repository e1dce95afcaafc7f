"""A paho client, set up from the file. The loop, keep-alive and reconnection are paho's.

paho 2.1 has no public way to drop unacknowledged messages, to ping before the keep-alive has run
out, or to finish a half-sent WebSocket frame. So this file, and no other, uses private names of
paho's, and pyproject.toml allows only the minor release that the tests run on.
"""

import logging
import os
import socket
import ssl
import time
from typing import Any

from paho.mqtt.client import MQTT_LOG_ERR, Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from ..config import Mqtt, Tls
from ..errors import UsageError

KEEPALIVE = 30
LOOP_TIMEOUT = 10.0  # paho's own is 1 s, which would wake an idle bridge 60 times a minute.
PING_AFTER = 19  # With a whole LOOP_TIMEOUT on top, still within the keep-alive.
CONNECT_TIMEOUT = 15.0

_LOGGER = logging.getLogger(__name__)


def tls_context(tls: Tls) -> ssl.SSLContext:
    """Load the certificates, or raise `UsageError`."""
    try:
        context = ssl.create_default_context(cafile=tls.ca)
    except OSError:
        raise UsageError(f"tls: {tls.ca} holds no PEM certificate; give the broker's CA") from None
    # Home-made CAs often lack extensions that Python 3.13's strict mode asks for.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if tls.insecure:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_REQUIRED if tls.ca else ssl.CERT_NONE
    if tls.cert:
        try:
            context.load_cert_chain(tls.cert, tls.key, password="")
        except OSError:
            raise UsageError(
                f"tls: cannot use {tls.cert} with its key; both must be PEM, belong together, "
                "and have no pass phrase"
            ) from None
    return context


class BrokerClient(Client):
    """paho's client, which also keeps the cause of a failed attempt.

    Only the bridge's `own` takes the configured client id: any other would push the running bridge
    off the broker. The last will says offline, on the topic `will`.
    """

    def __init__(self, mqtt: Mqtt, will: str | None = None, *, own: bool = False) -> None:
        client_id = (mqtt.client_id if own else None) or f"is31fl-{os.urandom(6).hex()}"
        super().__init__(
            CallbackAPIVersion.VERSION2,
            client_id,
            transport="websockets" if mqtt.websocket_path else "tcp",
        )
        self.failure: Exception | None = None  # Why the last attempt opened no socket.
        self.socket_error = ""  # paho tells of a failed read only in its log.
        self.connect_timeout = CONNECT_TIMEOUT
        self.on_socket_open = self._socket_opened
        self.max_inflight_messages_set(0)  # No limit, so that QoS 1 waits no longer than QoS 0.
        if mqtt.username:
            self.username_pw_set(mqtt.username, mqtt.password)
        if mqtt.tls:
            self.tls_set_context(tls_context(mqtt.tls))
        if mqtt.websocket_path:
            self.ws_set_options(mqtt.websocket_path)
        if will:
            self.will_set(will, "offline", qos=1, retain=True)
        self.connect_async(mqtt.host, mqtt.port)

    def reconnect(self) -> MQTTErrorCode:
        self.failure, self.socket_error = None, ""
        self.on_log = self._note_error
        # paho would send these QoS 1 messages again: too late, and perhaps to be hung up on again.
        with self._out_message_mutex:
            self._out_messages.clear()
        # paho pings only once its keep-alive has run out, so it gets less than the broker is told.
        self._keepalive = KEEPALIVE
        try:
            result = super().reconnect()
        except (OSError, ValueError) as error:  # A name that IDNA cannot encode is a ValueError.
            self.failure = error
            raise OSError from error
        self._keepalive = PING_AFTER
        return result

    def loop_forever(
        self, timeout: float = LOOP_TIMEOUT, retry_first_connection: bool = False
    ) -> MQTTErrorCode:
        while True:
            try:
                return super().loop_forever(timeout, retry_first_connection)
            except Exception:  # paho's parser raises on a malformed packet, which ends its thread.
                level = logging.ERROR if self.is_connected() else logging.DEBUG
                _LOGGER.log(level, "Handling a packet from the broker failed", exc_info=True)
                self.connect_async(self.host, self.port)
                time.sleep(1)

    def _sock_send(self, buf: bytes) -> int:
        # A WebSocket frame that is half sent counts as 0 bytes, on which paho drops the packet.
        if sent := super()._sock_send(buf):
            return sent
        raise BlockingIOError

    def _socket_opened(self, _client: Client, _data: Any, opened: Any) -> None:
        # paho leaves Nagle on, which holds a message back until the last is acknowledged.
        with socket.socket(fileno=os.dup(opened.fileno())) as plain:
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _note_error(self, _client: Client, _data: Any, level: int, text: str) -> None:
        if level == MQTT_LOG_ERR:
            self.socket_error = text

"""One short connection, for commands other than `run`. It has no thread: `wait` runs its loop."""

import struct
import time
from collections.abc import Callable
from contextlib import suppress

from paho.mqtt.client import Client
from paho.mqtt.reasoncodes import ReasonCode

from ..config import Mqtt
from ..errors import BrokerError
from .client import CONNECT_TIMEOUT, BrokerClient
from .failures import explain


def connect(mqtt: Mqtt, will: str | None = None) -> Client:
    """Give a client that the broker has accepted, or raise `BrokerError`."""
    client = BrokerClient(mqtt, will)
    answers: list[ReasonCode] = []
    client.on_connect = lambda _client, _data, _flags, reason, _props: answers.append(reason)
    with suppress(OSError, ValueError, LookupError, struct.error):  # Also a malformed answer.
        client.reconnect()
        wait(client, CONNECT_TIMEOUT, lambda: answers)
    if not answers or answers[0].is_failure:
        cause = explain(mqtt, client, answers[0] if answers else None)
        disconnect(client)
        raise BrokerError(cause)
    return client


def wait(client: Client, seconds: float, done: Callable[[], object] = lambda: False) -> bool:
    """Handle traffic until `done`, the time is up, or the connection is lost. Tell if `done`."""
    deadline = time.monotonic() + seconds
    while not done() and client.socket() and (left := deadline - time.monotonic()) > 0:
        client.loop(left)
    return bool(done())


def disconnect(client: Client) -> None:
    """Send what is waiting, and close the connection."""
    client.on_message = None
    client.disconnect()
    wait(client, 1)
    if sock := client.socket():
        sock.close()

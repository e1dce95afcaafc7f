"""Find out what a broker passes on, and what it holds. MQTT 3.1.1 cannot refuse a message aloud."""

from collections.abc import Collection, Mapping, Sequence
from typing import Self

from paho.mqtt.client import Client, MQTTMessage

from ..config import Mqtt
from ..errors import BrokerError
from .connect import connect, disconnect, wait
from .discovery import describe_bare
from .instance import REORDERING, Instance
from .payloads import to_json
from .record import Record
from .topics import Topics

ECHO_TIMEOUT = 5.0
PACKET_OVERHEAD = 7  # The most that a PUBLISH at QoS 0 adds to its topic and payload.


class Probe:
    """A short connection, which raises `BrokerError` if the broker cannot be reached.

    It follows each trial with a message on the `instance` topic. Once that is back, the broker has
    dealt with the trial.
    """

    def __init__(self, mqtt: Mqtt, topics: Topics) -> None:
        self._mqtt = mqtt
        self._topics = topics
        self._heard: list[MQTTMessage] = []
        self._roles: dict[str, str] = {}  # A host for each role that spoke on `instance`.
        self._instance = Instance()
        self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        disconnect(self.client)

    def problems(self, sizes: Mapping[str, int]) -> dict[str, str]:
        """Try discovery topics with payloads of these sizes, and explain each failure by topic."""
        topics, found = self._topics, {}
        if not self._ask("probe", ()):
            return {topics.instance: _denied(f"{topics.root}/#")}
        for topic, size in sizes.items():
            # Home Assistant leaves alone the components that a message leaves out.
            harmless = to_json(describe_bare(topics.device_of(topic) or ""))
            if not self._passes(topic, harmless):
                found[topic] = _denied(topic)
            elif not self._passes(topic, harmless.ljust(size)):
                needed = size + len(topic.encode()) + PACKET_OVERHEAD
                found[topic] = (
                    f"The discovery message on {topic} is too large for the broker. Raise its size "
                    f"limit (Mosquitto: message_size_limit and max_packet_size) to {needed} bytes "
                    "or more."
                )
        return found

    def retained(self, names: Collection[str], seconds: float) -> Record:
        """Listen this long for the bridge's retained messages, by wildcards and on `names`."""
        topics, record = self._topics, Record(self._topics)
        wildcards = [topics.status, topics.removed, topics.any_discovery, *topics.states]
        if echoed := self._ask("tool", [*wildcards, *sorted(names)]):
            wait(self.client, seconds, lambda: "answer" in self._roles)
        if host := self._roles.get("answer"):
            raise BrokerError(f"The bridge {topics.bridge_name!r} runs on {host!r}. Stop it first.")
        if not self.client.socket():
            raise BrokerError("The broker closed the connection. Check its ACL, and try again.")
        if not echoed:
            raise BrokerError(_denied(f"{topics.root}/#"))
        for message in self._heard:
            if message.retain:
                record.note(message.topic, message.payload)
        return record

    def _passes(self, topic: str, payload: str) -> bool:
        def is_back() -> bool:
            return any((m.topic, m.payload) == (topic, payload.encode()) for m in self._heard)

        if not self.client.socket():  # Some brokers refuse by closing.
            self._connect()
        self._ask("probe", [topic], payload)
        return wait(self.client, REORDERING, is_back)

    def _ask(self, role: str, filters: Sequence[str], payload: str = "") -> bool:
        """Subscribe anew, and send a `payload` to the first filter. Tell if the echo came."""
        self._heard, self._roles, self._instance = [], {}, Instance()
        filters = list(dict.fromkeys([*filters, self._topics.instance]))
        self.client.unsubscribe(filters)  # So that the broker sends its retained messages again.
        self.client.subscribe([(each, 0) for each in filters])
        if payload:
            self.client.publish(filters[0], payload)
        self.client.publish(self._topics.instance, self._instance.message(role))
        return wait(self.client, ECHO_TIMEOUT, lambda: "echo" in self._roles)

    def _connect(self) -> None:
        self.client = connect(self._mqtt)
        self.client.on_message = self._on_message

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._heard.append(message)
        if message.topic == self._topics.instance and not message.retain:
            self._roles.update([self._instance.read(message.payload)])


def _denied(topic: str) -> str:
    """Say that the ACL lacks a topic."""
    return (
        "The broker does not pass this bridge's messages back. Its ACL must allow reading and "
        f"writing {topic}."
    )

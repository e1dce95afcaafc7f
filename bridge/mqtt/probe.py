"""Find out what a broker passes on. MQTT 3.1.1 has no way to refuse a message aloud."""

from collections.abc import Mapping
from typing import Self

from paho.mqtt.client import Client, MQTTMessage

from ..config import Mqtt
from .connect import connect, disconnect, wait
from .discovery import describe_bare
from .instance import REORDERING, Instance
from .payloads import to_json
from .topics import Topics

ECHO_TIMEOUT = 5.0
PACKET_OVERHEAD = 7  # The most that a PUBLISH at QoS 0 adds to its topic and payload.


class Probe:
    """Sends messages that change nothing and are not retained, and listens for each."""

    def __init__(self, mqtt: Mqtt, topics: Topics) -> None:
        self._mqtt = mqtt
        self._topics = topics
        self._client: Client | None = None
        self._heard: set[tuple[str, bytes]] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._client is not None:
            disconnect(self._client)

    def problems(self, sizes: Mapping[str, int]) -> dict[str, str]:
        """Try discovery topics with payloads of these sizes. Explain each failure, by topic.

        Raises `BrokerError` if the broker cannot be reached.
        """
        topics, found = self._topics, {}
        if not self._passes(topics.instance, Instance().message("probe")):
            return {topics.instance: denied(f"{topics.root}/#")}
        for topic, size in sizes.items():
            # Home Assistant leaves alone the components that a message leaves out.
            harmless = to_json(describe_bare(topics.device_of(topic) or ""))
            if not self._passes(topic, harmless):
                found[topic] = denied(topic)
            elif not self._passes(topic, harmless.ljust(size)):
                needed = size + len(topic.encode()) + PACKET_OVERHEAD
                found[topic] = (
                    f"The discovery message on {topic} is too large for the broker. Raise its size "
                    f"limit (Mosquitto: message_size_limit and max_packet_size) to {needed} bytes "
                    "or more."
                )
        return found

    def _passes(self, topic: str, payload: str) -> bool:
        if self._client is None or not self._client.socket():  # Some brokers refuse by closing.
            self._client = connect(self._mqtt)
            self._client.on_message = self._on_message
        client, instance = self._client, self._topics.instance
        marker = Instance().message("probe")
        self._heard.clear()
        client.subscribe([(each, 0) for each in {topic, instance}])
        client.publish(topic, payload)
        client.publish(instance, marker)
        wait(client, ECHO_TIMEOUT, lambda: (instance, marker.encode()) in self._heard)
        return wait(client, REORDERING, lambda: (topic, payload.encode()) in self._heard)

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._heard.add((message.topic, bytes(message.payload)))


def denied(topic: str) -> str:
    """Say that the ACL lacks a topic."""
    return (
        "The broker does not pass this bridge's messages back. Its ACL must allow reading and "
        f"writing {topic}."
    )

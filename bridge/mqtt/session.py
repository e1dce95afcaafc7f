"""What the bridge does on the broker: announce, serve commands, and clear its own leftovers."""

import logging
import math
import time
from collections.abc import Sequence

from paho.mqtt.client import MQTTMessage

from is31fl.device.device import Device

from ..config import Config
from .discovery import describe
from .leftovers import ROLL_CALL, Leftovers, Roll
from .link import Link
from .outbox import Outbox
from .payloads import to_json
from .router import Router
from .topics import Topics

_LOGGER = logging.getLogger(__name__)


class Session:
    """Runs on one thread. Commands are carried out as they come; `serve` announces and sweeps."""

    def __init__(self, config: Config, devices: Sequence[Device]) -> None:
        self._config = config
        self._topics = topics = Topics(config)
        self.link = Link(config.mqtt, topics.status, self._on_connect, self._on_message)
        self._outbox = Outbox(self.link, topics, devices)
        self._router = Router(self.link, topics, devices)
        self._roll = Roll()
        self._leftovers = Leftovers(topics)
        self._namesakes: set[str] = set()
        self._announce_at = self._sweep_at = math.inf
        self._announced = self._echoed = False

    def serve(self, until: float) -> None:
        """Handle one event, or wait until a time."""
        self.link.wait(min(until, self._announce_at, self._sweep_at))
        now = time.monotonic()
        if now >= self._announce_at:
            self._announce()
        if now >= self._sweep_at:
            self._sweep()
        if self._announced:
            self._outbox.flush()

    def _on_connect(self) -> None:
        topics = self._topics
        self._leftovers = Leftovers(topics)
        self._namesakes.clear()
        self._announced = self._echoed = False
        self.link.subscribe([*topics.commands, topics.status, topics.instance, topics.birth])
        self.link.subscribe(self._leftovers.filters)
        # Its echo comes after the retained messages, so they are known before we overwrite them.
        self.link.publish(topics.instance, self._roll.message("bridge"), retain=False)
        self._announce_at = self._sweep_at = time.monotonic() + ROLL_CALL

    def _on_message(self, message: MQTTMessage) -> None:
        topic, payload, topics = message.topic, message.payload, self._topics
        if self._router.handle(topic, payload, retained=message.retain):
            return
        if message.retain:
            self._leftovers.note(topic, payload)
        elif topic == topics.instance:
            self._on_roll(*self._roll.hear(payload))
        elif topic == topics.birth and payload == b"online":
            self._announce_at = min(self._announce_at, time.monotonic())
        elif topic == topics.status and payload == b"offline" and self._announced:
            # The late will of a connection that died with the power, or a namesake's goodbye.
            self.link.publish(topics.status, "online")

    def _on_roll(self, role: str, host: str) -> None:
        if role == "echo" and not self._echoed:
            self._echoed, self._announce_at = True, time.monotonic()
        if role in ("bridge", "tool"):
            self.link.publish(self._topics.instance, self._roll.message("answer"), retain=False)
        if role in ("bridge", "answer") and host not in self._namesakes:
            self._namesakes.add(host)
            _LOGGER.error(
                "Another bridge, on %r, is also named %r and uses the same topics. "
                "Give each its own name in its file",
                host,
                self._config.name,
            )

    def _announce(self) -> None:
        if not self.link.ready:  # Requests that come faster than the broker reads are merged.
            self._announce_at = time.monotonic() + 1 if self.link.connected else math.inf
            return
        self._announce_at, self._announced = math.inf, True
        for chip in self._config.chips:
            topic, config = self._topics.discovery(chip), describe(self._topics, chip)
            components = config["components"]
            old = self._leftovers.devices.pop(topic, {})
            # Home Assistant drops an entity when it sees it once with nothing but its platform.
            if gone := {key: {"platform": old[key]} for key in old if key not in components}:
                self.link.publish(topic, to_json(config | {"components": gone | components}))
            self.link.publish(topic, to_json(config))
        self._outbox.publish_all()
        self.link.publish(self._topics.status, "online")

    def _sweep(self) -> None:
        leftovers, self._sweep_at = self._leftovers, math.inf
        if not self.link.connected:
            return
        self.link.unsubscribe(leftovers.filters)
        if not self._echoed:
            _LOGGER.error(
                "The broker does not pass on this bridge's messages. Its ACL must allow reading "
                "and writing %s/#",
                self._topics.root,
            )
        if self._namesakes:
            return  # What looks left over is theirs.
        current = {self._topics.status}
        for chip in self._config.chips:
            current |= {self._topics.discovery(chip), *self._topics.of_chip(chip)}
        for topic in (*leftovers.devices, *sorted(leftovers.states)):
            if topic not in current:
                self.link.publish(topic, "")
        leftovers.states.clear()

"""Find what this bridge has left retained on the broker, and which other bridge has its name."""

import json
import os
from typing import Any

from .payloads import to_json
from .topics import Topics

ROLL_CALL = 2.0  # The time for retained messages to arrive, and for a namesake to answer.


def _mapping(payload: bytes) -> dict[str, Any]:
    try:
        found = json.loads(payload)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


class Leftovers:
    """Retained messages that belong to this bridge. Anyone else's are passed over."""

    def __init__(self, topics: Topics) -> None:
        self.filters = [topics.any_discovery, *topics.states]
        self.devices: dict[str, dict[str, str]] = {}  # Topic, then component, to its platform.
        self.states: set[str] = set()
        self._topics = topics

    def note(self, topic: str, payload: bytes) -> None:
        """Take in a retained message."""
        if topic.startswith(f"{self._topics.root}/"):
            self.states.add(topic)
        elif self._topics.may_be_own_discovery(topic):
            config = _mapping(payload)
            try:
                if {"topic": self._topics.status} in config["availability"]:
                    components = config["components"].items()
                    self.devices[topic] = {key: each["platform"] for key, each in components}
            except (KeyError, TypeError, AttributeError):
                return  # Not written by a bridge.


class Roll:
    """The roll call on the `instance` topic: a bridge calls out, and any namesake answers."""

    def __init__(self) -> None:
        self._token = os.urandom(8).hex()

    def message(self, role: str) -> str:
        """Give this process's message. A `bridge` and a `tool` call; a bridge gives an `answer`."""
        return to_json({"token": self._token, "host": os.uname().nodename, "role": role})

    def hear(self, payload: bytes) -> tuple[str, str]:
        """Give the role and host of a message. Our own has the role `echo`."""
        heard = _mapping(payload)
        role = "echo" if heard.get("token") == self._token else heard.get("role")
        return str(role), str(heard.get("host"))[:100]

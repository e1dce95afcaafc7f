"""Find what this bridge has left retained on the broker."""

from typing import Any

from .payloads import read_mapping
from .topics import Topics

Components = dict[str, dict[str, Any]]
"""Entities' discovery configurations, by slot."""


def _components(found: object) -> Components:
    listed = found.items() if isinstance(found, dict) else ()
    return {
        slot: each
        for slot, each in listed
        if isinstance(each, dict) and isinstance(each.get("platform"), str)
    }


class Leftovers:
    """Retained messages that belong to this bridge. Anyone else's are passed over."""

    def __init__(self, topics: Topics) -> None:
        self.devices: dict[str, Components] = {}  # By discovery topic.
        self.removed: dict[str, Components] = {}  # The same, from the `removed` topic.
        self.states: set[str] = set()
        self._topics = topics

    def note(self, topic: str, payload: bytes) -> bool:
        """Take in a retained message, and tell whether it is this bridge's."""
        topics = self._topics
        if topics.device_of(topic):
            config = read_mapping(payload)
            availability = config.get("availability")
            if not isinstance(availability, list) or {"topic": topics.status} not in availability:
                return False
            self.devices[topic] = _components(config.get("components"))
            return True
        if topic == topics.removed:
            listed = read_mapping(payload).items()
            self.removed = {key: _components(each) for key, each in listed if topics.device_of(key)}
        if own := topic.startswith(f"{topics.root}/"):
            self.states.add(topic)
        return own

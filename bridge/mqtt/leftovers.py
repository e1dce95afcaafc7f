"""Find what this bridge has left retained on the broker."""

from collections.abc import Mapping, Sequence
from typing import Any

from is31fl.entities import STATUS
from is31fl.spec import ChipSpec

from .payloads import read_mapping
from .topics import Topics

Components = dict[str, dict[str, Any]]
"""Entities' discovery configurations, by slot."""
_STATE_KEYS = ("state_topic", "json_attributes_topic")


def _components(found: object) -> Components:
    listed = found.items() if isinstance(found, dict) else ()
    return {
        slot: each
        for slot, each in listed
        if isinstance(each, dict) and isinstance(each.get("platform"), str)
    }


def topics_to_ask_for(
    topics: Topics, chips: Sequence[ChipSpec], saved: Mapping[str, Any]
) -> set[str]:
    """Give the topics of past and present chips, to subscribe to one by one.

    Some brokers send no retained messages to a subscription with a wildcard. Each chip's discovery
    message names its other topics, but Home Assistant may have emptied that message. So the topics
    of each chip's saved lights and settings are in the result too.
    """
    names = set(map(topics.discovery, chips))
    for chip_id, state in saved.items():
        if topics.is_state(status := f"{topics.root}/{chip_id}/{STATUS}"):
            names |= {status, topics.discovery_of(chip_id)}
        for part, path in (("lights", "light/"), ("settings", "")):
            keys = state.get(part) if isinstance(state, dict) else None
            if isinstance(keys, dict):
                named = (f"{topics.root}/{chip_id}/{path}{key}" for key in keys)
                names.update(filter(topics.is_state, named))
    return names


class Leftovers:
    """Retained messages that belong to this bridge. Anyone else's are passed over."""

    def __init__(self, topics: Topics) -> None:
        self.devices: dict[str, Components] = {}  # By discovery topic.
        self.removed: dict[str, Components] = {}  # The same, from the `removed` topic.
        self.states: set[str] = set()
        self._topics = topics
        self._noted: set[str] = set()

    def note(self, topic: str, payload: bytes) -> bool:
        """Take in a message that is marked as retained. Tell whether it is a leftover of ours.

        Some brokers also leave that mark on live messages. A topic holds only one retained message,
        and never an empty one. So an empty message is live, and so is a topic's second message.
        """
        is_new = bool(payload) and topic not in self._noted and self._read(topic, payload)
        if is_new:
            self._noted.add(topic)
        return is_new

    def _read(self, topic: str, payload: bytes) -> bool:
        topics = self._topics
        if topics.device_of(topic):
            config = read_mapping(payload)
            availability = config.get("availability")
            if not isinstance(availability, list) or {"topic": topics.status} not in availability:
                return False
            self.devices[topic] = components = _components(config.get("components"))
            named = [each.get("topic") for each in availability if isinstance(each, dict)]
            named += [each.get(key) for each in components.values() for key in _STATE_KEYS]
            self.states.update(name for name in map(str, named) if topics.is_state(name))
            return True
        if topic == topics.removed:
            listed = read_mapping(payload).items()
            self.removed = {key: _components(each) for key, each in listed if topics.device_of(key)}
        if own := topic.startswith(f"{topics.root}/"):
            self.states.add(topic)
        return own

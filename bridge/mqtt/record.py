"""What Home Assistant may know of this bridge: all that it has retained, in any run."""

from collections.abc import Mapping, Sequence
from typing import Any

from is31fl.entities import STATUS
from is31fl.spec import ChipSpec

from .payloads import read_mapping
from .topics import Topics

Components = dict[str, dict[str, Any]]
"""What `summary` keeps of entities' discovery configurations, by slot."""
_STATE_KEYS = ("state_topic", "json_attributes_topic")
_SUMMARY_KEYS = ("platform", "enabled_by_default", "supported_color_modes", "options", "min", "max")


def summary(found: object) -> Components:
    """Keep what is needed to remove these entities, and what says which states fit them."""
    listed = found.items() if isinstance(found, dict) else ()
    return {
        slot: {key: each[key] for key in _SUMMARY_KEYS if key in each}
        for slot, each in listed
        if isinstance(each, dict) and isinstance(each.get("platform"), str)
    }


def without(components: Components, others: Components) -> Components:
    """Give the entities whose slots are not among `others`."""
    return {slot: each for slot, each in components.items() if slot not in others}


def topics_to_ask_for(
    topics: Topics, chips: Sequence[ChipSpec], saved: Mapping[str, Any]
) -> set[str]:
    """Give the topics of past and present chips, to subscribe to one by one.

    Some brokers send no retained messages to a subscription with a wildcard. Each chip's discovery
    message names its other topics, but Home Assistant may have emptied that message. So the topics
    of each chip's saved lights and settings are in the result too.
    """
    names = {topics.discovery(chip.id) for chip in chips}
    for chip_id, state in saved.items():
        if topics.is_state(status := f"{topics.root}/{chip_id}/{STATUS}"):
            names |= {status, topics.discovery(chip_id)}
        for part, path in (("lights", "light/"), ("settings", "")):
            keys = state.get(part) if isinstance(state, dict) else None
            if isinstance(keys, dict):
                named = (f"{topics.root}/{chip_id}/{path}{key}" for key in keys)
                names.update(filter(topics.is_state, named))
    return names


class Record:
    """It outlasts a connection, as a broker that restarts may have lost what it had retained.

    Nothing tells whether Home Assistant heard a removal. So each stays in `removed`, and on the
    topic of that name, until it has been repeated after a birth message.
    """

    def __init__(self, topics: Topics) -> None:
        self.devices: dict[str, Components] = {}  # By discovery topic.
        self.removed: dict[str, Components] = {}  # The same.
        self.states: set[str] = set()
        self.noted: set[str] = set()  # The topics that were read on this connection.
        self._topics = topics

    def note(self, topic: str, payload: bytes) -> bool:
        """Take in a message that is marked as retained. Tell whether it is that, and is ours.

        Some brokers also leave that mark on live messages. A topic holds only one retained message,
        and never an empty one. So an empty message is live, and so is a topic's second message.
        """
        is_new = bool(payload) and topic not in self.noted and self._read(topic, payload)
        if is_new:
            self.noted.add(topic)
        return is_new

    def drop(self, gone: Mapping[str, Components]) -> None:
        """Forget entities that have been removed, and each device that has no others."""
        for topic, components in gone.items():
            if left := without(self.devices.pop(topic, {}), components):
                self.devices[topic] = left

    def _read(self, topic: str, payload: bytes) -> bool:
        topics = self._topics
        if topics.device_of(topic):
            config = read_mapping(payload)
            availability = config.get("availability")
            if not isinstance(availability, list) or {"topic": topics.status} not in availability:
                return False
            found = summary(config.get("components"))
            self.devices[topic] = self.devices.get(topic, {}) | found
            named = [each.get("topic") for each in availability if isinstance(each, dict)]
            named += [config["components"][slot].get(key) for slot in found for key in _STATE_KEYS]
            self.states.update(name for name in map(str, named) if topics.is_state(name))
            return True
        if topic == topics.removed:
            for device, listed in read_mapping(payload).items():
                if topics.device_of(device):
                    self.removed[device] = summary(listed) | self.removed.get(device, {})
        if own := topic.startswith(f"{topics.root}/"):
            self.states.add(topic)
        return own

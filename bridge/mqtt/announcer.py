"""Bring the discovery topics from what was retained to what the file says."""

import json
from collections.abc import Iterator, Sequence

from is31fl.spec import ChipSpec

from . import removal
from .delivery import Delivery
from .discovery import describe
from .leftovers import Components, Leftovers
from .link import Link
from .payloads import to_json, unknown_state
from .topics import Topics

Message = tuple[str, bool]  # A payload, and whether it is retained.


def _slots(chip: ChipSpec) -> set[str]:
    return {entity.slot for entity in chip.entities.values()}


class Announcer:
    """A removal takes several steps. Only the last is retained, so one that is cut short is redone.

    Nothing tells whether Home Assistant heard a removal. So each is also listed on the `removed`
    topic, and repeated after the next birth message.
    """

    def __init__(
        self, link: Link, delivery: Delivery, topics: Topics, chips: Sequence[ChipSpec]
    ) -> None:
        self.chips = {topics.discovery(chip): chip for chip in chips}
        self._link = link
        self._delivery = delivery
        self._topics = topics
        self._steps: dict[str, Iterator[list[Message]]] = {}
        self._removing: dict[str, Components] = {}
        self._removed: dict[str, Components] = {}
        self._restarted = self._repeated = False

    @property
    def busy(self) -> bool:
        """Whether `step` has more to do."""
        return bool(self._steps)

    def note_birth(self) -> None:
        """Have the next announcement repeat the removals that Home Assistant may have missed."""
        self._restarted = True

    def would_remove(self, leftovers: Leftovers) -> bool:
        """Tell whether a retained message has entities that its chip no longer has."""
        return any(leftovers.devices.get(t, {}).keys() - _slots(c) for t, c in self.chips.items())

    def announce(self, leftovers: Leftovers, *, alone: bool) -> None:
        """Publish every chip, and begin to remove the entities that it no longer has.

        Unless it is `alone` with its name, those may be another bridge's, so none is removed.
        """
        if not alone:
            for topic, chip in self.chips.items():
                self._steps[topic] = self._update_device(chip, {})
            self._restarted = False
            self.step()
            return
        listed = bool(self._removed or leftovers.removed)
        for topic, components in leftovers.removed.items():
            self._removed[topic] = components | self._removed.get(topic, {})
        leftovers.removed.clear()
        for topic, chip in self.chips.items():
            self._plan(topic, chip, leftovers.devices.pop(topic, {}))
        if self._restarted:
            for topic in self._removed.keys() - self.chips.keys():
                self._steps[topic] = self._remove_device(topic, self._removed[topic])
        if listed or self._removed:
            self._publish_removed()
        self.step()

    def step(self) -> None:
        """Publish each device's next message. Home Assistant needs a moment between two."""
        for topic, steps in list(self._steps.items()):
            for payload, retain in next(steps):
                self._delivery.publish(topic, payload, retain=retain)
                if retain:
                    del self._steps[topic]
                    self._removing.pop(topic, None)
        if self._restarted and not self._steps:
            self._restarted, self._repeated = False, True

    def settle(self, *, delivered: bool) -> None:
        """Forget the removals that were repeated, if the broker passed all of that on."""
        if self._repeated and delivered and self._removed and not self._steps:
            self._removed.clear()
            self._publish_removed()
        self._repeated = False

    def remove_devices(self, devices: dict[str, Components]) -> None:
        """Begin to remove chips that the file no longer has."""
        for topic, components in devices.items():
            self._removed[topic] = self._removed.get(topic, {}) | removal.summary(components)
            self._steps[topic] = self._remove_device(topic, self._removed[topic])
        self._publish_removed()

    def _plan(self, topic: str, chip: ChipSpec, old: Components) -> None:
        now: Components = describe(self._topics, chip)["components"] if old else {}
        for slot in old.keys() & now.keys():
            # The old state may not fit the new entity, nor the new state the old one.
            if "state_topic" in now[slot] and old[slot] != json.loads(to_json(now[slot])):
                self._link.publish(now[slot]["state_topic"], unknown_state(now[slot]["platform"]))
        slots = _slots(chip)
        for record in (self._removing, self._removed):
            known = record.pop(topic, {}) | removal.summary(old)
            if gone := {slot: each for slot, each in known.items() if slot not in slots}:
                record[topic] = gone
        record = self._removed if self._restarted else self._removing
        self._steps[topic] = self._update_device(chip, record.get(topic, {}))

    def _update_device(self, chip: ChipSpec, gone: Components) -> Iterator[list[Message]]:
        config = describe(self._topics, chip)
        device = self._topics.device_id(chip)
        messages = [
            (to_json(config | {"components": step | config["components"]}), False)
            for step in removal.entity_steps(self._topics, device, gone, restarted=self._restarted)
        ]
        yield from ([message] for message in messages[:-1])
        yield [*messages[-1:], (to_json(config), True)]

    def _remove_device(self, topic: str, gone: Components) -> Iterator[list[Message]]:
        for step in removal.device_steps(self._topics, topic, gone, restarted=self._restarted):
            yield [(step, False)]
        yield [("", True)]

    def _publish_removed(self) -> None:
        self._link.publish(self._topics.removed, to_json(self._removed) if self._removed else "")

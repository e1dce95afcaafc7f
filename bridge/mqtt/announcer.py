"""Bring Home Assistant from what it may know of this bridge to what the file says.

    AWAY -> READING -> SENDING -> CONFIRMING -> IDLE
                          ^-----------------------'

A start, a reload and a restart of Home Assistant all ask for the same round. A round that has begun
is finished first, so requests that come meanwhile are merged, and no removal stops halfway.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto

from is31fl.spec import ChipSpec

from ..config import Config
from .delivery import Delivery
from .discovery import describe
from .instance import ANSWER_TIME, REORDERING, Instance
from .link import Link
from .payloads import to_json, unknown_state
from .record import Components, Record, summary, topics_to_ask_for, without
from .removal import STEP, messages
from .topics import Topics

# When Home Assistant empties a chip's discovery topic, the bridge waits this long to fill it again.
# Home Assistant empties it once more for each disabled entity that it deletes.
REANNOUNCE_DELAY = 1.0
TRY_AGAIN = 60.0  # The wait for the next round, if the broker did not pass a message back.


class Phase(Enum):
    """Where the announcer is."""

    AWAY = auto()  # There is no connection.
    READING = auto()  # The broker sends what it has retained, and namesakes may answer.
    SENDING = auto()  # Each chip's next discovery message goes out, every `STEP`.
    CONFIRMING = auto()  # Those come back from the broker. Then left-over states are cleared.
    IDLE = auto()  # Until the next round is wanted.


class Announcer:
    """Its owner calls `advance` when it is `due`, and makes one call at a time."""

    def __init__(
        self, link: Link, config: Config, saved: Mapping[str, object], go_online: Callable[[], None]
    ) -> None:
        self._phase = Phase.AWAY
        self.instance = Instance()
        self.namesakes: set[str] = set()  # The hosts of other bridges that have our name.
        self._link = link
        self._go_online = go_online
        self._topics = topics = Topics(config)
        self.delivery = Delivery(link, config.mqtt, topics)
        self._record = Record(topics)
        self.follow(config.chips)
        self._by_name = sorted(topics_to_ask_for(topics, config.chips, saved) - self._in_use())
        self._queues: dict[str, list[str]] = {}  # What this round has yet to send, by topic.
        self._gone: dict[str, Components] = {}  # What this round removes.
        self._phase_ends = self._connected_at = math.inf
        self._echoed = False
        self._born = False  # Home Assistant has started since the last round began.
        self._repeating = False  # This round repeats the removals that it may have missed.

    @property
    def due(self) -> float:
        """When `advance` has something to do."""
        return self._wanted_at if self._phase is Phase.IDLE else self._phase_ends

    def follow(self, chips: Sequence[ChipSpec]) -> None:
        """Announce these chips from now on, and no others."""
        self._chips = {self._topics.discovery(chip.id): chip for chip in chips}
        self.delivery.withheld = set()  # An edit may have made a message small enough.
        self._want_round(0)

    def connected(self) -> None:
        """Begin to read what the broker has retained."""
        topics = self._topics
        self.namesakes.clear()
        self._record.noted.clear()
        self._connected_at, self._echoed = time.monotonic(), False
        self._link.subscribe([topics.any_discovery, topics.removed, *topics.states])
        self._link.subscribe(self._by_name, optional=True)
        self._ask_for_echo()
        self._enter(Phase.READING, ANSWER_TIME)

    def lost(self) -> None:
        """Drop the round. Only a removal's last message is retained, so it is then done anew."""
        if self._phase is Phase.SENDING and self._repeating:
            self._born = True
        self.delivery.connection_lost()
        self._enter(Phase.AWAY, math.inf)

    def echoed(self) -> None:
        """Note that our own question is back. The broker sent its retained messages before that."""
        if self._phase is Phase.READING and not self._echoed:
            has_all_chips = self._chips.keys() <= self._record.noted
            self._enter(Phase.READING, 0 if has_all_chips else REORDERING)
        self._echoed = True

    def heard(self, topic: str, payload: bytes, *, retained: bool) -> None:
        """Take in a message that is no command. Some brokers mark live ones as `retained` too."""
        self.delivery.heard(topic, payload)
        is_live = not retained or time.monotonic() >= self._connected_at + ANSWER_TIME
        if retained and self._record.note(topic, payload):
            self._want_round(REORDERING)
        elif topic in self._chips and not payload:
            self._want_round(REANNOUNCE_DELAY)
        elif topic in self._topics.births and payload == b"online" and is_live:
            self._born = True
            self._want_round(0)

    def advance(self) -> None:
        """Do what is due, and go on to the next phase."""
        time_for_namesakes = self._connected_at + ANSWER_TIME - time.monotonic()
        if self._phase is Phase.SENDING:
            self._send()
        elif self._phase is Phase.CONFIRMING:
            self._confirm()
        elif not self._link.ready:
            self._enter(self._phase, STEP)
            self._want_round(STEP)
        elif time_for_namesakes > 0 and not self.namesakes and self._would_remove():
            self._enter(Phase.READING, time_for_namesakes)
        else:
            self._begin_round()

    def _enter(self, phase: Phase, seconds: float) -> None:
        self._phase, self._phase_ends = phase, time.monotonic() + seconds

    def _want_round(self, seconds: float) -> None:
        self._wanted_at = time.monotonic() + seconds

    def _ask_for_echo(self) -> None:
        self._link.publish(self._topics.instance, self.instance.message("bridge"), retain=False)

    def _in_use(self) -> set[str]:
        topics = self._topics
        return {topics.status, topics.removed}.union(*map(topics.of_chip, self._chips.values()))

    def _would_remove(self) -> bool:
        slots = {t: {e.slot for e in chip.entities.values()} for t, chip in self._chips.items()}
        return any(
            t not in slots or old.keys() - slots[t] for t, old in self._record.devices.items()
        )

    def _begin_round(self) -> None:
        record = self._record
        self._want_round(math.inf)
        self._repeating, self._born = self._born and not self.namesakes, False
        self._queues, self._gone = {}, {}
        if not self._echoed:
            self._ask_for_echo()
        listed = bool(record.removed)
        for topic in self._chips | record.devices | (record.removed if self._repeating else {}):
            self._plan(topic, self._chips.get(topic))
        if (listed or record.removed) and not self.namesakes:
            self._publish_removed()
        record.states |= self._in_use()
        self._send()
        self._go_online()

    def _plan(self, topic: str, chip: ChipSpec | None) -> None:
        config = describe(self._topics, chip) if chip else None
        components = config["components"] if config else {}
        old, now = self._record.devices.get(topic, {}), summary(components)
        for slot in old.keys() & now.keys():
            # The old state may not fit the new entity, nor the new state the old one.
            if "state_topic" in (new := components[slot]) and old[slot] != now[slot]:
                self._link.publish(new["state_topic"], unknown_state(new["platform"]))
        self._record.devices[topic] = old | now
        if self.namesakes:  # What looks left over may be theirs.
            self._queues[topic] = [to_json(config)] if config else []
            return
        self._gone[topic] = gone = without(old, now)
        if removed := without(self._record.removed.pop(topic, {}), now) | gone:
            self._record.removed[topic] = removed
        to_remove = removed if self._repeating else gone
        self._queues[topic] = messages(
            self._topics, topic, config, to_remove, restarted=self._repeating
        )

    def _send(self) -> None:
        for topic, queue in self._queues.items():
            if queue:
                self.delivery.publish(topic, queue.pop(0), retain=not queue)
        if any(self._queues.values()):
            self._enter(Phase.SENDING, STEP)
        else:
            self._record.drop(self._gone)
            self._enter(Phase.CONFIRMING, ANSWER_TIME)

    def _confirm(self) -> None:
        """End a round. States go last, as an entity that still exists logs an emptied one."""
        topics, record = self._topics, self._record
        self._enter(Phase.IDLE, math.inf)
        self._link.unsubscribe([topics.removed, *topics.states, *self._by_name])
        if self._wanted_at == math.inf and not self.namesakes:
            for topic in sorted(record.states - self._in_use()):
                self._link.publish(topic, "")
                record.states.remove(topic)
        if not self.delivery.check(suspect=not self._echoed):
            # A broker can reload its ACL and keep the connection.
            self._wanted_at = min(self._wanted_at, time.monotonic() + TRY_AGAIN)
        elif self._repeating and record.removed:
            record.removed.clear()
            self._publish_removed()

    def _publish_removed(self) -> None:
        removed = self._record.removed
        self._link.publish(self._topics.removed, to_json(removed) if removed else "")

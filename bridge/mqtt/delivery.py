"""See that discovery messages come back from the broker, and log why one does not."""

import logging
import threading

from ..config import Mqtt
from ..errors import BrokerError
from .link import Link
from .probe import Probe
from .topics import Topics

_LOGGER = logging.getLogger(__name__)


class Delivery:
    """A missing echo is only a suspicion: a `Probe` settles it, on a connection of its own."""

    def __init__(self, link: Link, mqtt: Mqtt, topics: Topics) -> None:
        self._link = link
        self._mqtt = mqtt
        self._topics = topics
        self._awaited: dict[str, int] = {}  # The size of the largest payload, by topic.
        self.withheld: set[str] = set()  # Topics on which the broker hung up.
        self._logged: set[str] = set()
        self._prober: threading.Thread | None = None

    def publish(self, topic: str, payload: str, *, retain: bool) -> None:
        """Publish a discovery message, unless the broker would close the connection for it."""
        if topic not in self.withheld and self._link.connected:
            if payload:
                self._awaited[topic] = max(len(payload), self._awaited.get(topic, 0))
            self._link.publish(topic, payload, retain=retain)

    def heard(self, topic: str, payload: bytes) -> None:
        """Take in a message that the broker passed on."""
        if len(payload) >= self._awaited.get(topic, 0):
            self._awaited.pop(topic, None)

    def check(self, *, suspect: bool = False) -> bool:
        """Look into the messages that should be back by now. Tell whether all are."""
        if missing := bool(self._awaited) or suspect:
            self._investigate(withhold=False)
        return not missing and not self.withheld

    def connection_lost(self) -> None:
        """Look into whether a message of ours was the cause."""
        if self._awaited:
            self._investigate(withhold=True)
        else:  # The broker may be restarting with new limits.
            self.withheld = set()

    def _investigate(self, *, withhold: bool) -> None:
        def run() -> None:
            try:
                with Probe(self._mqtt, self._topics) as probe:
                    problems = probe.problems(sizes)
            except BrokerError:
                return  # The link logs this.
            if withhold:
                self.withheld = self.withheld | problems.keys()
            for problem in problems.values():
                if problem not in self._logged:
                    self._logged.add(problem)
                    _LOGGER.error("%s", problem)

        sizes, self._awaited = self._awaited, {}
        if self._prober is None or not self._prober.is_alive():
            self._prober = threading.Thread(target=run, name="is31fl probe", daemon=True)
            self._prober.start()

    def close(self) -> None:
        """Give a running probe a moment to disconnect."""
        if self._prober is not None:
            self._prober.join(1)

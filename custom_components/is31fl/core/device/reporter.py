"""The one place that publishes a device's reports, so that listeners hear them in order."""

import logging
import threading
from collections.abc import Callable, Mapping

from ..entities import Report

Listener = Callable[[Mapping[str, Report]], None]

_LOGGER = logging.getLogger(__name__)


class Reporter:
    """Holds the last report for each key, and tells listeners of new ones.

    Several threads find things to report. Each holds `turn` from before it looks at what is true
    until it has published that, so an older truth can never follow a newer one.
    """

    def __init__(self, name: str, first: dict[str, Report]) -> None:
        self.turn = threading.RLock()
        self.last = first
        self._name = name
        self._listeners: tuple[Listener, ...] = ()

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Hear of reports. A listener must not wait for anything. Call the result to stop."""

        def unsubscribe() -> None:
            with self.turn:
                self._listeners = tuple(each for each in self._listeners if each is not listener)

        with self.turn:
            self._listeners += (listener,)
        return unsubscribe

    def close(self) -> None:
        """Tell nobody from now on."""
        with self.turn:
            self._listeners = ()

    def publish(self, reports: Mapping[str, Report]) -> None:
        """Store reports and hand them to the listeners."""
        with self.turn:
            self.last.update(reports)
            for listener in self._listeners if reports else ():
                try:
                    listener(reports)
                except Exception:
                    _LOGGER.exception("A listener of %r failed", self._name)

    def publish_changes(self, readings: Mapping[str, Report]) -> None:
        """Publish those readings that differ from their last report."""
        with self.turn:
            last = self.last  # A key that it lacks has gone with an edit.
            self.publish({key: new for key, new in readings.items() if new != last.get(key, new)})

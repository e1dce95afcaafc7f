"""The thread that notices unplugged adapters and retries the chips that have no bus."""

import logging
import threading
from collections.abc import Callable

_LOGGER = logging.getLogger(__name__)

INTERVAL = 1.0
SLOW_INTERVAL = 10.0  # For built-in adapters, which go only with their driver or overlay.


class Monitor:
    """Calls `look` until stopped: often, or seldom while it tells that nothing may change."""

    def __init__(self, look: Callable[[], bool]) -> None:
        self._look = look
        self._stopping = False
        self._wake_up = threading.Event()
        self._thread = threading.Thread(target=self._run, name="adapter monitor", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """End a long wait, as there is a new chip to look after."""
        self._wake_up.set()

    def stop(self) -> None:
        """End the thread. Hold no lock that `look` takes."""
        self._stopping = True
        self.wake()
        self._thread.join()

    def _run(self) -> None:
        interval, failing = INTERVAL, False
        while not self._stopping:
            if self._wake_up.wait(interval):
                self._wake_up.clear()
                interval = INTERVAL
                continue
            try:
                interval, failing = INTERVAL if self._look() else SLOW_INTERVAL, False
            except Exception:
                if not failing:
                    _LOGGER.exception("Looking for adapters failed; please report this")
                failing = True

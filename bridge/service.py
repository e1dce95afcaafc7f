"""The bridge's life: restore the lights, serve the broker, and stop cleanly."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack

from is31fl.device.device import Device
from is31fl.engine.controller import Controller
from is31fl.engine.hardware import Hardware
from is31fl.errors import Is31flError

from .config import Config
from .store import Store

TICK = 10.0  # The watchdog and the check on the workers share this wake-up.
FIRST_PAINT = 1.0

_LOGGER = logging.getLogger(__name__)


class Bridge:
    """One configuration, running."""

    def __init__(self, config: Config, hardware: Hardware | None = None) -> None:
        self._config = config
        self._controller = Controller(hardware, on_death=self.stop)
        self._stopping = False
        self._wake: Callable[[], None] = lambda: None

    def stop(self) -> None:
        """Make `run` return. Safe from any thread, and from a signal handler."""
        self._stopping = True
        self._wake()

    def run(self) -> None:
        """Serve until stopped. Raises `Is31flError` if a chip cannot be had, or a worker dies."""
        for warning in self._config.warnings:
            _LOGGER.warning("%s", warning)
        with ExitStack() as cleanup:
            store = Store(self._config.state_file)
            cleanup.callback(store.close)
            cleanup.callback(self._controller.close)
            devices = self._restore(store)
            store.follow(devices)
            # paho takes longer to import than everything before this, so the lights come first.
            from .mqtt.session import Session
            from .systemd import notify

            session = Session(self._config, dict(store.chips))
            session.follow(devices)
            cleanup.callback(session.close)
            self._wake = session.wake
            session.start()
            notify("READY=1")
            tick = 0.0
            while not self._stopping:
                if (now := time.monotonic()) >= tick:
                    tick = (now // TICK + 1) * TICK
                    self._controller.check()
                    notify("WATCHDOG=1")
                session.serve(tick)
            notify("STOPPING=1")
            if not self._controller.check():
                raise Is31flError("A bus worker died. Please report the log above.")
        _LOGGER.info("Stopped")

    def _restore(self, store: Store) -> list[Device]:
        chips = self._config.chips
        for warning in store.warnings(chips):
            _LOGGER.warning("%s", warning)
        painted = threading.Semaphore(0)
        devices = self._controller.add_all(chips, store.chips)
        for chip, device in zip(chips, devices, strict=True):
            device.when_shown(lambda _error: painted.release())
            _LOGGER.info("Driving %r, an %s at %s", chip.name, chip.model.name, chip.place)
        deadline = time.monotonic() + FIRST_PAINT
        for _ in devices:
            painted.acquire(timeout=max(0, deadline - time.monotonic()))
        return devices

"""The bridge's life: restore the lights, serve the broker, reload the file, and stop cleanly."""

import gc
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from is31fl.device.device import Device, wait_until_shown
from is31fl.engine.controller import Controller
from is31fl.engine.hardware import Hardware
from is31fl.errors import BusError, Is31flError

from .config import Config, load_config
from .errors import UsageError
from .store import Store

if TYPE_CHECKING:
    from .mqtt.session import Session

TICK = 10.0  # The watchdog and the check on the workers share this wake-up.
FIRST_PAINT = 1.0
NEED_A_RESTART = ("name", "mqtt", "state_file")

_LOGGER = logging.getLogger(__name__)


class Bridge:
    """A configuration, running. `stop` and `reload` are safe from any thread or signal handler."""

    def __init__(self, config: Config, hardware: Hardware | None = None) -> None:
        self._config = config
        self._controller = Controller(hardware, on_death=self.stop)
        self._stopping = False
        self._to_reload: Path | None = None
        self._wake: Callable[[], None] = lambda: None

    def stop(self) -> None:
        """Make `run` return."""
        self._stopping = True
        self._wake()

    def reload(self, path: Path) -> None:
        """Have `run` read this file. Requests that come while it is busy are merged."""
        self._to_reload = path
        self._wake()

    def run(self) -> None:
        """Serve until stopped. Raises `Is31flError` if a chip cannot be had, or a worker dies."""
        with ExitStack() as cleanup:
            store = Store(self._config.state_file)
            cleanup.callback(store.close)
            cleanup.callback(self._controller.close)
            _warn(self._config, store)
            devices = self._controller.add_all(self._config.chips, store.chips)
            _wait_for_paint(devices)
            gc.enable()  # The command line has held it off, so that the lights come sooner.
            store.follow(devices)
            # paho takes longer to import than everything before this, so the lights come first.
            from .mqtt.session import Session
            from .systemd import answer_reload, notify

            session = Session(self._config, store.chips)
            cleanup.callback(session.close)
            self._wake = session.wake
            session.follow(devices)
            del devices  # A reload may remove them.
            session.start()
            notify("READY=1")
            tick = 0.0
            while not self._stopping:
                if (now := time.monotonic()) >= tick:
                    tick = (now // TICK + 1) * TICK
                    self._controller.check()
                    notify("WATCHDOG=1")
                if path := self._to_reload:
                    self._to_reload = None
                    answer_reload(partial(self._reload, path, store, session))
                session.serve(tick)
            notify("STOPPING=1")
            if not self._controller.check():
                raise Is31flError("A bus worker died. Please report the log above.")
        _LOGGER.info("Stopped")

    def _reload(self, path: Path, store: Store, session: "Session") -> bool:
        """Follow the whole file, or none of it. Tell which."""
        try:
            config = load_config(path)
            for key in NEED_A_RESTART:
                if getattr(config, key) != getattr(self._config, key):
                    raise UsageError(f"{path}: {key}: has changed, so restart the bridge")
        except UsageError as error:
            _LOGGER.error("The file was not reloaded, and the bridge runs as before:\n%s", error)
            return False
        store.gather()
        _warn(config, store)
        devices = self._controller.update(config.chips, store.chips)
        session.follow(devices)
        _wait_for_paint([device for device in devices if device not in store.devices])
        store.follow(devices)
        _LOGGER.info("Reloaded %s", path)
        return True


def _warn(config: Config, store: Store) -> None:
    for warning in (*config.warnings, *store.warnings(config.chips)):
        _LOGGER.warning("%s", warning)


def _wait_for_paint(new: Sequence[Device]) -> None:
    """Give chips a moment to show their lights, so that they are not announced as offline."""
    deadline = time.monotonic() + FIRST_PAINT
    for device in new:
        chip = device.spec
        _LOGGER.info("Driving %r, an %s at %s", chip.name, chip.model.name, chip.place)
        with suppress(BusError):  # The device logs it.
            wait_until_shown(device, max(0, deadline - time.monotonic()))

"""The state file: versioned, replaced atomically, and written seldom, for the SD card's sake."""

import itertools
import json
import logging
import os
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from is31fl.device.device import Device
from is31fl.device.saved import OLDER_VERSIONS, VERSION
from is31fl.device.takeover import takeovers
from is31fl.spec import ChipSpec

DELAY = 3.0  # Changes within this time of the first share one write.

_LOGGER = logging.getLogger(__name__)


class Store:
    """Holds the state of every chip that the file has known, configured now or not."""

    def __init__(self, path: Path | None, *, read_only: bool = False) -> None:
        self._read_only = read_only
        self._path = path and Path(os.path.realpath(path))
        self.chips: dict[str, Any] = {}
        self._written = b""
        self._failing = False
        self.devices: Sequence[Device] = ()
        self._gathering = threading.Lock()
        self._changed = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="is31fl state", daemon=True)
        if self._path is not None:
            self._load(self._path)

    def warnings(self, chips: Sequence[ChipSpec]) -> Iterator[str]:
        """Warn of each light whose id has changed, as Home Assistant then replaces its entity."""
        for chip in chips:
            for light, old_id, is_new in takeovers(chip, self.chips.get(chip.id)):
                if is_new:
                    yield (
                        f"{chip.name}: {light.name!r} has the outputs of the light {old_id!r}, and "
                        "takes over its saved state. Home Assistant replaces the entity with a new "
                        f"one. To keep the old one, with its name and area, give {light.name!r} "
                        f"the key 'id: {old_id}'"
                    )

    def follow(self, devices: Sequence[Device]) -> None:
        """Save these from now on. A slow card then holds up neither the bus nor the broker."""
        self.gather()  # The last state of each chip that has gone.
        self.devices = devices
        for device in devices:
            device.on_unsaved = self._note_change
        self._changed.set()
        if not self._thread.is_alive():
            self._thread.start()

    def gather(self) -> None:
        """Bring `chips` up to date. It is replaced, so that others can go on reading the old."""
        with self._gathering:
            self.chips = self.chips | {each.spec.id: each.snapshot() for each in self.devices}

    def close(self) -> None:
        """Write what is still unsaved."""
        if self._thread.is_alive():
            self._closing.set()
            self._changed.set()
            self._thread.join()

    def _note_change(self) -> None:
        if not self._changed.is_set():  # This check costs far less than setting it again.
            self._changed.set()

    def _load(self, path: Path) -> None:
        try:
            self._written = path.read_bytes()
            data = json.loads(self._written)
            version = data["version"]
            if version > VERSION:
                self._leave_alone(f"is from a newer release (version {version}). Upgrade again")
            elif version in (VERSION, *OLDER_VERSIONS) and isinstance(data["chips"], dict):
                self.chips = data["chips"]
            else:
                self._set_aside(path)
        except (FileNotFoundError, NotADirectoryError):
            return
        except OSError as error:
            self._leave_alone(f"cannot be read ({error.strerror}). Mend that")
        except (ValueError, KeyError, TypeError, RecursionError):
            self._set_aside(path)

    def _leave_alone(self, reason: str) -> None:
        _LOGGER.warning(
            "The state file %s %s, or set another state_file. It stays as it is, and nothing is "
            "saved until then",
            self._path,
            reason,
        )
        self._path = None

    def _set_aside(self, path: Path) -> None:
        if self._read_only:
            return
        names = (path.with_name(f"{path.name}.bad{n or ''}") for n in itertools.count())
        aside = next(name for name in names if not name.exists())
        try:
            if not path.is_file():  # /dev/null, say.
                self._leave_alone("is not a regular file. Name one")
                return
            path.rename(aside)
        except OSError as error:
            self._leave_alone(f"is damaged, and cannot be moved ({error.strerror}). Remove it")
        else:
            _LOGGER.warning("The state file was damaged, so lights start afresh. Kept as %s", aside)

    def _run(self) -> None:
        closing = False
        while not closing:
            self._changed.wait()
            self._closing.wait(DELAY)
            self._changed.clear()
            closing = self._closing.is_set()
            if self._path is not None:
                self._save(self._path)

    def _save(self, path: Path) -> None:
        self.gather()
        content = json.dumps({"version": VERSION, "chips": self.chips}, sort_keys=True).encode()
        if content == self._written:
            return
        try:
            _replace(path, content)
        except OSError as error:
            if not self._failing:
                _LOGGER.warning(
                    "Cannot write the state file %s (%s), so lights will not be restored. "
                    "Mend that, or set another state_file",
                    path,
                    error.strerror,
                )
            self._failing = True
            self._changed.set()  # Try again: a full disk may clear.
        else:
            self._written, self._failing = content, False


def _replace(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)

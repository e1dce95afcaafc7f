"""Find an adapter again after it was unplugged, and never take another one for it."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..errors import AdapterError
from .adapters import Adapter, matching

_LOGGER = logging.getLogger(__name__)


class Tracker:
    """Remembers the adapter that a number, a path or a name first led to."""

    def __init__(
        self,
        given: str,
        look_up: Callable[[str], Adapter],
        find_all: Callable[[], Sequence[Adapter]],
        peers: Iterable["Tracker"] = (),
    ) -> None:
        self.known: Adapter | None = None
        self._given = given
        self._look_up = look_up
        self._find_all = find_all
        self._peers = peers
        self._missed = False  # There was nothing at the given path when it was first tried.
        self._twins: set[Adapter] = set()  # Of its kind, and seen beside it: so they are not it.
        self._seen: tuple[Adapter, list[str]] | None = None

    def find(self) -> Adapter:
        """Give the adapter as it is now, or raise `AdapterError`."""
        known = self.known
        if known is None:
            adapter = self._first()
        elif known.registered and Path(known.path).exists():
            # Both are checked, as an unplugged adapter loses its file while it is still registered.
            adapter = known
        else:
            adapter = self._returned(known)
        if known and adapter.path != known.path:
            _LOGGER.info("The adapter of %s is now %s", known.path, adapter.label)
        if adapter.inode and Path(adapter.path).exists():
            self.known = adapter
        self._missed = self.known is None
        self.note_twins()
        return adapter

    def note_twins(self) -> None:
        """Remember the adapters of the same kind that are here while this one is."""
        if (known := self.known) and known.removable:
            # This runs every second, so sysfs is read only if a device file has come or gone.
            seen, self._seen = self._seen, (known, sorted(os.listdir(Path(known.path).parent)))  # noqa: PTH208
            if seen == self._seen:
                return
            others = {a._replace(setting="") for a in self._find_all() if a.path != known.path}
            if known.registered:  # Asked last, or it might have come back as one of the others.
                self._twins |= {other for other in others if other.kind == known.kind}

    @property
    def _by_number(self) -> bool:
        return self._given.startswith("/") and not Path(self._given).is_symlink()

    def _first(self) -> Adapter:
        adapter = self._look_up(self._given)
        for peer in self._peers if self._missed and self._by_number else ():
            was_elsewhere = peer._by_number and peer._given != self._given
            if was_elsewhere and peer.known and adapter.path in peer._successors(peer.known):
                raise AdapterError(
                    f"{adapter.label} is the adapter that was {peer._given}. Plug in the other "
                    "one, and give each bus as part of its adapter's name."
                )
        return adapter

    def _returned(self, known: Adapter) -> Adapter:
        found = self._successors(known)
        if len(found) == 1:
            return next(iter(found.values()))
        for other in self._find_all():
            if other.path == known.path or (other.kind == known.kind and self._is_new(other)):
                raise known.unplugged(
                    f"{other.label} cannot be told to be the same one, so it is left alone. Plug "
                    "the adapter into the port that it had, or correct the settings and restart."
                )
        raise known.unplugged()

    def _is_new(self, adapter: Adapter) -> bool:
        return adapter._replace(setting="") not in self._twins

    def _successors(self, known: Adapter) -> dict[str, Adapter]:
        """Give the adapters that the best evidence points to, by path."""
        alike = [
            adapter
            for adapter in self._find_all()
            if (adapter.kind, adapter.branch) == (known.kind, known.branch)
            and self._is_new(adapter)
        ]
        found = [a for a in alike if (a.port, a.serial) == (known.port, known.serial)]
        if not found and known.serial and all(t.serial != known.serial for t in self._twins):
            found = [adapter for adapter in alike if adapter.serial == known.serial]
        if not found and self._given.startswith("/"):
            # A link, as udev makes them, is the user's own word on which adapter is meant.
            if not self._by_number:
                found = [a for a in alike if a.path == os.path.realpath(self._given)]
        elif not found and not matching(self._given, list(self._twins)):
            # Only by a name that lasts: "hidraw0" goes to whichever adapter comes next.
            lasting = {a._replace(name=a.kind): a for a in alike}
            found = [lasting[adapter] for adapter in matching(self._given, list(lasting))]
        return {adapter.path: adapter for adapter in found}

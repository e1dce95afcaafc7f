"""A set of channels that tells its chip when it is edited in place."""

from collections.abc import Callable, Iterable


class ChannelSet(set[int]):
    """Calls `on_change` after each edit, so that an injected fault enters the history."""

    def __init__(self, channels: Iterable[int], on_change: Callable[[], None]) -> None:
        super().__init__(channels)
        self._on_change = on_change

    def add(self, channel: int) -> None:
        super().add(channel)
        self._on_change()

    def update(self, *channels: Iterable[int]) -> None:
        super().update(*channels)
        self._on_change()

    def discard(self, channel: object) -> None:
        super().difference_update([channel])
        self._on_change()

    def remove(self, channel: int) -> None:
        super().remove(channel)
        self._on_change()

    def clear(self) -> None:
        super().clear()
        self._on_change()

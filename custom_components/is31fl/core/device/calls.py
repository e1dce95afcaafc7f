"""The calls that wait for the chip to show them, and how to take back those that fail.

A caller that was told of an error must not see its change come on later. So each part of the intent
that a call changes leaves an undo here, until the chip has shown it. If the chip fails, all waiting
calls are undone, newest first. Those that must last are then made again.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from ..errors import BusError, CommandError

T = TypeVar("T")
Waiter = Callable[[BusError | None], None]
Undo = Callable[[float], None]
"""Puts one part of the intent back as it was. Its argument is the time of now."""


class Call:
    """One caller's change. It counts as failed unless the chip shows it by `deadline`."""

    def __init__(self, waiter: Waiter, deadline: float = math.inf, *, lasts: bool = False) -> None:
        self.waiter = waiter
        self.deadline = deadline
        self.lasts = lasts  # It is kept until the chip is back, so its caller hears of no error.
        self.change: Callable[[float], object] = lambda now: None
        self.undos: dict[Hashable, Undo] = {}  # By the part that each puts back.


class Calls:
    """The waiting calls of one chip, oldest first. The device's lock guards it."""

    def __init__(self) -> None:
        self.waiting: list[Call] = []
        self._taken = 0  # How many of them are in the picture that is on its way to the chip.
        self._running: Call | None = None

    @contextmanager
    def running(self, call: Call) -> Iterator[None]:
        """Count the change within this block as the call's. It then waits, unless it raises."""
        self._running = call
        try:
            yield
        finally:
            self._running = None
        self.waiting.append(call)

    def make(self, change: Callable[[float], T], now: float) -> T:
        """Make a change to the intent. One that is no call's lasts, whatever else fails."""
        if self._running is not None:
            self._running.change = change
        elif self.waiting:
            with self.running(Call(lambda error: None, lasts=True)):
                return self.make(change, now)
        return change(now)

    def will_change(self, part: Hashable, remember: Callable[[], Undo]) -> None:
        """Note a part of the intent before it is changed."""
        if self._running is not None and part not in self._running.undos:
            self._running.undos[part] = remember()

    def let_this_one_last(self) -> None:
        """Have the call that is running, if there is one, last even if the chip fails."""
        if self._running is not None:
            self._running.lasts = True

    def overdue(self, now: float) -> bool:
        """Tell whether any caller has stopped waiting."""
        return any(call.deadline < now for call in self.waiting)

    def take(self) -> None:
        """Note that a picture with all changes so far is on its way to the chip."""
        self._taken = len(self.waiting)

    def succeed(self) -> list[Call]:
        """End the calls that were taken, and give them."""
        shown, self.waiting = self.waiting[: self._taken], self.waiting[self._taken :]
        self._taken = 0
        return shown

    def fail(self, now: float) -> list[Call]:
        """End every waiting call, as a later one may build on an earlier, and give them."""
        failed, self.waiting, self._taken = self.waiting, [], 0
        for call in reversed(failed):
            for undo in reversed(call.undos.values()):
                undo(now)
        for call in failed:
            if call.lasts:
                with suppress(CommandError):  # It made sense only after a call that has failed.
                    call.change(now)
        return failed

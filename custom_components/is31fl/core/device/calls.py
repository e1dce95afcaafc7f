"""The calls that wait for the chip to show them, and how to take back those that fail.

A caller that was told of an error must not see its change come on later. So while a call runs,
each part of the intent that it changes leaves an undo here, until the chip has shown the change.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager

from ..errors import BusError

Waiter = Callable[[BusError | None], None]
Undo = Callable[[float], None]
"""Puts one part of the intent back as it was. Its argument is the time of now."""


class Call:
    """One caller's changes. They count as failed unless the chip shows them by `deadline`."""

    def __init__(self, waiter: Waiter, deadline: float = math.inf) -> None:
        self.waiter = waiter
        self.deadline = deadline
        self.undos: dict[Hashable, Undo] = {}  # By the part that each puts back.
        self.cannot_fail = False  # It is kept until the chip is back, so its caller hears no error.


class Calls:
    """The waiting calls of one chip, oldest first. The device's lock guards it."""

    def __init__(self) -> None:
        self.waiting: list[Call] = []
        self._taken = 0  # How many of them are in the picture that is on its way to the chip.
        self._running: Call | None = None

    @contextmanager
    def running(self, call: Call) -> Iterator[None]:
        """Count the changes within this block as the call's. It then waits, unless it raises."""
        self._running = call
        try:
            yield
        finally:
            self._running = None
        self.waiting.append(call)

    def will_change(self, part: Hashable, remember: Callable[[], Undo]) -> None:
        """Note a change before it is made. One that is no call's is kept, whatever else fails."""
        if self._running is None:
            self.keep(part)
        elif part not in self._running.undos:
            self._running.undos[part] = remember()

    def keep(self, part: Hashable) -> None:
        """Leave a part as it is now, even if a call that changed it before fails."""
        for call in self.waiting:
            call.undos.pop(part, None)

    def cannot_fail(self) -> None:
        """Note that the running call, if there is one, is never taken back."""
        if self._running is not None:
            self._running.cannot_fail = True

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
        """Take back every waiting call, as a later one may build on an earlier. Give them."""
        failed, self.waiting, self._taken = self.waiting, [], 0
        for call in reversed(failed):
            for undo in reversed(call.undos.values()):
                undo(now)
        return failed

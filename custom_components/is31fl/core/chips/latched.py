"""What the write-only chips share: 00h shuts them down, and one register latches their PWM."""

from collections.abc import Iterable
from typing import ClassVar

from .driver import Driver, Picture

SHUTDOWN = 0x00


class Latched(Driver):
    """A chip goes to sleep with zeros latched, so that waking it shows nothing."""

    PWM: ClassVar[int]
    UPDATE: ClassVar[int]
    ASLEEP: ClassVar[int] = 0x00
    AWAKE: ClassVar[int] = 0x01

    def shut_down(self) -> None:
        self.image.send(SHUTDOWN, (self.ASLEEP,))

    def _put_codes(self, picture: Picture) -> None:
        if self.image.put_all(self.PWM, picture.codes):
            self.image.send(self.UPDATE)

    def _rest(self, picture: Picture) -> None:
        self.image.put(SHUTDOWN, self.ASLEEP)

    def _start_afresh(self, keep: Iterable[int] = ()) -> bool:
        """Forget all but some registers. Tell whether the chip was put to sleep."""
        asleep = self.image[SHUTDOWN] == self.ASLEEP  # A power loss would not change that.
        self.image.forget(keep)
        return asleep

    def _latch_and_run(self, *, awake: bool, was_asleep: bool) -> None:
        """Show what is staged, whether or not the latch works during shutdown."""
        if not (awake and was_asleep):
            self.image.send(self.UPDATE)
        self.image.put(SHUTDOWN, self.AWAKE if awake else self.ASLEEP)
        if awake:
            self.image.send(self.UPDATE)

"""The host's GPIO lines, through gpiod. This is imported only when a pin is set."""

import errno
import os
import re
import select
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import PinError
from ..messages import say
from .adapters import Adapter, numbered, read_adapter
from .survey import describe, find_adapters
from .tracker import Tracker

try:
    import gpiod
    from gpiod.line import Bias, Direction, Edge, Value
except ImportError as missing:
    raise PinError(say("no_gpiod")) from missing

DEV = Path("/dev")
SYSFS = Path("/sys/bus/gpio/devices")
CONSUMER = "is31fl"


@contextmanager
def _explained(pin: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise PinError(f"No permission to use {pin}. Add this user to the group gpio.") from error
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and error.errno == errno.EBUSY:
            cure = "Another program or an overlay holds it; 'gpioinfo' says which."
        else:
            cure = "'gpioinfo' lists the lines of this machine."
        raise PinError(f"Cannot use {pin} ({error}). {cure}") from error


def _describe_chip(path: str) -> Adapter:
    link = SYSFS / Path(path).name
    driver = link.resolve().parent / "driver"
    return read_adapter(path, driver.resolve().name if driver.exists() else "GPIO chip", link)


def _find_chips() -> list[Adapter]:
    return [_describe_chip(path) for path in numbered(DEV, "gpiochip")]


class _Line:
    """A line that has been requested."""

    def __init__(self, pin: str, chip: Adapter, offset: int, settings: gpiod.LineSettings) -> None:
        self._pin, self._chip, self._offset = pin, chip, offset
        with gpiod.Chip(chip.path) as opened:
            self.verify()  # The path may have gone to another chip before it was opened.
            self._request = opened.request_lines({offset: settings}, consumer=CONSUMER)

    def verify(self) -> None:
        if not (self._chip.registered and Path(self._chip.path).exists()):
            raise self._chip.unplugged()


class _Output(_Line):
    def __init__(self, pin: str, chip: Adapter, offset: int) -> None:
        # Taken as it is, so that chips that are running do not blink.
        super().__init__(pin, chip, offset, gpiod.LineSettings(direction=Direction.AS_IS))
        try:
            level = self._request.get_value(offset)
            driven = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=level)
            self._request.reconfigure_lines({offset: driven})
        except OSError:
            self.close()
            raise
        self.high = level is Value.ACTIVE

    def set(self, high: bool) -> None:
        with _explained(self._pin):
            self._request.set_value(self._offset, Value.ACTIVE if high else Value.INACTIVE)
        self.high = high

    def close(self) -> None:
        self._request.release()


class _Watch(_Line):
    def __init__(
        self, pin: str, chip: Adapter, offset: int, on_falling: Callable[[], None]
    ) -> None:
        settings = gpiod.LineSettings(
            direction=Direction.INPUT, edge_detection=Edge.FALLING, bias=Bias.PULL_UP
        )
        self._deaf = False
        super().__init__(pin, chip, offset, settings)
        self._on_falling = on_falling
        self._stop = os.eventfd(0)
        self._thread = threading.Thread(target=self._run, name=f"is31fl {pin}", daemon=True)
        self._thread.start()

    def _run(self) -> None:
        poller = select.poll()
        poller.register(self._stop, select.POLLIN)
        poller.register(self._request.fd, select.POLLIN)
        while self._stop not in dict(poller.poll()):
            try:
                self._request.read_edge_events()
            except OSError:
                self._deaf = True
                return
            self._on_falling()

    def verify(self) -> None:
        super().verify()
        if self._deaf:
            raise PinError(f"{self._pin} no longer reports edges; see the kernel log.")

    def close(self) -> None:
        os.eventfd_write(self._stop, 1)
        self._thread.join()
        os.close(self._stop)
        self._request.release()


class LinuxPins:
    """Lines of /dev/gpiochipN. A GPIO chip that was unplugged is found under its new number."""

    def __init__(self) -> None:
        self.trackers: dict[str, Tracker] = {}  # By what stands before a pin's colon.

    def output(self, pin: str) -> _Output:
        with _explained(pin):
            return _Output(pin, *self._locate(pin))

    def watch(self, pin: str, on_falling: Callable[[], None]) -> _Watch:
        with _explained(pin):
            return _Watch(pin, *self._locate(pin), on_falling)

    def _locate(self, pin: str) -> tuple[Adapter, int]:
        """Find a line. Names are searched on every chip, as a Pi 5 numbers them differently."""
        owner, colon, offset = pin.rpartition(":")
        if colon:
            return self._chip_of(owner), int(offset)
        for found in _find_chips():
            with gpiod.Chip(found.path) as chip:
                for line in range(chip.get_info().num_lines):
                    if chip.get_line_info(line).name == pin:
                        return found, line
        raise PinError(f"No line is named {pin}. Give its chip and offset, as in gpiochip0:17.")

    def _chip_of(self, owner: str) -> Adapter:
        if owner.startswith("gpiochip"):
            tracker = Tracker(str(DEV / owner), _describe_chip, _find_chips)
            return self.trackers.setdefault(owner, tracker).find()
        adapter = self.trackers.setdefault(owner, Tracker(owner, describe, find_adapters)).find()
        for chip in _find_chips():
            on_its_bus = re.search(r"/i2c-\d", chip.folder)  # An expander is not the adapter's own.
            if chip.device and chip.device == adapter.device and not on_its_bus:
                return chip
        raise PinError(f"{adapter.label} has no GPIO lines. 'gpioinfo' lists those that there are.")

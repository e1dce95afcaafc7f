"""The host's GPIO lines, through gpiod. This is imported only when a pin is set."""

import errno
import os
import select
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import PinError

try:
    import gpiod
    from gpiod.line import Bias, Direction, Edge, Value
except ImportError as missing:
    raise PinError(
        "sdb_pin and interrupt_pin need gpiod 2. Install this package with its gpio extra: "
        "pip install '.[gpio]'."
    ) from missing

DEV = Path("/dev")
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


def _locate(pin: str) -> tuple[str, int]:
    """Find a line. Names are searched on every chip, as a Pi 5 numbers its chips differently."""
    chip_name, colon, offset = pin.partition(":")
    if colon:
        return str(DEV / chip_name), int(offset)
    for path in sorted(DEV.glob("gpiochip*")):
        with gpiod.Chip(str(path)) as chip:
            for line in range(chip.get_info().num_lines):
                if chip.get_line_info(line).name == pin:
                    return str(path), line
    raise PinError(f"No line is named {pin}. Give its chip and offset, as in gpiochip0:17.")


def _request(pin: str, settings: gpiod.LineSettings) -> gpiod.LineRequest:
    path, offset = _locate(pin)
    with gpiod.Chip(path) as chip:
        return chip.request_lines({offset: settings}, consumer=CONSUMER)


class _Output:
    def __init__(self, pin: str) -> None:
        self._pin = pin
        with _explained(pin):
            # Taken as it is, so that chips that are running do not blink.
            self._request = _request(pin, gpiod.LineSettings(direction=Direction.AS_IS))
            self._offset = self._request.offsets[0]
            level = self._request.get_value(self._offset)
            driven = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=level)
            self._request.reconfigure_lines({self._offset: driven})
        self.high = level is Value.ACTIVE

    def set(self, high: bool) -> None:
        with _explained(self._pin):
            self._request.set_value(self._offset, Value.ACTIVE if high else Value.INACTIVE)
        self.high = high

    def close(self) -> None:
        self._request.release()


class _Watch:
    def __init__(self, pin: str, on_falling: Callable[[], None]) -> None:
        settings = gpiod.LineSettings(
            direction=Direction.INPUT, edge_detection=Edge.FALLING, bias=Bias.PULL_UP
        )
        with _explained(pin):
            self._request = _request(pin, settings)
        self._on_falling = on_falling
        self._stop = os.eventfd(0)
        self._thread = threading.Thread(target=self._run, name=f"is31fl {pin}", daemon=True)
        self._thread.start()

    def _run(self) -> None:
        poller = select.poll()
        poller.register(self._stop, select.POLLIN)
        poller.register(self._request.fd, select.POLLIN)
        while self._stop not in dict(poller.poll()):
            self._request.read_edge_events()
            self._on_falling()

    def close(self) -> None:
        os.eventfd_write(self._stop, 1)
        self._thread.join()
        os.close(self._stop)
        self._request.release()


class LinuxPins:
    """Lines of /dev/gpiochipN."""

    def output(self, pin: str) -> _Output:
        return _Output(pin)

    def watch(self, pin: str, on_falling: Callable[[], None]) -> _Watch:
        return _Watch(pin, on_falling)

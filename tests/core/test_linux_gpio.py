"""Host pins through real gpiod, with only its C extension's chip replaced."""

import errno
import os
import sys
import threading
from types import SimpleNamespace

import gpiod
import pytest
from gpiod.line import Direction, Edge, Value

from is31fl.bus import gpio
from is31fl.errors import PinError
from tests.support.kernel import fail


class Line:
    """One line, and the kernel's request for it."""

    def __init__(self):
        self.level, self.error, self.requested = Value.INACTIVE, None, None
        self.driven = []  # Each level that the line was made to drive.
        self.fd, self.edge = os.pipe()
        self.offsets, self.chip_name = [3], "gpiochip4"

    def reconfigure_lines(self, config):
        self.settings = config.settings
        if self.settings["direction"] == Direction.OUTPUT.value:
            self.driven.append(Value(self.settings["output_value"]))

    def get_values(self, offsets, found):
        found[0] = self.level

    def set_values(self, values):
        self.driven.append(values[3])

    def read_edge_events(self, limit):
        return os.read(self.fd, 100)

    def release(self):
        self.requested = None


@pytest.fixture
def line(monkeypatch, tmp_path):
    line = Line()

    class Chip:
        def __init__(self, path):
            self.path = path

        def get_info(self):
            return SimpleNamespace(num_lines=5, name="chip")

        def get_line_info(self, offset, watch):
            header = self.path.endswith("gpiochip4") and offset == 3
            return SimpleNamespace(name="GPIO17" if header else "other")

        def get_line_name(self, offset):
            return self.get_line_info(offset, False).name

        def request_lines(self, config, consumer, buffer):
            if line.error:
                fail(line.error)
            line.requested = (self.path[-9:], config.offsets)
            line.reconfigure_lines(config)
            return line

        def close(self):
            pass

    class LineConfig:
        def add_line_settings(self, offsets, settings):
            self.offsets, self.settings = offsets, settings

    monkeypatch.setattr(gpiod._ext, "Chip", Chip)
    monkeypatch.setattr(gpiod._ext, "LineConfig", LineConfig)
    monkeypatch.setattr(gpiod._ext, "LineSettings", dict)
    monkeypatch.setattr(gpio, "DEV", tmp_path)
    for name in ("gpiochip0", "gpiochip4"):
        (tmp_path / name).touch()
    yield line
    os.close(line.fd)
    os.close(line.edge)


@pytest.mark.parametrize("pin", ["GPIO17", "gpiochip4:3"])
@pytest.mark.parametrize("level", list(Value))
def test_an_output_is_found_and_keeps_its_level_when_taken(line, pin, level):
    line.level = level
    output = gpio.LinuxPins().output(pin)
    assert (line.requested, output.high) == (("gpiochip4", [3]), level is Value.ACTIVE)
    output.set(True)
    output.close()
    assert (line.driven, line.requested) == ([level, Value.ACTIVE], None)


def test_a_watch_hears_falling_edges_and_leaves_no_thread(line):
    heard = threading.Event()
    watch = gpio.LinuxPins().watch("GPIO17", heard.set)
    assert line.settings["edge_detection"] == Edge.FALLING.value
    os.write(line.edge, b"!")
    assert heard.wait(30)
    watch.close()
    assert not any("GPIO17" in thread.name for thread in threading.enumerate())


@pytest.mark.parametrize(
    ("pin", "error", "cure"),
    [
        ("GPIO17", errno.EACCES, "group gpio"),
        ("GPIO17", errno.EBUSY, "Another program"),
        ("GPIO99", None, "No line is named GPIO99"),
        ("gpiochip0:9", None, "lists the lines"),
    ],
)
def test_each_failure_has_its_cure(line, pin, error, cure):
    line.error = error
    with pytest.raises(PinError, match=cure):
        gpio.LinuxPins().output(pin)


def test_without_gpiod_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gpiod", None)
    monkeypatch.delitem(sys.modules, "is31fl.bus.gpio")
    with pytest.raises(PinError, match="gpio extra"):
        import is31fl.bus.gpio  # noqa: F401

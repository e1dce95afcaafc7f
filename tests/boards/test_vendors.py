"""Each board against its vendor's library, which runs unchanged on a simulated chip.

One LED at a time is lit at full, by the vendor's name for it and by ours. The output must be the
same, and its current the same or up to 3% more: the vendor's gamma table ends at PWM 249, and ours
at 255. Below full, the curves differ. On the Display-o-Tron's first batch the library scales blue
in place of green, so that test sets `white_balance` to match. Only the modules for I2C, GPIO and
the boards' other chips are faked.
"""

import atexit
import sys
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from unittest.mock import MagicMock

import pytest

from is31fl.config.boards import BOARDS
from is31fl.sim import SimBus

HARDWARE = ("RPi", "RPi.GPIO", "ads1015", "cap1xxx", "gpiod", "gpiod.line", "gpiodevice", "smbus2")
LIBRARIES = ("automationhat", "dot3k", "dothat", "gfxhat", "piglow", "sn3218", "trilobot")
PRIMARIES = ([255, 0, 0], [0, 255, 0], [0, 0, 255])
# The vendor's gamma table ends at PWM 249, and its scalings round down. Ours ends at 255.
MOST_ABOVE = 1.03


@pytest.fixture
def vendor_bus(monkeypatch):
    """Fake the modules beneath the libraries, and forget the libraries afterwards."""
    bus = SimBus()
    for name in HARDWARE:
        monkeypatch.setitem(sys.modules, name, MagicMock())
    smbus = sys.modules["smbus2"].SMBus()
    smbus.write_i2c_block_data = lambda at, register, data: bus.write(at, register, bytes(data))
    sys.modules["ads1015"].ADS1015().get_voltage.return_value = 0.0
    monkeypatch.setattr(atexit, "register", lambda function: function)
    yield bus
    for name in [name for name in sys.modules if name.partition(".")[0] in LIBRARIES]:
        del sys.modules[name]


# Each of these gives our light, its pixel and its colour, while the library has that LED lit.


def each_primary(light, set_pixels):
    for pixel, set_pixel in enumerate(set_pixels):
        for color in PRIMARIES:
            set_pixel(*color)
            yield light, pixel, color
        set_pixel(0, 0, 0)


def piglow():
    library = import_module("piglow")
    for name, ring in library.colours.items():
        for leg in range(3):
            library.clear()
            library.single(leg, ring, 255)
            library.show()
            yield name.title(), leg, None


def gfx_hat():
    backlight = import_module("gfxhat.backlight")

    def set_pixel(*arguments):
        backlight.set_pixel(*arguments)
        backlight.show()

    yield from each_primary("Backlight", [partial(set_pixel, n) for n in range(6)])


def display_o_tron(package):
    # dot3k wants a table that sn3218 3.0 keeps in its class, and no longer in its module.
    sys.modules["sn3218"] = import_module("sn3218").SN3218()
    return import_module(f"{package}.backlight")


def display_o_tron_hat():
    backlight = display_o_tron("dothat")
    yield from each_primary("Backlight", [partial(backlight.single_rgb, n) for n in range(6)])


def display_o_tron_3000(first_batch=False):
    backlight = display_o_tron("dot3k")
    if first_batch:
        backlight.use_rbg()
    yield from each_primary(
        "Backlight", [backlight.left_rgb, backlight.mid_rgb, backlight.right_rgb]
    )
    for segment in range(9):
        backlight.set_bar(segment, 255)
        yield "Bar", segment, None
        backlight.set_bar(segment, 0)


def trilobot():
    robot = import_module("trilobot").Trilobot()
    yield from each_primary("Underlights", [partial(robot.set_underlight, n) for n in range(6)])


def automation_hat():
    hat = import_module("automationhat")
    hat.enable_auto_lights(False)
    hat.light.off()
    leds = {name.title(): getattr(hat.light, name) for name in ("power", "comms", "warn")}
    for number, word in enumerate(("one", "two", "three"), 1):
        for kind in ("analog", "input", "output"):
            leds[f"{kind.title()} {number}"] = getattr(getattr(hat, kind), word).light
        relay = getattr(hat.relay, word)
        leds |= {f"Relay {number} NO": relay.light_no, f"Relay {number} NC": relay.light_nc}
    for name, led in leds.items():
        for other in leds.values():
            other.off()
        led.on()
        yield name, 0, None


VENDORS = {
    "piglow": piglow,
    "automation-hat": automation_hat,
    "display-o-tron-3000": display_o_tron_3000,
    "display-o-tron-hat": display_o_tron_hat,
    "gfx-hat": gfx_hat,
    "trilobot": trilobot,
}
FIRST_BATCH = {
    "lights": [{"name": "Backlight", "order": "rbg"}, {"name": "Bar"}],
    "white_balance": [1 / 1.4, 1, 1 / 1.6],  # The library swaps the colours, but not their scaling.
}


def lit(chip):
    return {output: mA for output, mA in enumerate(chip.currents(), 1) if mA}


@pytest.mark.parametrize(
    ("board", "leds", "keys"),
    [
        *((board, leds, {}) for board, leds in VENDORS.items()),
        ("display-o-tron-3000", partial(display_o_tron_3000, first_batch=True), FIRST_BATCH),
    ],
)
def test_each_led_is_the_vendors_and_as_bright(board, leds, keys, rig, vendor_bus):
    ours = rig(board=board, **keys)
    spec, compared = ours.specs[0], []
    theirs = vendor_bus.attach(spec.model.name, spec.address)
    for name, pixel, color in leds():
        ((output, milliamps),) = lit(theirs).items()
        pixels = [0] * pixel + [color or 255]
        ours.action("set_pixels", light=name, pixels=pixels, brightness=255, transition=0)
        assert list(lit(ours.chip)) == [output], (name, pixel, color)
        assert 1 <= round(ours.out(output) / milliamps, 6) <= MOST_ABOVE, (name, pixel, color)
        ours.send(name, state="OFF")
        compared.append(output)
    assert sorted(compared) == list(range(1, 19))


def test_the_speaker_phat(rig):
    """Its library is not on PyPI. These are the outputs that it lists, counted from 0."""
    ours = rig(board="speaker-phat")
    for segment, index in enumerate([0, 1, 2, 4, 6, 8, 10, 12, 14, 16]):
        ours.action("set_pixels", light="Bar", pixels=[0] * segment + [255], transition=0)
        assert list(lit(ours.chip)) == [index + 1]


def test_the_page_lists_every_board_and_the_versions_that_ran():
    page = (Path(__file__).parents[2] / "docs/boards.md").read_text()
    assert all(f"| `{key}` | {board.title} |" in page for key, board in BOARDS.items())
    for line in Path(__file__).with_name("requirements.txt").read_text().splitlines():
        if not line.startswith("#"):
            library, _, pinned = line.partition("==")
            assert (version(library), f"`{library}` {pinned}" in page) == (pinned, True)

"""Brightness and colour, each on its own clock."""

from itertools import pairwise

import pytest
from pytest import approx

from tests.support.datasheets import FULL, PEAK

CHIP = "IS31FL3207"
FINE = {"pwm_frequency": "244 Hz, 16-bit"}
LIGHTS = [{"name": "Lamp", "type": "rgb", "channels": "1-6"}]


@pytest.fixture
def lamp(rig):
    return rig(CHIP, lights=LIGHTS, settings=FINE, poll_interval=86400)


def level(rig):
    """The brightness, 0 to 255, that the strongest colour stands for."""
    share = max(rig.out(1, 2, 3)) / PEAK[CHIP]
    return 255 * (max(0, share - 0.001) / 0.999) ** (1 / 2.2)


def color(rig):
    return [255 * (each / max(rig.out(1, 2, 3))) ** (1 / 2.2) for each in rig.out(1, 2, 3)]


@pytest.mark.parametrize(
    "other",
    [{"color": [255, 80, 0]}, {"state": "ON"}, {"effect": "off"}, {"color": "red", "flash": 1}],
)
def test_brightness_keeps_its_fade_through_a_command_that_names_none(lamp, other):
    lamp.send("lamp", color=[255, 0, 0], brightness=255, transition=150)
    lamp.run(30)
    lamp.send("lamp", transition=5, **other)
    lamp.run(45)
    assert level(lamp) == approx(127.5, abs=1)
    lamp.run(75.1)
    assert level(lamp) == approx(255, abs=0.5)


@pytest.mark.parametrize("other", [{"color": [255, 80, 0]}, {"state": "ON"}])
def test_brightness_keeps_its_fade_through_a_command_that_ends_a_flash(lamp, other):
    lamp.send("lamp", color=[255, 0, 0], brightness=255, transition=100)
    lamp.run(10)
    lamp.send("lamp", flash=10)
    lamp.run(0.3)
    lamp.send("lamp", transition=1, **other)
    lamp.run(1.1)
    assert max(lamp.sample(1, 1)) < 0.3
    lamp.run(37.6)
    assert level(lamp) == approx(127.5, abs=1)


def test_brightness_keeps_its_fade_under_an_effect_and_an_action(lamp):
    lamp.send("lamp", brightness=255, transition=100)
    lamp.run(10)
    lamp.send("lamp", effect="Candle", transition=1)
    lamp.run(10)
    lamp.action("progress", light="lamp", percent=50, transition=1)
    lamp.run(30)
    assert (level(lamp), lamp.out(4)) == approx((127.5, 0), abs=1)


@pytest.mark.parametrize(("command", "end"), [({"brightness": 255}, 255), ({"state": "OFF"}, 0)])
def test_naming_the_same_end_again_takes_the_new_time(lamp, command, end):
    lamp.send("lamp", brightness=128)
    lamp.send("lamp", transition=600, **command)
    lamp.run(5)
    lamp.send("lamp", **command)
    assert level(lamp) == approx(end, abs=0.5)


def test_colour_keeps_its_fade_through_a_new_brightness(lamp):
    lamp.send("lamp", color=[255, 0, 0])
    lamp.send("lamp", color=[255, 255, 255], transition=100)
    lamp.run(10)
    lamp.send("lamp", brightness=150, transition=1)
    lamp.run(40)
    assert (level(lamp), *color(lamp)) == approx((150, 255, 127.5, 127.5), abs=1)


def test_a_sunrise_changes_colour_evenly(lamp):
    lamp.send("lamp", color=[255, 0, 0], brightness=5)
    lamp.send("lamp", color=[255, 255, 255], brightness=255, transition=12)
    for second in range(1, 13):
        lamp.run(1)
        assert color(lamp) == approx([255, *[255 * second / 12] * 2], abs=3)


def test_a_dark_end_lends_no_colour(lamp):
    lamp.send("lamp", color=[0, 0, 255], state="OFF")
    lamp.watch()
    lamp.send("lamp", color=[255, 0, 0], transition=1)
    lamp.run(1.1)
    lamp.send("lamp", color=[0, 255, 0], state="OFF", transition=1)
    lamp.run(1.1)
    assert {*lamp.seen(2), *lamp.seen(3)} == {0}
    assert len(lamp.seen(1)) > 150


def test_a_change_of_hue_has_no_dip(lamp):
    lamp.send("lamp", color=[255, 0, 0])
    lamp.send("lamp", color=[0, 0, 255], transition=1)
    totals = [sum(currents) for currents in lamp.sample(1.1, 1, 2, 3)]
    assert totals == approx([FULL[CHIP]] * len(totals), rel=0.01)


def test_an_effect_goes_on_through_a_fade_of_colour(lamp):
    lamp.send("lamp", color=[255, 0, 0], effect="Blink")
    lamp.send("lamp", color=[0, 0, 255], transition=10)
    lit = [any(currents) for currents in lamp.sample(4.9, 1, 2, 3)]
    assert sum(a != b for a, b in pairwise(lit)) == 9


def test_a_weak_colour_made_strong_while_dimming_has_no_peak(lamp):
    lamp.send("lamp", color=[40, 0, 0], brightness=255)
    lamp.watch()
    lamp.send("lamp", color=[255, 0, 0], brightness=40, transition=2)
    assert lamp.sample(2.1, 1) == approx([lamp.seen(1)[0]] * 105, rel=0.01)


@pytest.mark.parametrize("weaken", ["colour", "pattern"])
def test_a_quick_rise_under_a_slow_weakening_has_no_peak(lamp, weaken):
    lamp.send("lamp", color=[255, 0, 0], transition=2)
    lamp.run(1)
    lamp.watch()
    if weaken == "colour":
        lamp.send("lamp", color=[128, 0, 0], transition=30)
    else:
        lamp.action("progress", light="lamp", percent=50, transition=30)
    lamp.run(31)
    seen = lamp.seen(4)
    assert max(seen) <= max(seen[0], seen[-1]) * 1.001

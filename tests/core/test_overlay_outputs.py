"""Identify and the LED test light single outputs dimly, over whatever the lights show."""

import pytest
from pytest import approx

from tests.support.datasheets import FULL, PEAK

CHIP = "IS31FL3207"
DIM = approx(PEAK[CHIP] / 16, rel=0.02)
LIT = approx(FULL[CHIP], rel=0.02)


@pytest.fixture
def panel(rig):
    panel = rig(CHIP, transition=0, poll_interval=3600)
    for light in ("channel_1", "channel_2"):
        panel.send(light, state="ON")
    panel.run(1.1)
    return panel


def test_identify_blinks_its_outputs_and_leaves_the_others_alone(panel):
    panel.device.identify([2, 4], 1.4, blink=True)
    panel.run(0.03)
    for output in (DIM, 0, DIM, 0):
        for wait in (0.24, 0.06):
            assert panel.out(1, 2, 3, 4) == (LIT, output, 0, output)
            panel.now += wait  # The worker wakes a little late, as it does on a real clock.
            panel.run(0)
    assert panel.out(2, 4) == (DIM, DIM)
    panel.run(0.2)
    assert panel.out(1, 2, 3, 4) == (LIT, LIT, 0, 0)


def test_a_steady_identify_lights_its_output_alone_until_it_ends(panel):
    panel.device.identify(4, 1.4, blink=False)
    for _ in range(6):
        panel.set("effect_speed", 100)  # Any change has the chip painted anew.
        panel.run(0.2)
        assert panel.out(1, 2, 3, 4) == (0, 0, 0, DIM)
    panel.run(0.2)
    assert panel.out(1, 2, 3, 4) == (LIT, LIT, 0, 0)


def test_the_led_test_raises_dark_outputs_and_dims_none(panel):
    panel.watch()
    panel.set("test_leds", "PRESS")
    panel.run(0.5)
    assert [max(panel.seen(output)) for output in (3, 18)] == [DIM, DIM]
    assert min(panel.seen(1) + panel.seen(2)) == LIT
    assert panel.out(1, 2, 3, 18) == (LIT, LIT, 0, 0)

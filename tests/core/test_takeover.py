"""A light that is given the outputs of another."""

import pytest
from pytest import approx

from tests.support.datasheets import milliamps

CHIP = "IS31FL3216"
DOOR = {"name": "Door", "type": "rgb", "channels": "1-3"}
ORANGE, BLUE = (255, 80, 0), (0, 0, 255)


@pytest.fixture
def lit(rig):
    rig = rig(CHIP, layout="rgb")
    rig.send("rgb_1", color=ORANGE, brightness=255)
    return rig


def shows(rig, color):
    return rig.out(1, 2, 3) == approx(milliamps(CHIP, *color))


def test_the_led_does_not_blink(lit):
    lit.watch()
    lit.restart(layout="rgb", lights=[DOOR])
    assert (shows(lit, ORANGE), len(set(lit.seen(1)))) == (True, 1)
    lit.restart()
    assert shows(lit, ORANGE)


def test_the_colour_follows_a_corrected_order(lit):
    lit.restart(lights=[DOOR | {"order": "bgr"}])
    assert shows(lit, ORANGE[::-1])


def test_going_back_to_the_old_id_keeps_the_newest_state(lit):
    lit.restart(lights=[DOOR])
    lit.send("door", color=BLUE)
    lit.restart(lights=[DOOR | {"id": "rgb_1"}])
    assert shows(lit, BLUE)


@pytest.mark.parametrize(
    "lights",
    [
        [DOOR | {"channels": "1-6"}],
        [DOOR | {"channels": "2-4"}],
        [DOOR | {"name": "RGB 2"}],
        [DOOR, {"name": "RGB 1", "type": "rgb", "channels": "7-9"}],
    ],
    ids=["more outputs", "other outputs", "it has its own state", "the old one only moved"],
)
def test_nothing_else_is_taken_over(lit, lights):
    lit.restart(lights=lights)
    assert shows(lit, (0, 0, 0))


def test_a_notification_goes_along(lit):
    lit.action("notify", light="rgb_1", id="mail", color=BLUE)
    lit.restart(lights=[DOOR])
    assert shows(lit, BLUE)
    assert lit.action("dismiss", light="door") == {"dismissed": ["mail"]}


def test_frames_go_along(lit):
    lit.action("play_frames", frames=[{"RGB 1": BLUE}] * 2)
    lit.restart(lights=[DOOR])
    assert shows(lit, BLUE)


@pytest.mark.parametrize("junk", [7, [7], {"rgb_1": 7}, None])
@pytest.mark.parametrize("key", ["light_outputs", "lights", "frames", "notifications"])
def test_nonsense_in_the_saved_state_is_passed_over(lit, key, junk):
    lit.stop()
    lit.stored["chip_0"][key] = junk
    lit.configure([{"model": CHIP, "lights": [DOOR]}])
    lit.start()
    lit.send("door", color=BLUE, brightness=255)
    assert shows(lit, BLUE)

"""Wipe, and own effects with `repeat`."""

import pytest
from pytest import approx

from is31fl import ConfigError
from tests.support.datasheets import FULL

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
LIGHTS = [{"name": "Stairs", "channels": "1-4"}, {"name": "Spot", "type": "rgb", "channels": "5-7"}]
TWICE = {
    "name": "Twice",
    "repeat": 2,
    "steps": [{"color": c, "duration": 1} for c in ("red", "blue")],
}
ALERT = {"name": "Alert", "light": "Spot", "effect": "Twice"}


@pytest.fixture
def hall(rig):
    return rig(CHIP, lights=LIGHTS, effects=[TWICE], notifications=[ALERT], transition=0)


def stairs(rig, seconds, step):
    """Give the lit stairs, as text, now and after each step."""
    frames = [rig.out(1, 2, 3, 4), *rig.sample(seconds, 1, 2, 3, 4, step=step)]
    return ["".join(".#"[current > 0.99 * TOP] for current in frame) for frame in frames]


def spot(rig, seconds):
    """Give the spot's colour in the middle of each second."""
    frames = rig.sample(seconds, 5, 6, 7, step=0.5)[::2]
    return "".join("rgb"[frame.index(max(frame))] if any(frame) else "." for frame in frames)


@pytest.mark.parametrize("speed", [100, 50])
@pytest.mark.parametrize(("effect", "direction"), [("Wipe", 1), ("Wipe reverse", -1)])
def test_a_wipe_lights_one_pixel_after_another_and_stays(hall, effect, direction, speed):
    hall.set("effect_speed", speed)
    hall.send("stairs", effect=effect)
    hall.run(0.05)
    expected = ["#...", "##..", "###.", *["####"] * 18]
    assert stairs(hall, 300 / speed, 15 / speed) == [each[::direction] for each in expected]
    assert hall.value("light/stairs").effect == effect


def test_only_naming_a_wipe_again_starts_it_again(hall):
    hall.send("stairs", effect="Wipe")
    hall.run(1)
    hall.send("stairs", brightness=255)
    assert stairs(hall, 0.2, 0.2) == ["####"] * 2
    hall.send("stairs", effect="Wipe")
    assert stairs(hall, 0.2, 0.2) == ["#...", "##.."]


@pytest.mark.parametrize(("again", "seconds"), [("restart", 9), ("reload", 9)])
def test_a_restart_shows_the_end_and_does_not_run_it_again(hall, seconds, again):
    hall.send("stairs", effect="Wipe")
    hall.send("spot", effect="Twice")
    hall.run(seconds)
    getattr(hall, again)()
    assert (set(stairs(hall, 1, 0.1)), spot(hall, 3)) == ({"####"}, "bbb")
    assert hall.value("light/spot").effect == "Twice"


@pytest.mark.parametrize(("as_notification", "shown"), [(False, "brbbb"), (True, "brb..")])
def test_a_reload_lets_it_go_on(hall, as_notification, shown):
    if as_notification:
        hall.set("notification_alert", "on")
    else:
        hall.send("spot", effect="Twice")
    hall.run(1)
    hall.unload()
    assert spot(hall, 1) == "b"
    hall.now -= 1  # Looking took that second.
    hall.load()
    assert spot(hall, 5) == shown


def test_a_light_holds_the_last_step_until_the_effect_is_named_again(hall):
    for _ in range(2):
        hall.send("spot", effect="Twice")
        assert spot(hall, 7) == "rbrbbbb"
    hall.send("spot", brightness=128)
    assert hall.out(5, 7) == approx((0, 0.22 * TOP), abs=0.1)


def test_naming_an_effect_that_loops_does_not_start_it_again(rig):
    hall = rig(CHIP, lights=LIGHTS, effects=[TWICE | {"repeat": None}], transition=0)
    hall.send("spot", effect="Twice")
    assert spot(hall, 1) == "r"
    hall.send("spot", effect="Twice")
    assert spot(hall, 6) == "brbrbr"


@pytest.mark.parametrize(("speed", "shown"), [(100, "rbrb.."), (50, "rrbbrrbb..")])
def test_a_notification_ends_after_the_last_pass(hall, speed, shown):
    hall.set("notification_alert", "on")
    hall.set("effect_speed", speed)
    assert (spot(hall, len(shown)), hall.value("notification_alert")) == (shown, False)


def test_a_notification_that_would_have_ended_does_not_come_back_after_a_restart(hall):
    hall.set("notification_alert", "on")
    hall.stop()
    hall.now += 100
    hall.start()
    assert (spot(hall, 2), hall.value("notification_alert")) == ("..", False)


def test_a_wipe_notification_stays_until_it_is_dismissed(hall):
    hall.action("notify", light="stairs", effect="Wipe")
    hall.run(60)
    hall.restart()
    assert stairs(hall, 0.2, 0.2) == ["####"] * 2


@pytest.mark.parametrize("repeat", [0, 1.5, "twice", 10001])
def test_repeat_is_a_whole_number_of_passes(rig, repeat):
    with pytest.raises(ConfigError, match="repeat: "):
        rig(CHIP, lights=LIGHTS, effects=[TWICE | {"repeat": repeat}])

"""Slow light across stops, kills, wrong clocks and damaged files."""

import copy
import math

import pytest
from pytest import approx

from tests.support.datasheets import FULL, milliamps

CHIP = "IS31FL3236A"
LAMP = {"name": "Lamp", "type": "rgb", "channels": "1-3"}
DOT = {"name": "Dot", "channels": "4"}
HOUR = 3600
DAY = {
    "name": "Day",
    "steps": [{"brightness": 255, "duration": 10 * HOUR}, {"brightness": 0, "duration": 14 * HOUR}],
}
KEYS = {"lights": [LAMP, DOT], "effects": [DAY], "poll_interval": 86400}


@pytest.fixture
def desk(rig):
    return rig(CHIP, **KEYS)


def at(share):
    """The current of one LED at a share of full brightness."""
    return approx(
        milliamps(CHIP, 255, brightness=255 * share)[0], rel=0.03, abs=0.1 if share else 0.03
    )


def sunrise(desk, seconds_in):
    desk.send("dot", brightness=255, transition=600)
    desk.run(seconds_in)


def test_a_stop_holds_a_sunrise_and_a_start_is_where_the_clock_says(desk):
    sunrise(desk, 12)
    shown = desk.out(4)
    desk.stop()
    assert desk.out(4) == shown < FULL[CHIP] / 500
    desk.now += 288
    desk.watch()
    desk.start()
    desk.run(0.4)
    assert desk.out(4) == at(0.5)
    assert desk.seen(4)[0] < desk.seen(4)[len(desk.seen(4)) // 2] < desk.out(4) / 2


@pytest.mark.parametrize(("left", "jumps"), [(4.9, True), (5.1, False)])
def test_only_a_fade_with_under_five_seconds_left_jumps_to_its_end(desk, left, jumps):
    desk.send("dot", brightness=255)
    desk.send("dot", state="OFF", transition=10)
    desk.run(10 - left)
    desk.restart()
    assert desk.out(4) == (0 if jumps else at(0.5))


def test_a_day_cycle_that_is_stopped_in_its_night_stays_dark_until_morning(desk):
    desk.send("dot", effect="Day")
    desk.now += 12 * HOUR
    desk.run(1)
    desk.watch()
    desk.restart()
    desk.run(12 * HOUR - 10)
    assert max(desk.seen(4)) == 0
    desk.run(20)
    assert desk.out(4) == at(1)


def test_after_a_long_stop_the_old_picture_does_not_flash_up(desk):
    desk.send("dot", effect="Day")
    desk.stop()
    desk.chip.power_cycle()
    desk.now += 12 * HOUR
    desk.watch()
    desk.start()
    desk.run(1)
    assert max(desk.seen(4)) == 0


def test_a_chip_that_exits_dark_does_not_show_its_old_picture_again(rig):
    desk = rig(CHIP, **KEYS, on_exit="off")
    desk.send("dot", brightness=255)
    desk.send("dot", state="OFF", transition=30)
    desk.stop()
    desk.now += 40
    desk.watch()
    desk.start()
    assert max(desk.seen(4)) == 0


def test_with_an_old_clock_it_goes_on_from_the_last_save_and_catches_up_once_and_gently(desk):
    sunrise(desk, 150)
    desk.stop()
    desk.now += 150
    desk.reboot()
    desk.clock_error = -1e9
    desk.start()
    desk.send("lamp", brightness=255, transition=600)  # This began in this run, so it is not late.
    desk.clock_error = -1e6  # A first guess, which is still before the last save.
    desk.controller.check()
    desk.run(0.5)
    assert desk.out(4) == at(0.25)
    desk.clock_error = 0
    desk.controller.check()
    way = desk.sample(0.5, 4)
    assert (way == sorted(way), len(set(way)) > 10, way[-1]) == (True, True, at(0.5))
    assert desk.out(1) < FULL[CHIP] / 500
    desk.clock_error = 200
    desk.controller.check()
    desk.run(0.5)
    assert desk.out(4) == at(0.5)
    desk.kill()
    desk.now += 150
    desk.start()
    assert desk.out(1, 4) == (at(0.25), at(0.75))


def test_a_clock_that_is_put_back_moves_no_light(desk):
    sunrise(desk, 300)
    desk.restart()
    desk.clock_error = -200
    desk.controller.check()
    desk.run(1)
    desk.kill()
    desk.start()
    assert desk.out(4) == at(0.5)


@pytest.mark.parametrize("power_on", ["on", "off"])
def test_power_on_wins_at_a_start_but_not_at_a_reload(rig, power_on):
    desk = rig(CHIP, **KEYS, power_on=power_on)
    desk.send("dot", state="OFF")
    sunrise(desk, 300)
    desk.reload()
    assert desk.out(4) == at(0.5)
    desk.restart()
    assert desk.out(4) == (at(1) if power_on == "on" else 0)


def test_an_edit_of_the_light_keeps_its_brightness_on_the_way(desk):
    desk.send("lamp", color="red", brightness=1)
    desk.send("lamp", color="white", brightness=255, transition=600)
    desk.run(300)
    desk.restart(lights=[LAMP | {"type": "mono"}])
    assert desk.out(1) == at(0.5)


def test_an_edit_of_the_speed_leaves_an_effect_where_it_was(desk):
    desk.send("dot", effect="Day")
    desk.now += 9 * HOUR
    desk.restart(**KEYS, effect_speed=2)
    desk.run(HOUR / 2 - 10)
    assert desk.out(4) == at(1)
    desk.run(20)
    assert desk.out(4) == 0


def test_a_single_breath_on_the_chip_is_not_run_again(rig):
    desk = rig("IS31FL3196A", lights=[LAMP])
    desk.action("breathe", light="Lamp", mode="once", hold=16)
    desk.kill()
    desk.now += 10
    desk.start()
    assert desk.out(1) > 0
    desk.run(9)
    assert (desk.out(1), desk.value("light/lamp").on) == (0, False)


def test_nothing_is_saved_while_fades_and_effects_run(rig):
    desk = rig(CHIP, **KEYS | {"poll_interval": 10}, report_fades=True, r_ext=3300)
    desk.send("lamp", color="red", brightness=1)
    desk.send("lamp", color="blue", transition=100)
    desk.send("lamp", brightness=255, transition=200)
    desk.send("dot", effect="Blink")
    saves = len(desk.saves)
    for tens in range(1, 30):
        desk.run(9.99)
        desk.controller.check()
        assert len(desk.saves) == saves + (tens > 20)  # One more once the last fade is over.


def test_a_sunset_that_is_over_is_not_played_again_on_an_old_clock(desk):
    desk.send("dot", brightness=255)
    desk.send("dot", state="OFF", transition=600)
    desk.now += 700
    desk.controller.check()
    desk.kill()
    desk.clock_error = -1e9
    desk.start()
    assert desk.out(4) == 0


def test_a_small_correction_does_not_use_up_the_catching_up(desk):
    sunrise(desk, 0)
    desk.kill()
    desk.now += 300
    desk.clock_error = -290
    desk.start()
    for error in (-287, 0):
        desk.clock_error = error
        desk.controller.check()
    desk.run(0.5)
    assert desk.out(4) == at(0.5)


def test_a_save_on_a_clock_that_was_ahead_is_not_believed_for_ever(desk):
    desk.clock_error = 1e7
    desk.controller.check()
    desk.send("dot", effect="Day")
    desk.clock_error = 0
    desk.kill()
    desk.start()
    desk.now += HOUR
    desk.controller.check()
    desk.kill()
    desk.now += 12 * HOUR
    desk.start()
    assert desk.out(4) == 0


def places_of_times(part, path=()):
    """Give the path of each number in a saved state that is a time in UTC."""
    if isinstance(part, float) and part > 1e9:
        yield path
    elif isinstance(part, dict | list):
        for key, inner in part.items() if isinstance(part, dict) else enumerate(part):
            yield from places_of_times(inner, (*path, key))


@pytest.mark.parametrize("damage", ["noon", None, [], -5, 1e18, 2.2e9, 10**400, math.nan])
def test_a_damaged_time_gives_one_warning_and_the_target(desk, caplog, damage):
    desk.send("lamp", color="red", brightness=1)
    desk.send("lamp", color="blue", brightness=255, transition=600)
    desk.action("notify", light="Dot", effect="Candle", duration=600)
    desk.set("effect_speed", 150)
    desk.stop()
    good = desk.stored["chip_0"]
    places = list(places_of_times(good))
    assert len(places) > 8
    for *path, last in places:
        part = desk.stored["chip_0"] = copy.deepcopy(good)
        for key in path:
            part = part[key]
        part[last] = damage
        caplog.clear()
        desk.start()
        assert ["is damaged" in record.message for record in caplog.records] == [True]
        assert desk.out(3) == (at(0) if "notifications" in path else at(1)), path
        assert desk.value("effect_speed") == 150
        desk.stop()


@pytest.mark.parametrize("transition", [0, 0.1])
def test_off_is_dark_on_time_even_just_after_a_start(rig, transition):
    desk = rig(CHIP, **KEYS, transition=3)
    desk.send("dot", effect="Candle")
    desk.restart()
    desk.send("dot", state="OFF", transition=transition)
    desk.run(transition + 0.01)
    assert desk.out(4) == 0

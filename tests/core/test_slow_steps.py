"""Steps, `fade`, `stop_fade` and `report_fades`."""

import random
from itertools import pairwise
from unittest.mock import Mock

import pytest
from pytest import approx

from is31fl import CommandError, open_chip
from tests.support.datasheets import FULL, milliamps
from tests.support.stories import OWN, Teller, action, play, told, wait

CHIP = "IS31FL3236A"
LIGHTS = [
    {"name": "Dot", "channels": "1"},
    {"name": "Lamp", "type": "rgb", "channels": "2-4"},
    {"name": "White", "type": "cct", "channels": "5-6"},
    {"name": "Bar", "type": "rgb", "channels": "7-12"},
]


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=LIGHTS, poll_interval=86400, record=False)


@pytest.fixture
def reporting(rig):
    return rig(CHIP, lights=LIGHTS, poll_interval=86400, record=False, report_fades=True)


def at(brightness):
    return approx(milliamps(CHIP, 255, brightness=brightness)[0], rel=0.03, abs=0.03)


def step(desk, by, **more):
    desk.device.command("dot", {"brightness_step": by, **more})
    desk.run(0.05)


@pytest.mark.parametrize(("start", "end", "shown"), [(0, 255, 51), (255, 0, 204)])
@pytest.mark.parametrize("by", [-26, 0, 26])
def test_a_step_counts_from_what_a_slow_fade_shows(desk, start, end, shown, by):
    desk.send("dot", brightness=start)
    desk.send("dot", brightness=end, transition=600)
    desk.run(120)
    step(desk, by)
    desk.run(60)
    assert (desk.value("light/dot")[:2], desk.out(1)) == ((True, shown + by), at(shown + by))


def test_a_step_below_what_is_shown_ends_off(desk):
    desk.send("dot", brightness=255, transition=600)
    desk.run(12)
    step(desk, -26)
    desk.run(OWN)
    assert (desk.value("light/dot").on, desk.out(1)) == (False, 0)


@pytest.mark.parametrize("more", [{}, {"transition": 1}])
def test_twenty_quick_steps_add_up_exactly(desk, more):
    desk.send("dot", brightness=255, transition=600)
    desk.run(120)
    for _ in range(20):
        step(desk, 7, **more)
    assert desk.value("light/dot").brightness == 51 + 140


def test_a_step_leaves_a_slow_colour_fade_running_and_a_step_of_0_stops_it(desk):
    desk.send("lamp", color="red", brightness=200)
    desk.send("lamp", color="blue", transition=600)
    desk.run(100)
    desk.send("lamp", brightness_step=20)
    desk.run(200)
    desk.send("lamp", brightness_step=0)
    desk.run(400)
    red, _, blue = desk.out(2, 3, 4)
    assert (desk.value("light/lamp").brightness, red) == (220, approx(blue, rel=0.03))


def test_a_fade_can_take_a_week(desk):
    desk.action("fade", light="Dot", duration={"days": 7}, brightness_pct=100)
    desk.now += 3.5 * 86400
    desk.run(1)
    assert (desk.out(1), desk.value("light/dot").brightness) == (at(127.5), 255)


def test_a_sunset_turns_red_on_its_way_to_off(desk):
    desk.send("lamp", color="white", brightness=200)
    desk.action("fade", light="Lamp", duration=600, brightness=0, color="red")
    desk.run(400)
    red, green, _ = desk.out(2, 3, 4)
    assert red > 3 * green > 0
    desk.run(200)
    assert (desk.out(2, 3, 4), desk.value("light/lamp")[:2]) == ((0, 0, 0), (False, 200))


@pytest.mark.parametrize(
    ("light", "given", "left_out"),
    [
        ("Dot", {"color": "red"}, ["color"]),
        ("Dot", {"color_temp_kelvin": 3000}, ["color_temp_kelvin"]),
        ("White", {"color": "red"}, ["color"]),
        ("White", {"color_temp_kelvin": 3000}, None),
        ("Lamp", {"color_temp_kelvin": 3000}, None),
    ],
)
def test_one_fade_suits_unlike_lights(desk, light, given, left_out):
    result = desk.action("fade", light=light, duration=1, brightness=9, **given)
    assert (result.get("left_out"), desk.value(f"light/{light.lower()}")[:2]) == (
        left_out,
        (True, 9),
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"brightness": 5}, "duration: is missing"),
        ({"duration": 5}, "say where to fade to"),
        ({"duration": 7 * 86400 + 1, "brightness": 5}, "duration: 604801"),
        ({"duration": 5, "brightness": 5, "brightness_pct": 5}, "not both"),
        ({"duration": 5, "color": "rde"}, "'rde' is not a colour"),
        ({"duration": 5, "effect": "Blink"}, "unknown key 'effect'"),
    ],
)
def test_a_wrong_fade_is_refused(desk, data, words):
    with pytest.raises(CommandError, match=words):
        desk.action("fade", light="Lamp", **data)
    assert not any(desk.chip.currents())


@pytest.mark.parametrize("seed", range(60))
def test_stop_fade_keeps_what_is_shown_and_reports_it(rig, seed, monkeypatch):
    monkeypatch.setattr("is31fl.engine.stream.Port", Mock())
    teller = Teller("IS31FL3236", seed, budget=False)
    teller.effects, teller.transitions = ["off"], (0, 60, 600)
    story = [*teller.story(covers=False), wait(random.Random(seed).choice([0.1, 20]))]
    chip = teller.chip(rig, story)
    shown = approx(chip.chip.currents(), rel=0.04, abs=1.5 * teller.step)
    assert play(chip, [action("stop_fade"), wait(0.1)]).chip.currents() == shown, told(story)
    chip.now += 700
    chip.restart()  # This shows the state alone.
    assert chip.chip.currents() == shown, told(story)


def test_stop_fade_leaves_an_effect_running_and_a_colour_temperature_one(desk):
    desk.send("dot", effect="Blink", brightness=255, transition=100)
    desk.send("white", color_temp_kelvin=2700)
    desk.send("white", color_temp_kelvin=6500, transition=100)
    desk.run(50)
    for light in ("Dot", "White", "Lamp"):
        desk.action("stop_fade", light=light)
    desk.run(50)
    assert sorted(set(desk.sample(1, 1))) == [0, at(128)]
    assert desk.value("light/white").kelvin == approx(2 / (1 / 2700 + 1 / 6500), abs=30)
    assert not desk.value("light/lamp").on


def reports_in(rig, seconds, key):
    """Give the time and the state of each report of a light."""
    seen = []
    rig.device.subscribe(lambda new: key in new and seen.append((rig.now, new[key].value)))
    rig.run(seconds)
    return seen


@pytest.mark.parametrize("seconds", [11, 64, 1800])
def test_a_reported_fade_is_told_truly_and_sparingly(reporting, seconds):
    reporting.send("lamp", color="red", brightness=1)
    began = reporting.now
    reporting.device.command("lamp", {"color": "blue", "brightness": 255, "transition": seconds})
    seen = reports_in(reporting, seconds + 30, "light/lamp")
    assert min(seconds // 5, 200) <= len(seen) <= 255
    assert min(later - earlier for (earlier, _), (later, _) in pairwise(seen)) > 4.98
    for time, state in seen:
        assert state.brightness == approx(1 + 254 * (time - began) / seconds, abs=1)
    assert (seen[0][1].color, seen[-1][1].color) == ((255, 0, 0), (0, 0, 255))
    assert all(seen[len(seen) // 2][1].color[::2])


def test_a_fade_of_ten_seconds_reports_only_its_target(reporting):
    reporting.device.command("dot", {"brightness": 255, "transition": 10})
    assert [state.brightness for _, state in reports_in(reporting, 20, "light/dot")] == [255]


def test_a_reported_light_is_on_until_it_is_dark_even_under_a_cover_and_after_a_restart(reporting):
    reporting.send("dot", brightness=200)
    reporting.send("dot", state="OFF", transition=100)
    reporting.set("outputs", False)
    reporting.run(50)
    reporting.restart()
    assert reporting.value("light/dot")[:2] == (True, 100)
    reporting.run(49)
    assert reporting.value("light/dot").on
    reporting.run(1)
    assert reporting.value("light/dot")[:2] == (False, 200)


def test_toggle_darkens_a_reported_light_that_is_fading_out(reporting):
    reporting.send("dot", brightness=200)
    reporting.send("dot", state="OFF", transition=100)
    reporting.send("dot", state="TOGGLE")
    assert (reporting.out(1), reporting.value("light/dot").on) == (0, False)


@pytest.mark.parametrize("command", [{"state": "ON"}, {"color": "blue"}])
def test_a_reported_light_that_is_fading_out_stays_as_bright_as_it_is(reporting, command):
    reporting.send("lamp", brightness=200)
    reporting.send("lamp", state="OFF", transition=100)
    reporting.run(50)
    reporting.send("lamp", **command)
    reporting.run(60)
    assert reporting.out(4) == at(100)


@pytest.mark.parametrize("command", [{"brightness_step": -26}, {"brightness": 178}])
def test_dimming_a_pattern_that_is_fading_out_keeps_the_pattern(reporting, command):
    reporting.action("set_pixels", light="Bar", pixels=["red"], transition=0)
    reporting.send("bar", state="OFF", transition=100)
    reporting.run(20)
    reporting.send("bar", **command)
    reporting.run(OWN)
    assert reporting.out(*range(7, 13)) == (at(178), 0, 0, 0, 0, 0)


def test_a_step_counts_from_what_is_shown_once_the_slow_step_before_it_is_under_way(desk):
    step(desk, 200, transition=100)
    desk.run(50)
    step(desk, 10)
    assert desk.value("light/dot").brightness == 110


def test_the_library_fades_and_stops_and_a_script_still_ends_on_its_targets():
    with open_chip(CHIP, "sim", lights=LIGHTS, transition=0) as chip:
        chip.lights["Dot"].fade(86400, brightness=255)
        chip.lights["Dot"].stop_fade()
        assert chip.lights["Dot"].brightness == 1
        chip.lights["Lamp"].fade(86400, brightness=255, color="red")
        chip.action("notify", light="Bar", duration=600)
    assert chip.simulated_currents()[1:12] == approx([FULL[CHIP]] + [0] * 10)


def test_stop_fade_keeps_the_dim_frame_that_a_single_colour_light_is_fading_out(desk):
    desk.send("dot", effect="Breathe")
    desk.run(1)
    desk.send("dot", state="OFF", transition=600)
    shown = desk.out(1)
    desk.action("stop_fade", light="Dot")
    desk.restart()
    assert desk.out(1) == approx(shown, rel=0.03)
    assert desk.value("light/dot").brightness == approx(140, abs=3)

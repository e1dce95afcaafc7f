"""Notifications cover a light, and leave its state alone."""

import random
from itertools import pairwise

import pytest
from pytest import approx

from is31fl import CommandError, ConfigError
from tests.support.datasheets import FULL, milliamps

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
DARK, RED, GREEN, BLUE = (approx(c) for c in ((0, 0, 0), (TOP, 0, 0), (0, TOP, 0), (0, 0, TOP)))
LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-3"}, {"name": "Dot", "channels": 4}]
MAIL = {"name": "Mail", "light": "Ring", "color": "blue"}
BELL = {"name": "Bell", "light": "ring", "effect": "Police", "duration": "10 s", "priority": 10}
POLICE = {"name": "Police", "steps": [{"color": c, "duration": 0.3} for c in ("red", "blue")]}
KEYS = {"lights": LIGHTS, "effects": [POLICE], "notifications": [MAIL, BELL]}


@pytest.fixture
def desk(rig):
    return rig(CHIP, **KEYS)


def ring(rig, after=0):
    rig.run(after)
    return rig.out(1, 2, 3)


def test_one_covers_a_light_that_is_off_and_is_never_its_state(desk):
    before = desk.value("light/ring"), desk.device.snapshot()["lights"]
    desk.set("notification_mail", "ON")
    assert (ring(desk), desk.value("notification_mail")) == (BLUE, True)
    assert (desk.value("light/ring"), desk.device.snapshot()["lights"]) == before
    desk.watch()
    desk.set("notification_mail", "OFF")
    assert (ring(desk, 0.4), desk.value("notification_mail"), desk.chip.awake) == (
        DARK,
        False,
        False,
    )
    assert len(desk.seen(3)) > 30
    assert {*desk.seen(1), *desk.seen(2)} == {0}


def test_commands_apply_beneath_and_it_ends_on_what_the_light_should_be_by_then(desk):
    desk.action("notify", light="ring", color="blue", duration=20)
    desk.watch()
    desk.send("ring", color="lime", transition=41)
    desk.send("ring", flash=2)
    assert desk.value("light/ring").on
    assert (ring(desk, 19.9), len(desk.chip.history)) == (BLUE, 1)
    assert ring(desk, 0.6) == approx(milliamps(CHIP, 0, 127.5, 0), abs=0.15)
    assert max(abs(a - b) for a, b in pairwise(desk.seen(3))) < TOP / 8
    assert ring(desk, 21) == GREEN


def test_the_highest_priority_shows_and_a_duration_turns_its_switch_off(desk):
    desk.set("notification_bell", "ON")
    desk.set("notification_mail", "ON")
    assert [ring(desk, 0.1), ring(desk, 0.3), ring(desk, 0.3)] == [RED, BLUE, RED]
    desk.run(9.2)
    assert desk.value("notification_bell") is True
    desk.run(0.1)
    assert desk.reports[-1]["notification_bell"] == (False, {})
    desk.run(0.4)
    assert desk.sample(1, 1, 2, 3) == [BLUE] * 50


def test_one_that_is_hidden_still_ends_on_time_and_on_a_tie_the_newest_shows(desk):
    desk.action("notify", light="ring", color="red", id="first")
    desk.action("notify", light="ring", color="blue", priority=-1, duration=1)
    desk.action("notify", light="ring", color="lime", id="second")
    assert ring(desk, 2) == GREEN
    desk.action("notify", light="ring", color="red", id="first")
    assert ring(desk) == RED
    assert desk.action("dismiss", light="ring") == {"dismissed": ["second", "first"]}
    assert ring(desk, 0.4) == DARK


def test_an_action_with_a_switchs_id_drives_that_switch(desk):
    assert desk.action("notify", light="Ring", id="Mail", brightness=200) == {"id": "mail"}
    assert desk.value("notification_mail") is True
    desk.restart()
    assert ring(desk) == approx(milliamps(CHIP, 0, 0, 200))
    assert desk.action("dismiss", light="dot", id="mail") == {"dismissed": []}
    desk.action("dismiss", light="ring", id="mail")
    assert (desk.value("notification_mail"), ring(desk, 0.4)) == (False, DARK)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("model", ["IS31FL3207", "IS31FL3196A"])
def test_a_burst_never_leaves_one_as_the_state_and_never_freezes(rig, model, seed):
    dice, rig = random.Random(seed), rig(model, **KEYS)
    lit = seed % 2
    rig.send("ring", color="lime", state=lit)
    for _ in range(60):
        if dice.random() < 0.25:
            rig.device.action("dismiss", {"light": "ring", "id": dice.choice("abc")})
        else:
            look = {
                "color": dice.choice(["red", "blue"]),
                "effect": dice.choice(["off", "Blink", "Breathe"]),
            }
            times = {"duration": dice.choice([0.05, 1, 3]), "priority": dice.randrange(3)}
            rig.device.action(
                "notify", {"light": "ring", "id": dice.choice("abc"), **look, **times}
            )
        rig.run(dice.choice([0, 0.003, 0.2]))
    rig.run(3.5)
    assert rig.sample(1, 1, 2, 3) == [approx((0, FULL[model] * lit, 0))] * 50


@pytest.mark.parametrize("moment", [0.2, 0.49, 0.7, 0.99])
@pytest.mark.parametrize("level", [0, 100])
def test_dismissing_in_mid_blink_goes_straight_back(desk, moment, level):
    desk.send("dot", brightness=level)
    desk.action("notify", light="dot", effect="Blink")
    desk.run(moment)
    desk.watch()
    desk.action("dismiss", light="dot")
    desk.run(2)
    seen = desk.seen(4)
    assert (seen[-1],) == approx(milliamps(CHIP, level))
    assert seen in (sorted(seen), sorted(seen, reverse=True))


def test_one_with_no_duration_survives_a_restart_unseen_and_a_timed_one_runs_out(desk):
    desk.set("notification_mail", "ON")
    desk.action("notify", light="dot", id="binary_sensor.door", brightness=200)
    desk.watch()
    desk.restart()
    assert (len(desk.chip.history), desk.value("notification_mail")) == (1, True)
    desk.set("notification_bell", "ON")
    desk.stop()
    desk.now += 100
    desk.start()
    desk.run(0.4)
    assert desk.out(1, 2, 3, 4) == approx((0, 0, TOP, *milliamps(CHIP, 200)))
    assert desk.value("notification_bell") is False
    desk.action("dismiss", light="dot", id="binary_sensor.door")
    desk.run(0.4)
    assert desk.out(4) == 0


def test_a_saved_one_follows_the_file(desk):
    desk.set("notification_mail", "ON")
    desk.action("notify", light="ring", color="lime", effect="Police", priority=-1)
    desk.restart(lights=LIGHTS, notifications=[MAIL | {"color": "red"}])
    desk.run(0.4)
    assert ring(desk) == RED
    desk.restart(lights=LIGHTS)
    desk.run(0.4)
    assert desk.sample(1, 1, 2, 3) == [GREEN] * 50


@pytest.mark.parametrize("junk", [7, [1, {}, {"id": "a"}, {"id": [], "light": "ring"}]])
def test_nonsense_among_the_saved_ones_is_passed_over(rig, junk):
    rig = rig(CHIP, start=False, **KEYS)
    rig.stored = {"chip_0": {"notifications": junk}}
    rig.start()
    assert (rig.device.available, ring(rig)) == (True, DARK)


def test_outputs_off_and_on_exit_off_blank_them(rig):
    rig = rig(CHIP, on_exit="off", **KEYS)
    rig.set("outputs", "OFF")
    rig.set("notification_mail", "ON")
    assert ring(rig) == DARK
    rig.set("outputs", "ON")
    assert ring(rig) == BLUE
    rig.stop()
    assert ring(rig) == DARK


def test_a_flood_of_ids_meets_the_limit_and_the_same_one_again_does_not(desk):
    for _ in range(100):
        desk.action("notify", light="ring", color="red")
    for number in range(15):
        desk.action("notify", light="ring", color="lime", id=number)
    with pytest.raises(CommandError, match="'Ring' has 16 notifications, which is the limit"):
        desk.action("notify", light="ring", color="red", id="more")
    assert ring(desk) == GREEN
    desk.action("notify", light="ring", color="red", id=3)
    desk.set("notification_mail", "ON")
    assert ring(desk) == BLUE


def test_a_breath_on_the_chip_gives_way_and_comes_back_from_dark(rig):
    rig = rig("IS31FL3196A", **KEYS)
    rig.send("ring", color="red", effect="Breathe")
    rig.run(1)
    rig.action("notify", light="ring", color="blue", duration=3)
    assert rig.sample(2.9, 1, 3) == [approx((0, FULL["IS31FL3196A"]))] * 145
    reds = rig.sample(3, 1)
    assert max(abs(a - b) for a, b in pairwise(reds)) < 0.3
    assert max(reds) > 19


def test_stored_frames_pause_and_go_on(rig):
    rig = rig("IS31FL3216", **KEYS)
    rig.action("play_frames", frames=[{"Ring": "red"}, {"Ring": "lime"}])
    rig.action("notify", light="ring", color="blue", duration=1)
    assert rig.sample(0.9, 1, 2, 3) == [approx(milliamps("IS31FL3216", 0, 0, 255))] * 45
    rig.run(0.6)
    assert [sum(each) > 19 for each in set(rig.sample(1, 1, 2))] == [True, True]
    assert rig.value("frame_mode") == "Auto frame play"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"light": "dot", "color": "bleu"}, "'bleu' is not a colour"),
        ({"light": "ring", "color": [255, 0]}, "takes 3 level"),
        ({"light": "dot", "effect": "Polise"}, "'Polise' is not one of: off; Breathe"),
        ({"light": "dot", "effect": "Stream"}, "'Stream' is not one of"),
        ({"light": "ring", "duration": 0}, "duration: 0 is not a number from 0.02"),
        ({"light": "ring", "priority": 1.5}, "not a whole number"),
        ({"light": "rng"}, "did you mean 'ring'"),
    ],
)
def test_a_mistake_is_refused_in_an_action_and_in_the_file(desk, rig, data, message):
    with pytest.raises(CommandError, match=message):
        desk.action("notify", **data)
    assert not any(desk.chip.currents())
    with pytest.raises(ConfigError, match=message):
        rig(CHIP, **KEYS | {"notifications": [{"name": "A", **data}]})


@pytest.mark.parametrize(
    ("kind", "data", "levels", "left_out"),
    [
        ("mono", {"color": "blue"}, [255], ["color"]),
        ("mono", {"color": [255, 0, 0], "effect": "rainbow"}, [255], ["color", "effect"]),
        ("mono", {"effect": "Police", "brightness": 200}, [200], ["effect"]),
        ("mono", {"color": {"h": 10, "s": 90}}, [255], ["color"]),
        ("mono", {"color": "#c8c8c8"}, [200], None),
        ("mono", {"color": [0, 0, 0]}, [0], None),
        ("rgb", {"color": [0, 200, 0, 90], "effect": "Chase"}, [0, 200, 0], ["effect"]),
        ("rgbw", {"color": [0, 0, 0, 0, 200]}, [0, 0, 0, 200], None),
    ],
)
def test_a_light_shows_as_much_of_a_call_for_a_group_as_it_can(rig, kind, data, levels, left_out):
    light = {"name": "Any", "type": kind, "channels": f"5-{4 + len(levels)}"}
    rig = rig(CHIP, **KEYS | {"lights": [*LIGHTS, light]})
    assert rig.action("notify", light="any", **data).get("left_out") == left_out
    rig.run(0.6)
    assert rig.chip.currents()[4 : 4 + len(levels)] == approx(milliamps(CHIP, *levels))


@pytest.mark.parametrize(
    ("look", "message"),
    [({"color": "blue"}, "type mono has no colour"), ({"effect": "Police"}, "is not one of")],
)
def test_a_declared_one_must_suit_its_light(rig, look, message):
    with pytest.raises(ConfigError, match=message):
        rig(CHIP, **KEYS | {"notifications": [{"name": "A", "light": "dot", **look}]})


def test_two_cannot_have_one_id(rig):
    with pytest.raises(ConfigError, match="both have the id 'mail'"):
        rig(CHIP, **KEYS | {"notifications": [MAIL, MAIL]})


@pytest.mark.parametrize(("command", "end"), [({"state": "OFF"}, DARK), ({"color": "lime"}, GREEN)])
@pytest.mark.parametrize("seconds", [0, 0.5])
def test_a_command_takes_over_from_a_slow_return(rig, command, end, seconds):
    rig = rig(CHIP, transition=5, **KEYS)
    rig.send("ring", color="blue")
    rig.action("notify", light="ring", color="red")
    rig.action("dismiss", light="ring")
    rig.run(1)
    rig.watch()
    rig.send("ring", transition=seconds, **command)
    assert ring(rig, seconds) == end
    assert rig.seen(1) == sorted(rig.seen(1), reverse=True)
    assert len(set(rig.seen(1))) > 50 * seconds


def test_lights_that_frames_hide_stay_hidden_around_one(rig):
    rig = rig("IS31FL3216", **KEYS)
    rig.send("ring", state="ON")
    rig.send("dot", state="ON")
    rig.action("play_frames", frames=[{"Ring": 30}])
    rig.watch()
    rig.action("notify", light="ring", color="blue", brightness=30, duration=1)
    rig.run(2)
    assert max(rig.seen(3)) == rig.seen(3)[0] == rig.out(1) > 0
    assert set(rig.seen(4)) == {0}


def test_one_with_no_colour_follows_the_lights_at_full_strength(desk):
    desk.send("ring", color=[30, 0, 0], brightness=9)
    desk.action("notify", light="ring")
    assert ring(desk) == RED
    desk.send("ring", color="blue")
    assert ring(desk) == BLUE


@pytest.mark.parametrize("duration", ["00:01:30", {"minutes": 1, "seconds": 30}, "1.5 min"])
def test_a_duration_as_home_assistant_writes_it(desk, duration):
    desk.action("notify", light="dot", color="white", duration=duration)
    assert desk.sample(91, 4, step=1)[88:] == approx([TOP, TOP, 0], abs=1.5)


def test_effects_that_swap_their_names_are_followed_by_their_ids(rig):
    def effects(red, blue):
        looks = (("r", red, "red"), ("b", blue, "blue"))
        return [{"id": i, "name": n, "steps": [{"color": c, "duration": 1}]} for i, n, c in looks]

    rig = rig(CHIP, lights=LIGHTS, effects=effects("One", "Two"))
    rig.send("ring", effect="One")
    rig.action("notify", light="ring", effect="Two")
    rig.restart(lights=LIGHTS, effects=effects("Two", "One"))
    assert (ring(rig), rig.value("light/ring").effect) == (BLUE, "Two")
    rig.action("dismiss", light="ring")
    assert ring(rig, 0.4) == RED

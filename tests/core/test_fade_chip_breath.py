"""Fades and covers around a breath that runs on the IS31FL3196A."""

import pytest
from pytest import approx

from tests.support.linear import LINEAR, dismiss, film, levels, notify, play, wake_ups

BREATHE = {"color": "red", "effect": "Breathe"}
BLUE_NOTE = notify(color="blue")
RISE = 2.08  # The chip's nearest to half of Breathe's four seconds.


@pytest.fixture
def lamp(rig):
    lights = [{"name": "Lamp", "type": "rgb", "channels": "1-3"}]
    return rig("IS31FL3196A", lights=lights, transition=1, **LINEAR)


def test_a_notification_fades_out_before_the_breath_starts_again(lamp):
    play(lamp, BREATHE, 0.1, BLUE_NOTE, 0.1, dismiss(), 0.5)
    assert levels(lamp, 3) == approx([0, 0, 127], abs=3)
    assert levels(play(lamp, 0.5 + RISE), 3) == approx([255, 0, 0], abs=3)


def test_a_command_that_hurries_a_notification_out_brings_the_breath_forward(lamp):
    play(lamp, BREATHE, 0.1, BLUE_NOTE, 0.1, dismiss(), 0.1, {"state": "ON", "transition": 0.2})
    assert levels(play(lamp, 0.2 + RISE / 4), 3) == approx([64, 0, 0], abs=4)


def test_a_lit_light_fades_out_before_it_breathes(lamp):
    play(lamp, {"color": "red"}, 0.1, {**BREATHE, "transition": 1}, 0.25)
    assert levels(lamp, 1) == approx([191], abs=3)
    assert levels(play(lamp, 0.75 + RISE), 1) == approx([255], abs=3)


def test_a_light_that_has_not_begun_to_breathe_goes_off_from_where_it_is(lamp):
    play(lamp, {"color": "red"}, 0.1, {**BREATHE, "transition": 1}, 0.5)
    assert levels(play(lamp, {"state": "OFF", "transition": 1}, 0.5), 1) == approx([64], abs=3)


def test_a_breath_that_is_dimmed_goes_on(lamp):
    play(lamp, BREATHE, RISE - 0.5, {"brightness": 51, "transition": 1}, 0.5)
    assert levels(lamp, 1) == approx([153], abs=4)


def test_a_speed_with_the_same_rise_time_leaves_the_breath_alone(lamp):
    play(lamp, BREATHE, 1, ("effect_speed", 105), RISE - 1)
    assert levels(lamp, 1) == approx([255], abs=3)


def test_the_host_sleeps_while_the_chip_breathes(lamp):
    assert wake_ups(play(lamp, BREATHE, 0.1), 10) == []


@pytest.mark.parametrize(("mode", "on"), [("once", False), ("rise_and_hold", True)])
def test_a_stop_takes_a_single_breath_to_its_end(lamp, mode, on):
    play(lamp, ("breathe", {"rise": 2, "mode": mode, "transition": 0}), 0.5).stop()
    assert levels(lamp, 1) == approx([255 * on], abs=1.1)
    assert film(lamp, 5, step=1, count=1) == approx([255 * on] * 5, abs=1.1)


@pytest.mark.parametrize("hide", [BLUE_NOTE, ("outputs", False)])
def test_a_single_breath_reports_its_end_while_it_is_hidden(lamp, hide):
    play(lamp, ("breathe", {"rise": 0.26, "mode": "once", "transition": 0}), 0.1, hide, 0.1)
    lamp.reports.clear()
    lamp.run(1)
    assert [each["light/lamp"].value.on for each in lamp.reports] == [False]


def test_twice_the_speed_gives_the_chip_half_the_rise_time(lamp):
    play(lamp, BREATHE, 0.1, ("effect_speed", 200), 1)
    assert film(lamp, 2 * RISE, step=RISE / 2, count=1) == approx([255, 0, 255, 0], abs=6)


def test_a_command_does_not_make_a_single_breath_run_twice(lamp):
    play(lamp, ("breathe", {"rise": RISE, "mode": "once", "transition": 0}), 1, {"state": "ON"})
    assert levels(play(lamp, 2 * RISE - 1 + 0.5), 1) == [0]


@pytest.mark.parametrize(("wait", "on"), [(0.5, True), (2 * RISE + 0.1, False)])
def test_a_neighbours_breath_ends_a_single_breath_only_if_that_is_over(rig, wait, on):
    lights = [
        {"name": name, "type": "rgb", "channels": channels}
        for name, channels in (("Lamp", "1-3"), ("Other", "4-6"))
    ]
    rig = rig("IS31FL3196A", lights=lights, **LINEAR)
    play(rig, ("breathe", {"rise": RISE, "mode": "once", "transition": 0}), wait)
    rig.send("other", effect="Breathe")
    rig.run(0.5)
    assert (rig.value("light/lamp").on, rig.out(1) > 0) == (on, on)


def test_a_chip_that_cannot_be_reached_does_not_keep_a_light_from_going_off(lamp):
    lamp.chip.connected = False
    play(lamp, BREATHE, 0.1, {"state": "OFF", "transition": 1}, 0.1)
    lamp.chip.connected = True
    assert film(lamp, 3, count=1) == [0] * 30

"""Breathing that runs on the IS31FL3196A."""

from itertools import pairwise

import pytest
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import FULL, milliamps
from tests.support.readings import rig_under_each_reading  # noqa: F401 - a fixture.

CHIP = "IS31FL3196A"
TOP = FULL[CHIP]
TIMING = ("clock_error", "ramp_exponent")


@pytest.fixture
def badge(rig):
    return rig(CHIP, layout="rgb", transition=0, poll_interval=3600, keep=TIMING)


def test_the_effect_breathes_in_colour_with_no_bus_traffic(badge):
    badge.send("rgb_1", state="ON")
    badge.send("rgb_2", color=[255, 0, 128], effect="Breathe")
    badge.watch()
    neighbour, red, green = zip(*badge.sample(9, 1, 4, 5), strict=True)
    assert (min(red), max(red)) == approx((0, TOP), abs=0.2)
    assert (set(neighbour), set(green)) == ({neighbour[0]}, {0})
    assert badge.bus.log == []


def test_colour_breathing_takes_the_colours_in_turn(badge):
    badge.send("rgb_1", effect="Colour breathe")
    badge.watch()
    for lit in (0, 1, 2, 0):
        badge.run(2.08)
        assert badge.out(1, 2, 3) == approx([TOP * (n == lit) for n in range(3)], abs=0.2)
    assert badge.bus.log == []


def test_the_action_reports_the_nearest_times_and_the_chip_runs_them(badge):
    result = badge.action("breathe", light="RGB 2", delay=0.8, rise=1, hold=2.4, fall=1.9, off=5)
    times = {"delay": 0.78, "rise": 1.04, "hold": 2.08, "fall": 2.08, "off": 5.2}
    assert result == {**times, "mode": "repeat", "on_chip": True}
    assert badge.chip.register(0x1B) == 0b1_100_0_010
    for wait, share in ((0.75, 0), (0.54, 0.5), (1.5, 1), (2.14, 0.5), (3, 0), (3.76, 0.5)):
        badge.run(wait)
        assert badge.out(4) == approx(TOP * share, abs=0.3)


@pytest.mark.parametrize(
    ("mode", "end", "ramping"), [("rise_and_hold", TOP, 0x10), ("once", 0, 0x11)]
)
def test_ramp_modes_end_as_a_plain_state(badge, mode, end, ramping):
    badge.action("breathe", light="rgb_1", rise=1, mode=mode)
    assert badge.chip.register(0x05) == ramping
    assert max(badge.sample(2.1, 1)) == approx(TOP, abs=0.3)
    assert badge.sample(5, 1) == approx([end] * 250)
    state = badge.value("light/rgb_1")
    assert (state.on, state.effect) == (bool(end), None)


@pytest.mark.parametrize(("channels", "neighbours"), [("1", "2"), ("3-4", "2, 5")])
def test_a_light_that_shares_or_spans_groups_breathes_in_software(rig, channels, neighbours):
    lights = [{"name": "A", "channels": channels}, {"name": "B", "channels": neighbours}]
    rig = rig(CHIP, lights=lights, transition=0)
    rig.send("b", state="ON")
    for start in (
        lambda: rig.send("a", effect="Breathe"),
        lambda: rig.action("breathe", light="a"),
    ):
        start()
        own, other = zip(*rig.sample(5, int(channels[0]), 2), strict=True)
        assert min(own) < 1 < 19 < max(own)
        assert other == approx([TOP] * len(other))
        assert rig.chip.register(0x03) & 0x30 == 0


def test_a_breath_starts_with_no_jump_and_goes_on_through_a_change_of_brightness(badge):
    badge.send("rgb_1", state="ON")
    badge.send("rgb_1", effect="Breathe", transition=1)
    currents = badge.sample(2, 1, step=0.01)
    badge.send("rgb_1", brightness=200, transition=1)
    currents += badge.sample(8, 1, step=0.01)
    assert max(abs(a - b) for a, b in pairwise(currents)) < 0.6
    assert (min(currents[-420:]), max(currents[-420:])) == approx(milliamps(CHIP, 0, 200), abs=0.1)


def test_a_command_brings_back_a_breath_that_an_unseen_power_loss_stopped(rig):
    rig = rig(CHIP, layout="rgb", poll_interval=1, keep=TIMING)
    rig.send("rgb_1", effect="Breathe")
    rig.chip.power_cycle()
    rig.run(2)
    rig.send("rgb_1", state="ON")
    rig.run(4.2)
    currents = rig.sample(4.2, 1)
    assert (min(currents), max(currents)) == approx((0, TOP), abs=0.2)


@pytest.mark.parametrize("error", [-0.2, -0.01, 0.01, 0.2])
@pytest.mark.parametrize("seconds", [0.5, 1.9, 3, 600, 601, 602, 603])
@pytest.mark.parametrize(("leave", "level"), [({"state": "OFF"}, 0), ({"effect": "off"}, 60)])
def test_leaving_a_breath_is_never_brighter_whatever_the_chips_clock(
    rig, error, seconds, leave, level
):
    badge = rig(CHIP, layout="rgb", transition=0, poll_interval=3600)
    badge.chip.clock_error = error
    badge.send("rgb_1", effect="Breathe")
    badge.run(seconds)
    badge.watch()
    badge.send("rgb_1", brightness=60, transition=2, **leave)
    badge.run(2.1)
    seen = badge.seen(1)
    assert (seen[-1],) == approx(milliamps(CHIP, level))
    assert max(seen) <= max(seen[0], seen[-1]) + 0.04  # Half a PWM step.


def test_a_breath_that_holds_its_peak_still_fades_out(badge):
    badge.action("breathe", light="rgb_1", rise=0.26, hold=16)
    badge.run(1)
    badge.watch()
    badge.send("rgb_1", state="OFF", transition=1)
    badge.run(1.1)
    assert max(a - b for a, b in pairwise(badge.seen(1))) < 0.6


def test_the_periodic_rewrite_does_not_restart_it(rig):
    rig = rig(CHIP, layout="rgb", poll_interval=1)
    rig.send("rgb_1", effect="Breathe")
    rig.watch()
    assert max(rig.sample(30, 1)) > 19  # It rises for two polls.
    assert sum(write.register == 0x00 for write in rig.bus.log) == 30
    assert rig.chip.restarts == 1


@pytest.mark.parametrize("pause", ["outputs", "absence", "restart"])
def test_it_breathes_again_after_a_pause(rig, pause):
    rig = rig(CHIP, layout="rgb", keep=TIMING)
    rig.action("breathe", light="rgb_1", rise=0.5)
    if pause == "outputs":
        rig.set("outputs", "off")
        rig.set("outputs", "on")
    else:
        rig.chip.connected = False
        rig.run(11)
        rig.chip.power_cycle()
        rig.chip.connected = True
        rig.restart() if pause == "restart" else rig.run(1)
    currents = rig.sample(1.1, 1, step=0.01)
    assert (min(currents), max(currents)) == approx((0, TOP), abs=0.4)


@pytest.mark.parametrize(("role", "bits"), [("Leader", 0x00), ("Follower", 0x80)])
def test_a_cascade_and_a_breathing_mark_refuse_each_other(badge, role, bits):
    badge.set("cascade_role", role)
    with pytest.raises(CommandError, match=f"{role.lower()} has no breathing mark"):
        badge.set("breathing_mark", "OUT2")
    assert (badge.chip.register(0x04), badge.chip.register(0x06)) == (bits, 0x00)
    badge.device.set("cascade_role", "Standalone")
    badge.set("breathing_mark", "OUT2")
    with pytest.raises(CommandError, match=f"{role.lower()} has no breathing mark"):
        badge.set("cascade_role", role)
    assert (badge.chip.register(0x04), badge.chip.register(0x06)) == (0x00, 0x11)


@pytest.mark.parametrize(
    "saved", [[], ["cascade_role"], ["breathing_mark"], ["cascade_role", "breathing_mark"]]
)
def test_a_leader_with_a_mark_loads_with_a_warning_and_keeps_its_clock(rig, caplog, saved):
    both = {"cascade_role": "Leader", "breathing_mark": "OUT2"}
    rig = rig(CHIP, settings={k: v for k, v in both.items() if k not in saved}, start=False)
    rig.stored["chip_0"] = {"settings": {k: {"value": both[k], "configured": None} for k in saved}}
    rig.start()
    assert [rig.value(key) for key in both] == ["Leader", "Off"]
    assert (rig.chip.awake, rig.chip.breathing_mark) == (True, None)
    assert ["the breathing mark is off" in line for line in caplog.messages] == [True]


def test_the_3199s_third_group_breathes_by_itself(rig):
    rig = rig("IS31FL3199", layout="rgb", transition=0, poll_interval=3600)
    rig.send("rgb_2", state="ON")
    assert rig.action("breathe", light="rgb_3", rise=0.5, hold=0.26)["on_chip"]
    rig.watch()
    neighbour, last = zip(*rig.sample(3, 6, 9, step=0.005), strict=True)
    assert (min(last), max(last), min(neighbour)) == approx((0, TOP, TOP), abs=0.2)
    assert rig.bus.log == []


def test_a_single_breath_ends_however_often_its_neighbour_restarts_it(badge):
    badge.send("rgb_1", effect="Breathe")
    badge.action("breathe", light="rgb_2", rise=2, mode="once")
    for level in (200, 210, 220):
        badge.run(2)
        badge.send("rgb_1", brightness=level)
    assert (badge.value("light/rgb_2").on, badge.out(4)) == (False, 0)

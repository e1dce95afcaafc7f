"""The times of a breath, in software as on the chip, and the fade that leaves one."""

import pytest
from pytest import approx

from tests.support.datasheets import FULL

CHIP = "IS31FL3196A"
TOP = FULL[CHIP]
# A light that lies in two of the chip's groups has to breathe in software.
ON_CHIP, IN_SOFTWARE = (1, 2, 3), (2, 3, 4)
either_way = pytest.mark.parametrize("outputs", [ON_CHIP, IN_SOFTWARE], ids=["chip", "software"])


@pytest.fixture
def badge(rig):
    def make(outputs=ON_CHIP, **keys):
        lights = [{"name": "Eye", "type": "rgb", "channels": list(outputs)}]
        return rig(CHIP, lights=lights, transition=0, poll_interval=3600, **keys)

    return make


def shares_at(rig, times, output):
    start, found = rig.now, []
    for time in times:
        rig.run(start + time - rig.now)
        found.append(rig.out(output) / TOP)
    return found


@either_way
@pytest.mark.parametrize(
    ("mode", "then"),
    [
        ("repeat", {2.34: 0.75, 2.86: 0.25, 3.25: 0, 3.5: 0, 3.9: 0.5, 4.4: 1}),
        ("once", {2.34: 0.75, 2.86: 0.25, 3.25: 0, 3.9: 0, 4.4: 0}),
        ("rise_and_hold", {2.34: 1, 2.86: 1, 3.25: 1, 4.4: 1}),
    ],
)
def test_a_breath_waits_rises_holds_falls_and_rests(badge, outputs, mode, then):
    rig = badge(outputs)
    times = {"delay": 1.04, "rise": 0.52, "hold": 0.52, "fall": 1.04, "off": 0.52}
    rig.action("breathe", light="eye", mode=mode, **times)
    expected = {0.1: 0, 0.9: 0, 1.17: 0.25, 1.43: 0.75, 1.6: 1, 2: 1} | then
    assert shares_at(rig, expected, outputs[0]) == approx(list(expected.values()), abs=0.04)


@pytest.mark.parametrize(("outputs", "patience"), [(ON_CHIP, 1.25), (IN_SOFTWARE, 1)])
@pytest.mark.parametrize(("mode", "length"), [("once", 3.38), ("rise_and_hold", 1.82)])
def test_a_single_breath_becomes_a_plain_state_on_time(badge, outputs, patience, mode, length):
    rig = badge(outputs)
    rig.action("breathe", light="eye", mode=mode, delay=1.3, rise=0.52, hold=0.52, fall=1.04)
    rig.run(length * patience - 0.05)
    assert rig.value("light/eye").effect == "Breathe"
    rig.run(0.1)
    state = rig.value("light/eye")
    assert (state.on, state.effect) == (mode != "once", None)


@either_way
@pytest.mark.parametrize(("speed", "ramp"), [(1, 2.08), (2, 1.04), (4, 0.52)])
def test_colour_breathe_shows_red_green_and_blue_whatever_the_lights_colour(
    badge, outputs, speed, ramp
):
    rig = badge(outputs, effect_speed=speed)
    rig.send("eye", color="red", effect="Colour breathe")
    for thirds in ("100", "200", "300", "210", "120", "030", "021", "012", "003", "102"):
        rig.run(ramp / 3)
        assert rig.out(*outputs) == approx([TOP * int(n) / 3 for n in thirds], abs=0.06 * TOP)


@pytest.mark.parametrize("keys", [{}, {"min_power": "20%"}, {"min_power": "40%", "max_power": 0.6}])
@pytest.mark.parametrize(
    ("times", "seconds", "least"),
    [
        ({}, 1.3, 0.5**3),
        ({}, 2.08, 0.75**3),
        ({}, 4.16, 0),
        ({}, 10.4, 0),
        ({"delay": 2.08}, 5, (1 - (6.25 - 4.16) / 2.08) ** 3),
        ({"delay": 2.08, "hold": 4.16}, 6, 1),
        ({"mode": "rise_and_hold"}, 2.34, 0.9**3),
    ],
)
def test_a_fade_out_starts_from_the_least_that_the_chip_can_be_showing(
    badge, keys, times, seconds, least
):
    """Its clock may be a quarter slower or faster, and its ramps curved up to the third power."""
    rig = badge(**keys)
    rig.send("eye", brightness=200)
    peak = rig.out(1)
    rig.action("breathe", light="eye", rise=2.08, **times)
    rig.run(seconds)
    rig.send("eye", state="OFF", transition=600)
    assert rig.out(1) == approx(peak * max(0, least), abs=0.25)


def test_a_light_that_cannot_dim_still_fades_out_of_a_breath(badge):
    rig = badge(min_power=0.5, max_power=0.5)
    rig.action("breathe", light="eye", rise=0.26, hold=4.16)
    rig.run(1)
    rig.send("eye", state="OFF", transition=1)
    assert rig.out(1) == approx(TOP / 2, abs=0.2)
    rig.run(1)
    assert rig.out(1) == 0


@pytest.mark.parametrize("mode", ["repeat", "once"])
def test_after_a_power_cut_a_breath_in_software_is_where_the_clock_says(badge, mode):
    rig = badge(IN_SOFTWARE)
    rig.action("breathe", light="eye", mode=mode, delay=1.04, rise=4.16, hold=1.04)
    rig.run(0.5)
    rig.kill()
    rig.now += 5
    rig.start()
    assert rig.out(2) / TOP == approx(1, abs=0.02)


def test_a_stop_in_the_dark_of_a_breath_in_software_leaves_the_led_lit(badge):
    rig = badge(IN_SOFTWARE, min_power=0.05)
    rig.action("breathe", light="eye", delay=0.52, rise=0.26)
    assert rig.out(2) == 0
    rig.stop()
    assert rig.out(2) > 0


def test_a_budget_counts_the_peak_of_a_breath_in_software(rig):
    lights = [{"name": "Eye", "channels": "3-4"}, {"name": "Side", "channels": 6}]
    rig = rig(CHIP, lights=lights, transition=0, max_total_current=TOP)
    rig.send("side", state="ON")
    rig.action("breathe", light="eye", delay=1.04, rise=1.04)
    assert rig.sample(3, 6, step=0.25) == approx([TOP / 3] * 12, rel=0.04)


@either_way
def test_a_light_whose_every_brightness_is_the_same_goes_off_from_a_breath(badge, outputs):
    rig = badge(outputs, min_power=0.5, max_power=0.5)
    rig.action("breathe", light="eye", rise=0.26, hold=4.16)
    rig.run(1)
    rig.send("eye", state="OFF", transition=1)
    assert shares_at(rig, [0.1, 1.1], outputs[0]) == approx([0.47, 0], abs=0.04)

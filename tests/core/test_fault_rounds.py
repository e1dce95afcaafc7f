"""When the IS31FL3207 looks for broken LEDs, and how Test LEDs ends."""

from itertools import pairwise

import pytest
from pytest import approx

from is31fl.errors import BusError

DOTS = [{"name": "A", "channels": 1}, {"name": "B", "channels": 2}]


@pytest.fixture
def dots(rig):
    rig = rig("IS31FL3207", lights=DOTS, poll_interval=86400)
    rig.run(2)
    rig.watch()
    return rig


def rounds(rig):
    """Give the times at which open detection began: 11 in OSDE, register 71h."""
    return [each.time for each in rig.bus.log if (each.register, each.data) == (0x71, b"\3")]


def untested(rig):
    return rig.device.report("open_led").attributes["untested"]


def test_a_round_comes_25_ms_after_an_output_lights_and_the_next_no_sooner_than_a_second(dots):
    start = dots.now
    dots.send("a", state="ON")
    dots.run(0.2)
    dots.send("b", state="ON")
    dots.run(5)
    first, second = rounds(dots)
    assert first - start == approx(0.025, abs=0.002)
    assert 1 <= second - first <= 1.5
    assert untested(dots) == []


def test_an_output_that_lights_during_a_round_gets_the_next(dots):
    dots.send("a", state="ON")
    dots.run(0.025)
    dots.send("b", state="ON")
    dots.run(0.9)
    assert untested(dots) == [2]
    dots.run(0.7)
    assert (untested(dots), len(rounds(dots))) == ([], 2)


def test_an_output_is_tested_again_only_once_it_has_been_dark(dots):
    for command, count in (({}, 1), ({"brightness": 200}, 1), ({"state": "OFF"}, 1), ({}, 2)):
        dots.send("a", **{"state": "ON", **command})
        dots.run(3)
        assert len(rounds(dots)) == count


def test_an_output_too_dim_to_test_causes_no_round(dots):
    dots.send("a", brightness=1)
    dots.run(5)
    assert (rounds(dots), dots.controller.workers["sim"].step() > dots.now + 60) == ([], True)


def test_the_gap_between_rounds_varies_so_that_no_effect_stays_in_step(dots):
    dots.set("effect_speed", 500)
    dots.send("a", effect="Blink")
    dots.run(12)
    gaps = [round(b - a, 1) for a, b in pairwise(rounds(dots))]
    assert (min(gaps) >= 1, max(gaps) <= 1.8, len(set(gaps)) > 2) == (True, True, True)


def glimpse_b(dots):
    """Light B too briefly for a result, and A anew, within a second of a round."""
    dots.send("a", state="ON")
    dots.run(0.1)
    for light, state in (("b", "ON"), ("b", "OFF"), ("a", "OFF"), ("a", "ON")):
        dots.send(light, state=state)


@pytest.mark.parametrize("comes_back", [True, False])
def test_a_round_waits_a_second_for_an_output_that_has_no_result_yet(dots, comes_back):
    glimpse_b(dots)
    dots.run(1.6)
    assert len(rounds(dots)) == 1
    dots.send("b", state=comes_back)
    dots.run(0.05)
    assert untested(dots) == ([] if comes_back else [2])
    dots.run(0.9)
    assert len(rounds(dots)) == 2
    dots.send("a", state="OFF")
    dots.run(2)
    dots.send("a", state="ON")
    dots.run(0.05)
    assert len(rounds(dots)) == 3


def test_a_round_does_not_wait_for_an_output_that_has_a_result(dots):
    dots.send("b", state="ON")
    dots.run(2)
    dots.watch()
    glimpse_b(dots)
    dots.run(1.5)
    assert len(rounds(dots)) == 2


def test_test_leds_takes_one_round_and_does_so_at_each_press(dots):
    for count in (1, 2):
        start = dots.now
        dots.set("test_leds", "PRESS")
        dots.run(0.2)
        assert (len(rounds(dots)), dots.out(1, 2)) == (count, (0, 0))
        assert rounds(dots)[-1] == approx(start, abs=0.002)


def test_test_leds_gives_up_after_three_quick_rounds(dots):
    dots.chip.open_outputs = dots.chip.shorted_outputs = {2}  # That reading does not count.
    dots.set("test_leds", "PRESS")
    dots.run(0.2)
    assert (len(rounds(dots)), untested(dots), dots.out(1, 2)) == (3, [2], (0, 0))
    assert min(b - a for a, b in pairwise(rounds(dots))) > 0.04


def test_test_leds_tries_a_spoiled_round_again_though_the_outputs_have_results(dots):
    for light in "ab":
        dots.send(light, state="ON")
    dots.run(0.1)
    dots.chip.open_outputs = dots.chip.shorted_outputs = {2}
    dots.set("test_leds", "PRESS")
    dots.run(0.02)
    dots.chip.shorted_outputs = set()
    dots.run(0.2)
    assert dots.value("faulty_leds") == "B (OUT2): open"


@pytest.mark.parametrize("pressed", ["before", "while away"])
def test_test_leds_does_not_outlast_the_chips_absence(dots, pressed):
    if pressed == "before":
        dots.set("test_leds", "PRESS")
    dots.chip.connected = False
    dots.send("a", state="ON")
    dots.send("a", state="OFF")
    dots.run(0.1)
    if pressed == "while away":
        dots.set("test_leds", "PRESS")
    dots.chip.power_cycle()
    dots.chip.connected = True
    dots.watch()
    dots.run(2)
    assert (dots.device.available, set(dots.seen(2)), untested(dots)) == (True, {0}, [1, 2])
    dots.set("test_leds", "PRESS")
    dots.run(0.1)
    assert (untested(dots), dots.out(2)) == ([], 0)


def test_a_lit_output_is_tested_after_an_absence_even_if_the_first_round_is_spoiled(dots):
    dots.send("a", state="ON")
    dots.run(2)
    dots.chip.connected = False
    dots.send("a", brightness=200)
    dots.chip.open_outputs = dots.chip.shorted_outputs = {1}
    dots.chip.connected = True
    dots.run(1.03)
    assert (dots.device.available, untested(dots)) == (True, [1, 2])
    dots.chip.shorted_outputs = set()
    dots.run(2)
    assert dots.value("faulty_leds") == "A (OUT1): open"


def test_a_power_loss_that_a_round_finds_is_mended_at_once(dots):
    dots.send("a", state="ON")
    lit = dots.out(1)
    dots.chip.power_cycle()
    dots.run(0.1)
    assert dots.out(1) == lit


def test_polls_that_come_faster_than_a_round_do_not_cut_it_short(rig):
    settings = {"pwm_frequency": "122 Hz, 8-bit"}
    rig = rig("IS31FL3207", lights=DOTS, poll_interval=0.1, settings=settings)
    rig.chip.open_outputs = {2}
    rig.run(0.07)
    rig.set("test_leds", "PRESS")
    rig.run(0.08)
    assert rig.value("faulty_leds") == "B (OUT2): open"


@pytest.mark.parametrize(
    ("light", "text"),
    [
        ({"type": "cct", "channels": "1-2"}, "A, warm white (OUT2)"),
        ({"type": "rgbww", "channels": "6-2"}, "A, warm white (OUT2)"),
        ({"type": "rgbw", "channels": "5-2"}, "A, white (OUT2)"),
    ],
)
def test_a_white_is_warm_only_beside_a_cold_one(rig, light, text):
    rig = rig("IS31FL3207", lights=[{"name": "A", **light}])
    rig.chip.open_outputs = {2}
    rig.set("test_leds", "PRESS")
    rig.run(0.1)
    assert rig.value("faulty_leds") == f"{text}: open"


def test_a_renamed_light_has_its_new_name_in_the_reports_at_once(dots):
    dots.chip.shorted_outputs = {1, 2}
    dots.set("test_leds", "PRESS")
    dots.run(0.1)
    dots.device.rename_lights({"b": "Door"})
    assert dots.value("faulty_leds") == "A (OUT1): shorted; Door (OUT2): shorted"
    assert dots.device.report("shorted_led").attributes["lights"] == ["A", "Door"]
    assert (dots.value("a_fault"), dots.value("open_led")) == (True, False)


def test_a_lost_chip_has_no_temperature_reading(dots):
    assert dots.value("over_temperature") is False
    dots.chip.connected = False
    dots.send("a", state="ON")
    assert dots.value("over_temperature") is None


@pytest.mark.parametrize("output", [1, 18])
def test_the_result_of_any_output_outlasts_a_restart(rig, output):
    rig = rig("IS31FL3207", lights=[{"name": "A", "channels": output}])
    rig.send("a", state="ON")
    rig.run(2)
    rig.send("a", state="OFF")
    rig.restart()
    assert (rig.value("open_led"), untested(rig)) == (False, [])


@pytest.mark.parametrize("loss", ["silent at the start", "a bus that breaks"])
def test_results_are_dropped_for_a_chip_that_is_lost(dots, loss):
    def broken(*arguments):
        raise BusError("broken")

    dots.send("a", state="ON")
    dots.run(2)
    dots.send("a", state="OFF")
    assert dots.value("open_led") is False
    if "silent" in loss:
        dots.stop()
        dots.chip.connected = False
        dots.start()
    else:
        dots.bus.write = broken
        dots.send("b", state="ON")
    assert (dots.device.available, dots.value("open_led")) == (False, None)

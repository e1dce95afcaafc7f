"""How often a light is painted: often enough to be smooth, and never for nothing."""

from itertools import pairwise

import pytest
from pytest import approx

from tests.support.linear import (
    CHIP,
    KEYS,
    LAMP,
    LINEAR,
    bar,
    dismiss,
    levels,
    notify,
    play,
    wake_ups,
)

RED = {"color": "red"}
CANDLE, BLINK, WIPE = ({"effect": name} for name in ("Candle", "Blink", "Wipe"))
SWELL = {"name": "Swell", "repeat": 1, "steps": [{"duration": 0.2}]}
SWELL["steps"] += [{"brightness": 20, "duration": 2, "transition": 1.5}]


def dim(seconds):
    return {"brightness": 20, "transition": seconds}


RATES = {
    "steady": ([], 0),
    "dimming": ([dim(2)], 100),
    "dimmed": ([dim(0.2), 0.2], 0),
    "dimming to the same brightness": ([{"brightness": 255, "transition": 2}], 0),
    "fading to the same colour": ([{**RED, "transition": 2}], 0),
    "fading to a colour": ([{"color": "blue", "transition": 2}], 100),
    "faded to a colour": ([{"color": "blue", "transition": 0.2}, 0.2], 0),
    "fading to a pattern": ([bar(50, 2)], 100),
    "faded to a pattern": ([bar(50, 0.2), 0.2], 0),
    "a candle": ([CANDLE], 50),
    "a candle that is dimming": ([CANDLE, dim(2)], 100),
    "a candle that is dimming slowly": ([CANDLE, dim(1020)], 50),
    "a candle that has dimmed": ([CANDLE, dim(0.2), 0.2], 50),
    "a candle whose dimming was cut short": ([CANDLE, dim(9), 0.1, dim(0)], 50),
    "a candle that has faded in": ([{**CANDLE, "transition": 0.2}, 0.2], 50),
    "a candle that has changed colour": ([CANDLE, {"color": "blue", "transition": 0.2}, 0.2], 50),
    "a candle that has gone out": ([CANDLE, 0.1, {"state": "OFF", "transition": 0.2}, 0.2], 0),
    "blinking": ([BLINK], 2),
    "blinking twice as fast": ([BLINK, ("effect_speed", 200)], 4),
    "blinking that has dimmed": ([BLINK, dim(0.2), 0.2], 2),
    "a chase": ([{"effect": "Chase"}], 4),
    "a wipe that is over": ([WIPE, 0.2], 0),
    "an own effect in a transition": ([{"effect": "Swell"}, 0.15], 50),
    "an own effect that is over": ([{"effect": "Swell"}, 2.3], 0),
    "a flash": ([{"flash": 5}], 4),
    "a flash that is over": ([{"flash": 0.2}, 0.2], 0),
    "a candle as a notification": ([notify(effect="Candle")], 50),
    "a notification that is fading out": ([notify(color="blue"), 0.1, dismiss()], 100),
    "a notification that has faded out": ([notify(color="blue"), 0.1, dismiss(), 1.5], 0),
    "a candle under a notification": ([CANDLE, notify()], 0),
    "a wipe under a notification": ([WIPE, notify()], 0),
    "dimming under a notification": ([dim(2), notify()], 0),
    "a candle with the outputs off": ([CANDLE, ("outputs", False)], 0),
    "a candle with the outputs on again": ([CANDLE, ("outputs", False), 1, ("outputs", True)], 50),
    "a wipe with the outputs off": ([WIPE, ("outputs", False)], 0),
    "dimming with the outputs off": ([dim(2), ("outputs", False)], 0),
}


@pytest.mark.parametrize(("steps", "rate"), RATES.values(), ids=RATES)
def test_frames_a_second(rig, steps, rate):
    chip = rig("IS31FL3236A", lights=[LAMP], effects=[SWELL], transition=1.5, **LINEAR)
    assert len(wake_ups(play(chip, RED, 0.1, *steps, 0.1), 1)) == rate


@pytest.mark.parametrize("wait", [0.1, 0.11])
@pytest.mark.parametrize("effect", ["Blink", "Candle"])
def test_effects_that_start_apart_share_their_frames(rig, effect, wait):
    chip = rig(CHIP, layout="rgb", **LINEAR)
    chip.device.command("rgb_1", {"effect": "Candle", "transition": 0})
    chip.run(wait)
    chip.send("rgb_2", effect=effect)
    chip.run(0.1)
    assert len(wake_ups(chip, 1)) == 50


def test_slow_fades_that_start_apart_share_their_frames(rig):
    chip = rig("IS31FL3236A", layout="rgb", **LINEAR)
    for light in ("rgb_1", "rgb_2", "rgb_3"):
        chip.send(light, brightness=255, transition=102)
        chip.run(0.03)
    times = wake_ups(chip, 2)
    assert [b - a for a, b in pairwise(times)] == approx([0.1] * 19)


@pytest.mark.parametrize("seconds", [8, 15, 60, 1000, 3600])
def test_a_slow_fade_leaves_out_no_step_and_needs_few_frames_for_each(rig, seconds):
    chip = rig("SN3218", lights=[LAMP], poll_interval=86400)
    play(chip, RED, 0.1, {"brightness": 1, "transition": seconds}, 0.02).watch()
    frames = len(wake_ups(chip, seconds / 25))
    currents = sorted(set(chip.seen(1)))
    step = currents[-1] / round(currents[-1] / (currents[1] - currents[0]))
    assert len(currents) > 15
    assert [b - a for a, b in pairwise(currents)] == approx([step] * (len(currents) - 1))
    assert frames <= max(3 * len(currents), seconds / 25 + 1)


def test_the_slowest_fade_still_has_a_frame_each_second(rig):
    chip = play(rig("IS31FL3236A", lights=[LAMP], **LINEAR), RED, 0.1, dim(3600), 0.1)
    assert len(wake_ups(chip, 10)) == 10


@pytest.mark.parametrize("wait", [0.1, 0.13, 0.16])
def test_a_fade_with_few_frames_has_one_at_its_end(rig, wait):
    chip = play(rig("IS31FL3236A", lights=[LAMP], **LINEAR), RED, wait, dim(102))
    chip.now += 101.5
    assert wake_ups(chip, 5)[-1] == approx(0.5, abs=0.01)


@pytest.mark.parametrize("wait", [0.1, 0.11])
@pytest.mark.parametrize("speed", [50, 100, 250])
def test_each_blink_comes_within_a_hundredth_of_a_second(rig, wait, speed):
    lamp = play(rig(CHIP, **KEYS), RED, ("effect_speed", speed), wait, BLINK, 0.05)
    half = 50 / speed
    for lit in (0, 255, 0, 255):
        assert levels(play(lamp, half - 0.065), 1) == approx([255 - lit], abs=0.1)
        assert levels(play(lamp, 0.025), 1) == approx([lit], abs=0.1)
        lamp.run(0.04)


def test_a_dimming_light_on_a_busy_host_ends_early_rather_than_late(rig):
    lamp = play(rig(CHIP, **KEYS), RED, 0.1, dim(1), 0.7)
    lamp.now += 0.2  # If the next frame is as late as this one, it comes after the end.
    assert levels(play(lamp, 0), 1) == approx([20], abs=0.1)

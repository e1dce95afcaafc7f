"""What a fading light takes of a current budget, as its steady neighbour shows."""

import pytest
from pytest import approx

from tests.support.datasheets import PEAK
from tests.support.ddp import packet
from tests.support.linear import CHIP, KEYS, LAMP, bar, dismiss, levels, notify, play
from tests.support.streamed import streamed_fixture  # noqa: F401 - a fixture.

# The budget is one output's full current, and the neighbour alone would use it up.
BUDGETED = KEYS | {
    "lights": [LAMP, {"name": "Side", "channels": 7}],
    "max_total_current": PEAK[CHIP],
    "r_ext": "3.3k",
    "transition": 1,
}
RED, BLINK = {"color": "red"}, {"effect": "Blink"}
OFF = {"state": "OFF"}
SINK = {
    "name": "Sink",
    "repeat": 1,
    "steps": [{"duration": 0.2}, {"brightness": 51, "duration": 0.2}],
}
RISE = {"name": "Rise", "steps": [{"brightness": 51, "duration": 1}, {"duration": 1}]}


def taken(rig):
    """How many outputs at full current the budget has set aside for the lamp."""
    return 255 / levels(rig, 7)[6] - 1


@pytest.fixture
def lamp(rig):
    chip = rig(CHIP, effects=[SINK, RISE], **BUDGETED)
    chip.send("side", state="ON")
    return play(chip, RED, 0.1)


TAKEN = {
    "dimming": ([{"brightness": 51, "transition": 1}, 0.5], 1.2),
    "dimming a blink": ([BLINK, 0.1, {"brightness": 51, "transition": 1}, 0.5], 1.2),
    "a blink in a new colour": ([BLINK, 0.1, {"color": "white"}, 0.5], 6),
    "a pattern that grows": ([bar(50), 0.1, bar(100, 2), 0.5], 1.25),
    "a pattern that shrinks": ([bar(50, 2), 0.5], 1.75),
    "an effect that comes in": ([bar(50), 0.1, {**BLINK, "transition": 1}, 0.1], 2),
    "a smaller effect that comes in": ([{"effect": "Chase", "transition": 1}, 0.25], 1.75),
    "a dark blink that gives way": ([BLINK, 0.6, bar(50, 2), 0.5], 1.75),
    "a dark blink that goes off": ([BLINK, 0.6, {**OFF, "transition": 2}, 0.5], 1.5),
    "a dark blink that goes off at once": (
        [BLINK, 0.6, {**OFF, "transition": 2}, 0.1, OFF, 0.1],
        0,
    ),
    "a dark blink that gives way, and is then dimmed at once": (
        [BLINK, 0.6, bar(50, 9), 0.1, {"brightness": 51}, 0.1],
        0.2,
    ),
    "an effect before its brightest step": ([{"effect": "Rise"}, 0.1], 2),
    "an effect that has ended dim": ([{"effect": "Sink"}, 0.5], 0.4),
    "a notification": ([notify(color="white", brightness=51, effect="Blink"), 0.6], 1.2),
    "a notification that fades out": (
        [notify(color="white", effect="Blink"), 0.6, dismiss(), 0.25],
        5,
    ),
    "a dim notification that fades out": ([notify(brightness=51), 0.1, dismiss(), 0.25], 2),
    "a flash that is dark": ([{"flash": 2}, 0.1], 2),
}


@pytest.mark.parametrize(("steps", "outputs"), TAKEN.values(), ids=TAKEN)
def test_the_neighbour_gets_what_the_light_leaves(lamp, steps, outputs):
    assert taken(play(lamp, *steps)) == approx(outputs, abs=0.03)


def test_a_stop_gives_the_neighbour_what_it_would_have_had_in_the_end(lamp):
    play(lamp, bar(50, 5), 0.1).stop()
    assert taken(lamp) == approx(1, abs=0.01)


def test_a_light_that_fades_to_a_pattern_is_dimmed_as_much_as_its_neighbour(lamp):
    first, *_, side = levels(play(lamp, BLINK, 0.6, bar(50, 1), 0.5), 7)
    assert first == approx(side / 2, abs=1)


@pytest.fixture
def stream(streamed):
    chip = streamed(model=CHIP, address=0x34, ddp_idle="off", ddp_timeout=1, **BUDGETED)
    chip.rig.send("side", state="ON")
    chip.follow("lamp", **RED)
    chip.send(packet([40, 0, 0, 0, 0, 0]))
    return chip.rig


def test_a_dim_stream_that_fits_is_not_dimmed_even_while_it_fades_out(stream):
    assert (levels(stream, 1)[0], taken(stream)) == approx((40, 6), abs=0.1)
    assert (levels(play(stream, 1.5), 1)[0], taken(stream)) == approx((20, 3), abs=0.5)


def test_a_dim_stream_is_not_dimmed_further_as_it_is_turned_off(stream):
    assert levels(play(stream, {**OFF, "transition": 1}, 0.5), 1) == approx([20], abs=0.5)


@pytest.mark.parametrize("step", [{"effect": "Breathe"}, notify(effect="Breathe")])
def test_an_effect_in_place_of_a_stream_is_dimmed_as_much_as_the_neighbour(stream, step):
    play(stream, 0.01, step, 0.9)
    first, *_, side = levels(stream, 7)
    assert side == approx(85, abs=0.5)
    assert first < 0.7 * side

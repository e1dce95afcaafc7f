"""The way that a light takes from one picture to the next."""

import pytest
from pytest import approx

from tests.support.linear import CHIP, KEYS, bar, film, levels, pattern, play

RED, BLUE, GREEN, WEAK = (
    {"color": color} for color in ([255, 0, 0], [0, 0, 255], [0, 255, 0], [51, 0, 0])
)
OFF, STEADY, DIM, BRIGHT = (
    {"state": "OFF"},
    {"effect": "off"},
    {"brightness": 51},
    {"brightness": 255},
)
BREATHE, BLINK, LOOP = ({"effect": name} for name in ("Breathe", "Blink", "Colour loop"))
DAWN = {"name": "Dawn", "steps": [{"color": "blue", "duration": 9, "transition": 2}]}


def over(seconds, *commands):
    return {key: value for each in commands for key, value in each.items()} | {
        "transition": seconds
    }


def reds(first, second=None):
    return [first, 0, 0, first if second is None else second, 0, 0]


@pytest.fixture
def lamp(rig):
    return lambda *steps: play(rig(CHIP, effects=[DAWN], **KEYS), RED, 0.1, *steps)


# With no gamma, each part moves along a straight line.
PATHS = {
    "to a colour": ([over(2, BLUE), 0.5], [191, 0, 64] * 2),
    "to a weak colour": ([over(2, WEAK), 0.5], reds(204)),
    "to a colour, cut short": ([over(9, BLUE), 0.1, BLUE, 0.02], [0, 0, 255] * 2),
    "to a colour, and back": ([over(1, BLUE), 0.5, over(1, RED), 0.5], [191, 0, 64] * 2),
    "to a colour, with a new brightness on the way": (
        [over(2, BLUE), 0.2, over(0.1, DIM), 0.3],
        [38, 0, 13] * 2,
    ),
    "from dark, in the new colour": ([OFF, 0.1, over(2, BLUE), 0.5], [0, 0, 64] * 2),
    "from dark, in the new pattern": ([OFF, 0.1, bar(50, 2), 0.5], reds(64, 0)),
    "to off, cut short": ([over(60, OFF), 0.1, over(1, OFF), 0.5], reds(127)),
    "to off, and back": ([over(1, OFF), 0.5, over(1, {"state": "ON"}), 0.5], reds(191)),
    "to off, in the colour of the moment": (
        [over(1, BLUE), 0.25, over(1, OFF), 0.5],
        [96, 0, 32] * 2,
    ),
    "to off, in the pattern of the moment": ([bar(50, 1), 0.5, over(1, OFF), 0.5], reds(127, 64)),
    "to off, from the dark of a blink": ([BLINK, 0.7, over(2, OFF), 0.5], reds(0)),
    "to a pattern": ([bar(50, 2), 0.5], reds(255, 191)),
    "to a pattern, in a weak colour": ([WEAK, 0.1, bar(50, 2), 0.5], reds(51, 38)),
    "to a pattern, cut short": ([bar(50, 9), 0.1, bar(50), 0.02], reds(255, 0)),
    "to steady, cut short": ([bar(50), 0.1, over(9, STEADY), 0.1, STEADY, 0.02], reds(255)),
    "to a pattern, while the colour fades": (
        [over(2, BLUE), 0.5, bar(50, 1), 0.5],
        [127, 0, 127, 64, 0, 64],
    ),
    "to a pattern, from one with dark pixels, while the colour fades": (
        [bar(50), 0.1, bar(50, 2, color="blue"), 0.5, bar(100, 1), 0.5],
        [127, 0, 127, 64, 0, 64],
    ),
    "to a pattern, with a new brightness on the way": (
        [bar(50, 2), 0.5, over(0.2, DIM), 0.5],
        reds(51, 25),
    ),
    "to a pattern, with a higher brightness on the way": (
        [DIM, 0.1, bar(50, 2), 0.5, over(0.2, BRIGHT), 0.5],
        reds(255, 127),
    ),
    "to a pattern, with a bare On on the way": (
        [bar(50, 2), 0.5, over(0.2, {"state": "ON"}), 0.5],
        reds(255, 127),
    ),
    "to a pattern, with a new brightness at once": ([bar(50, 2), 0.5, DIM, 0.5], reds(51, 25)),
    "from a pattern, with a new brightness on the way": (
        [pattern("blue", "blue"), 0.1, over(2, STEADY), 0.5, over(0.2, DIM), 0.5],
        [25, 0, 25] * 2,
    ),
    "from a pattern, with a new colour on the way": (
        [pattern("blue", "blue"), 0.1, over(9, STEADY), 0.1, over(0.4, GREEN), 0.41],
        [0, 255, 0] * 2,
    ),
    "from a pattern, with a slow new colour on the way": (
        [pattern("blue", "blue"), 0.1, over(0.5, STEADY), 0.1, over(2, GREEN), 0.5],
        [191, 64, 0] * 2,
    ),
    "from a pattern, past the light's hidden colour": (
        [pattern("blue", "blue"), 0.1, over(2, GREEN), 0.5],
        [0, 64, 191] * 2,
    ),
    "from a pattern that is fading, past the light's hidden colour": (
        [pattern("blue", "blue"), 0.1, over(600, STEADY), 0.1, over(2, GREEN), 0.5],
        [0, 64, 191] * 2,
    ),
    "from a pattern that is fading, to another, past the light's hidden colour": (
        [
            pattern("blue", "blue"),
            0.1,
            over(600, STEADY),
            0.1,
            bar(100, 2, color="lime"),
            0.5,
        ],
        [0, 64, 191] * 2,
    ),
    "from a pattern that is stronger than the light's colour": (
        [WEAK, pattern("red", "red"), 0.1, over(2, BLUE), 0.5],
        [191, 0, 64] * 2,
    ),
    "to steady, with a new colour on the way": (
        [bar(50), 0.1, over(2, STEADY), 0.5, over(0.2, BLUE), 0.5],
        [0, 0, 255, 0, 0, 127],
    ),
    "pixels that swap, each in its own colour": (
        [pattern("blue", "black"), 0.1, pattern("black", "lime", transition=2), 0.5],
        [0, 0, 191, 0, 64, 0],
    ),
    "a bright colour outweighs a dim one": (
        [WEAK, 0.1, pattern("blue", "blue", transition=1), 0.5],
        [25, 0, 127] * 2,
    ),
    "a quick rise in brightness, while the colour gets stronger": (
        [WEAK | DIM, 0.1, over(4, RED), over(0.5, BRIGHT), 1],
        reds(102),
    ),
    "a quick rise in colour, while the brightness rises": (
        [WEAK | DIM, 0.1, over(4, BRIGHT), over(0.5, RED), 1],
        reds(102),
    ),
    "a quick rise in colour, while a pattern goes and the brightness rises": (
        [WEAK | DIM, bar(50), 0.1, over(4, BRIGHT), over(2, STEADY), over(0.2, RED), 1],
        reds(102, 51),
    ),
    "a quick rise in colour, while a pattern goes": (
        [WEAK, bar(50), 0.1, over(2, STEADY), over(0.2, RED), 0.5],
        [255, 0, 0],
    ),
    "no hump as the colour gets stronger and the brightness falls": (
        [WEAK, 0.1, over(1, RED, DIM), 0.5],
        reds(51),
    ),
    "no hump as a pattern gets stronger and the brightness falls": (
        [WEAK, 0.1, pattern("red", "red", brightness=51, transition=1), 0.5],
        reds(51),
    ),
    "a new effect takes the light's own transition at most": (
        [bar(0), 0.1, over(60, BLINK), 0.2],
        reds(127),
    ),
    "a new effect takes a shorter transition": ([bar(0), 0.1, over(0.2, BLINK), 0.1], reds(127)),
    "an own effect takes its first step's transition": (
        [{"effect": "Dawn"}, 0.5],
        [191, 0, 64] * 2,
    ),
    "an own effect comes in faster at a new speed": (
        [{"effect": "Dawn"}, 0.5, ("effect_speed", 300), 0.25],
        [96, 0, 159] * 2,
    ),
    "an own effect comes in more slowly at a new speed": (
        [{"effect": "Dawn"}, 1.5, ("effect_speed", 50), 0.5],
        [32, 0, 223] * 2,
    ),
}


@pytest.mark.parametrize(("steps", "expected"), PATHS.values(), ids=PATHS)
def test_a_fade_is_where_it_should_be(lamp, steps, expected):
    assert levels(lamp(*steps), len(expected)) == approx(expected, abs=3)


@pytest.mark.parametrize("effect", [BREATHE, LOOP, BLINK])
def test_naming_the_running_effect_does_not_disturb_it(lamp, effect):
    named, left = lamp(effect, 0.4, over(2, effect)), lamp(effect, 0.4)
    assert film(named, 0.5) == film(left, 0.5)


def test_a_colour_loop_that_is_named_again_fades_to_its_new_colour(lamp):
    assert levels(lamp(LOOP, 0.02, over(60, LOOP, BLUE), 0.02), 3) == approx([255, 0, 0], abs=6)


def test_a_new_effect_fades_to_its_colour_in_the_whole_transition(lamp):
    assert levels(lamp(over(4, BLINK, BLUE), 1.2), 3) == approx([178.5, 0, 76.5], abs=1)


def test_a_new_speed_goes_on_from_where_the_effect_is(lamp):
    # Half a second at each of two speeds is a quarter of the way around, from red to past yellow.
    faster = lamp(LOOP, 0.5, ("effect_speed", 500), 0.5)
    assert levels(faster, 3) == approx([127.5, 255, 0], abs=10)


def test_a_second_new_speed_goes_on_from_there_too(lamp):
    # Three seconds of the loop's twelve, again.
    slower = lamp(("effect_speed", 500), LOOP, 0.5, ("effect_speed", 100), 0.5)
    assert levels(slower, 3) == approx([127.5, 255, 0], abs=10)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([over(5, DIM)], reds(51)),
        ([over(5, BLUE)], [0, 0, 255] * 2),
        ([bar(50, 5)], reds(255, 0)),
        ([over(5, OFF)], reds(0)),
        ([BLINK, 0.6], reds(255)),
        ([{"effect": "Dawn"}], [0, 0, 255] * 2),
    ],
)
def test_a_stop_takes_a_short_fade_to_its_end_and_an_effect_to_a_lit_frame(lamp, steps, expected):
    stopped = lamp(*steps, 0.1)
    stopped.stop()
    assert levels(stopped) == approx(expected, abs=0.1)

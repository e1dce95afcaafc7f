"""The light that built-in and own effects give over time, on a chip with fine, linear dimming."""

import colorsys
from itertools import pairwise

import pytest
from pytest import approx

from tests.support.datasheets import PEAK

CHIP = "IS31FL3207"
LINEAR = {"settings": {"pwm_frequency": "244 Hz, 16-bit"}, "gamma": 1, "min_power": 0}


@pytest.fixture
def strip(rig):
    def make(channels, kind="mono", **keys):
        lights = [{"name": "Strip", "type": kind, "channels": channels}]
        return rig(CHIP, lights=lights, transition=0, **LINEAR, **keys)

    return make


def shown(rig):
    return [rig.out(channel) / PEAK[CHIP] for channel in rig.specs[0].lights[0].channels]


def film(rig, times):
    """The light's shares of full light at each of some times from now."""
    start, frames = rig.now, []
    for time in times:
        rig.run(start + time - rig.now)
        frames.append(shown(rig))
    return frames


def close_to(frames, tolerance=0.03):
    return [approx(frame, abs=tolerance) for frame in frames]


def test_breathe_starts_full_and_takes_four_seconds(strip):
    rig = strip(1)
    rig.send("strip", brightness=204, effect="Breathe")
    expected = [[0.8], [0.44], [0.08], [0.44], [0.8]]
    assert film(rig, range(5)) == close_to(expected)


@pytest.mark.parametrize(
    ("effect", "count", "step", "frames"),
    [
        ("Blink", 1, 0.25, "1 1 0 0 1 1 0"),
        ("Chase", 2, 0.25, "10 01 10"),
        ("Chase", 5, 0.25, "10010 01001 00100 10010"),
        ("Wipe", 3, 0.15, "100 110 111 111 111"),
        ("Wipe reverse", 3, 0.15, "001 011 111 111 111"),
    ],
)
def test_stepping_effects_keep_their_order_and_pace(strip, effect, count, step, frames):
    rig = strip(f"1-{count}")
    rig.send("strip", effect=effect)
    expected = [list(map(int, frame)) for frame in frames.split()]
    assert film(rig, [step * (n + 0.5) for n in range(len(expected))]) == close_to(expected)


def test_the_spinner_is_a_comet_whose_tail_is_half_the_ring(strip):
    rig = strip("1-6")
    rig.send("strip", brightness=153, effect="Spinner")
    sixths = [[6, 0, 0, 0, 2, 4], [5, 3, 0, 0, 1, 3], [2, 4, 6, 0, 0, 0], [6, 0, 0, 0, 2, 4]]
    expected = [[0.6 * part / 6 for part in frame] for frame in sixths]
    assert film(rig, [0, 0.125, 0.5, 1.5]) == close_to(expected, 0.05)


def test_each_candle_flickers_by_itself_smoothly_and_never_goes_out(strip):
    rig = strip("1-3")
    rig.send("strip", brightness=204, effect="Candle")
    flames = list(zip(*film(rig, [n / 25 for n in range(100)]), strict=True))
    assert len(set(flames)) == 3
    for flame in flames:
        assert 0.4 < min(flame) < max(flame) - 0.15 < 0.65
        assert max(abs(a - b) for a, b in pairwise(flame)) < 0.1
        assert len(set(flame)) > 90


@pytest.mark.parametrize(("effect", "period", "lag"), [("Colour loop", 12, 0), ("Rainbow", 6, 1)])
@pytest.mark.parametrize(
    ("color", "hue", "saturation", "value", "white"),
    [
        ([51, 204, 51, 102], 1 / 3, 0.75, 0.8, 0.4),
        ([255, 240, 240, 255], 0, 1, 1, 0),
        ([20, 0, 0, 255], 0, 1, 1, 0),
    ],
)
def test_only_the_hue_turns_and_white_gets_full_colours(
    strip, effect, period, lag, color, hue, saturation, value, white
):
    rig = strip("1-12", "rgbw")
    rig.send("strip", color=color, effect=effect)
    times = [0, 0.7, 2.4]
    expected = [
        [
            level
            for pixel in range(3)
            for level in (
                *colorsys.hsv_to_rgb(
                    (hue + time / period - lag * pixel / 3) % 1, saturation, value
                ),
                white,
            )
        ]
        for time in times
    ]
    assert film(rig, times) == close_to(expected)


STEPS = [
    {"brightness": 51, "duration": 1, "transition": 0.5},
    {"brightness": 255, "duration": 1, "transition": 0.8},
    {"brightness": 0, "duration": 0.5},
    {"brightness": 153, "duration": 0.5, "transition": 0.5},
]
FIRST_PASS = {0.25: 0.1, 0.7: 0.2, 1.2: 0.4, 1.6: 0.8, 1.9: 1, 2.05: 0, 2.45: 0, 2.75: 0.3}
SECOND_PASS = {3.25: 0.4, 3.7: 0.2, 4.2: 0.4, 4.6: 0.8, 4.9: 1, 5.05: 0, 5.45: 0, 5.75: 0.3}


@pytest.mark.parametrize(
    ("keys", "then"), [({}, {6.7: 0.2, 7.9: 1}), ({"repeat": 2}, {6.7: 0.6, 7.9: 0.6})]
)
def test_each_step_fades_in_from_the_one_before_and_the_first_from_the_light(strip, keys, then):
    rig = strip(1, effects=[{"name": "Mine", "steps": STEPS, **keys}])
    rig.send("strip", effect="Mine")
    expected = FIRST_PASS | SECOND_PASS | then
    assert film(rig, expected) == close_to([share] for share in expected.values())


@pytest.mark.parametrize("dark", [{"color": "black"}, {"brightness": 0}])
@pytest.mark.parametrize("lit", [{"color": "blue"}, {}])
def test_a_flash_of_an_own_effect_blinks_its_first_lit_step(strip, dark, lit):
    steps = [dark, {**lit, "brightness": 102, "transition": 1}, {"color": "lime"}]
    effect = {"name": "Mine", "steps": [{"duration": 1, **step} for step in steps]}
    rig = strip("1-3", "rgb", effects=[effect])
    rig.send("strip", color="red", effect="Mine", flash=1)
    assert [shown(rig)] == close_to([[0, 0, 0.4] if lit else [0.4, 0, 0]])


@pytest.mark.parametrize(
    ("name", "action", "data"),
    [("Pixels", "set_pixels", {"pixels": [255]}), ("Progress", "progress", {"percent": 50})],
)
def test_an_own_effect_takes_a_patterns_name_but_not_its_action(strip, name, action, data):
    effect = {"name": name, "steps": [{"brightness": 51, "duration": 1}]}
    rig = strip("1-6", "rgb", effects=[effect])
    rig.send("strip", effect=name)
    assert [shown(rig)] == close_to([[0.2] * 6])
    rig.action(action, light="strip", **data)
    assert [shown(rig)] == close_to([[1, 1, 1, 0, 0, 0]])
    assert rig.value("light/strip").effect is None
    rig.send("strip", color="red")
    assert [shown(rig)] == close_to([[1, 0, 0] * 2])

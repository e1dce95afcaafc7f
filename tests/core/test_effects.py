"""Software effects, and the actions that set pixels."""

import pytest
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import FULL, milliamps, pixels

CHIP = "IS31FL3236A"
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "1-18"},
    {"name": "Bar", "channels": "19-26"},
    {"name": "Dot", "channels": 27},
    {"name": "Spot", "type": "rgb", "channels": "28-30"},
]


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=LIGHTS, transition=0)


def test_a_light_has_the_effects_that_suit_it(desk):
    plain = {"Breathe", "Blink", "Candle", "Pixels", "Progress"}
    moving = {"Chase", "Spinner", "Wipe", "Wipe reverse"}
    assert [set(light.effects) for light in desk.specs[0].lights] == [
        plain | moving | {"Colour loop", "Rainbow"},
        plain | moving,
        plain,
        plain | {"Colour loop"},
    ]
    with pytest.raises(CommandError, match="'Rainbow' is not one of: off; Breathe"):
        desk.device.command("dot", {"effect": "Rainbow"}, strict=True)


@pytest.mark.parametrize("effect", ["Breathe", "Blink", "Candle", "Chase", "Spinner"])
def test_dimming_effects_move_and_follow_colour_and_brightness(desk, effect):
    desk.send("ring", color=[255, 0, 0], brightness=200, effect=effect)
    desk.reports.clear()
    reds, greens = zip(*desk.sample(8, 1, 2), strict=True)
    top = milliamps(CHIP, 200)[0]
    assert 0.85 * top < max(reds) <= top + 1e-9
    assert min(reds) < 0.5 * top
    assert set(greens) == {0}
    assert desk.reports == []
    desk.send("ring", color=[0, 255, 0])
    assert {red for red, _ in desk.sample(2, 1, 2)} == {0}
    assert desk.value("light/ring").effect == effect


def test_colour_loop_starts_at_the_lights_hue_and_visits_the_others(desk):
    desk.send("spot", color=[0, 0, 255], effect="color_loop")
    assert desk.out(28, 29, 30) == approx((0, 0, FULL[CHIP]))
    desk.run(4)
    assert desk.out(28, 29, 30) == approx((FULL[CHIP], 0, 0))
    desk.run(4)
    assert desk.out(28, 29, 30) == approx((0, FULL[CHIP], 0))


def test_rainbow_spreads_the_hues_over_the_pixels(desk):
    desk.send("ring", color=[255, 0, 0], effect="Rainbow")
    lit = [round(current / FULL[CHIP]) for current in desk.chip.currents()[:18]]
    assert lit == [1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0]


def test_the_spinners_head_visits_each_pixel_in_turn(desk):
    desk.send("bar", effect="Spinner")
    heads = [pixels.index(max(pixels)) for pixels in desk.sample(1.4, *range(19, 27))]
    assert heads == sorted(heads)
    assert set(heads) == set(range(8))


@pytest.mark.parametrize(("percent", "factor", "blinks"), [(100, 1, 8), (200, 1, 16), (50, 4, 16)])
def test_speed(rig, percent, factor, blinks):
    rig = rig(CHIP, effect_speed=factor)
    rig.set("effect_speed", percent)
    rig.send("channel_1", effect="Blink")
    rig.watch()
    rig.run(8)
    assert rig.seen(1).count(0) == blinks


def test_off_ends_an_effect(desk):
    desk.send("dot", effect="Blink")
    desk.send("dot", state="OFF")
    desk.send("dot", state="ON")
    assert desk.sample(1, 27) == approx([FULL[CHIP]] * 50)


def test_set_pixels_follows_brightness_survives_a_restart_and_ends_with_a_colour(desk):
    desk.action(
        "set_pixels", light="Ring", pixels=[[255, 0, 0], "#00ff00", {"r": 0, "g": 0, "b": 128}]
    )
    desk.send("ring", brightness=200)
    desk.chip.power_cycle()
    desk.restart()
    wanted = milliamps(CHIP, 255, 0, 0, 0, 255, 0, 0, 0, 128, *[0] * 9, brightness=200)
    assert desk.chip.currents()[:18] == approx(wanted)
    desk.send("ring", color=[0, 0, 255])
    assert desk.chip.currents()[:18] == approx(milliamps(CHIP, 0, 0, 200) * 6)


@pytest.mark.parametrize(
    ("percent", "levels"),
    [
        (0, [0] * 8),
        (25, [255] * 2 + [0] * 6),
        (56.25, [255] * 4 + [127.5, 0, 0, 0]),
        (100, [255] * 8),
    ],
)
def test_progress(desk, percent, levels):
    desk.action("progress", light="bar", percent=percent)
    assert desk.chip.currents()[18:26] == approx(pixels(CHIP, *levels))


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("set_pixels", {"light": "ring", "pixels": [[1, 2]]}, "takes 3 level"),
        ("progress", {"light": "bar", "percent": 101}, "from 0 to 100"),
        ("progress", {"light": "bat", "percent": 1}, "did you mean 'bar'"),
        ("progress", {"percent": 1}, "light: is missing"),
        ("breathe", {"light": "dot"}, "cannot breathe by itself; that takes an IS31FL3196A"),
        ("play_frames", {"frames": [{}]}, "cannot store frames; that takes an IS31FL3216"),
        ("dance", {}, "unknown action 'dance'"),
    ],
)
def test_a_bad_action_says_why_and_changes_nothing(desk, action, data, message):
    with pytest.raises(CommandError, match=message):
        desk.action(action, **data)
    desk.run(1)
    assert not any(desk.chip.currents())


def test_a_colour_ends_an_empty_progress_bar(desk):
    desk.action("progress", light="ring", percent=0)
    desk.send("ring", color=[0, 255, 0])
    assert desk.chip.currents()[:18] == approx(milliamps(CHIP, 0, 255, 0) * 6)


def test_a_colour_may_be_a_css_name(desk):
    desk.send("spot", color="Dodger Blue")
    desk.action("set_pixels", light="ring", pixels=["red", "LIME"])
    assert desk.out(28, 29, 30) == approx(milliamps(CHIP, 30, 144, 255))
    assert desk.chip.currents()[:7] == approx(milliamps(CHIP, 255, 0, 0, 0, 255, 0, 0))
    with pytest.raises(CommandError, match="'bleu' is not a colour; use a CSS name"):
        desk.send("spot", color="bleu")

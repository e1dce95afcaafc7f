"""What each key of a light command does to the reported state, and what is refused."""

import re

import pytest

from is31fl import CommandError

RED, BLUE = (255, 0, 0), (0, 0, 255)
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "1-6"},
    {"name": "Dot", "channels": 7},
    {"name": "Five", "type": "rgbww", "channels": "8-12"},
]
EFFECTS = [
    {"name": "Police", "steps": [{"color": "red", "duration": 1}, {"duration": 1}]},
    {"name": "Wink", "steps": [{"duration": 1}, {"color": "black", "duration": 1}]},
]


@pytest.fixture
def desk(rig):
    return rig("IS31FL3236A", lights=LIGHTS, effects=EFFECTS, transition=0)


@pytest.mark.parametrize(
    ("commands", "on", "brightness"),
    [
        ([{"state": "TOGGLE"}], False, 100),
        ([{"state": "off"}, {"State": "toggle"}], True, 100),
        ([{"state": False}, {"state": 1}], True, 100),
        ([{"brightness": 0}], False, 100),
        ([{"brightness": 0.2}], True, 1),
        ([{"BRIGHTNESS": "254.6"}], True, 255),
        ([{"brightness_pct": 20}], True, 51),
        ([{"brightness_percent": "0.1%"}], True, 1),
        ([{"brightness_pct": 0}], False, 100),
        ([{"brightness_step": 30}], True, 130),
        ([{"brightness_step": 200}], True, 255),
        ([{"brightness_step": -99}], True, 1),
        ([{"brightness_step": -100}], False, 100),
        ([{"brightness_step": -200}], False, 100),
        ([{"brightness_step_pct": -20}], True, 49),
        ([{"brightness_step_pct": -0.1}], True, 99),
        ([{"brightness_step_pct": 0}], True, 100),
        ([{"state": "OFF"}, {"brightness_step": 30}], True, 30),
        ([{"state": "OFF", "brightness_step": 30}], False, 130),
    ],
)
def test_state_and_brightness(desk, commands, on, brightness):
    for command in ({"brightness": 100}, *commands):
        desk.send("dot", **command)
    state = desk.value("light/dot")
    assert state.on is on
    assert (state.brightness, desk.out(7) > 0) == (brightness, on)


@pytest.mark.parametrize(
    ("effect", "command", "expected"),
    [
        ("Blink", {"Colour": "blue"}, (True, BLUE, "Blink")),
        ("Wink", {"color": "blue"}, (True, BLUE, "Wink")),
        ("Police", {"color": "blue"}, (True, BLUE, None)),
        ("Rainbow", {"color": "blue"}, (True, BLUE, None)),
        ("Progress", {"color": "blue"}, (True, BLUE, None)),
        ("Rainbow", {"brightness": 9}, (True, RED, "Rainbow")),
        ("Blink", {"effect": "None"}, (True, RED, None)),
        ("Blink", {"effect": False}, (True, RED, None)),
        ("Blink", {"effect": "Chase", "state": "OFF"}, (False, RED, None)),
        ("Blink", {"color": "black"}, (False, RED, None)),
        ("Blink", {"color": "black", "effect": "Wink"}, (False, RED, None)),
        ("Blink", {"color": "black", "effect": "Police"}, (True, RED, "Police")),
        ("Blink", {"color": "blue", "effect": "Unheard of"}, (True, BLUE, "Blink")),
    ],
)
def test_what_ends_an_effect(desk, effect, command, expected):
    desk.send("ring", color="red", effect=effect)
    desk.send("ring", **command)
    state = desk.value("light/ring")
    assert (state.on, state.color, state.effect) == expected


def test_a_temperature_lasts_until_a_colour_replaces_it(desk):
    for command, kelvin, mode in (
        ({"color_temp_kelvin": 3000}, 3000, "color_temp"),
        ({"brightness": 9}, 3000, "color_temp"),
        ({"color": "red"}, None, "rgbww"),
    ):
        desk.send("five", **command)
        state = desk.value("light/five")
        assert (state.kelvin, state.color_mode(desk.specs[0].lights[2])) == (kelvin, mode)


@pytest.mark.parametrize(("flash", "seconds"), [("Short", 2), ("long", 10), ("1 s", 1), (3, 3)])
def test_a_flash_blinks_twice_a_second_for_as_long_as_it_says(desk, flash, seconds):
    desk.send("dot", flash=flash)
    desk.run(0.11)
    lit = [current > 0 for current in desk.sample(seconds + 1, 7, step=0.25)]
    assert lit == [False, True] * (2 * seconds - 1) + [False] * 6


@pytest.mark.parametrize(
    ("light", "command", "complaint"),
    [
        ("dot", ["ON"], "expected keys with values, but found a list"),
        ("dot", {}, "the command is empty"),
        ("dot", {"brigthness": 1}, "brigthness"),
        ("dot", {"state": "ON", "State": "ON"}, "state: is given twice"),
        ("dot", {"brightness": 1, "brightness_pct": 1}, "give brightness or brightness_pct, not"),
        ("dot", {"state": "maybe"}, "state: 'maybe' is not on or off"),
        ("dot", {"effect": 7}, "effect: 7 is not one of: off; Breathe"),
        ("dot", {"flash": "medium"}, "flash: 'medium' is not a number"),
        ("dot", {"color": "red"}, "color: a light of type mono has no colour"),
        ("dot", {"color_temp": 300}, "a light of type mono has no colour temperature"),
        ("ring", {"color": 200}, "color: 200 is not a colour such as"),
        (
            "ring",
            {"color": {"h": 0, "s": 9, "v": 9}, "brightness_step": 1},
            "give brightness_step or",
        ),
        ("ring", {"color_temp": "warm"}, "'warm' is not a temperature such as 2700"),
    ],
)
def test_a_command_with_a_mistake_is_refused_whole(desk, light, command, complaint):
    with pytest.raises(CommandError, match=re.escape(complaint)):
        desk.device.command(light, command)
    desk.run(0.02)
    assert not any(desk.chip.currents())

"""What scenes, groups, voice assistants and other programs send to a light."""

import pytest
from homeassistant.util import color as home_assistant
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import FULL, milliamps
from tests.support.rig import Rig

CHIP = "IS31FL3236A"
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "1-6"},
    {"name": "White", "type": "cct", "channels": "7-8"},
    {"name": "Dot", "channels": 9},
    {"name": "Four", "type": "rgbw", "channels": "10-13"},
]


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=LIGHTS)


@pytest.mark.parametrize(
    ("command", "kelvin"),
    [
        ({"color_temp": 250}, 4000),
        ({"color_temp": "370"}, 2703),
        ({"color_temp": 1}, 6500),
        ({"color_temp": 999}, 2700),
        ({"color_temp": 1000}, 2700),
        ({"color_temp": "250 K"}, 2700),
        ({"color_temp_kelvin": 250}, 2700),
        ({"color_temp": -46521}, 6500),
        ({"color_temp": 0}, 6500),
        ({"color_temp": 1e9}, 6500),
    ],
)
def test_any_finite_temperature_is_taken(desk, command, kelvin):
    desk.send("white", **command)
    cold = (1 / 2700 - 1 / kelvin) / (1 / 2700 - 1 / 6500)
    assert desk.value("light/white").kelvin == kelvin
    assert desk.out(7, 8) == approx((FULL[CHIP] * cold, FULL[CHIP] * (1 - cold)), abs=0.05)


def test_percents_and_steps(desk):
    for command, level in [
        ({"brightness_step": 150}, 150),
        ({"brightness_step_pct": 20}, 201),
        ({"brightness_step": 100}, 255),
        ({"brightness_pct": 60}, 153),
        ({"brightness_percent": "80%"}, 204),
        ({"brightness_step": -255}, 0),
        ({"brightness_step": -10}, 0),
        ({"state": "ON"}, 204),
        ({"brightness_pct": 0}, 0),
    ]:
        desk.send("dot", **command)
        assert (desk.out(9),) == approx(milliamps(CHIP, level))
        assert desk.value("light/dot").on is bool(level)
    desk.send("dot", brightness_pct=0.1)
    assert desk.value("light/dot")[:2] == (True, 1)


@given(st.floats(0, 360), st.floats(0, 100), st.floats(0.05, 0.7), st.integers(1000, 40000))
def test_other_colour_spaces_mean_what_they_do_in_home_assistant(hue, saturation, x, kelvin):
    rig = Rig(CHIP, lights=LIGHTS, record=False)
    y = 0.05 + (0.95 - x) * saturation / 101
    for command, rgb in [
        ({"color": {"h": hue, "s": saturation}}, home_assistant.color_hs_to_RGB(hue, saturation)),
        ({"color": {"x": x, "y": y}}, home_assistant.color_xy_to_RGB(x, y)),
        ({"color_temp": kelvin}, home_assistant.color_temperature_to_rgb(kelvin)),
    ]:
        rig.send("ring", **command)
        rig.send("four", **command)
        assert rig.value("light/ring").color == approx(rgb, abs=1.5)
        assert rig.value("light/four").color == approx(
            home_assistant.color_rgb_to_rgbw(*rgb), abs=4
        )


@pytest.mark.parametrize(
    "color",
    [{"hue": 300, "saturation": 100}, {"hex": "#ff00ff"}, {"rgb": "255,0,255"}, "magenta"],
)
def test_zigbee2mqtts_other_spellings(desk, color):
    desk.send("ring", color=color)
    assert desk.out(1, 2, 3) == approx((FULL[CHIP], 0, FULL[CHIP]))


@pytest.mark.parametrize(
    ("light", "command", "message"),
    [
        ("dot", {"brightness": 5, "brightness_pct": 5}, "give brightness or brightness_pct, not"),
        ("dot", {"brightness_pct": 101}, "from 0 to 100"),
        ("dot", {"color_temp": 3000}, "has no colour temperature"),
        ("ring", {"color": "red", "color_temp": 3000}, "give color or color_temp, not both"),
        ("ring", {"color": {"h": 10}}, "or h, s; or h, s, v; or x, y"),
        ("white", {"color_temp": float("inf")}, "not a temperature such as 2700"),
    ],
)
def test_what_cannot_be_meant_is_refused(desk, light, command, message):
    with pytest.raises(CommandError, match=message):
        desk.send(light, **command)


def test_black_is_off_and_keeps_the_last_colour(desk):
    desk.send("ring", color=[0, 0, 255], effect="Candle")
    desk.send("ring", color=[0, 0, 0])
    assert (desk.value("light/ring").on, any(desk.chip.currents())) == (False, False)
    desk.send("ring", state="ON")
    assert desk.out(1, 2, 3) == approx((0, 0, FULL[CHIP]))


@pytest.mark.parametrize(
    ("model", "effect", "after"),
    [
        (CHIP, "Colour loop", None),
        (CHIP, "Rainbow", None),
        ("IS31FL3196A", "Colour breathe", None),
        (CHIP, "Breathe", "Breathe"),
        (CHIP, "Candle", "Candle"),
    ],
)
def test_a_colour_ends_the_effects_that_choose_their_own(rig, model, effect, after):
    rig = rig(model, lights=LIGHTS[:1])
    rig.send("ring", color="red", effect=effect)
    rig.run(1)
    rig.send("ring", color="blue")
    reds, greens, blues = map(set, zip(*rig.sample(5, 1, 2, 3), strict=True))
    assert (reds, greens, len(blues) > 1) == ({0}, {0}, bool(after))
    assert rig.value("light/ring").effect == after


def test_an_effect_that_a_light_lacks_is_left_out_with_one_warning(desk, caplog):
    for _ in range(3):
        desk.send("ring", color="red", effect="Solid\x1b\ud800")
        desk.send("dot", brightness=200, effect="Colour loop")
    assert desk.out(1, 2, 9) == approx((FULL[CHIP], 0, *milliamps(CHIP, 200)))
    assert [line.isprintable() for line in caplog.messages] == [True, True]
    assert "'Dot' of 'Chip 0'" in caplog.messages[1]
    assert "'Colour loop' is not one of: off; Breathe" in caplog.messages[1]


@pytest.mark.parametrize("led", [2200, 3000, 6500])
def test_white_kelvin_mixes_a_temperature_from_the_white_led_and_the_colours(rig, led):
    def linear(kelvin):
        return [(part / 255) ** 2.2 for part in home_assistant.color_temperature_to_rgb(kelvin)]

    rig = rig(CHIP, lights=LIGHTS, white_kelvin=led)
    assert [light.color_modes for light in rig.specs[0].lights[::3]] == [
        ("rgb",),
        ("rgbw", "color_temp"),
    ]
    rig.send("four", state="ON")
    assert rig.out(10, 11, 12, 13) == approx((0, 0, 0, FULL[CHIP]))
    for kelvin in (2700, 4000, 6500, led):
        rig.send("four", color_temp=kelvin)
        rig.restart()
        *colors, white = shown = rig.out(10, 11, 12, 13)
        light = [own + white * part for own, part in zip(colors, linear(led), strict=True)]
        assert [part / light[0] for part in light] == approx(linear(kelvin), abs=0.01)
        assert (min(colors), max(shown)) == approx((0, FULL[CHIP]))
        assert rig.value("light/four").kelvin == kelvin


def test_adding_white_kelvin_keeps_a_saved_colour(desk):
    desk.send("four", color=[255, 0, 0, 255])
    desk.restart(lights=LIGHTS, white_kelvin="3000 K")
    assert desk.out(10, 11, 12, 13) == approx((FULL[CHIP], 0, 0, FULL[CHIP]))


def test_black_with_an_effect_that_has_its_own_colours_is_on(desk):
    desk.send("ring", color=[0, 0, 0], effect="Colour loop")
    assert max(desk.out(1, 2, 3)) == approx(FULL[CHIP])


def test_another_lights_state_can_be_sent_as_a_command(desk):
    desk.send("ring", color_mode="hs", color={"h": 240, "s": 100})
    assert desk.out(1, 2, 3) == approx((0, 0, FULL[CHIP]))


@pytest.mark.parametrize(("word", "lit"), [("on", True), ("off", False), ("true", True)])
def test_a_state_in_other_words_is_no_toggle(desk, word, lit):
    for _ in range(2):
        desk.send("dot", state=word)
        assert bool(desk.out(9)) is lit


@pytest.mark.parametrize(("brightness", "lit"), [("0", False), (0.0, False), (0.2, True)])
def test_only_a_brightness_of_zero_is_off_however_it_is_written(desk, brightness, lit):
    desk.send("dot", brightness=255)
    desk.send("dot", brightness=brightness)
    assert bool(desk.out(9)) is lit


@pytest.mark.parametrize("source", [{"effect": "Colour loop"}, {"pixels": [[255, 0, 0]] * 2}])
def test_a_black_that_0_1_0_saved_does_not_turn_off_what_hides_it(desk, source):
    desk.stop()
    desk.stored["chip_0"] = {"lights": {"ring": {"on": True, "color": [0, 0, 0], **source}}}
    desk.start()
    assert max(desk.out(1, 2, 3)) == approx(FULL[CHIP])

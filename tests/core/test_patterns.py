"""Pixels and Progress as effects that a light reports, and the colour of a bar."""

import pytest
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import pixels

CHIP = "IS31FL3236A"
LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-6"}, {"name": "Bar", "channels": "7-8"}]
RED, BLUE, WHITE, DARK = (255, 0, 0), (0, 0, 255), (255, 255, 255), (0, 0, 0)
PATTERNS = {
    "Pixels": ("set_pixels", {"pixels": ["red", "blue"]}, (RED, BLUE)),
    "Progress": ("progress", {"percent": 50}, (WHITE, DARK)),
}


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=LIGHTS, transition=0)


def ring(rig):
    return approx(rig.out(*range(1, 7)))


@pytest.mark.parametrize("away", [{"effect": "off"}, {"state": "OFF"}, {"effect": "Blink"}])
@pytest.mark.parametrize("effect", PATTERNS)
def test_a_pattern_is_reported_and_choosing_it_shows_it_again(desk, effect, away):
    name, data, shown = PATTERNS[effect]
    desk.action(name, light="ring", **data)
    desk.restart()
    assert (desk.value("light/ring").effect, ring(desk)) == (effect, pixels(CHIP, *shown))
    desk.send("ring", **away)
    assert desk.value("light/ring").effect != effect
    desk.restart()
    desk.send("ring", effect=effect, color="white")  # A scene sends the colour too.
    assert (desk.value("light/ring").effect, ring(desk)) == (effect, pixels(CHIP, *shown))


def test_a_light_remembers_one_pattern_of_each_kind(desk):
    for name, data, _ in PATTERNS.values():
        desk.action(name, light="ring", **data)
    for effect, (_, _, shown) in [*PATTERNS.items()] * 2:
        desk.restart()
        desk.send("ring", effect=effect)
        assert ring(desk) == pixels(CHIP, *shown)


@pytest.mark.parametrize("effect", PATTERNS)
def test_with_no_earlier_pattern_every_pixel_has_the_lights_colour(desk, effect):
    desk.send("ring", color="red", effect=effect)
    desk.restart()
    assert (desk.value("light/ring").effect, ring(desk)) == (effect, pixels(CHIP, RED, RED))


@pytest.mark.parametrize("effect", PATTERNS)
def test_a_notification_cannot_show_one(desk, effect):
    with pytest.raises(CommandError, match="cannot show a stream or a pattern"):
        desk.action("notify", light="ring", effect=effect)


def test_a_bars_colour_becomes_the_lights(desk):
    desk.action("progress", light="ring", percent=50, color="red")
    assert (desk.value("light/ring").color, ring(desk)) == (RED, pixels(CHIP, RED, DARK))
    desk.action("progress", light="ring", percent=100)
    assert ring(desk) == pixels(CHIP, RED, RED)


@pytest.mark.parametrize("color", ["navy", [255, 0], [0, 0, 0, 255]])
def test_a_light_with_no_colours_shows_the_bar_of_a_call_with_one(desk, color):
    desk.action("progress", light="bar", percent=50, color=color)
    assert desk.out(7, 8) == approx(pixels(CHIP, 255, 0))


@pytest.mark.parametrize(
    ("color", "message"), [("black", "use percent 0"), ("rde", "'rde' is not")]
)
def test_a_bar_refuses_a_colour_that_shows_nothing(desk, color, message):
    with pytest.raises(CommandError, match=message):
        desk.action("progress", light="ring", percent=50, color=color)
    assert not desk.value("light/ring").on

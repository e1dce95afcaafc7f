"""Each way to write a colour gives that colour, and each mistake in one is named."""

import re

import pytest
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import milliamps

CHIP = "IS31FL3236A"
OUTPUTS = {
    "mono": (1,),
    "cct": (2, 3),
    "rgb": (4, 5, 6),
    "rgbw": (7, 8, 9, 10),
    "rgbww": (11, 12, 13, 14, 15),
}


@pytest.fixture
def desk(rig):
    lights = [{"name": kind, "type": kind, "channels": list(at)} for kind, at in OUTPUTS.items()]
    return rig(CHIP, lights=lights, transition=0)


@pytest.mark.parametrize(
    ("kind", "written", "levels"),
    [
        ("mono", 200, (200,)),
        ("mono", [200], (200,)),
        ("mono", "gray", (128,)),
        ("cct", "white", (255, 255)),
        ("cct", "#c8c8c8", (200, 200)),
        ("cct", [255, 150], (255, 150)),
        ("cct", {"w": 150, "c": 255}, (255, 150)),
        ("rgb", 200, (200, 200, 200)),
        ("rgb", "200", (200, 200, 200)),
        ("rgb", "255, 150, 0", (255, 150, 0)),
        ("rgb", " Orange", (255, 165, 0)),
        ("rgb", {"b": 0, "r": 255, "g": 150}, (255, 150, 0)),
        ("rgb", {"R": 255, "G": 150.2, "B": 0.0}, (255, 150, 0)),
        ("rgb", {"hex": "#ff9600"}, (255, 150, 0)),
        ("rgb", {"rgb": "255,150,0"}, (255, 150, 0)),
        ("rgb", {"h": 180, "s": 100, "v": 80}, (0, 204, 204)),
        ("rgb", {"h": 180, "s": 100, "b": 0}, (0, 0, 0)),
        ("rgbw", {"H": 0, "S": 50, "B": 80}, (204, 0, 0, 204)),
        ("rgbw", "#ff9600", (255, 150, 0, 0)),
        ("rgbw", "#ff9600c8", (255, 150, 0, 200)),
        ("rgbw", {"r": 255, "g": 150, "b": 0}, (255, 150, 0, 0)),
        ("rgbw", {"h": 0, "s": 50}, (255, 0, 0, 255)),
        ("rgbww", {"w": 150, "c": 200, "r": 255, "g": 0, "b": 0}, (255, 0, 0, 200, 150)),
        ("rgbww", {"h": 0, "s": 50}, (255, 128, 128, 0, 0)),
    ],
)
def test_a_pixel_shows_the_colour_however_it_is_written(desk, kind, written, levels):
    desk.action("set_pixels", light=kind, pixels=[written])
    shown = [desk.out(output) for output in OUTPUTS[kind]]
    assert shown == approx(milliamps(CHIP, *levels), rel=0.01)


# What Home Assistant's color_xy_to_RGB, color_hs_to_RGB and color_temperature_to_rgb give.
@pytest.mark.parametrize(
    ("command", "rgb"),
    [
        ({"color": {"x": 0.7, "y": 0.3}}, (255, 9, 0)),
        ({"color": {"x": 0.17, "y": 0.7}}, (0, 255, 66)),
        ({"color": {"x": 0.14, "y": 0.04}}, (34, 0, 255)),
        ({"color": {"x": 0.5, "y": 0.4}}, (255, 183, 98)),
        ({"color": {"x": 0.2, "y": 0.3}}, (125, 228, 255)),
        ({"color": {"x": 0.5, "y": 0}}, (255, 0, 227)),
        ({"color": {"h": 360, "s": 100}}, (255, 0, 0)),
        ({"color": {"hue": 200, "saturation": 50}}, (128, 212, 255)),
        ({"color": {"h": 30, "s": 100, "x": 0.2, "y": 0.3}}, (255, 128, 0)),
        ({"color_temp_kelvin": 300}, (255, 68, 0)),
        ({"color_temp_kelvin": 1500}, (255, 108, 0)),
        ({"color_temp_kelvin": 2000}, (255, 137, 14)),
        ({"color_temp": 250}, (255, 206, 166)),
        ({"color_temp_kelvin": 6500}, (255, 254, 250)),
        ({"color_temp_kelvin": 6700}, (254, 249, 255)),
        ({"color_temp_kelvin": 10000}, (202, 218, 255)),
        ({"color_temp_kelvin": 90000}, (152, 186, 255)),
    ],
)
def test_other_colour_spaces_convert_as_in_home_assistant(desk, command, rgb):
    desk.send("rgb", **command)
    state = desk.value("light/rgb")
    assert (state.color, state.kelvin) == (approx(rgb, abs=1), None)


@pytest.mark.parametrize(
    ("kind", "pixels", "complaint"),
    [
        ("rgb", [[200]], "takes 3 level(s) from 0 to 255 (r, g, b), not 1"),
        ("rgb", ["200, 100"], "takes 3 level(s) from 0 to 255 (r, g, b), not 2"),
        ("rgbw", [[1, 2]], "takes 4 level(s) from 0 to 255 (r, g, b, w), not 2"),
        ("rgb", [{"rg": 1, "b": 1}], "takes r, g, b; or h, s; or h, s, v; or x, y"),
        ("rgb", [{"r": 1, "g": 1, "x": 1}], "takes r, g, b; or h, s; or h, s, v; or x, y"),
        ("rgb", [{"hex": 200}], "takes r, g, b; or h, s; or h, s, v; or x, y"),
        ("rgb", [{"name": "red"}], "takes r, g, b; or h, s; or h, s, v; or x, y"),
        ("rgb", [{"h": 0, "s": 50, "v": 101}], "101 is not a number from 0 to 100"),
        ("rgb", [{"h": 0, "s": 50, "v": 9, "b": 9}], "or h, s, v; or x, y"),
        ("rgb", ["#ff500"], "'#ff500' is not a colour; use a CSS name"),
        ("rgb", ["blurple"], "'blurple' is not a colour; use a CSS name"),
        ("rgb", [[256, 0, 0]], "256 is not a number from 0 to 255"),
        ("rgb", [[-1, 0, 0]], "-1 is not a number from 0 to 255"),
        ("rgb", [[True, 0, 0]], "True is not a number from 0 to 255"),
        ("mono", "7", "give a list of up to 1 colours or levels"),
        ("mono", 7, "give a list of up to 1 colours or levels"),
        ("mono", [], "give a list of up to 1 colours or levels"),
    ],
)
def test_a_mistake_in_a_pixel_is_named(desk, kind, pixels, complaint):
    with pytest.raises(CommandError, match=re.escape(complaint) + "(?!; or)"):
        desk.action("set_pixels", light=kind, pixels=pixels)
    assert not desk.value(f"light/{kind}").on


@pytest.mark.parametrize("pixel", ["red", [1, 2, 3, 255], {"h": 0, "s": 50}])
def test_a_light_with_no_colours_shows_how_bright_a_pixel_is(desk, pixel):
    assert desk.action("set_pixels", light="cct", pixels=[pixel]) == {"left_out": ["color"]}
    assert desk.value("light/cct").pixels[0] == (255, 255)

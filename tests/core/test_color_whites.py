"""Colour temperatures, on the lights that have white LEDs."""

from itertools import permutations

import pytest
from pytest import approx

from tests.support.datasheets import PEAK

CHIP = "IS31FL3207"
LIGHTS = [
    {"name": "Two", "type": "cct", "channels": "1-2"},
    {"name": "Five", "type": "rgbww", "channels": "3-7"},
    {"name": "Four", "type": "rgbw", "channels": "8-11", "white_kelvin": 4000},
    {"name": "Amber", "type": "rgbw", "channels": "12-15", "white_kelvin": 1500},
]


@pytest.fixture
def desk(rig):
    fine = {"pwm_frequency": "244 Hz, 16-bit"}
    return rig(CHIP, lights=LIGHTS, settings=fine, warm_kelvin=1000, cold_kelvin=10000)


def shares(desk, first, last):
    return [current / PEAK[CHIP] for current in desk.out(*range(first, last + 1))]


@pytest.mark.parametrize(
    ("command", "kelvin"),
    [
        ({"color_temp": 250}, 4000),
        ({"color_temp": "250"}, 4000),
        ({"color_temp": 1}, 10000),
        ({"color_temp": 999}, 1001),
        ({"color_temp": 4000}, 4000),
        ({"color_temp": "250 K "}, 1000),
        ({"color_temp": 0.5}, 1000),
        ({"color_temp": 0}, 10000),
        ({"color_temp": -5}, 10000),
        ({"color_temp_kelvin": 250}, 1000),
        ({"color_temp_kelvin": "2500K"}, 2500),
    ],
)
def test_two_whites_mix_evenly_in_mireds(desk, command, kelvin):
    desk.send("two", **command)
    desk.send("five", **command)
    assert desk.value("light/two").kelvin == desk.value("light/five").kelvin == kelvin
    cold = (1000 - 1e6 / kelvin) / (1000 - 100)
    assert shares(desk, 1, 7) == approx([cold, 1 - cold, 0, 0, 0, cold, 1 - cold], abs=0.002)


def test_a_new_light_starts_half_way_between_its_whites_or_on_its_only_white(desk):
    for light in ("two", "four"):
        desk.send(light, state="ON")
    assert shares(desk, 1, 2) + shares(desk, 8, 11) == approx([0.5, 0.5, 0, 0, 0, 1], abs=0.002)


# Home Assistant's color_temperature_to_rgb.
RGB = {1500: (255, 108, 0), 2700: (255, 167, 87), 4000: (255, 206, 166), 10000: (202, 218, 255)}


@pytest.mark.parametrize("kelvin", RGB)
@pytest.mark.parametrize(("light", "first", "led"), [("four", 8, 4000), ("amber", 12, 1500)])
def test_one_white_gives_what_it_can_and_the_colours_the_rest(desk, light, first, led, kelvin):
    desk.send(light, color_temp_kelvin=kelvin)
    *colors, white = shares(desk, first, first + 3)
    mixed = [part + white * (own / 255) ** 2.2 for part, own in zip(colors, RGB[led], strict=True)]
    assert [255 * (part / max(mixed)) ** (1 / 2.2) for part in mixed] == approx(RGB[kelvin], abs=1)
    assert min(part for part, own in zip(colors, RGB[led], strict=True) if own) == 0
    assert max(*colors, white) == approx(1, abs=0.001)


def test_white_balance_applies_to_each_pixel_of_a_pattern(rig):
    lights = [{"name": "Bar", "type": "rgb", "channels": "1-6", "white_balance": [1, 0.5, 0.25]}]
    rig = rig(CHIP, lights=lights)
    rig.action("set_pixels", light="bar", pixels=["white", "cyan"], transition=0)
    assert shares(rig, 1, 6) == approx([1, 0.5, 0.25, 0, 0.5, 0.25], abs=0.01)


LOOKS = {
    "warm": {"color_temp_kelvin": 1000},
    "neutral": {"color_temp_kelvin": 1818},
    "cool": {"color_temp_kelvin": 4000},
    "red": {"color": "red"},
}


@pytest.mark.parametrize(("first", "last"), permutations(LOOKS, 2))
@pytest.mark.parametrize("brightnesses", [(255, 255), (255, 190), (190, 255)])
def test_a_fade_to_or_from_mixed_whites_neither_flares_nor_sags(desk, first, last, brightnesses):
    desk.send("five", brightness=brightnesses[0], **LOOKS[first])
    old = desk.out(3, 4, 5, 6, 7)
    desk.send("five", brightness=brightnesses[1], transition=1, **LOOKS[last])
    *frames, new = desk.sample(1.1, 3, 4, 5, 6, 7, step=0.05)
    for frame in frames:
        # By its strongest LED or by all of them together, it is no brighter than its ends.
        assert min(by(frame) / max(by(old), by(new)) for by in (max, sum)) <= 1.01
        assert sum(frame) >= 0.9 * min(sum(old), sum(new))

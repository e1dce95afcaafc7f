"""A chip's description, as either front end passes it."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl import ConfigError
from is31fl.config import read_chip, read_chips
from is31fl.values import slug

FIRST = {"3236a": 0x3C, "is31fl3207": 0x34, "3208A": 0x6C, "3196A": 0x64, "IS31FL3216": 0x74}


def chip(model="3236A", **keys):
    return {"name": "Desk", "model": model, "bus": 1, **keys}


def light(**keys):
    return {"lights": [{"name": "Lamp", "channels": 1, **keys}]}


@pytest.mark.parametrize("model", FIRST)
@pytest.mark.parametrize(("offset", "wiring"), list(enumerate(["GND", "scl", "sda", "vcc"])))
def test_every_spelling_of_every_address(model, offset, wiring):
    address = FIRST[model] + offset
    spellings = [
        wiring,
        address,
        str(address),
        f"0x{address:02X}",
        f"{address:02x}",
        f"{address:X}h",
    ]
    for typed in [*spellings, hex(address << 1), f"{address << 1:x}", address << 1]:
        assert read_chip(chip(model, address=typed)).address == address


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (chip(address="0x40"), r"can have: 0x3C \(gnd\), 0x3D \(scl\), 0x3E \(sda\), 0x3F"),
        (chip(address="0x60"), "not an address"),
        (chip("3731"), "not a supported model"),
        (chip(bus="-1"), "not a bus"),
        (chip(**light(channels=0)), "no OUT0; its outputs are 1 to 36"),
        (chip(**light(channels="35-37")), "no OUT37"),
        (chip(**light(channels="1-3, 2")), "channel 2 is listed twice"),
        (chip(**light(type="rgb")), "takes 3 channels a pixel, but 1 are given"),
        (chip(**light(type="rgb", channels="1-3", order="rgg")), "order of the letters rgb"),
        (chip(**light(current="3/4")), "use one of: 1, 1/2, 1/3, 1/4"),
        (chip("3216", **light(current="1/2")), "no current setting per channel"),
        (chip(**light(white_balance=[1, 1])), "one for each colour"),
        (chip(white_balance=[1, 1]), "no light here has 2 colours"),
        (chip(**light(gamma="2,2")), "decimals with a point"),
        (chip(**light(cold_kelvin=2000)), "must be above warm_kelvin"),
        (chip(**light(min_power="70%", max_power=0.6)), r"min_power \(70%\) must not be above"),
        (chip(**light(white_kelvin=3000)), "is for type rgbw, not mono"),
        (chip(min_power=5), "not a share"),
        (chip(max_power=0), "not a share"),
        (chip(**light(name="?!")), "add an id"),
        (chip(**light(name="a\x1b[31m")), "control character"),
        (chip(**light(id="a/#")), "is not an id"),
        (chip(max_current=10), "needs r_ext"),
        (chip(r_ext=3.3), "write 3.3k or 3300"),
        (chip("3216", r_ext="100k"), "no formula"),
        (chip("3216", max_current=4), "cannot go below 5 mA"),
        (chip("3237", max_current=10), "no current formula"),
        (chip("3218", max_current=10, r_ext=3300), "cannot go below 23.05 mA"),
        (chip("3216", settings={"output_current": "25 mA"}), "not one of: 5 mA; .* 20 mA$"),
        (chip(settings={"pwm_frequncy": "3 kHz"}), "did you mean 'pwm_frequency'"),
        (chip("3196A", settings={"cascade_role": "follower", "breathing_mark": "out1"}), "CLK"),
        (chip(inputs=[{"name": "A", "channel": 9}]), "has no GPIO"),
        (chip("3216", inputs=[{"name": "A", "channel": 8}]), "from 9 to 16"),
        (chip("3216", inputs=[{"name": "A", "channel": 9}], **light(channels=9)), "input 'A'"),
        (chip(interrupt_pin=4), "has no INTB"),
        (chip(pwm_frequency="3 kHz"), "It belongs under a chip's settings"),
        (chip(**light(color="red")), "It belongs under a notification or under a step of an"),
        (chip(sdb_pin="pin 11"), "not a pin"),
        (chip("3216", sdb_pin=4, interrupt_pin=4), "GPIO4 is the sdb_pin too"),
        (chip(r_ext="big", max_current=10, max_total_current=100), "not a resistance"),
        (chip(**light(type="rbg", channels="1-3", order="grb")), "not one of: mono"),
        (chip(notifications=[{"name": "A", "light": "B", "color": "red"}]), "unknown light 'B'"),
    ],
)
def test_a_mistake_is_named_once_with_its_cure(keys, message):
    with pytest.raises(ConfigError, match=message) as caught:
        read_chip(keys)
    assert len(caught.value.problems) == 1


def test_two_names_with_one_slug_are_both_named():
    lights = [{"name": "Küche", "channels": 1}, {"name": "kuche!", "channels": 2}]
    with pytest.raises(ConfigError, match="'Küche' and 'kuche!' both have the id 'kuche'"):
        read_chip(chip(lights=lights))


def test_a_switch_named_as_another_loads_with_a_warning():
    bell = {"name": "outputs", "light": "Lamp"}
    relays = [{"name": "Fan", "channel": 9}, {"name": "Lamp", "channel": 10}]
    keys = {"outputs": relays, "notifications": [bell, bell | {"name": "Fan"}]}
    warnings = read_chip(chip("3216", **light(), **keys)).warnings
    assert [re.search("named '(.*)'; rename", each)[1] for each in warnings] == ["Fan", "outputs"]


def test_two_chips_at_one_place():
    with pytest.raises(ConfigError, match="'Desk' is at 0x3C on /dev/i2c-1 too"):
        read_chips([chip(), chip(name="Other", bus="/dev/i2c-1", address="gnd")])


@pytest.mark.parametrize(
    ("name", "identifier"),
    [
        ("Küche 2.5", "kuche_2_5"),
        ("Straße", "strasse"),
        ("Køkken", "kokken"),
        ("厨房 1", "u53a8u623f_1"),
        ("Й", "u439"),
    ],
)
def test_slugs_never_change(name, identifier):
    assert slug(name) == identifier


@given(st.text())
def test_any_slug_is_safe_in_a_topic(name):
    assert re.fullmatch("[a-z0-9_]*", slug(name))


def test_a_layout_fills_what_is_free():
    spec = read_chip(chip("3207", layout="rgb", **light(channels="4, 18")))
    assert [each.name for each in spec.lights] == ["Lamp", "RGB 1", "RGB 3", "RGB 4", "RGB 5"]

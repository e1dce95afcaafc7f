"""The key `board`, and what a user's own keys do to it."""

import pytest
from pytest import approx

from is31fl import ConfigError, open_chip
from is31fl.config import read_chip
from is31fl.config.boards import BOARDS
from tests.support.rig import Rig


def codes(rig, light, **command):
    """The outputs that a light has at full, each in 255ths of the chip's full current."""
    rig.send(light, state="ON", brightness=255, **command)
    bare = Rig(rig.specs[0].model.name)
    bare.send("channel_1", state="ON", brightness=255)
    lit = {n: round(255 * mA / bare.out(1)) for n, mA in enumerate(rig.chip.currents(), 1) if mA}
    rig.send(light, state="OFF")
    return lit


def names(**keys):
    return [light.name for light in read_chip({"bus": 1, **keys}).lights]


@pytest.mark.parametrize("key", BOARDS)
def test_a_board_and_a_bus_are_enough(key):
    spec = read_chip({"board": key, "bus": 1})
    assert (spec.name, spec.warnings) == (BOARDS[key].name, ())
    assert spec.lights
    assert not any(light.name.startswith("Channel") for light in spec.lights)


@pytest.mark.parametrize("typed", ["gfx-hat", "GFX HAT", "gfx_hat", "Pimoroni GFX Hat", "gfxhat"])
def test_spellings(typed):
    assert read_chip({"board": typed, "bus": 1}).name == "GFX HAT"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"board": "piglo"}, "board: unknown board 'piglo'; did you mean 'piglow'?"),
        ({"board": "automation-hat-mini"}, "board: the Automation HAT Mini has no LED driver"),
        ({"model": "Pimoroni Automation pHAT"}, "model: the Automation pHAT has no LED driver"),
        ({"board": "display-hat-mini"}, "board: unknown board 'display-hat-mini'; use one of"),
        ({"board": ["piglow"]}, "board: unknown board a list"),
        ({"board": "SN3218"}, "board: 'SN3218' is a chip, not a board"),
        ({"model": "PiGlow"}, "model: 'PiGlow' is a board; write 'board: piglow' instead"),
        ({"board": "piglow", "address": "0x3C"}, "address: '0x3C' is not an address of the SN3218"),
        ({"board": "piglow", "lights": [{"name": "Pink"}]}, "channels: is missing"),
        (
            {"board": "piglow", "lights": [{"name": "Red"}, {"name": "Gren"}]},
            "name: the board has no light 'Gren'; did you mean 'Green'?",
        ),
        (
            {"board": "speaker-phat", "lights": [{"id": "barr", "name": "Volume"}]},
            "id: the board has no light 'barr'; did you mean 'bar'?",
        ),
        ({"board": "speaker-phat", "lights": [{"name": "Bar 2"}, {"name": "Bar"}]}, "channels: is"),
        ({"board": "piglow", "lights": "Red"}, "lights: expected a list"),
        ({"board": "piglow", "lights": ["Red"]}, "lights: expected keys with values"),
        ({"board": "automation-hat", "min_power": "10%"}, "min_power: min_power (10%) must not"),
    ],
)
def test_one_mistake_gets_one_message(keys, message):
    with pytest.raises(ConfigError) as raised:
        read_chip({"bus": 1, **({} if "board" in keys else {"name": "Hall"}), **keys})
    (problem,) = raised.value.problems
    assert str(problem).startswith(message)


def test_lights_or_a_layout_stand_in_place_of_the_boards():
    assert names(board="piglow", lights=[{"name": "Red", "channels": 1}]) == ["Red"]
    assert names(board="piglow", lights=[]) == []
    assert names(board="piglow", layout="mono") == [f"Channel {n}" for n in range(1, 19)]
    mixed = names(board="display-o-tron-3000", layout="rgb", lights=[{"name": "Bar"}])
    assert mixed == ["Bar", "RGB 1", "RGB 2", "RGB 3"]


def test_a_light_with_no_channels_starts_from_the_boards():
    lights = [{"name": "Backlight", "order": "rbg"}, {"id": "bar", "name": "Level"}]
    rig = Rig(board="display-o-tron-3000", lights=lights)
    assert codes(rig, "backlight", color="blue") == {2: 255, 5: 255, 8: 255}
    assert codes(rig, "bar") == dict.fromkeys(range(10, 19), 10)
    assert rig.specs[0].lights[1].name == "Level"


def test_the_boards_scaling_holds_for_the_users_lights():
    rig = Rig(board="automation-hat", lights=[{"name": "Relays", "channels": "7-8"}])
    assert codes(rig, "relays") == {7: 15, 8: 15}
    rig = Rig(board="display-o-tron-hat", layout="rgb")
    assert codes(rig, "rgb_1", color="white") == {1: 182, 2: 159, 3: 255}
    assert codes(Rig(board="display-o-tron-hat", layout="mono"), "channel_1") == {1: 255}


def test_the_chips_keys_go_over_the_boards_scaling():
    assert codes(Rig(board="automation-hat", max_power=1), "warn") == {16: 255}
    rig = Rig(board="display-o-tron-3000", max_power="20%", white_balance=1)
    assert codes(rig, "bar") == dict.fromkeys(range(10, 19), 51)
    assert codes(rig, "backlight", color="white") == dict.fromkeys(range(1, 10), 51)


def test_another_model_keeps_the_lights_and_is_warned_of():
    spec = read_chip({"board": "piglow", "model": "IS31FL3236A", "bus": 1})
    assert (spec.model.name, spec.address, spec.r_ext) == ("IS31FL3236A", 0x3C, None)
    assert len(spec.lights) == 6
    assert "the Pimoroni PiGlow has an SN3218" in spec.warnings[0]
    assert not read_chip({"board": "piglow", "model": "IS31FL3218", "bus": 1}).warnings


@pytest.mark.parametrize(("keys", "milliamps"), [({}, 23), ({"r_ext": "6.6k"}, 11.5)])
def test_the_piglows_resistor_is_known(keys, milliamps):
    rig = Rig(board="piglow", max_total_current=500, **keys)  # That needs the resistor.
    rig.send("red", state="ON")
    assert rig.out(7) == approx(milliamps, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "milliamps"),
    [
        ({}, 42),
        ({"settings": {"effect_speed": 100}, "max_current": 50}, 42),
        ({"settings": {"output_current": 5}}, 5),
        ({"max_current": 12}, 10),
    ],
)
def test_the_waveshare_backlight_runs_at_42_ma_unless_the_user_says_less(keys, milliamps):
    rig = Rig(board="waveshare-lcd1602", **keys)
    rig.send("backlight", state="ON")
    assert (list(rig.bus.chips), rig.out(1, 2, 3)) == ([0x6B], approx((milliamps, 0, 0), 0.01))


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [(["PiGlow"], {}), ([], {"board": "piglow"}), (["SN3218"], {"board": "piglow"})],
)
def test_the_library_opens_a_board(arguments, keys):
    with open_chip(*arguments, bus="sim", **keys) as chip:
        chip.lights["Red"].turn_on(transition=0)
        currents = chip.simulated_currents()
    assert [n for n, mA in enumerate(currents, 1) if mA] == [1, 7, 18]
    assert currents[0] == approx(currents[6])

"""`identify`: timed, and as the wizard on a real pseudo-terminal."""

import errno
import re
import signal
from itertools import groupby

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from is31fl import values
from is31fl2mqtt.config import load_config
from is31fl2mqtt.config.write import light_lines
from tests.support.bridges import DESK, cli, write_config
from tests.support.mosquitto import free_port
from tests.support.terminal import Session, call


def session(tmp_path, *flags, **keys):
    """Identify the IS31FL3236A of a file."""
    path = write_config(tmp_path, 1883, [DESK | {"bus": f"{tmp_path}/dev/i2c-1"} | keys])
    return Session(tmp_path, "IS31FL3236A", 0x3C, "identify", "-c", path, *flags)


def lit_alone(history):
    """The outputs that were dimly lit, in turn."""
    return [channel for (channel,) in lit_in_turn(history)]


def lit_in_turn(history):
    """The sets of outputs that were dimly lit together, in turn."""
    dim = (tuple(n for n, mA in enumerate(each, 1) if mA) for each in history if 0 < max(each) < 2)
    return [outputs for outputs, _ in groupby(dim)]


def pasted(tmp_path, user, keys=""):
    """The lights of a file into which the printed lines were pasted."""
    text = "mqtt: {host: a}\nchips:\n  - name: A\n    model: 3236a\n    bus: 1\n" + keys
    (path := tmp_path / "pasted.yaml").write_text(text + user.screen.rpartition(":\n\n")[2])
    return {light.name: (light.type, light.pixels) for light in load_config(path).chips[0].lights}


def test_it_lights_each_output_alone_and_dimly_then_restores(kernel, tmp_path, capsys):
    chip = kernel.bus.attach("IS31FL3216", 0x74)
    keys = DESK | {"model": "3216", "bus": kernel.path, "power_on": "on"}
    path = write_config(tmp_path, 1883, [keys | {"inputs": [{"name": "Bell", "channel": 9}]}])
    assert call("identify", "-c", path, "--chip", "desk", "--seconds", 0.01) == 0
    dim = [currents for _, currents in chip.history if 0 < max(currents) < 2]
    lit = [[n for n, current in enumerate(currents, 1) if current] for currents in dim]
    assert lit == [[n] for n in range(1, 17) if n != 9]
    assert all(chip.currents()[:4])
    assert "  OUT2  Left, green\n" in capsys.readouterr().out


def test_without_a_file_it_says_when_nothing_answers(kernel, capsys):
    kernel.no_answer = errno.ENXIO
    assert call("identify", "--model", "3208a", "--bus", kernel.path) == 1
    assert "No answer from 0x6C" in capsys.readouterr().err


def test_no_answer_names_the_address_that_does(kernel, capsys):
    kernel.bus.attach("IS31FL3208A", 0x6D)
    assert call("identify", "--model", "3208a", "--bus", kernel.path) == 1
    assert "0x6D (AD to SCL) answers" in capsys.readouterr().err


def test_a_board_names_its_outputs(capsys):
    assert call("identify", "--board", "gfx-hat", "--bus", "sim", "--seconds", 0.01) == 0
    assert "  OUT9  Backlight, red\n" in capsys.readouterr().out


def test_with_seconds_a_terminal_is_asked_nothing(tmp_path):
    with session(tmp_path, "--seconds", 0.01) as user:
        assert user.finish() == 0
    assert lit_alone(user.history) == list(range(1, 37))


def test_the_wizard_finds_a_ring_a_strip_and_single_leds(tmp_path):
    flags = ["identify", "--model", "3236a", "--bus", tmp_path / "dev/i2c-1"]
    with Session(tmp_path, "IS31FL3236A", 0x3C, *flags) as user:
        user.answer("OUT1: ", "z\x1b[A\x1bOB\x1b[1;5AG")  # Arrow keys end in A and B.
        user.answer("OUT2: ", "b")
        user.answer("OUT3: ", "u")
        user.answer("OUT2: ", "rb")
        user.answer("OUT4 ([p] if more pixels like the last follow): ", "p")
        user.answer("[1] Green, red, blue", "1")
        user.answer("How many pixels", "99\n12\n")
        user.answer("OUT36, the pattern's last, should be blue: ", "n")
        user.answer("does not hold", "p110\n")
        user.answer("OUT30", "b")
        user.answer("OUT31", "wa oo")
        user.answer("OUT36", "q")
        user.answer("One pixel of OUT1-30 is lit", "\n2")  # Enter is no answer.
        user.answer(
            "OUT1-30: RGB, 10 pixels (green, red, blue), reversed",
            '\nRing: "No", {1} #2 環\x7f\\\n',
        )
        user.answer("Now lit: OUT31-32", "1")
        user.answer("OUT31-32: tunable white", "\nring no 1 2\n")
        user.answer("already", "null\n")
        user.answer("Now lit: OUT34-35", "2")
        user.answer("Found OUT34", "emono\n31\n35, 34\nsLED\n")
        assert user.finish() == 0
    ring = tuple((n + 1, n, n + 2) for n in range(1, 31, 3))
    assert pasted(tmp_path, user) == {
        'Ring: "No", {1} #2 \\': ("rgb", ring[::-1]),
        "null": ("cct", ((31, 32),)),
        "LED 1": ("mono", ((35,),)),
        "LED 2": ("mono", ((34,),)),
    }
    asked = [
        (int(n),) if n else (1, 2, 3)
        for n in re.findall(r"(?m)^OUT(\d+)|One pixel is lit: OUT1-3", user.screen)
    ]
    asked += [(1, 2, 3), tuple(range(1, 31)), (31, 32), (34, 35), (34,)]
    assert lit_in_turn(user.history) == [outputs for outputs, _ in groupby(asked)]
    assert not any(user.history[-1])


@pytest.mark.parametrize("layout", [[], ["--layout", "rgb"]])
def test_pasting_into_a_first_file_leaves_no_light_on_an_empty_output(
    socket_enabled, tmp_path, layout
):
    path, bus = tmp_path / "first.yaml", tmp_path / "dev/i2c-1"
    flags = [
        "--model",
        "3236a",
        "--bus",
        bus,
        "--address",
        "gnd",
        "--host",
        f"127.0.0.1:{free_port()}",
    ]
    assert cli("init", "-c", path, *flags, *layout).returncode == 0
    with Session(tmp_path, "IS31FL3236A", 0x3C, "identify", "-c", path) as user:
        user.answer("OUT1: ", "rgnrgbx")
        user.answer("Now lit: OUT1-2, 4-6", "11")
        user.answer("OUT3 gave no light", "\nBar\n")
        assert user.finish() == 0
    text = path.read_text() + user.screen.rpartition(":\n\n")[2]
    if layout:
        assert (
            "Remove the line 'layout: rgb' from the file, or it makes lights of OUT7-36"
            in user.screen
        )
        text = re.sub(r".*layout: rgb.*", "", text)
    path.write_text(text)
    (bar,) = load_config(path).chips[0].lights
    assert (bar.name, bar.pixels) == ("Bar", ((1, 2, 3), (4, 5, 6)))


def test_the_wizard_keeps_the_files_lights_and_their_names(tmp_path):
    with session(tmp_path, layout="mono") as user:
        user.answer("ask about OUT5-36", "\n")
        user.answer("OUT5: ", "oq\nShelf\nChannel 9\nLamp\n")
        assert user.finish() == 0
    assert user.screen.count("already") == 2
    lights = pasted(tmp_path, user, "    lights:\n      - {name: Shelf, channels: 4}\n")
    assert lights == {"Shelf": ("mono", ((4,),)), "Lamp": ("mono", ((5,),))}


def test_it_says_how_to_be_rid_of_the_layouts_lights_when_only_empty_outputs_are_left(tmp_path):
    with session(tmp_path, layout="mono") as user:
        user.answer("ask about OUT5-36", "\nx")
        assert user.finish() == 0
    assert "'layout: mono' from the file, or it makes lights of OUT5-36" in user.screen


@pytest.mark.parametrize("end", ["\x03", "\x04", signal.SIGTERM, signal.SIGHUP])
def test_an_interruption_restores_the_terminal_and_the_lights_and_loses_no_name(tmp_path, end):
    with session(tmp_path, power_on="on") as user:
        user.answer("afresh: ", "srrq2\nShelf\n\nHal")
        user.answer("Hal", end if isinstance(end, str) else "")
        if not isinstance(end, str):
            user.process.send_signal(end)
        assert user.finish() == 130
    assert [n for n, mA in enumerate(user.history[-1], 1) if mA > 20] == [1, 2, 3, 4]
    assert pasted(tmp_path, user) == {"Shelf": ("mono", ((1,),))}


def test_outputs_that_are_switched_off_light_up_and_stay_off(tmp_path):
    with session(tmp_path, power_on="on", settings={"outputs": "off"}) as user:
        user.answer("afresh: ", "snq")
        assert user.finish() == 0
    assert lit_alone(user.history) == [1, 2]
    assert (max(map(max, user.history)) < 2, any(user.history[-1])) == (True, False)


@given(st.text(st.characters(exclude_categories=("Cc", "Cs")), min_size=1).filter(str.split))
def test_any_name_is_valid_yaml_on_any_terminal(typed):
    light = {"name": values.name(typed), "channels": "1"}
    (line,) = light_lines([light])
    for text in (line, line.encode("ascii", "backslashreplace").decode()):
        assert yaml.safe_load(text) == [light | {"channels": 1}]


def test_a_signal_puts_the_lights_back_when_it_asks_nothing(tmp_path):
    with Session(
        tmp_path,
        "IS31FL3236A",
        0x3C,
        "identify",
        "--model",
        "3236a",
        "--bus",
        tmp_path / "dev/i2c-1",
        "--seconds",
        60,
    ) as user:
        user.answer("OUT1")
        user.process.send_signal(signal.SIGTERM)
        assert user.finish() == 130
    assert (lit_alone(user.history), any(user.history[-1])) == ([1], False)

"""`init`."""

import io
import re
import sys

import pytest

from is31fl.chips import MODELS
from is31fl.config.boards import BOARDS
from is31fl.spec import COLORS
from is31fl2mqtt.config import load_config
from tests.support.bridges import cli
from tests.support.mosquitto import free_port
from tests.support.terminal import Session, call


@pytest.fixture
def init(tmp_path, monkeypatch, socket_enabled):
    """Run it with flags, for a broker that is not there unless one is named. Gives the file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.StringIO())

    def run(*flags):
        (path := tmp_path / "is31fl.yaml").unlink(missing_ok=True)
        usual = [] if "--host" in flags else ["--host", f"127.0.0.1:{free_port()}"]
        assert call("init", "--bus", "sim", *usual, *flags) == 0
        return path

    return run


def test_it_names_identify_unless_a_board_says_what_the_lights_are(init, capsys, monkeypatch):
    init("--model", "3207")
    assert "name your lights: is31fl2mqtt identify\n" in capsys.readouterr().out
    path = init("--board", "piglow")
    assert "identify" not in capsys.readouterr().out
    monkeypatch.setattr("is31fl2mqtt.commands.init.SERVICE_FILE", path)
    init("--model", "3207", "-c", str(path))
    assert f"stop is31fl2mqtt; sudo is31fl2mqtt identify -c {path}\n" in capsys.readouterr().out


def test_from_flags_it_writes_a_private_file_once(broker, tmp_path, monkeypatch):
    path, password, name = tmp_path / "new.yaml", '0123 "#\\ {x}', "No: {1} #2"
    monkeypatch.setenv("IS31FL_MQTT_PASSWORD", password)
    flags = ["init", "-c", path, "--model", "3207", "--address", "vcc", "--layout", "rgb"]
    flags += ["--name", name, "--host", "127.0.0.1", "--port", broker.port, "--username", "me"]
    done = cli(*flags)
    monkeypatch.delenv("IS31FL_MQTT_PASSWORD")
    assert (done.returncode, "answers" in done.stdout, path.stat().st_mode & 0o777) == (
        0,
        True,
        0o600,
    )
    config, written = load_config(path), path.read_text()
    assert (config.mqtt.password, config.chips[0].name, config.chips[0].address) == (
        password,
        name,
        0x37,
    )
    assert (cli(*flags).returncode, path.read_text()) == (2, written)


def test_it_asks_again_after_a_mistake_and_keeps_answers_if_the_broker_fails(
    tmp_path, monkeypatch, capsys, socket_enabled
):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    answers = ["3263a", "3236a", "", "", "RGB", "Desk", "127.0.0.1", str(free_port()), "me"]
    monkeypatch.setattr(sys, "stdin", Terminal("\n".join(answers) + "\n"))
    monkeypatch.setattr("getpass.getpass", lambda prompt: "hunter2")
    assert call("init", "-c", tmp_path / "new.yaml") == 0
    printed, config = capsys.readouterr().out, load_config(tmp_path / "new.yaml")
    assert "not a supported model" in printed
    assert "Cannot reach the broker" in printed
    assert (len(config.chips[0].lights), config.mqtt.password) == (12, "hunter2")


@pytest.mark.parametrize("choice", [*BOARDS, *MODELS])
def test_the_commented_example_is_valid(choice, init):
    channels = MODELS[BOARDS[choice].model if choice in BOARDS else choice].channels
    layouts = [["--layout", kind] for kind, colors in COLORS.items() if len(colors) <= channels]
    for flags in ([], *layouts):
        path = init("--board" if choice in BOARDS else "--model", choice, *flags)
        text, before = path.read_text(), load_config(path).chips[0].lights
        for sign in ("#", "# ?"):
            path.write_text(re.sub(rf"(?m)^( *){sign}", r"\1", text))
            lights = load_config(path).chips[0].lights
            assert lights == before if choice in BOARDS and not flags else lights[0].name == "Left"


def test_a_board_needs_no_model_or_address(init):
    text = init("--board", "PiGlow").read_text()
    assert re.findall(r"(?m)^ {4}(\w+): (\S+)", text) == [("board", "piglow"), ("bus", '"sim"')]
    assert '- name: "PiGlow"' in text


def test_with_no_one_to_ask_it_only_names_the_address_that_answers(init, kernel, capsys):
    chip = kernel.bus.attach("IS31FL3196A", 0x66)
    path = init("--model", "3196a", "--b", kernel.path)
    assert load_config(path).chips[0].address == 0x64
    assert "0x66 (AD to SDA) answers" in capsys.readouterr().out
    assert (chip.written, kernel.bare_reads) == ({}, [])


def test_a_given_address_stays_and_the_one_that_answers_is_named(init, kernel, broker, capsys):
    kernel.bus.attach("IS31FL3196A", 0x66)
    flags = ["--bus", kernel.path, "--address", "gnd", "--host", f"127.0.0.1:{broker.port}"]
    assert load_config(init("--model", "3196a", *flags)).chips[0].address == 0x64
    printed = capsys.readouterr().out
    assert re.search(r"No answer from 0x64 .* 0x66 \(AD to SDA\) answers", printed)
    assert printed.endswith("then: is31fl2mqtt check --connect\n")


def test_a_missing_bus_loses_no_answer(init, tmp_path, capsys):
    assert init("--model", "3207", "--bus", tmp_path / "i2c-1").exists()
    assert "Turn I2C on" in capsys.readouterr().out


@pytest.mark.parametrize("from_variable", [False, True])
@pytest.mark.parametrize(
    ("url", "tls", "path"),
    [
        ("mqtt://me:s3cr%23t@@127.0.0.1:{}", False, None),
        ("mqtts://me:s3cr#t@@127.0.0.1:{}/", True, None),
        ("ws://me:s3cr#t%40@127.0.0.1:{}", False, "/mqtt"),
        ("wss://me:s3cr#t@@127.0.0.1:{}/a?b=1", True, "/a?b=1"),
    ],
)
def test_a_url_reaches_the_file_and_its_password_no_screen(
    url, tls, path, from_variable, tmp_path, monkeypatch, capsys, socket_enabled
):
    url = url.format(port := free_port())
    with monkeypatch.context() as patch:
        patch.setenv("IS31FL_MQTT_HOST", url * from_variable)
        flags = ["--board", "piglow", "--bus", "sim", *["--host", url] * (not from_variable)]
        assert call("init", "-c", tmp_path / "new.yaml", *flags) == 0
    mqtt = load_config(tmp_path / "new.yaml").mqtt
    assert mqtt[:4] == ("127.0.0.1", port, "me", "s3cr#t@")
    assert (bool(mqtt.tls), mqtt.websocket_path) == (tls, path)
    assert "s3cr" not in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "arguments", ["--host http://me:s3cret@a", "--host me:s3cret@a", "mqtt://me:s3cret@a"]
)
def test_a_wrong_url_is_not_quoted(arguments, tmp_path):
    done = cli("init", "--board", "piglow", "--bus", "sim", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, "s3cret" in done.stdout + done.stderr) == (2, False)


def test_in_a_terminal_it_proposes_the_address_and_hides_a_typed_password(tmp_path, broker):
    with Session(tmp_path, "IS31FL3236A", 0x3E, "init", "-c", tmp_path / "new.yaml") as user:
        user.answer("1  Pimoroni PiGlow")
        user.answer("IS31FL3236A: 36 channels")
        user.answer("number or name: ", "3236a\n")
        user.answer(f"[{tmp_path}/dev/i2c-1]: ", "\n")
        user.answer("Address [0x3E]: ", "\n")
        user.answer("[mono]: ", "rgb\n")
        user.answer("[LEDs]: ", "Küche\n")
        user.answer("URL: ", "http://me:s3cret@127.0.0.1\n")
        user.answer("URL: ", f"mqtt://me:s3cretX\x7f@127.0.0.1:{broker.port}\n")
        assert user.finish() == 0
    assert ("s3c" in user.screen, "mqtt://me:****" in user.screen) == (False, True)
    assert "Next: is31fl2mqtt run -c" in user.screen
    config = load_config(tmp_path / "new.yaml")
    assert (config.mqtt.password, config.chips[0].name) == ("s3cret", "Küche")


def test_in_a_terminal_a_board_is_a_number(tmp_path, broker):
    with Session(tmp_path, "SN3218", 0x54, "init", "-c", tmp_path / "new.yaml") as user:
        user.answer("number or name: ", "1\n")
        user.answer("I2C bus", "\n")
        user.answer("[PiGlow]: ", "\n")
        user.answer("URL: ", f"127.0.0.1:{broker.port}\n")
        user.answer("User name", "\n")
        assert user.finish() == 0
    assert "The chip at 0x54" in user.screen
    assert load_config(tmp_path / "new.yaml").chips[0].lights[0].name == "Red"

"""The command line."""

import errno
import io
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import is31fl
from is31fl2mqtt.cli import main
from is31fl2mqtt.config import load_config
from tests.support.bridges import COMMAND, DESK, cli, write_config
from tests.support.datasheets import FULL
from tests.support.kernel import SMBUS_BYTES
from tests.support.mosquitto import free_port


def call(*arguments):
    return main([str(each) for each in arguments])


def test_version():
    assert cli("--version").stdout == f"is31fl2mqtt {is31fl.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "required"),
        ("run", "-c/--config"),
        ("run -c missing.yaml", "does not exist"),
        ("check -c .", "Is a directory"),
        ("scan --bus 1.5", "not a bus"),
        ("init", "--model is needed"),
        ("init --model 3207 --address 0x3C --host a", "can have: 0x34"),
        ("identify", "either a file"),
        ("identify --model 9999", "not a supported model"),
        ("demo --duration soon", "--duration"),
        ("demo --broker a:99999", "--broker"),
    ],
)
def test_a_bad_call_exits_with_2(arguments, message, tmp_path):
    done = cli(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_run_exits_with_1_and_the_cure_for_a_missing_bus(tmp_path, socket_enabled):
    done = cli(
        "run", "-c", write_config(tmp_path, free_port(), [DESK | {"bus": f"{tmp_path}/i2c-1"}])
    )
    assert (done.returncode, "Turn I2C on" in done.stderr, "Traceback" in done.stderr) == (
        1,
        True,
        False,
    )


def test_run_drives_a_chip_on_a_linux_bus(kernel, broker, bridge):
    chip = kernel.bus.attach("IS31FL3236A", 0x3C)
    watcher = broker.watch()
    bridge(broker.port, DESK | {"bus": kernel.path})
    watcher.wait("is31fl/hall/status", "online")
    watcher.send("is31fl/hall/desk/light/shelf/set", "ON")
    watcher.wait_json("is31fl/hall/desk/light/shelf", state="ON")
    assert chip.currents()[3] == pytest.approx(FULL["IS31FL3236A"])


def test_run_logs_for_the_journal_names_registers_and_imports_no_extras(broker, tmp_path):
    watcher = broker.watch()
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "run", "--verbose", "-c"]
    with (tmp_path / "journal").open("w") as journal:
        status = os.fstat(journal.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        command.append(write_config(tmp_path, broker.port))
        with subprocess.Popen(command, stderr=journal, env=environment) as process:
            try:
                watcher.wait("is31fl/hall/status", "online")
            finally:
                process.terminate()
    log = (tmp_path / "journal").read_text()
    assert "\n<7>0x3C on sim: write Output Frequency (4Bh): 01\n" in log
    assert "\n<6>Connected to the broker" in log
    imported = set(re.findall(r"\| +(\w+)", log))
    assert "paho" in imported
    assert not imported & {"rich", "amqtt", "asyncio", "gpiod"}


def test_check_connect_tries_all_and_changes_no_register(kernel, broker, tmp_path, capsys):
    chip = kernel.bus.attach("IS31FL3236A", 0x3C)
    chips = [DESK | {"bus": kernel.path}, {"name": "Gone", "model": "3207", "bus": kernel.path}]
    assert call("check", "--connect", "-c", write_config(tmp_path, broker.port, chips)) == 1
    results = capsys.readouterr().out.splitlines()[-3:]
    assert [line.split()[:2] for line in results] == [
        ["ok", "the"],
        ["ok", "Desk"],
        ["FAILED", "Gone"],
    ]
    assert (chip.written, broker.retained()) == ({}, {})


def test_scan_names_candidates_and_touches_nothing(kernel, capsys):
    for model, address in {"IS31FL3207": 0x35, "IS31FL3236A": 0x3C, "SN3218": 0x54}.items():
        kernel.bus.attach(model, address)
    kernel.strangers, kernel.held = {0x20}, {0x76}
    assert call("scan") == 0
    assert capsys.readouterr().out.splitlines()[:-1] == [
        f"{kernel.path}: bcm2835 (i2c@7e804000), 400 kHz",
        "  0x20  no supported chip has this address",
        "  0x35  could be IS31FL3207 (AD to SCL)",
        "  0x3C  could be IS31FL3236 (AD to GND) or IS31FL3236A (AD to GND); "
        "also common here: SSD1306 display",
        "  0x54  could be SN3218; also common here: 24C-series EEPROM",
        "  0x76  held by a kernel driver; could be IS31FL3216 (AD to SDA); "
        "also common here: TCA9548A multiplexer, BME280 sensor",
    ]
    assert kernel.bus.log == []
    write_only = {0x54, *(first + n for first in (0x3C, 0x64, 0x6C, 0x74) for n in range(4))}
    assert write_only.isdisjoint(kernel.bare_reads)


@pytest.mark.parametrize("adapter", [{"refuses_empty": True}, {"funcs": SMBUS_BYTES & ~0x10000}])
def test_scan_says_when_it_cannot_probe_safely(kernel, capsys, adapter):
    vars(kernel).update(adapter)
    kernel.bus.attach("IS31FL3196A", 0x64)
    assert call("scan", "--bus", kernel.path) == 0
    assert "cannot probe 89 addresses safely" in capsys.readouterr().out
    assert 0x64 not in kernel.bare_reads


def test_scan_with_no_bus(kernel, capsys):
    kernel.node.unlink()
    assert (call("scan"), "Turn I2C on" in capsys.readouterr().err) == (1, True)


def test_init_from_flags_writes_a_private_file_once(broker, tmp_path, monkeypatch):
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


def test_init_asks_again_after_a_mistake_and_keeps_answers_if_the_broker_fails(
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


def test_identify_lights_each_output_alone_and_dimly_then_restores(kernel, tmp_path, capsys):
    chip = kernel.bus.attach("IS31FL3216", 0x74)
    keys = DESK | {"model": "3216", "bus": kernel.path, "power_on": "on"}
    path = write_config(tmp_path, 1883, [keys | {"inputs": [{"name": "Bell", "channel": 9}]}])
    assert call("identify", "-c", path, "--chip", "desk", "--seconds", 0.01) == 0
    dim = [currents for _, currents in chip.history if 0 < max(currents) < 2]
    lit = [[n for n, current in enumerate(currents, 1) if current] for currents in dim]
    assert lit == [[n] for n in range(1, 17) if n != 9]
    assert all(chip.currents()[:4])
    assert "  OUT2  Left, green\n" in capsys.readouterr().out


def test_identify_without_a_file_says_when_nothing_answers(kernel, capsys):
    kernel.no_answer = errno.ENXIO
    assert call("identify", "--model", "3208a", "--bus", kernel.path) == 1
    assert "No answer from 0x6C" in capsys.readouterr().err


def test_the_demo_prints_plain_lines_without_a_terminal():
    done = cli("demo", "--duration", 0)
    assert (done.returncode, done.stderr, "\x1b" in done.stdout) == (0, "", False)
    assert done.stdout.endswith("followed every step.\n")


def test_the_demo_fails_if_the_outputs_do_not_follow():
    script = (
        "import sys; from is31fl.chips import MODELS; from is31fl2mqtt import cli\n"
        "from is31fl2mqtt.demo import tour; tour.PATIENCE = 2\n"
        "MODELS['IS31FL3236A'].show = lambda *a: None\n"
        "sys.exit(cli.main(['demo', '--duration', '0']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert (done.returncode, "did not follow" in done.stderr) == (1, True)


def test_the_demo_draws_in_colour_on_ones_own_broker_and_tidies_up(broker):
    watcher, (ours, theirs), screen = broker.watch(), pty.openpty(), b""
    environment = {k: v for k, v in os.environ.items() if k != "NO_COLOR"}
    environment |= {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
    command = [*COMMAND, "demo", "--broker", f"127.0.0.1:{broker.port}"]
    with subprocess.Popen(command, stdout=theirs, env=environment) as process:
        os.close(theirs)
        try:
            while b"38;2;255;40;40m" not in screen:
                screen = screen[-20:] + os.read(ours, 65536)
            assert sum(topic.endswith("/config") for topic in list(watcher.last)) == 5
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(OSError):  # Reading fails once the demo has closed the terminal.
                while os.read(ours, 65536):
                    pass
            os.close(ours)
    assert broker.retained() == {}

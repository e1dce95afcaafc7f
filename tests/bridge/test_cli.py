"""The command line."""

import os
import pty
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from paho.mqtt import publish

import is31fl
from tests.support.bridges import COMMAND, DESK, cli, write_config
from tests.support.datasheets import FIGURES, FULL
from tests.support.ddp import udp_socket
from tests.support.kernel import SMBUS_BYTES
from tests.support.mosquitto import free_port
from tests.support.terminal import call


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
        ("scan --bus sim", "A simulated bus has just"),
        ("init", "--model is needed"),
        ("init --model 3207 --address 0x3C --host a", "can have: 0x34"),
        ("init --board piglo --host a", "did you mean 'piglow'"),
        ("init --board piglow --model 3207", "not allowed with"),
        ("init --board piglow --host a -c no/folder.yaml", "Cannot write in"),
        ("init --board piglow --host a --name !!", "no letter or digit"),
        ("init --board piglow --host mqtt://a --tls", "the URL has no TLS"),
        ("init --board piglow --host mqtt://a:1 --port 2", "in the URL too"),
        ("identify", "either a file"),
        ("identify --bus 1", "either a file"),
        ("identify --board piglow -c a.yaml", "either a file"),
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
        environment.pop("COV_CORE_SOURCE", None)  # With it, the process would import pytest too.
        command.append(write_config(tmp_path, broker.port))
        with subprocess.Popen(command, stderr=journal, env=environment) as process:
            try:
                watcher.wait("is31fl/hall/status", "online")
            finally:
                process.terminate()
    log = (tmp_path / "journal").read_text()
    assert "\n<7>0x3C on sim: write Output Frequency (4Bh): 01\n" in log
    assert "\n<6>Connected to the broker" in log
    imported = set(re.findall(r"\| +([\w.]+)", log))
    assert {"paho", "is31fl.engine.worker"} <= imported
    assert not imported & {"rich", "amqtt", "asyncio", "gpiod", "webcolors", "difflib"}
    assert not imported & {"voluptuous", "decimal"}
    assert not imported & {"is31fl.engine.stream", "is31fl.device.ddp", "is31fl.config.wiring"}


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


def test_check_connect_names_a_ddp_port_that_is_taken(broker, tmp_path, capsys):
    with udp_socket() as holder:
        port = holder.getsockname()[1]
        desk = DESK | {"ddp_port": port, "ddp_listen": "127.0.0.1"}
        path = write_config(tmp_path, broker.port, [desk, desk | {"name": "B", "address": "vcc"}])
        assert call("check", "-c", path) == 0
        assert call("check", "--connect", "-c", path) == 1
    [failure] = [line for line in capsys.readouterr().out.splitlines() if "FAILED" in line]
    assert (f"UDP port {port} of" in failure, "Another program uses" in failure) == (True, True)
    assert call("check", "--connect", "-c", path) == 0
    assert capsys.readouterr().out.endswith(f"ok      DDP port {port} is free\n")


def candidates(first, wiring):
    return " or ".join(f"{m} (AD to {wiring})" for m in FIGURES if FIGURES[m].address == first)


def test_scan_names_candidates_and_touches_nothing(kernel, capsys):
    for model, address in {"IS31FL3207": 0x35, "IS31FL3236A": 0x3C, "SN3218": 0x54}.items():
        kernel.bus.attach(model, address)
    kernel.strangers, kernel.held = {0x20}, {0x76}
    assert call("scan") == 0
    lines = capsys.readouterr().out.splitlines()[:-1]
    boards = [line for line in lines if "--board" in line]
    assert lines[5:12] == boards
    assert boards[0].endswith(f"PiGlow: is31fl2mqtt init --board piglow --bus {kernel.path}")
    assert [line for line in lines if line not in boards] == [
        f"{kernel.path}: bcm2835 (i2c@7e804000), 400 kHz",
        "  0x20  no supported chip has this address",
        f"  0x35  could be {candidates(0x34, 'SCL')}",
        f"  0x3C  could be {candidates(0x3C, 'GND')}; also common here: SSD1306 display",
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


@pytest.mark.parametrize("command", ["check", "forget", "identify --seconds 0.01"])
def test_without_c_the_local_file_comes_before_the_services(
    command, broker, tmp_path, monkeypatch, capsys, quick
):
    (tmp_path / "etc").mkdir()
    service = write_config(tmp_path / "etc", broker.port, [DESK | {"name": "attic"}], "attic")
    monkeypatch.setattr("is31fl2mqtt.commands.SERVICE_FILE", service)
    monkeypatch.chdir(tmp_path)
    assert call(*command.split()) == 0
    printed = capsys.readouterr()
    assert ("attic" in printed.out, printed.err) == (True, f"Using {service}\n")
    local = write_config(tmp_path, broker.port, [DESK | {"name": "hall"}]).rename("is31fl.yaml")
    assert call(*command.split()) == 0
    printed = capsys.readouterr()
    assert ("hall" in printed.out, printed.err) == (True, f"Using {tmp_path / local}\n")


def test_run_without_c(broker, tmp_path):
    watcher = broker.watch()
    write_config(tmp_path, broker.port).rename(tmp_path / "is31fl.yaml")
    with subprocess.Popen([*COMMAND, "run"], cwd=tmp_path) as process:
        try:
            watcher.wait("is31fl/hall/status", "online")
        finally:
            process.terminate()
    assert process.returncode == 0


def test_a_service_file_that_cannot_be_read_calls_for_sudo(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("is31fl2mqtt.commands.SERVICE_FILE", write_config(tmp_path, 1883))
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # Tests may run as root.
    monkeypatch.chdir(tmp_path)
    assert (call("check"), "Use sudo" in capsys.readouterr().err) == (2, True)


def test_the_demo_stops_quietly_whatever_the_clients_of_its_broker_do(socket_enabled):
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "200"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [*COMMAND, "demo", "--duration", "600"]
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        try:
            title = next(line for line in process.stdout if "over MQTT at" in line)
            address = "127.0.0.1", int(re.search(r"127\.0\.0\.1:(\d+)", title)[1])
            socket.create_connection(address).close()  # One client leaves without a word,
            with socket.create_connection(address):  # one stays and says nothing,
                publish.multiple([("chat", "hello")] * 200, *address)  # and one leaves a backlog.
                process.terminate()
                _, complaints = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, complaints) == (130, "")


def test_the_demo_prints_plain_lines_and_needs_no_package_that_32_bit_arm_would_compile():
    script = (
        "import sys; from is31fl2mqtt import cli\n"
        "sys.modules |= dict.fromkeys(['argon2', 'cffi', 'psutil', 'pwdlib', 'pydantic_core'])\n"
        "sys.exit(cli.main(['demo', '--duration', '0']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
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
    # Tests that a script starts in the background would pass on its deafness to Ctrl-C.
    command = ["env", "--default-signal=INT", *command]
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

"""A running bridge reads its file again."""

import gc
import json
import logging
import operator
import os
import re
import shlex
import signal
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from pytest import approx

from is31fl.device.device import Device
from is31fl.engine.hardware import Hardware
from tests.bridge.test_connections import CONFIG, LIT, PANEL, ROOT, SHELF, STATUS, logged, obeys
from tests.bridge.test_outage import NO_LINK, lit
from tests.support.bridges import COMMAND, DESK, cli, write_config
from tests.support.datasheets import milliamps
from tests.support.ddp import udp_socket
from tests.support.mosquitto import PATIENCE, eventually

UNIT = (Path(__file__).parents[2] / "deploy/is31fl2mqtt.service").read_text()
PANEL_CONFIG = CONFIG.replace("desk", "panel")
LEFT, SHELF_KEYS = DESK["lights"]
TOP = {"name": "Top", "channels": 5, "power_on": "on"}

pytestmark = pytest.mark.usefixtures("quick")


def desk(*lights, **keys):
    return DESK | {"lights": list(lights)} | keys


def lights_in(config):
    slots = json.loads(config or "{}").get("components", ())
    return sorted(slot.removeprefix("light-") for slot in slots if slot.startswith("light-"))


@pytest.fixture
def reload(caplog):
    """Reload a bridge, and wait until it has followed the file or refused it."""
    caplog.set_level(logging.INFO, "is31fl2mqtt")

    def outcomes():
        return len(logged(caplog, "Reloaded ") + logged(caplog, "was not reloaded"))

    def run(running, *chips, **keys):
        before = outcomes()
        running.reload(*chips, **keys)
        eventually(lambda: outcomes() > before)

    return run


@contextmanager
def process_of(path, **options):
    with subprocess.Popen([*COMMAND, "run", "-c", path], **options) as process:
        try:
            yield process
        finally:
            process.terminate()
    assert process.returncode == 0


def test_lights_and_chips_come_and_go_and_the_rest_does_not_notice(broker, bridge, reload):
    watcher, running = broker.watch(), bridge(broker.port, DESK, PANEL)
    obeys(watcher)
    keys = {"name": "Keys", "model": "3216", "transition": 0}
    shelf, since = running.chip.currents()[3], len(running.chip.history)
    watcher.messages.clear()
    reload(running, desk(SHELF_KEYS, TOP), keys)
    eventually(lambda: running.chip.currents()[4] == LIT)
    watcher.wait_json(f"{ROOT}/desk/light/top", state="ON")
    watcher.send(f"{ROOT}/keys/light/channel_2/set", "ON")
    watcher.wait_json(f"{ROOT}/keys/light/channel_2", state="ON")
    assert lit(running.simulated(keys)) == [2]
    watcher.send(f"{ROOT}/panel/light/rgb_1/set", "ON")
    eventually(lambda: "unknown chip 'panel'" in watcher.last.get(f"{ROOT}/error", ""))

    eventually(lambda: not [t for t in broker.retained() if "panel" in t or "left" in t])
    assert lights_in(broker.retained()[CONFIG]) == ["shelf", "top"]
    assert {currents[3] for _, currents in running.chip.history[since:]} == {shelf}
    assert {json.loads(each)["brightness"] for each in watcher.on(SHELF)} == {77}
    for topic in (STATUS, f"{ROOT}/desk/status", f"{ROOT}/keys/status"):
        assert set(watcher.on(topic)) == {"online"}


def test_a_light_of_another_type_has_no_state_before_it_is_announced(broker, bridge, reload):
    watcher, running = broker.watch(), bridge(broker.port)
    obeys(watcher)
    watcher.messages.clear()
    reload(running, desk(LEFT, {"name": "Shelf", "type": "rgb", "channels": "4-6"}))
    watcher.send(f"{SHELF}/set", "#00ff00")
    watcher.wait_json(SHELF, color={"r": 0, "g": 255, "b": 0})
    seen = [(topic, text) for topic, text, _ in watcher.messages if topic in (SHELF, CONFIG)]
    assert (seen[0], seen[1][0]) == ((SHELF, '{"state":null}'), CONFIG)


def test_a_chip_that_moves_takes_its_lights_along(broker, bridge, reload):
    watcher, running = broker.watch(), bridge(broker.port, DESK | {"on_exit": "off"})
    obeys(watcher)
    reload(running, moved := DESK | {"address": "vcc"})
    assert (lit(running.chip), lit(running.simulated(moved))) == ([], [4])
    watcher.send(f"{SHELF}/set", {"brightness": 9})
    watcher.wait_json(SHELF, brightness=9)
    assert set(watcher.on(f"{ROOT}/desk/status")) == {"online"}


def test_a_chip_whose_bus_is_missing_is_offline_alone(broker, bridge, reload, tmp_path, caplog):
    watcher, running = broker.watch(), bridge(broker.port)
    reload(running, DESK, PANEL | {"bus": f"{tmp_path}/i2c-1"})
    watcher.wait(f"{ROOT}/panel/status", "offline")
    obeys(watcher)
    assert logged(caplog, "'Panel' is unavailable")


@pytest.mark.parametrize("restart", [False, True], ids=["reloaded", "restarted"])
@pytest.mark.parametrize("between", [desk(LEFT), PANEL], ids=["light", "chip"])
def test_what_goes_and_comes_back_has_its_state(broker, bridge, reload, between, restart):
    watcher, running = broker.watch(), bridge(broker.port, DESK | {"on_exit": "off"})
    obeys(watcher)
    reload(running, between)
    eventually(lambda: lit(running.chip) == [])
    if restart:
        running.stop()
        bridge(broker.port, hardware=running.hardware)
    else:
        reload(running, DESK)
    eventually(lambda: running.chip.currents()[3:4] == approx(milliamps("IS31FL3236A", 77)))


def test_a_chip_that_was_added_is_saved(broker, bridge, reload, tmp_path, monkeypatch):
    monkeypatch.setattr("is31fl2mqtt.store.DELAY", 0.001)
    watcher, running = broker.watch(), bridge(broker.port, PANEL)
    watcher.wait(STATUS, "online")
    reload(running, PANEL, DESK)
    obeys(watcher)
    eventually(lambda: '"brightness": 77' in (tmp_path / "state/is31fl2mqtt/hall.json").read_text())


def test_a_renamed_light_is_told_how_to_keep_its_entity(broker, bridge, reload, caplog):
    running = bridge(broker.port)
    obeys(broker.watch())
    reload(running, desk(LEFT, {"name": "Door", "channels": 4}))
    assert (len(logged(caplog, "give 'Door' the key 'id: shelf'")), lit(running.chip)) == (1, [4])


@pytest.mark.parametrize("text", [None, "", "chips: [", "name: hall\nchips: [{model: 9, colr: 1}]"])
def test_a_mistake_is_refused_in_the_words_of_check(broker, bridge, reload, caplog, text):
    watcher, running = broker.watch(), bridge(broker.port)
    running.path.unlink()
    if text is not None:
        running.path.write_text(text)
    reload(running)
    [refusal] = logged(caplog, "was not reloaded")
    assert refusal.splitlines()[1:] == cli("check", "-c", running.path).stderr.splitlines()
    obeys(watcher)
    reload(running, desk(TOP))
    eventually(lambda: lit(running.chip) == [5])


@pytest.mark.parametrize(
    ("key", "old", "new"),
    [
        ("name", "name: hall", "name: attic"),
        ("mqtt", "host: 127.0.0.1", "host: localhost"),
        ("mqtt", "password: hunter2", "password: hunter3"),
        ("state_file", "name: hall", "name: hall\nstate_file: other.json"),
    ],
)
def test_a_change_that_needs_a_restart_says_so_and_nothing_is_taken(
    broker, bridge, reload, caplog, tmp_path, key, old, new
):
    login = {"username": "me", "password": "hunter2"}
    running = bridge(broker.port, mqtt=login)
    path = write_config(tmp_path, broker.port, [desk(TOP)], mqtt=login)
    path.write_text(path.read_text().replace(old, new))
    reload(running)
    assert logged(caplog, f"{path}: {key}: has changed, so restart the bridge")
    obeys(broker.watch())
    assert (lit(running.chip), "hunter" in caplog.text) == ([4], False)


def test_what_went_while_the_broker_was_away_is_removed_though_it_has_lost_all(
    broker, bridge, reload
):
    running = bridge(broker.port, DESK, PANEL)
    broker.watch().wait(STATUS, "online")
    broker.stop()
    reload(running, desk(LEFT, TOP))
    eventually(lambda: lit(running.chip) == [5])
    watcher = broker.start().watch()
    watcher.wait(PANEL_CONFIG, "")
    eventually(lambda: lights_in(broker.retained().get(CONFIG)) == ["left", "top"])
    removed = json.loads(broker.retained()[f"{ROOT}/removed"])
    assert (list(removed[CONFIG]), "light-rgb_1" in removed[PANEL_CONFIG]) == (
        ["light-shelf"],
        True,
    )


def test_a_chip_that_was_too_large_for_the_broker_is_announced_once_it_fits(
    mosquitto, bridge, reload, caplog
):
    broker = mosquitto().start("max_packet_size 10000")
    running = bridge(broker.port, {"name": "Desk", "model": "3236A"})
    eventually(lambda: logged(caplog, "too large"))
    reload(running, DESK)
    eventually(lambda: lights_in(broker.retained().get(CONFIG)) == ["left", "shelf"])


def test_the_sign_of_an_outage_follows_the_file(mosquitto, bridge, reload, monkeypatch):
    monkeypatch.setattr("is31fl2mqtt.mqtt.session.GRACE", 0.05)
    broker = mosquitto()
    running = bridge(broker.port)
    for changes, outputs in [
        ({}, [1]),
        ({"color": "blue"}, [3]),
        ({"when_disconnected": False}, []),
        ({}, [1]),
        ({"name": "Other", "color": "lime"}, [2]),
    ]:
        reload(running, DESK | {"notifications": [NO_LINK | changes]})
        eventually(lambda outputs=outputs: lit(running.chip) == outputs)
    broker.start()
    eventually(lambda: lit(running.chip) == [])


def test_reloads_leave_no_thread_descriptor_or_device_behind(broker, bridge, reload):
    with udp_socket() as free:
        stream = {"ddp_port": free.getsockname()[1], "ddp_listen": "127.0.0.1"}
    watcher, running = broker.watch(), bridge(broker.port, hardware=Hardware())

    def held():
        gc.collect()
        devices = sum(type(each) is Device for each in gc.get_objects())
        return threading.active_count(), len(list(Path("/proc/self/fd").iterdir())), devices

    obeys(watcher)
    first = held()
    for _ in range(15):
        reload(running, desk(LEFT, TOP), PANEL | {"bus": "sim2"} | stream)
        reload(running, DESK | {"address": "vcc"})
    reload(running, DESK)
    # The last announcement lets go of the chips that have gone, so that is waited for.
    eventually(lambda: all(map(operator.le, held(), first)), lambda: f"{first}, not {held()}")


def test_a_burst_of_signals_ends_on_the_last_file(broker, tmp_path):
    watcher = broker.watch()
    with process_of(write_config(tmp_path, broker.port)) as process:
        obeys(watcher)
        for number in range(50):
            write_config(tmp_path, broker.port, [desk(SHELF_KEYS, TOP | {"name": f"n{number}"})])
            process.send_signal(signal.SIGHUP)
        wanted = [f"{ROOT}/desk/light/n49", SHELF]
        eventually(lambda: sorted(t for t in broker.retained() if "/light/" in t) == wanted)
        assert lights_in(broker.retained()[CONFIG]) == ["n49", "shelf"]
        assert set(watcher.on(STATUS)) == {"online"}


def test_a_signal_while_the_file_is_first_read_is_not_lost(broker, tmp_path):
    watcher = broker.watch()
    os.mkfifo(password := tmp_path / "password")
    login = {"username": "me", "password_file": "password"}
    with process_of(write_config(tmp_path, broker.port, mqtt=login)) as process:
        with password.open("w") as pipe:  # The bridge has read its file, and waits here.
            password.unlink()
            password.write_text("secret")
            write_config(tmp_path, broker.port, [desk(TOP)], mqtt=login)
            process.send_signal(signal.SIGHUP)
            pipe.write("secret")
        watcher.wait_json(f"{ROOT}/desk/light/top", state="ON")


def test_signals_during_a_stop_do_not_disturb_it(broker, tmp_path):
    watcher = broker.watch()
    with process_of(write_config(tmp_path, broker.port, state_file="state.json")) as process:
        obeys(watcher)
        process.terminate()
        eventually(lambda: process.send_signal(signal.SIGHUP) or process.poll() is not None)
    saved = json.loads((tmp_path / "state.json").read_text())
    assert saved["chips"]["desk"]["lights"]["shelf"]["brightness"] == 77
    watcher.wait(STATUS, "offline")


def test_the_units_reload_command_fails_unless_the_file_was_followed(broker, tmp_path, monkeypatch):
    """This runs the command as systemd would. tests/kernel has systemd itself do it."""
    line = re.search(r"(?m)^ExecReload=(.*)", UNIT.replace("\\\n", " "))[1]
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    watcher = broker.watch()

    def status_with(*chips, **keys):
        write_config(tmp_path, broker.port, chips, **keys)
        command = shlex.split(line.replace("$$", "$"))
        return subprocess.run(command, timeout=PATIENCE, check=False).returncode

    with process_of(write_config(tmp_path, broker.port)) as process:
        monkeypatch.setenv("MAINPID", str(process.pid))
        watcher.wait(STATUS, "online")
        assert status_with(DESK | {"model": "9999"}) == 2
        assert status_with(DESK, mqtt={"base_topic": "other"}) == 2
        assert status_with(DESK, PANEL) == 0
        watcher.wait(f"{ROOT}/panel/status", "online")
        write_config(tmp_path, broker.port, [desk(TOP)])
        process.send_signal(signal.SIGHUP)  # Nobody reads the pipe now.
        watcher.wait_json(f"{ROOT}/desk/light/top", state="ON")

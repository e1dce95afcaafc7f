"""Brokers that come and go, other bridges, and leftovers."""

import json
import signal
import socket
import subprocess
import threading

import pytest
from pytest import approx

from is31fl.config import read_chip
from is31fl.engine.hardware import Hardware
from is31fl.engine.schedule import Schedule
from is31fl2mqtt import service
from is31fl2mqtt.mqtt.instance import ANSWER_TIME
from tests.support.bridges import COMMAND, DESK, cli, write_config
from tests.support.datasheets import FULL
from tests.support.mosquitto import eventually
from tests.support.terminal import call

ROOT = "is31fl/hall"
STATUS = f"{ROOT}/status"
SHELF = f"{ROOT}/desk/light/shelf"
CONFIG = "homeassistant/device/is31fl-hall-desk/config"
PANEL = {"name": "Panel", "model": "3207", "layout": "rgb", "transition": 0, "poll_interval": 0.1}
LIT = approx(FULL["IS31FL3236A"])


def obeys(watcher, root=ROOT):
    watcher.wait(f"{root}/status", "online")
    watcher.send(f"{root}/desk/light/shelf/set", {"brightness": 77})
    watcher.wait_json(f"{root}/desk/light/shelf", brightness=77)


def logged(caplog, text):
    return [line for line in caplog.messages if text in line]


@pytest.mark.parametrize(
    ("resolves", "cause"), [(True, "Cannot reach"), (False, "does not resolve")]
)
def test_lights_are_restored_before_a_late_broker(
    mosquitto, bridge, monkeypatch, caplog, resolves, cause
):
    def no_such_name(*arguments):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    broker = mosquitto()
    with monkeypatch.context() as patch:
        if not resolves:
            patch.setattr(socket, "getaddrinfo", no_such_name)
        chip = bridge(broker.port, DESK | {"power_on": "on"}).chip
        eventually(lambda: chip.currents()[3] == LIT and logged(caplog, cause))
    obeys(broker.start().watch())
    assert len(logged(caplog, cause)) == 1


def test_all_returns_after_a_broker_restart_and_a_birth_message(broker, bridge):
    running = bridge(broker.port)
    obeys(broker.watch())
    before = broker.retained()
    broker.stop()
    watcher = broker.start().watch()
    watcher.wait(STATUS, "online")
    assert broker.retained() == before
    watcher.messages.clear()
    watcher.send("homeassistant/status", "online")
    eventually(lambda: watcher.on(STATUS))
    assert {topic for topic, *_ in watcher.messages} >= before.keys()
    watcher.send(f"{SHELF}/set", {"brightness": 255})
    eventually(lambda: running.chip.currents()[3] == LIT)


def test_changes_while_the_broker_is_away_do_not_pile_up(broker, bridge):
    chip = bridge(broker.port, PANEL).chip
    broker.watch().wait(STATUS, "online")
    broker.stop()
    for temperature in (150, 25, 150, 25, 150):
        chip.temperature, polls = temperature, chip.written.pop(0x71, None)
        eventually(lambda: 0x71 in chip.written)
    assert polls
    watcher = broker.start().watch()
    watcher.wait(STATUS, "online")
    watcher.wait(f"{ROOT}/panel/over_temperature", "ON")
    assert watcher.on(f"{ROOT}/panel/over_temperature") == ["ON"]


def test_a_retained_command_is_ignored_with_one_warning(broker, bridge, caplog):
    watcher = broker.watch()
    watcher.send(f"{ROOT}/desk/light/left/set", "ON", retain=True)
    watcher.sync()
    chip = bridge(broker.port).chip
    obeys(watcher)
    assert chip.currents()[:3] == (0, 0, 0)
    assert len(logged(caplog, "Ignored the retained command")) == 1


def test_two_bridges_work_side_by_side(broker, bridge, caplog):
    watcher = broker.watch()
    bridge(broker.port), bridge(broker.port, name="hall-2")
    obeys(watcher), obeys(watcher, "is31fl/hall-2")
    assert logged(caplog, "Another bridge") == []


def test_namesakes_are_named_and_leave_each_other_alone(broker, bridge, caplog, tmp_path):
    watcher = broker.watch()
    bridge(broker.port)
    watcher.wait(STATUS, "online")
    second = bridge(broker.port, PANEL, state_file="other.json")
    eventually(lambda: len(logged(caplog, "is also named 'hall'")) == 2)
    assert cli("forget", "-c", tmp_path / "hall.yaml").returncode == 1  # Outlasts the sweep.
    second.stop()
    eventually(lambda: watcher.on(STATUS)[-2:] == ["offline", "online"])
    obeys(watcher)
    assert CONFIG in broker.retained()


def test_a_namesake_with_the_same_chip_name_removes_none_of_its_lights(broker, bridge, caplog):
    watcher = broker.watch()
    bridge(broker.port)
    watcher.wait(STATUS, "online")
    porch = DESK | {"lights": [{"name": "Porch", "channels": 9}]}
    bridge(broker.port, porch, state_file="other.json")
    eventually(lambda: "light-porch" in watcher.last[CONFIG])
    announced = len(watcher.on(CONFIG))
    watcher.send("homeassistant/status", "online")
    eventually(lambda: len(watcher.on(CONFIG)) >= announced + 2)
    sent = [each for text in watcher.on(CONFIG) for each in json.loads(text)["components"].values()]
    assert [each for each in sent if each.get("name", "Removed") == "Removed"] == []
    assert watcher.on("is31fl/hall/removed") == []


def test_a_shared_client_id_is_named(broker, bridge, caplog):
    for name in ("one", "two"):
        bridge(broker.port, name=name, mqtt={"client_id": "pi"})
    assert eventually(lambda: logged(caplog, "another client use the client_id 'pi'"))


def test_what_was_removed_while_stopped_goes_and_no_one_elses_does(
    broker, bridge, tmp_path, monkeypatch, quick
):
    watcher = broker.watch()
    foreign = {"homeassistant/device/is31fl-hall-lookalike/config": "{}", "is31fl/other/a/b": "1"}
    for topic, payload in foreign.items():
        watcher.send(topic, payload, retain=True)
    for running in (bridge(broker.port, name="hall-desk"), bridge(broker.port, DESK, PANEL)):
        watcher.wait(f"is31fl/{running.config.id}/status", "online")
        running.stop()
    (tmp_path / "state/is31fl2mqtt/hall.json").unlink()
    before = broker.retained()
    bridge(broker.port, DESK | {"lights": [DESK["lights"][0], {"name": "Top", "channels": 4}]})
    gone = {topic for topic in before if "panel" in topic} | {SHELF}
    new = {f"{ROOT}/desk/light/top", f"{ROOT}/removed"}
    eventually(lambda: all(watcher.last[topic] == "" for topic in gone))
    assert broker.retained().keys() == before.keys() - gone | new
    farewell, final = (json.loads(each)["components"] for each in watcher.on(CONFIG)[-2:])
    assert farewell == final | {"light-shelf": {"platform": "light"}}
    assert "light-shelf" not in final
    # The list is emptied only if every echo is in time, so those get their usual patience.
    monkeypatch.setattr("is31fl2mqtt.mqtt.announcer.ANSWER_TIME", ANSWER_TIME)
    watcher.send("homeassistant/status", "online")
    watcher.wait(f"{ROOT}/removed", "")
    assert broker.retained().keys() == before.keys() - gone | {f"{ROOT}/desk/light/top"}


def test_forget_clears_this_bridge_alone(broker, bridge, tmp_path, capsys, quick):
    watcher = broker.watch()
    bridge(broker.port, name="other")
    watcher.wait("is31fl/other/status", "online")
    before = broker.retained()
    running = bridge(broker.port, DESK, PANEL)
    watcher.wait(STATUS, "online")
    running.stop()
    assert call("forget", "-c", tmp_path / "hall.yaml") == 0
    assert "Removed 2 device" in capsys.readouterr().out
    assert broker.retained() == before


def test_a_restart_with_the_lights_on_does_not_blink(broker, bridge):
    watcher = broker.watch()
    first = bridge(broker.port)
    obeys(watcher)
    history = list(first.chip.history)
    first.stop()
    watcher.wait(STATUS, "offline")
    bridge(broker.port, hardware=first.hardware)
    watcher.wait(STATUS, "online")
    assert first.chip.history == history


def test_only_the_absent_chip_goes_offline(broker, bridge):
    watcher = broker.watch()
    panel = bridge(broker.port, DESK, PANEL).chips["panel"]
    watcher.wait(STATUS, "online")
    panel.connected = False
    watcher.wait(f"{ROOT}/panel/status", "offline")
    obeys(watcher)
    panel.connected = True
    watcher.wait(f"{ROOT}/panel/status", "online")
    assert watcher.on(f"{ROOT}/desk/status") == ["online"]


def test_a_stuck_bus_is_reported_and_delays_no_other(broker, bridge, monkeypatch):
    monkeypatch.setattr("is31fl.engine.worker.STUCK_AFTER", 0.3)
    monkeypatch.setattr(service, "TICK", 0.1)
    watcher, released = broker.watch(), threading.Event()
    bystander = {"name": "Other", "model": "3208A", "bus": "sim2", "poll_interval": 86400}
    running = bridge(broker.port, DESK, PANEL | {"bus": "sim2"}, bystander, hardware=Hardware())
    watcher.wait(STATUS, "online")
    running.chips["panel"].on_latch = released.wait
    watcher.send(f"{ROOT}/panel/light/rgb_1/set", "ON")
    try:
        watcher.wait(f"{ROOT}/panel/status", "offline")
        watcher.wait(f"{ROOT}/other/status", "offline")
        obeys(watcher)
    finally:
        released.set()
    watcher.wait(f"{ROOT}/other/status", "online")
    watcher.wait(f"{ROOT}/panel/status", "online")


def test_a_bus_that_is_stuck_from_the_start_delays_no_other(broker, bridge):
    stuck = [{"name": m, "model": m, "bus": "sim2", "power_on": "on"} for m in ("3208A", "3216")]
    hardware, released = Hardware(), threading.Event()
    hardware.simulate(read_chip(stuck[0])).on_latch = released.wait
    try:
        bridge(broker.port, *stuck, DESK, hardware=hardware)
        obeys(broker.watch())
    finally:
        released.set()


def test_a_bug_in_a_driver_is_survived(broker, bridge, caplog):
    def once():
        chip.on_latch = None
        raise ZeroDivisionError

    watcher = broker.watch()
    chip = bridge(broker.port).chip
    watcher.wait(STATUS, "online")
    chip.on_latch = once
    obeys(watcher)
    eventually(lambda: watcher.on(f"{ROOT}/desk/status") == ["online", "offline", "online"])
    assert len(logged(caplog, "Driving 'Desk' failed")) == 1


def test_a_dead_worker_ends_the_bridge_with_an_error(broker, bridge, monkeypatch):
    watcher = broker.watch()
    running = bridge(broker.port)
    watcher.wait(STATUS, "online")
    monkeypatch.setattr(Schedule, "step", None)
    watcher.send(f"{SHELF}/set", "ON")
    watcher.wait(STATUS, "offline")
    running.thread.join()
    assert "worker died" in str(running.failure)
    running.failure = None


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_the_process_tells_systemd_and_leaves_offline(
    broker, tmp_path, monkeypatch, number, status
):
    watcher = broker.watch()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + systemd.getsockname()[1:].decode())
        with subprocess.Popen(
            [*COMMAND, "run", "-c", write_config(tmp_path, broker.port)]
        ) as process:
            try:
                obeys(watcher)
            finally:
                process.send_signal(number)
        assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
    assert process.returncode == status
    watcher.wait(STATUS, "offline")
    assert broker.retained()[STATUS] == "offline"

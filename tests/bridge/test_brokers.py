"""Brokers that are slow, reorder messages, or drop some without a word."""

import json
import os
import re
import signal
import socket
import threading
import tomllib
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from paho.mqtt import client as paho

from is31fl2mqtt.config import Mqtt
from is31fl2mqtt.mqtt import link
from is31fl2mqtt.mqtt.connect import connect, disconnect, wait
from tests.bridge.test_connections import CONFIG, PANEL, ROOT, SHELF, STATUS, logged, obeys
from tests.support.bridges import DESK, cli, write_config
from tests.support.mosquitto import PATIENCE, eventually, free_port
from tests.support.proxy import WebSocketProxy
from tests.support.terminal import call

PANEL_CONFIG = CONFIG.replace("desk", "panel")
ONE_LIGHT = DESK | {"lights": DESK["lights"][:1]}


def check(tmp_path):
    return cli("check", "--connect", "-c", tmp_path / "hall.yaml")


@pytest.fixture
def restricted(mosquitto, tmp_path):
    """Start a broker that is open on its own port, and has these ACL lines on a second."""

    def start(*lines):
        (tmp_path / "acl").write_text("".join(f"topic {line}\n" for line in lines))
        port = free_port()
        listener = f"listener {port} 127.0.0.1", "allow_anonymous true"
        return mosquitto().start(*listener, f"acl_file {tmp_path}/acl"), port

    return start


def test_a_discovery_topic_that_the_acl_lacks_is_named(restricted, bridge, tmp_path, caplog, quick):
    broker, port = restricted(f"readwrite {ROOT}/#", f"readwrite {CONFIG}")
    bridge(port, DESK, PANEL)
    obeys(broker.watch())
    [line] = eventually(lambda: logged(caplog, "ACL"))
    done = check(tmp_path)
    assert (PANEL_CONFIG in line, done.returncode, line in done.stdout) == (True, 1, True)
    assert CONFIG not in done.stdout


@pytest.mark.parametrize("limit", ["message_size_limit", "max_packet_size"])
def test_a_size_limit_is_named_with_a_size_that_does(
    mosquitto, bridge, tmp_path, caplog, quick, limit
):
    broker = mosquitto().start(f"{limit} 10000")
    bridge(broker.port, {"name": "Panel", "model": "3236A", "address": "vcc"}, DESK)
    [line] = eventually(lambda: logged(caplog, "too large"))
    done = check(tmp_path)
    assert (PANEL_CONFIG in line, done.returncode, line in done.stdout) == (True, 1, True)
    eventually(lambda: CONFIG in broker.retained())
    obeys(broker.watch())
    assert logged(caplog, "ACL") == []
    broker.stop()
    broker.start(limit + re.search(r"( \d+) bytes", line)[1])
    broker.watch().wait_json(PANEL_CONFIG, availability_mode="all")
    assert check(tmp_path).returncode == 0


def test_a_removal_that_was_too_large_is_named_and_stays_listed(mosquitto, bridge, caplog, quick):
    def lights(prefix):
        return DESK | {"lights": [{"name": f"{prefix}{n}", "channels": n} for n in range(1, 13)]}

    broker = mosquitto().start("message_size_limit 6000")
    watcher = broker.watch()
    first = bridge(broker.port, lights("a"))
    watcher.wait("is31fl/hall/status", "online")
    first.stop()
    bridge(broker.port, lights("b"))
    eventually(lambda: "light-b1" in watcher.last[CONFIG])
    watcher.send("homeassistant/status", "online")
    eventually(lambda: logged(caplog, "too large"))
    assert "light-a1" in broker.retained()["is31fl/hall/removed"]


def test_an_acl_that_is_mended_by_a_reload_brings_the_entities(
    mosquitto, bridge, caplog, monkeypatch, quick
):
    monkeypatch.setattr("is31fl2mqtt.mqtt.announcer.TRY_AGAIN", 0.5)
    broker = mosquitto()
    acl = broker.folder / "acl"
    acl.write_text("topic readwrite is31fl/#\n")
    bridge(broker.start(f"acl_file {acl}").port)
    eventually(lambda: logged(caplog, "ACL"))
    acl.write_text("topic readwrite #\n")
    broker.process.send_signal(signal.SIGHUP)
    eventually(lambda: "Reloading" in (broker.folder / "log").read_text())
    broker.watch().wait_json(CONFIG, availability_mode="all")


@pytest.mark.parametrize("line", ["retain_available false", "max_qos 0"])
def test_check_names_a_broker_that_refuses_the_bridges_will(mosquitto, tmp_path, line):
    write_config(tmp_path, mosquitto().start(line).port)
    done = check(tmp_path)
    assert (done.returncode, line.split()[0] in done.stdout) == (1, True)


def test_check_leaves_the_broker_as_it_was(broker, tmp_path):
    watcher = broker.watch()
    write_config(tmp_path, broker.port)
    assert check(tmp_path).returncode == 0
    assert {len(json.loads(each)["components"]) for each in watcher.on(CONFIG)} == {0}
    assert broker.retained() == {}


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ([f"readwrite {ROOT}/#", f"read {CONFIG}"], CONFIG),
        ([f"readwrite {ROOT}/#"], CONFIG),
        ([f"read {ROOT}/#", f"write {ROOT}/instance", f"readwrite {CONFIG}"], f"{ROOT}/desk/"),
        (["read #"], f"{ROOT}/#"),
    ],
)
def test_forget_fails_without_access(
    restricted, bridge, tmp_path, capsys, monkeypatch, quick, lines, named
):
    if lines == ["read #"]:  # No echo can come.
        monkeypatch.setattr("is31fl2mqtt.mqtt.probe.ECHO_TIMEOUT", 0.1)
    broker, port = restricted(*lines)
    running = bridge(broker.port)
    broker.watch().wait(STATUS, "online")
    running.stop()
    capsys.readouterr()
    assert call("forget", "-c", write_config(tmp_path, port)) == 1
    printed = capsys.readouterr()
    assert (printed.out, "ACL" in printed.err, named in printed.err) == ("", True, True)
    assert SHELF in broker.retained()


# Within the slack between topics, within the bridge's wait for them, and after that wait.
@pytest.mark.parametrize("delay", [0.05, 0.45, 1.1])
def test_what_was_removed_goes_however_late_the_retained_messages(
    broker, proxy, bridge, quick, delay
):
    watcher = broker.watch()
    first = bridge(broker.port, DESK, PANEL)
    watcher.wait(STATUS, "online")
    first.stop()
    bridge(proxy(broker.port, retained_after=delay).port, ONE_LIGHT)
    for topic in (PANEL_CONFIG, SHELF, f"{ROOT}/panel/status"):
        watcher.wait(topic, "")
    shelves = [json.loads(each)["components"].get("light-shelf") for each in watcher.on(CONFIG)]
    assert shelves[-2:] == [{"platform": "light"}, None]


@pytest.mark.parametrize("birth", ["homeassistant/status", "ha/status"])
def test_the_birth_message_is_heard_under_either_prefix(broker, bridge, birth):
    watcher = broker.watch()
    bridge(broker.port, mqtt={"discovery_prefix": "ha"})
    watcher.wait(STATUS, "online")
    watcher.send(birth, "online")
    eventually(lambda: len(watcher.on(CONFIG.replace("homeassistant", "ha"))) == 2)


def test_an_emptied_discovery_topic_is_filled_again(broker, bridge):
    watcher = broker.watch()
    bridge(broker.port)
    watcher.wait(STATUS, "online")
    before = broker.retained()
    watcher.send(CONFIG, "", retain=True)
    eventually(lambda: watcher.on(CONFIG)[-2:] == ["", before[CONFIG]])
    assert broker.retained() == before


def test_a_broker_that_takes_six_seconds_to_accept(broker, proxy, bridge, tmp_path, caplog):
    bridge(proxy(broker.port, accept_after=[6, 6]).port)  # The bridge's, and check's first.
    assert check(tmp_path).returncode == 0
    obeys(broker.watch())
    assert logged(caplog, "Trying again") == []


class SkippingClock:
    """paho's time, in which every wait that nothing ends passes at once."""

    def __init__(self, monkeypatch):
        self.now, self._select = 1.0, paho.select.select
        for name, value in {"time_func": lambda: self.now, "time": self, "select": self}.items():
            monkeypatch.setattr(paho, name, value)

    def sleep(self, seconds):
        self.now += seconds

    def select(self, readers, writers, errors, timeout):
        ready = self._select(readers, writers, errors, 0.2)
        self.now += 0 if any(ready) else timeout
        return ready


def run_link(port, until):
    connection = link.Link(Mqtt("127.0.0.1", port), STATUS, lambda: None, lambda: None, None)
    connection.start()
    try:
        eventually(until)
    finally:
        connection.close()


def test_retries_start_soon_and_stay_under_ten_seconds_apart(socket_enabled, monkeypatch):
    def refuse(*arguments, **options):
        attempts.append(clock.now)
        raise ConnectionRefusedError

    clock, attempts = SkippingClock(monkeypatch), []
    monkeypatch.setattr(socket, "create_connection", refuse)
    run_link(free_port(), lambda: len(attempts) > 20)
    gaps = [later - earlier for earlier, later in pairwise(attempts)]
    assert (gaps[0] <= 2, 5 < max(gaps) <= 10) == (True, True)


def test_a_broker_that_never_answers_is_given_up_after_twenty_seconds(socket_enabled, monkeypatch):
    clock, gave_up = SkippingClock(monkeypatch), []
    started = clock.now
    monkeypatch.setattr(link._LOGGER, "error", lambda *line: gave_up.append(clock.now))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        run_link(silent.getsockname()[1], lambda: gave_up)
    assert gave_up[0] - started == 20


def test_only_the_minor_release_of_paho_that_is_tested_can_be_installed():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    [allowed] = [Requirement(r).specifier for r in project["dependencies"] if "paho" in r]
    tested = Version(version("paho-mqtt"))
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}" not in allowed


def test_an_idle_connection_speaks_within_its_keep_alive(broker, proxy, monkeypatch):
    clock = SkippingClock(monkeypatch)
    monkeypatch.setattr("tests.support.proxy.monotonic", lambda: clock.now)
    between = proxy(broker.port)
    run_link(between.port, lambda: len(between.sent) > 3)
    times, sent = zip(*between.sent[:4], strict=True)
    assert int.from_bytes(sent[0][10:12]) == 30  # The keep-alive in CONNECT.
    assert [packet[0] for packet in sent[1:]] == [0xC0] * 3  # PINGREQ.
    assert max(later - earlier for earlier, later in pairwise(times)) < 30


def test_a_websocket_url_for_a_plain_port_is_named(broker, tmp_path):
    write_config(tmp_path, broker.port, mqtt={"host": "ws://127.0.0.1"})
    assert "did not open a WebSocket" in check(tmp_path).stdout


def test_no_message_is_lost_when_a_websocket_takes_part_of_it(broker, proxy):
    watcher = broker.watch()
    client = connect(Mqtt("127.0.0.1", proxy(broker.port, WebSocketProxy).port, websocket_path="/"))
    with socket.socket(fileno=os.dup(client.socket().fileno())) as plain:
        plain.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    payloads = [letter * 100_000 for letter in "abc"]
    for payload in payloads:
        client.publish("large", payload)
    wait(client, PATIENCE, lambda: not client.want_write())
    try:
        watcher.wait("large", payloads[-1])
    finally:
        disconnect(client)
    assert watcher.on("large") == payloads


def test_a_broker_that_stops_reading_gets_a_bounded_backlog(broker, proxy, bridge):
    watcher, between = broker.watch(), proxy(broker.port)
    chip = bridge(between.port, DESK | {"gamma": 1}).chip
    obeys(watcher)
    between.reading.clear()
    for _ in range(400):  # Each refusal repeats its topic: 20 MB in all.
        watcher.send(f"{ROOT}/desk/{'x' * 50_000}/set", "1")
    watcher.send(f"{SHELF}/set", {"brightness": 201})
    eventually(lambda: chip.register(0x04) == 201)
    between.reading.set()
    watcher.wait_json(SHELF, brightness=201)
    assert 0 < len(watcher.on(f"{ROOT}/error")) < 200  # The kernel's buffers hold up to 4 MB.


def test_a_server_that_talks_nonsense_is_named_and_retried(
    socket_enabled, bridge, tmp_path, caplog
):
    def greet():
        for _ in range(3):
            with server.accept()[0] as client:
                client.recv(999)
                client.sendall(b"\x30\x01\x00")  # A PUBLISH that is too short for a topic.

    with socket.create_server(("127.0.0.1", 0)) as server:
        thread = threading.Thread(target=greet, daemon=True)
        thread.start()
        bridge(server.getsockname()[1])
        assert "did not answer as an MQTT broker" in check(tmp_path).stdout
        eventually(lambda: not thread.is_alive())
    assert logged(caplog, "did not answer as an MQTT broker")

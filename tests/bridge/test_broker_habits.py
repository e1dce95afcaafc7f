"""Brokers that differ from Mosquitto: a proxy gives it their habits, in every mix."""

import json
import math
import random
import time
from itertools import combinations, count

import pytest

from is31fl2mqtt.commands.forget import forget
from is31fl2mqtt.config import load_config
from is31fl2mqtt.mqtt.announcer import Announcer
from tests.bridge.test_calls import ANSWER, ask
from tests.bridge.test_connections import CONFIG, PANEL, ROOT, SHELF, STATUS, obeys
from tests.support.bridges import DESK, cli, write_config
from tests.support.habits import BARE_WILDCARDS, HABITS, KEEPS_RETAIN
from tests.support.mosquitto import Watcher, eventually

MIXES = [mix for size in range(len(HABITS) + 1) for mix in combinations(HABITS, size)]
PANEL_CONFIG = CONFIG.replace("desk", "panel")
ONE_LIGHT = DESK | {"lights": DESK["lights"][:1]}
BIRTH = "homeassistant/status"

pytestmark = pytest.mark.usefixtures("quick")


@pytest.fixture
def assert_falls_silent(broker, monkeypatch):
    """Wait until the newest bridge has nothing planned, and its own echoes bring nothing more."""
    announcers, connected, calls = [], Announcer.connected, count()
    monkeypatch.setattr(Announcer, "connected", lambda a: announcers.append(a) or connected(a))
    # On a machine that stalls, an echo can come too late. The bridge then plans to try again.
    monkeypatch.setattr("is31fl2mqtt.mqtt.announcer.TRY_AGAIN", 0.1)
    watcher = broker.watch(f"{ROOT}/+")

    def is_silent(front):
        before = len(front.published)
        # The first answer follows all that was sent, the second its echoes, the third any reply.
        for _ in range(3):
            if announcers[-1].due < math.inf:
                return False
            ask(watcher, str(next(calls)))
        return set(front.published[before:]) == {ANSWER}

    def wait(front):
        watcher.wait(STATUS, "online")
        eventually(lambda: is_silent(front), lambda: f"silence, but {front.published[-5:]}")

    return wait


def name(mix):
    return "+".join(habit.split()[1] for habit in mix) or "none"


def complaints(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname != "INFO"]


def run_once(broker, bridge, port, *chips, **keys):
    watcher, running = broker.watch(), bridge(port, *chips, **keys)
    watcher.wait(STATUS, "online")
    running.stop()
    watcher.wait(STATUS, "offline")


@pytest.mark.parametrize("habits", MIXES, ids=name)
def test_what_left_the_file_goes_and_then_the_bridge_is_silent(
    broker, proxy, bridge, tmp_path, caplog, assert_falls_silent, habits
):
    front = proxy(broker.port, habits=habits)
    run_once(broker, bridge, front.port, DESK, PANEL)
    running = bridge(front.port, ONE_LIGHT)
    eventually(lambda: not [t for t in broker.retained() if "panel" in t or t == SHELF])
    assert_falls_silent(front)
    assert "light-shelf" not in json.loads(broker.retained()[CONFIG])["components"]
    running.stop()
    assert forget(load_config(tmp_path / "hall.yaml")) == 1
    assert (broker.retained(), complaints(caplog)) == ({}, [])


def test_a_first_start_falls_silent_and_check_passes(
    broker, proxy, bridge, tmp_path, caplog, assert_falls_silent
):
    front = proxy(broker.port, habits=HABITS)
    bridge(front.port)
    obeys(broker.watch())
    assert_falls_silent(front)
    assert (front.published.count(CONFIG) <= 2, complaints(caplog)) == (True, [])
    assert cli("check", "--connect", "-c", tmp_path / "hall.yaml").returncode == 0
    assert f"{ROOT}/-" not in broker.retained()


def test_clearing_a_retained_command_brings_no_warning(broker, proxy, bridge, caplog):
    front = proxy(broker.port, habits=[KEEPS_RETAIN])
    bridge(front.port)
    other = Watcher(front.port, "#")
    other.wait(STATUS, "online")
    other.send(f"{SHELF}/set", "", retain=True)
    obeys(other)
    other.close()
    assert complaints(caplog) == []


def test_forget_clears_a_chip_that_only_the_saved_state_names(broker, proxy, bridge, tmp_path):
    front = proxy(broker.port, habits=[BARE_WILDCARDS])
    run_once(broker, bridge, front.port, DESK, PANEL)
    watcher = broker.watch()
    watcher.send(CONFIG, "", retain=True)  # As when the device is deleted in Home Assistant.
    watcher.sync()
    assert forget(load_config(write_config(tmp_path, front.port, [DESK]))) == 1
    assert broker.retained() == {}


def test_a_birth_or_a_will_that_is_marked_as_retained_is_still_heard(
    broker, proxy, bridge, assert_falls_silent
):
    front, watcher = proxy(broker.port, habits=[KEEPS_RETAIN]), broker.watch()
    bridge(front.port)
    assert_falls_silent(front)
    other, announced = Watcher(front.port, STATUS), len(watcher.on(CONFIG))
    other.send(STATUS, "offline", retain=True)
    eventually(lambda: watcher.on(STATUS)[-2:] == ["offline", "online"])
    other.send(BIRTH, "online", retain=True)
    eventually(lambda: len(watcher.on(CONFIG)) > announced)
    other.close()


@pytest.mark.parametrize("habits", MIXES, ids=name)
def test_whatever_it_hears_it_announces_at_a_bounded_rate(
    broker, proxy, bridge, assert_falls_silent, habits
):
    dice, front = random.Random(name(habits)), proxy(broker.port, habits=habits)
    started, watcher = time.monotonic(), broker.watch()
    bridge(front.port)
    config = watcher.wait_json(CONFIG, availability_mode="all")
    other = Watcher(front.port, STATUS)
    for number in range(150):
        stranger = config | {
            "components": config["components"] | {"light-x": {"platform": "light"}}
        }
        topic, payload = dice.choice(
            [
                *[(BIRTH, "online")] * 3,
                (CONFIG, dice.choice(["", "{", config, stranger])),
                (f"{ROOT}/removed", {PANEL_CONFIG: {f"light-{number}": {"platform": "light"}}}),
                (STATUS, "offline"),
            ]
        )
        other.send(topic, payload, retain=dice.random() < 0.5)
        time.sleep(0.005)
    other.sync()
    other.close()
    assert_falls_silent(front)
    # Each announcement has every state once, and the next waits for its echoes: 0.7 s here.
    seconds = time.monotonic() - started
    assert 1 < front.published.count(SHELF) <= seconds / 0.7 + 1
    obeys(watcher)

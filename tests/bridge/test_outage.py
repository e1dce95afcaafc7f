"""A notification with `when_disconnected` shows while the broker is away."""

import json

import pytest

from is31fl2mqtt.mqtt import session
from tests.support.bridges import DESK, cli, write_config
from tests.support.mosquitto import eventually

ROOT = "is31fl/hall"
NO_LINK = {"name": "No link", "light": "Left", "color": "red", "when_disconnected": True}
MAIL = {"name": "Mail", "light": "Shelf", "when_disconnected": False}
CHIP = DESK | {"notifications": [NO_LINK, MAIL]}


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(session, "GRACE", 0.05)


def lit(chip):
    return [channel for channel, current in enumerate(chip.currents(), 1) if current]


def test_it_shows_until_the_first_connection_and_after_each_loss(mosquitto, bridge, no_grace):
    broker = mosquitto()
    chip = bridge(broker.port, CHIP).chip
    for _ in range(2):
        eventually(lambda: lit(chip) == [1])
        watcher = broker.start().watch()
        watcher.wait(f"{ROOT}/desk/notification_no_link", "OFF")
        watcher.wait(f"{ROOT}/desk/active_notifications", "0")
        eventually(lambda: lit(chip) == [])
        broker.stop()


def test_a_broker_that_is_back_in_time_never_shows_it(broker, bridge, monkeypatch):
    monkeypatch.setattr(session, "GRACE", 3600)
    chip = bridge(broker.port, CHIP).chip
    broker.watch().wait(f"{ROOT}/status", "online")
    broker.stop()
    broker.start().watch().wait(f"{ROOT}/status", "online")
    assert not any(any(currents) for _, currents in chip.history)


def test_it_is_neither_saved_nor_left_lit(broker, bridge, no_grace, tmp_path):
    running, watcher = bridge(broker.port, CHIP, state_file="state.json"), broker.watch()
    watcher.wait(f"{ROOT}/status", "online")
    watcher.send(f"{ROOT}/desk/notification_mail/set", "ON")
    watcher.wait(f"{ROOT}/desk/notification_mail", "ON")
    broker.stop()
    eventually(lambda: lit(running.chip) == [1, 4])
    running.stop()
    saved = json.loads((tmp_path / "state.json").read_text())["chips"]["desk"]["notifications"]
    assert ([each["id"] for each in saved], lit(running.chip)) == (["mail"], [4])


def test_check_says_which_it_is(tmp_path):
    lines = cli("check", "-c", write_config(tmp_path, 1883, [CHIP])).stdout.splitlines()
    assert [line.split()[1] for line in lines if "while the broker is away" in line] == ["No"]

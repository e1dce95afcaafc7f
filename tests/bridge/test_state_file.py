"""The state file."""

import json
import random
import subprocess
import sys
import time

import pytest
from pytest import approx

from is31fl2mqtt import store
from tests.support.bridges import DESK, cli, write_config
from tests.support.datasheets import milliamps
from tests.support.mosquitto import eventually

SHELF = "is31fl/hall/desk/light/shelf"

# As the first release wrote it. Every later release must open this whole.
VERSION_1 = """{"version": 1, "chips": {
"desk": {"frames": [], "settings": {"pwm_frequency": {"configured": null, "value": "3 kHz"}},
  "lights": {"left": {"on": true, "brightness": 200, "color": [255, 80, 0]},
    "shelf": {"on": false, "brightness": 9, "color": [255]}}},
"badge": {"frames": [], "settings": {}, "lights": {
  "channel_1": {"on": true, "brightness": 255, "color": [255], "effect": "Breathe", "breath":
    {"delay": 0.0, "rise": 0.52, "hold": 0.0, "fall": 1.04, "off": 0.26, "mode": "repeat"}}}},
"keys": {"frames": [{"white": [[255, 0]]}],
  "settings": {"frame_mode": {"configured": null, "value": "Auto frame play"}},
  "lights": {"white": {"on": true, "brightness": 255, "color": [255, 255], "kelvin": 3000,
    "progress": 50.0}, "dot": {"on": true, "brightness": 5, "color": [255], "pixels": [[7]]}}}}}"""


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.json"


@pytest.fixture
def session(broker, bridge):
    """Run a bridge, set the shelf's brightness if one is given, and stop. Give the chips."""

    def run(*chips, brightness=None):
        watcher = broker.watch()
        running = bridge(broker.port, *chips, state_file="state.json")
        watcher.wait("is31fl/hall/status", "online")
        if brightness:
            watcher.send(f"{SHELF}/set", {"brightness": brightness})
            watcher.wait_json(SHELF, brightness=brightness)
        running.stop()
        watcher.wait("is31fl/hall/status", "offline")
        return running.chips

    return run


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname != "INFO"]


def test_version_1_opens_whole(session, state):
    state.write_text(VERSION_1)
    lights = [{"name": "White", "type": "cct", "channels": "1-2"}, {"name": "Dot", "channels": 3}]
    chips = session(
        DESK,
        {"name": "Badge", "model": "3196A", "lights": [{"name": "Channel 1", "channels": 1}]},
        {"name": "Keys", "model": "3216", "lights": lights},
    )
    assert chips["desk"].currents()[:4] == approx(
        milliamps("IS31FL3236A", 255, 80, 0, 0, brightness=200)
    )
    assert (chips["desk"].register(0x4B), chips["badge"].register(0x1A)) == (0, 0x81)
    assert chips["keys"].currents()[:2] == approx(milliamps("IS31FL3216", 255, 0))
    added = {"notifications": [], "effect_names": {}}
    grown = {k: v | added for k, v in json.loads(VERSION_1)["chips"].items()}
    written = json.loads(state.read_text())
    outputs = {name: chip.pop("light_outputs") for name, chip in written["chips"].items()}
    assert written == {"version": 2, "chips": grown}
    assert outputs["desk"] == {"left": [1, 2, 3], "shelf": [4]}


def test_a_renamed_light_stays_lit_and_is_told_how_to_keep_its_entity(session, caplog, tmp_path):
    def named_door(**keys):
        return DESK | {"lights": [{"name": "Door", "channels": 4, **keys}]}

    session(brightness=200)
    checked = cli("check", "-c", write_config(tmp_path, 1, [named_door()], state_file="state.json"))
    for chip in (named_door(), named_door(), named_door(id="shelf")):
        assert session(chip)["desk"].currents()[3:4] == approx(milliamps("IS31FL3236A", 200))
    [warning] = warnings(caplog)
    assert "give 'Door' the key 'id: shelf'" in warning
    assert f"WARNING {warning}" in checked.stdout


def test_a_chip_that_is_commented_out_keeps_its_state(session):
    session(brightness=200)
    session({"name": "Other", "model": "3207"})
    assert session()["desk"].currents()[3:4] == approx(milliamps("IS31FL3236A", 200))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        VERSION_1[:99].encode(),
        b"\0" * 512,
        b"[]",
        b'{"version": 1, "chips": 3}',
        b"[" * 99_999,
    ],
    ids=range(6),
)
def test_a_damaged_file_is_kept_aside_with_one_warning(session, state, caplog, content):
    state.write_bytes(content)
    state.with_suffix(".json.bad").write_text("an earlier one")
    assert session(brightness=200)["desk"].currents()[3] > 0
    assert state.with_suffix(".json.bad1").read_bytes() == content
    assert len(warnings(caplog)) == 1
    assert json.loads(state.read_text())["chips"]["desk"]["lights"]["shelf"]["brightness"] == 200


def test_a_newer_file_is_never_overwritten(session, state, caplog):
    state.write_text('{"version": 3, "lamps": []}')
    assert session(brightness=200)["desk"].currents()[3] > 0
    assert state.read_text() == '{"version": 3, "lamps": []}'
    assert ["newer release" in line for line in warnings(caplog)] == [True]


def test_a_file_that_cannot_be_read_gives_one_warning(session, state, caplog):
    state.mkdir()
    assert session(brightness=200)["desk"].currents()[3] > 0
    assert ["cannot be read" in line for line in warnings(caplog)] == [True]


def test_a_file_that_cannot_be_written_gives_one_warning(session, state, caplog, monkeypatch):
    monkeypatch.setattr(store, "DELAY", 0.001)
    state.with_suffix(".json.new").mkdir()
    assert session(brightness=200)["desk"].currents()[3] > 0
    assert ["Cannot write" in line for line in warnings(caplog)] == [True]


def test_many_commands_make_few_writes_and_effects_and_polls_none(
    broker, bridge, state, monkeypatch
):
    writes = []
    monkeypatch.setattr(store, "_replace", lambda *a, real=store._replace: writes.append(real(*a)))
    watcher = broker.watch()
    chip = bridge(broker.port, DESK | {"poll_interval": 0.1}, state_file="state.json").chip
    watcher.wait("is31fl/hall/status", "online")
    for count in range(1000):
        watcher.send(f"{SHELF}/set", {"brightness": 1 + count % 255})
    watcher.send(f"{SHELF}/set", {"effect": "Candle"})
    eventually(lambda: writes and "Candle" in state.read_text())
    few, latches = len(writes), chip.latches
    monkeypatch.setattr(store, "DELAY", 0.001)
    watcher.send(f"{SHELF}/set", "ON")
    eventually(lambda: chip.latches > latches + 50)
    assert few == len(writes) <= 3


def test_kill_at_any_moment_leaves_a_file_that_opens(broker, tmp_path, state):
    script = (
        "import sys; from is31fl2mqtt import cli, store; store.DELAY = 0\n"
        "cli.main(['run', '-c', sys.argv[1]])"
    )
    config = write_config(tmp_path, broker.port, state_file="state.json")
    watcher, dice = broker.watch(), random.Random(1)
    for _ in range(6):
        with subprocess.Popen([sys.executable, "-c", script, config]) as process:
            try:
                watcher.wait("is31fl/hall/status", "online")
                eventually(state.exists)
                for _ in range(dice.randrange(20, 60)):
                    watcher.send(f"{SHELF}/set", {"brightness": dice.randrange(1, 256)})
                    time.sleep(0.002)
                    assert json.loads(state.read_text())["version"] == 2
            finally:
                process.kill()
        watcher.wait("is31fl/hall/status", "offline")
        assert "shelf" in json.loads(state.read_text())["chips"]["desk"]["lights"]

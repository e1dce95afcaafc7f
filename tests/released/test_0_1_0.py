"""What users of release 0.1.0 have: it must keep working, so never edit the folder `v0.1.0`.

Its JSON files were written by commit 4cf0203, after commands that left pixels, a progress bar,
a breath, frames, an effect and some chosen settings.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.support.bridges import RunningBridge
from tests.support.datasheets import FULL, PEAK, milliamps
from tests.support.home_assistant import chip_of, state_is, until

FOLDER = Path(__file__).with_name("v0.1.0")
DESK = "IS31FL3236A"


def written(name):
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


async def assert_restored(chips):
    desk, panel, badge, keys = (chips[name] for name in ("desk", "panel", "badge", "keys"))
    ring = milliamps(DESK, 255, 0, 0, 0, 255, 0, 0, 0, 0, brightness=200)
    wanted = (*ring, *milliamps(DESK, 0, 180), FULL[DESK], FULL[DESK], 0, 0)
    assert desk.currents()[:15] == approx(wanted)
    assert desk.pwm_frequency == 3000

    half = FULL["IS31FL3207"] * 128 / 255
    assert panel.currents()[:3] == approx((half, 0, half))
    assert panel.register(0x78) == 0x14  # Spread spectrum at 15%.
    flame = panel.currents()[4]
    await until(lambda: panel.currents()[4] != flame)

    assert badge.register(0x1A) == 0b0_011_0_001  # It holds for 1.04 s, and rises in 0.52 s.
    await until(lambda: badge.currents()[0] == approx(FULL["IS31FL3196A"] / 2))
    await until(lambda: badge.currents()[0] < 5)

    assert keys.gpio_level(16) is True
    for frame in ((255, 0, 0), (0, 0, 255)):
        await until(lambda f=frame: keys.currents()[:3] == approx(milliamps("IS31FL3216", *f)))


def assert_holds(now, then, path):
    """All that `then` had is in `now`. Mappings and lists may have grown."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now.get(key), value, f"{path}/{key}")
    elif isinstance(then, list):
        assert [each for each in then if each not in now] == [], path
    else:
        assert now == then, path


@pytest.fixture
async def upgraded(hass, broker, tmp_path, monkeypatch):
    """The bridge, started on the old file and the old state file."""
    monkeypatch.setenv("IS31FL_MQTT_PORT", str(broker.port))
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    shutil.copy(FOLDER / "state.json", tmp_path / "my-hall.json")
    watcher = broker.watch()
    running = RunningBridge(FOLDER / "is31fl.yaml")
    await until(lambda: watcher.last.get("is31fl/my-hall/status") == "online")
    yield running, watcher
    await hass.async_add_executor_job(running.stop)
    assert running.failure is None


async def test_the_state_file_opens_whole(upgraded):
    running, watcher = upgraded
    await assert_restored(running.chips)
    assert running.chips["desk"].currents()[15:] == approx(
        [0, 0, FULL[DESK], FULL[DESK], *[0] * 17]
    )
    five = json.loads(watcher.last["is31fl/my-hall/desk/light/five"])
    assert (five["state"], five["brightness"], five["color_temp"]) == ("OFF", 77, 4000)
    assert json.loads(watcher.last["is31fl/my-hall/desk/light/black"])["state"] == "OFF"
    assert watcher.last["is31fl/my-hall/desk/effect_speed"] == "200"
    assert running.chips["strip-2"].currents() == approx([PEAK["IS31FL3208A"] * 56 / 256] * 18)


async def test_every_topic_and_unique_id_stays(upgraded):
    _, watcher = upgraded
    await until(
        lambda: set(written("topics")) <= watcher.last.keys(),
        lambda: set(written("topics")) - watcher.last.keys(),
    )
    for topic, then in written("discovery").items():
        del then["origin"]["sw_version"]
        for component in then["components"].values():
            component.pop("enabled_by_default", None)  # It matters only to a new entity.
        assert_holds(json.loads(watcher.last[topic]), then, topic)


async def test_the_config_entries_and_their_stores_open_whole(hass, hass_storage):
    hass_storage.update(written("stores"))
    entries = [MockConfigEntry(**entry) for entry in written("entries")]
    for entry in entries:
        entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entries[0].entry_id)
    await hass.async_block_till_done()
    registry = er.async_get(hass)
    for entity_id, then in written("entities").items():
        assert registry.async_get(entity_id).unique_id == then["unique_id"]
    await assert_restored({entry.title.lower(): chip_of(hass, entry) for entry in entries})
    await state_is(hass, "light.panel_rgb_2", "on", effect="Candle", rgb_color=(0, 255, 0))
    await state_is(hass, "number.desk_effect_speed", "200")
    await state_is(hass, "select.keys_frame_delay", "512 ms")


def test_a_library_script_sees_the_same():
    seen = json.loads(subprocess.check_output([sys.executable, FOLDER / "script.py"]))
    full = FULL[DESK]
    assert seen.pop("currents") == approx([full, 0, full, 0, full, full / 2, full / 2, 0, 0])
    times = {"delay": 0, "rise": 1.04, "hold": 0, "fall": 1.04, "off": 0}
    assert seen == {
        "result": {},
        "spot": [False, 255],
        "setting": "3 kHz",
        "breath": {**times, "mode": "once", "on_chip": True},
        "problems": 1,
        **dict.fromkeys(("effect", "colour", "closed", "version"), True),
    }

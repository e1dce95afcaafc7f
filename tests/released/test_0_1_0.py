"""What users of release 0.1.0 have: it must keep working, so never edit the folder `v0.1.0`.

Its JSON files were written by commit 4cf0203, after commands that left pixels, a progress bar,
a breath, frames, an effect and some chosen settings.
"""

import json

import pytest
from pytest import approx

from tests.support.datasheets import FULL, PEAK, milliamps
from tests.support.home_assistant import state_is, until
from tests.support.released import Release

RELEASE = Release("0.1.0")
DESK = "IS31FL3236A"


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


@pytest.fixture
async def upgraded(hass, broker, tmp_path, monkeypatch):
    async with RELEASE.bridge(hass, broker, tmp_path, monkeypatch) as started:
        yield started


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
    await RELEASE.assert_topics_and_unique_ids_stay(watcher)


async def test_the_config_entries_and_their_stores_open_whole(hass, hass_storage):
    await assert_restored(await RELEASE.set_up_entries(hass, hass_storage))
    await state_is(hass, "light.panel_rgb_2", "on", effect="Candle", rgb_color=(0, 255, 0))
    await state_is(hass, "number.desk_effect_speed", "200")
    await state_is(hass, "select.keys_frame_delay", "512 ms")


def test_a_library_script_sees_the_same():
    seen = RELEASE.run_script()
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

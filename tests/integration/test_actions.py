"""The integration's actions."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.script import Script
from homeassistant.util.yaml import parse_yaml
from pytest import approx

from tests.support.datasheets import milliamps
from tests.support.home_assistant import call, set_up, state_is

RING = [{"name": "Ring", "type": "rgb", "channels": "1-6"}]


def device_of(hass, entity_id):
    return er.async_get(hass).async_get(entity_id).device_id


async def test_breathe_reports_its_times_for_each_light(hass):
    _, chip = await set_up(hass, "IS31FL3196A", "Badge", layout="rgb")
    target = {"device_id": device_of(hass, "light.badge_rgb_1")}
    results = await call(hass, "is31fl.breathe", response=True, rise=2, off=1, **target)
    times = {"delay": 0, "rise": 2.08, "hold": 0, "fall": 2.08, "off": 1.04}
    wanted = {**times, "mode": "repeat", "on_chip": True}
    assert results == {"light.badge_rgb_1": wanted, "light.badge_rgb_2": wanted}
    assert chip.register(0x03) & 0x30 == 0x30
    await state_is(hass, "light.badge_rgb_2", "on", effect="Breathe")


async def test_the_key_off_works_unquoted_in_a_script(hass):
    _, chip = await set_up(hass, "IS31FL3196A", "Badge", layout="rgb")
    step = "{action: is31fl.breathe, target: {entity_id: light.badge_rgb_1}, data: {off: 0.5}}"
    await Script(hass, cv.SCRIPT_SCHEMA(parse_yaml(step)), "test", "test").async_run(
        None, Context()
    )
    assert chip.register(0x1D) == 2


async def test_set_pixels_and_progress_follow_a_renamed_entity(hass):
    _, chip = await set_up(hass, lights=RING)
    er.async_get(hass).async_update_entity("light.desk_ring", new_entity_id="light.halo")
    await state_is(hass, "light.halo", "off")
    await call(hass, "is31fl.set_pixels", "light.halo", pixels=[[255, 0, 0], "#0000ff"])
    assert chip.currents()[:6] == approx(milliamps("IS31FL3236A", 255, 0, 0, 0, 0, 255))
    await call(hass, "is31fl.progress", "light.halo", percent=50, brightness=100)
    assert chip.currents()[:6] == approx(milliamps("IS31FL3236A", 100, 100, 100, 0, 0, 0))


async def test_play_frames_and_after_a_reload(hass):
    entry, chip = await set_up(hass, "IS31FL3216", "Keys", lights=RING)
    data = {"device_id": device_of(hass, "light.keys_ring"), "frames": [{"Ring": [0, 255, 0]}]}
    result = await call(hass, "is31fl.play_frames", response=True, delay=1, **data)
    assert result == {"frames": 1, "delay": 1.024, "start_frame": 1}
    chip.power_cycle()
    await hass.config_entries.async_reload(entry.entry_id)
    await state_is(hass, "select.keys_frame_mode", "Auto frame play")
    assert chip.currents()[:3] == approx(milliamps("IS31FL3216", 0, 255, 0))


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("is31fl.breathe", {}, "cannot breathe by itself"),
        ("is31fl.progress", {"percent": "lots"}, "from 0 to 100"),
        ("is31fl.set_pixels", {"pixel": []}, "did you mean 'pixels'"),
        ("light.turn_on", {"effect": "Disco"}, "not one of: off; Breathe"),
        ("is31fl.play_frames", {"frames": [{}]}, "cannot store frames"),
        ("is31fl.play_frames", {"device_id": "none"}, "not a running IS31FL chip"),
    ],
)
async def test_a_refusal_is_a_translated_error(hass, action, data, message):
    _, chip = await set_up(hass, lights=RING)
    with pytest.raises(ServiceValidationError, match=message) as caught:
        await call(hass, action, **{"device_id": device_of(hass, "light.desk_ring"), **data})
    assert (caught.value.translation_domain, any(chip.currents())) == ("is31fl", False)

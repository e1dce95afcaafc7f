"""Calls to chips and bridges that are away, through both front ends."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er

from custom_components.is31fl import bridge_link
from tests.support.bridges import DESK
from tests.support.home_assistant import call, lit, set_up, state_is, until
from tests.support.proxy import Proxy

RING = [{"name": "Ring", "type": "rgb", "channels": "1-3"}]


@pytest.fixture
async def near(hass):
    """A local chip, whose entry also brings the actions."""
    return (await set_up(hass, name="Near", bus="sim2", lights=RING))[1]


async def test_a_failed_alarm_stays_dark_and_a_dismissal_is_kept(
    hass, near, either_way, expected_complaints
):
    expected_complaints.append("is unavailable")
    chip = await either_way("IS31FL3236A", lights=RING)
    await call(hass, "is31fl.notify", "light.desk_ring", id="post", color="blue")
    chip.connected = False
    with pytest.raises(HomeAssistantError, match="No answer"):
        await call(hass, "is31fl.notify", "light.desk_ring", color="red")
    await state_is(hass, "light.desk_ring", "unavailable")
    result = await call(hass, "is31fl.dismiss", "light.desk_ring", response=True)
    assert result == {"light.desk_ring": {"dismissed": ["post"]}}
    chip.connected = True
    await state_is(hass, "sensor.desk_active_notifications", "0")
    assert lit(chip) == []


async def test_a_dismissal_reaches_a_chip_that_was_missing_at_the_start(hass, expected_complaints):
    expected_complaints.append("is unavailable")
    entry, chip = await set_up(hass, lights=RING)
    await call(hass, "is31fl.notify", "light.desk_ring", color="blue", duration=600)
    await call(hass, "is31fl.notify", "light.desk_ring", id="alarm", color="red")
    chip.connected = False
    await hass.config_entries.async_reload(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    await call(hass, "is31fl.dismiss", "light.desk_ring", id="alarm")
    chip.connected = True
    await hass.config_entries.async_reload(entry.entry_id)
    await until(lambda: lit(chip) == [3], lambda: lit(chip))


async def test_a_stopped_bridge_holds_up_no_other_light(hass, near, bridged):
    running = await bridged("light.desk_left")
    lights = ["light.near_ring", "light.desk_left"]
    ar.async_get(hass).async_create("Hall")
    for light in lights:
        er.async_get(hass).async_update_entity(light, area_id="hall")
    await hass.async_add_executor_job(running.stop)
    await state_is(hass, "light.desk_left", "unavailable")
    for target in ({"area_id": "hall"}, {"entity_id": lights}):
        result = await call(hass, "is31fl.notify", response=True, color="red", **target)
        assert (list(result), lit(near)) == (["light.near_ring"], [1])
        await call(hass, "is31fl.dismiss", "all")
        assert lit(near) == []
    with pytest.raises(HomeAssistantError, match="The bridge hall is offline"):
        await call(hass, "is31fl.notify", "light.desk_left")


async def test_a_chip_that_fails_in_a_call_is_left_out_with_a_warning(
    hass, near, either_way, expected_complaints, caplog
):
    expected_complaints += ["is unavailable", "left out"]
    (await either_way("IS31FL3236A", lights=RING)).connected = False
    result = await call(
        hass, "is31fl.notify", ["light.desk_ring", "light.near_ring"], response=True
    )
    assert list(result) == ["light.near_ring"]
    assert "notify left out light.desk_ring: No answer from 0x3C" in caplog.text


@pytest.mark.parametrize("clocks_apart", [-1e6, 1e6])
async def test_a_call_that_is_held_up_does_not_run_late(
    hass, near, broker, bridge, mqtt_entry, monkeypatch, clocks_apart
):
    clock = SimpleNamespace(monotonic=lambda: hass.loop.time() + clocks_apart)
    monkeypatch.setattr(bridge_link, "time", clock)
    watcher = broker.watch()
    with closing(Proxy(broker.port)) as proxy:
        running = await hass.async_add_executor_job(bridge, proxy.port, DESK)
        await state_is(hass, "light.desk_left", "off")
        await call(hass, "is31fl.notify", "light.desk_left", id="post", color="blue")
        proxy.delivering.clear()
        with monkeypatch.context() as patch:
            patch.setattr(bridge_link, "TIMEOUT", 0.5)
            with pytest.raises(HomeAssistantError, match="did not answer in time"):
                await call(hass, "is31fl.notify", "light.desk_left", color="red")
        proxy.delivering.set()
        await until(lambda: "held up" in watcher.last["is31fl/hall/answer"])
        assert lit(running.chip) == [3]
        clocks_apart -= 3600  # As if the clocks had drifted for years.
        await call(hass, "is31fl.notify", "light.desk_left", color="lime")
        assert lit(running.chip) == [2]
        await hass.async_add_executor_job(running.stop)


@pytest.mark.parametrize("has_called", [True, False])
async def test_a_dismissal_that_is_held_up_still_arrives(
    hass, near, broker, bridge, mqtt_entry, monkeypatch, has_called
):
    with closing(Proxy(broker.port)) as proxy:
        running = await hass.async_add_executor_job(bridge, proxy.port, DESK)
        await state_is(hass, "light.desk_left", "off")
        if has_called:
            await call(hass, "is31fl.dismiss", "light.desk_left")
        broker.watch().send("is31fl/hall/desk/action/notify", {"light": "left", "color": "red"})
        await until(lambda: lit(running.chip) == [1])
        proxy.delivering.clear()
        monkeypatch.setattr(bridge_link, "TIMEOUT", 0.5)
        with pytest.raises(HomeAssistantError, match="did not answer in time"):
            await call(hass, "is31fl.dismiss", "light.desk_left")
        proxy.delivering.set()
        await until(lambda: lit(running.chip) == [])
        await hass.async_add_executor_job(running.stop)


async def test_a_new_state_names_the_caller(hass, near, either_way, hass_admin_user):
    await either_way("IS31FL3236A", lights=RING)
    context, data = Context(user_id=hass_admin_user.id), {"entity_id": "light.desk_ring"}
    await hass.services.async_call("is31fl", "progress", data | {"percent": 50}, True, context)
    await state_is(hass, "light.desk_ring", "on")
    assert hass.states.get("light.desk_ring").context == context

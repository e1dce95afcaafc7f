"""Edits of the bridge's file, as Home Assistant's MQTT integration sees them."""

import asyncio
from uuid import uuid4

import pytest
from homeassistant.components import mqtt
from homeassistant.const import EVENT_STATE_CHANGED, __version__
from homeassistant.core import callback
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from is31fl2mqtt.mqtt.removal import STEP
from tests.support.bridges import cli, write_config
from tests.support.home_assistant import call, state_is, until

ROOT = "is31fl/hall"
CONFIG = "homeassistant/device/is31fl-hall-panel/config"
HELLO = f"{ROOT}/is31fl2mqtt"
PANEL = {"name": "Panel", "model": "3207", "layout": "rgb", "transition": 0}
BADGE = {"name": "Badge", "model": "3196A", "layout": "rgb", "transition": 0}
RELEASE = tuple(map(int, __version__.split(".")[:2]))


class House:
    """Home Assistant and a bridge, each of which can be restarted."""

    def __init__(self, hass, entry, broker, bridge, monkeypatch):
        self.hass, self.entry, self.watcher = hass, entry, broker.watch()
        self.entities, self.devices = er.async_get(hass), dr.async_get(hass)
        self._start = lambda *chips, **keys: bridge(broker.port, *chips, **keys)
        self._set_pace = lambda step: monkeypatch.setattr("is31fl2mqtt.mqtt.announcer.STEP", step)
        self.running = None

    async def run(self, *chips, **keys):
        """Restart the bridge with these chips, and wait for its last discovery message."""
        last = self.watcher.last
        if self.running:
            await self.hass.async_add_executor_job(self.running.stop)
            await until(lambda: last[f"{ROOT}/status"] == "offline")
        self.running = await self.hass.async_add_executor_job(lambda: self._start(*chips, **keys))
        await until(lambda: last.get(f"{ROOT}/status") == "online")
        await until(lambda: '"Removed"' not in last[CONFIG] and 'm":"light"}' not in last[CONFIG])
        await self.settle()

    async def reload(self, *chips):
        """Have the running bridge follow these chips, and wait for its last discovery message."""
        hellos, last = len(self.watcher.on(HELLO)), self.watcher.last
        await self.hass.async_add_executor_job(self.running.reload, *chips)
        await until(lambda: len(self.watcher.on(HELLO)) > hellos)
        await until(lambda: '"Removed"' not in last[CONFIG] and 'm":"light"}' not in last[CONFIG])
        await self.settle()

    async def settle(self):
        """Wait until Home Assistant has handled all that the broker has had."""
        if self.entry.state.value == "loaded":
            heard, topic = asyncio.Event(), f"settled/{uuid4()}"
            stop = await mqtt.async_subscribe(self.hass, topic, callback(lambda _: heard.set()))
            await until(lambda: self.watcher.send(topic, "?") or heard.is_set())
            stop()
            await self.hass.async_block_till_done()

    async def stop_home_assistant(self):
        """Drop all that the MQTT integration holds in memory, and keep the registries."""
        await self.hass.config_entries.async_unload(self.entry.entry_id)
        data = self.hass.data["mqtt"]
        for drop_hook in data.discovery_registry_hooks.values():
            drop_hook()
        for name in ("registry_hooks", "already_discovered", "discovered_and_disabled"):
            getattr(data, f"discovery_{name}", {}).clear()
        self._set_pace(0.05)  # The pause between discovery messages is only for Home Assistant.

    async def start_home_assistant(self):
        self._set_pace(STEP)
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await state_is(self.hass, "switch.panel_outputs", "on")
        self.watcher.send("homeassistant/status", "online")

    def slots(self):
        """What the user has of each entity, by the end of its unique id."""
        return {
            e.unique_id.removeprefix("is31fl-hall-"): (
                *(e.id, e.entity_id, e.name, e.area_id, e.disabled_by, e.device_id),
            )
            for e in self.entities.entities.values()
        }

    def entity_id(self, slot):
        return self.slots()[slot][1]

    def device(self, chip="panel", bridge="hall"):
        wanted = {("mqtt", f"is31fl-{bridge}-{chip}")}
        listed = dr.async_entries_for_config_entry(self.devices, self.entry.entry_id)
        return next((each for each in listed if each.identifiers == wanted), None)


@pytest.fixture
async def house(hass, mqtt_entry, broker, bridge, expected_complaints, monkeypatch):
    expected_complaints.append("takes over its saved state")
    # The test sends the birth message, which Home Assistant would hold back for 5 s.
    hass.config_entries.async_update_entry(mqtt_entry, options={"birth_message": {}})
    await hass.async_block_till_done()
    await until(lambda: mqtt.is_connected(hass))
    return House(hass, mqtt_entry, broker, bridge, monkeypatch)


def without(slots, *lights):
    return {slot: each for slot, each in slots.items() if not any(n in slot for n in lights)}


@pytest.mark.parametrize("up", [True, False], ids=["up", "down"])
async def test_add_rename_retype_and_remove_lights(hass, house, up):
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_6", "off")
    area = ar.async_get(hass).async_create("Attic").id
    house.devices.async_update_device(house.device().id, name_by_user="Mine", area_id=area)
    for slot in ("panel-light-rgb_3", "panel-light-rgb_6"):
        house.entities.async_update_entity(house.entity_id(slot), name=slot, area_id=area)
    [fault] = [slot for slot in house.slots() if "rgb_4" in slot and "sensor" in slot]
    house.entities.async_update_entity(house.entity_id(fault), disabled_by=None)
    await hass.config_entries.async_reload(house.entry.entry_id)
    await state_is(hass, "light.panel_rgb_3", "off")
    await until(lambda: hass.states.get(house.entity_id(fault)))
    await call(hass, "light.turn_on", "light.panel_rgb_3", rgb_color=[255, 0, 0])
    await state_is(hass, "light.panel_rgb_3", "on")
    before = house.slots()

    if not up:
        await house.stop_home_assistant()
    lights = [
        {"name": "Desk", "type": "rgb", "channels": "1-3"},  # In place of RGB 1.
        {"name": "Second", "id": "rgb_2", "type": "rgb", "channels": "4-6"},
        {"name": "RGB 3", "type": "cct", "channels": "7-8"},
        {"name": "Spot", "channels": 10},  # RGB 4 goes.
    ]
    await house.run(PANEL | {"lights": lights})
    if not up:
        await house.start_home_assistant()
        await until(lambda: house.watcher.last[f"{ROOT}/removed"] == "")
    await until(lambda: house.watcher.last[f"{ROOT}/panel/light/rgb_1"] == "")
    await house.settle()

    after = house.slots()
    assert without(after, "rgb_1", "desk", "spot") == without(before, "rgb_1", "rgb_4")
    litter = [each for slot, each in after.items() if "rgb_1" in slot]
    assert [each[4] for each in litter] == ([] if RELEASE >= (2026, 10) else ["integration"])
    assert (house.device().name_by_user, house.device().area_id) == ("Mine", area)
    assert "" not in house.watcher.on(CONFIG)
    assert hass.states.get("light.panel_rgb_2").name.endswith(" Second")
    await call(hass, "light.turn_on", "light.panel_rgb_3", color_temp_kelvin=6500)
    await state_is(hass, "light.panel_rgb_3", "on", color_mode="color_temp")
    for slot in ("panel-light-desk", "panel-light-spot"):
        await state_is(hass, house.entity_id(slot), "off")


async def test_a_reload_brings_and_takes_entities_and_the_others_do_not_notice(hass, house):
    await house.run(PANEL, BADGE)
    await state_is(hass, "light.badge_rgb_1", "off")
    await call(hass, "light.turn_on", "light.panel_rgb_6", effect="Candle")
    await state_is(hass, "light.panel_rgb_6", "on")
    await until(lambda: house.watcher.on(HELLO))
    before, changes = house.slots(), []
    hass.bus.async_listen(EVENT_STATE_CHANGED, callback(lambda event: changes.append(event.data)))

    def changes_of(*entities):
        return [each["new_state"] for each in changes if each["entity_id"] in entities]

    lights = [{"name": "Spot", "channels": 1}, {"name": "RGB 3", "type": "cct", "channels": "7-8"}]
    edited = PANEL | {"lights": lights}
    await house.reload(edited, {"name": "Keys", "model": "3216"})
    for light in ("panel_spot", "keys_channel_16"):
        await state_is(hass, f"light.{light}", "off")
    await state_is(hass, "light.panel_rgb_3", "off", supported_color_modes=["color_temp"])
    await until(lambda: house.device("badge") is None)
    await until(lambda: house.watcher.last[f"{ROOT}/panel/light/rgb_1"] == "")
    assert hass.states.get("light.panel_rgb_1") is None
    assert without(house.slots(), "rgb_1", "spot", "keys") == without(before, "rgb_1", "badge")
    await call(hass, "light.turn_on", "light.panel_spot")
    await state_is(hass, "light.panel_spot", "on")
    assert changes_of("light.panel_rgb_5", "light.panel_rgb_6", "switch.panel_outputs") == []

    # A new effect changes every light's list of effects, and nothing else of it.
    await house.reload(edited | {"effects": [{"name": "Dim", "steps": [{"duration": 9}]}]})
    await until(lambda: "Dim" in hass.states.get("light.panel_rgb_6").attributes["effect_list"])
    await house.settle()
    assert {each.state for each in changes_of("light.panel_rgb_6")} == {"on"}
    assert set(house.watcher.on(f"{ROOT}/status")) == {"online"}


async def test_a_light_that_is_put_back_while_it_is_being_removed_is_as_it_was(hass, house):
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_1", "off")
    before = {slot: each[4] for slot, each in house.slots().items()}
    spot = PANEL | {"lights": [{"name": "Spot", "channels": 1}]}
    await hass.async_add_executor_job(house.running.reload, spot)
    await until(lambda: "-removed-" in house.watcher.last[CONFIG])
    await house.reload(PANEL)
    await state_is(hass, "light.panel_rgb_1", "off")
    assert without({slot: each[4] for slot, each in house.slots().items()}, "spot") == before
    assert "" not in house.watcher.on(CONFIG)


async def test_the_id_that_the_log_names_brings_a_renamed_lights_entity_back(hass, house, caplog):
    door = {"name": "Door", "type": "rgb", "channels": "1-3"}
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_1", "off")
    house.entities.async_update_entity("light.panel_rgb_1", name="Mine")
    await call(hass, "light.turn_on", "light.panel_rgb_1", rgb_color=[255, 80, 0])
    await state_is(hass, "light.panel_rgb_1", "on")
    await house.run(PANEL | {"lights": [door]})
    await state_is(hass, "light.panel_door", "on", rgb_color=(255, 80, 0))
    assert "'id: rgb_1'" in caplog.text
    await house.run(PANEL | {"lights": [door | {"id": "rgb_1"}]})
    entity_id = house.entity_id("panel-light-rgb_1")
    await state_is(hass, entity_id, "on", rgb_color=(255, 80, 0))
    if RELEASE >= (2026, 2):  # 2025.4 forgets an entity that was removed.
        assert (entity_id, house.entities.async_get(entity_id).name) == (
            "light.panel_rgb_1",
            "Mine",
        )


async def test_a_removal_that_was_heard_is_repeated_without_a_trace(hass, house):
    await house.run(PANEL, BADGE)
    await state_is(hass, "light.badge_rgb_1", "off")
    await house.run(PANEL | {"lights": [{"name": "Desk", "type": "rgb", "channels": "1-3"}]})
    await until(lambda: house.device("badge") is None)
    before = house.slots()
    house.watcher.send("homeassistant/status", "online")
    await until(lambda: house.watcher.last[f"{ROOT}/removed"] == "")
    await house.settle()
    assert (house.slots(), house.device("badge")) == (before, None)


async def test_a_chip_that_was_removed_while_home_assistant_was_down_goes(hass, house):
    await house.run(PANEL, BADGE)
    await state_is(hass, "light.badge_rgb_1", "off")
    before = house.slots()
    await house.stop_home_assistant()
    await house.run(PANEL)
    await until(lambda: house.watcher.last[f"{ROOT}/badge/status"] == "")
    await house.run(PANEL)  # The broker remembers what is still to be removed.
    await house.start_home_assistant()
    await until(lambda: house.watcher.last[f"{ROOT}/removed"] == "")
    await house.settle()
    assert (house.slots(), house.device("badge")) == (without(before, "badge"), None)


async def test_a_light_that_is_put_back_is_not_removed_later(hass, house):
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_1", "off")
    before = house.slots()
    await house.stop_home_assistant()
    await house.run(PANEL | {"lights": [{"name": "Desk", "type": "rgb", "channels": "1-3"}]})
    await house.run(PANEL)
    await house.start_home_assistant()
    await until(lambda: house.watcher.last[f"{ROOT}/removed"] == "")
    await house.settle()
    after = house.slots()
    if RELEASE < (2026, 10):  # It cannot remove the disabled placeholder that it was sent.
        assert after.pop("panel-binary_sensor-desk_fault")[4] == "integration"
    assert after == before


@pytest.mark.parametrize("repeated", [False, True], ids=["once", "repeated"])
async def test_what_was_disabled_is_put_back_disabled(hass, house, repeated):
    def disabled():
        return {slot: each[4] for slot, each in house.slots().items()}

    await house.run(PANEL, BADGE)
    await state_is(hass, "light.badge_rgb_1", "off")
    before = disabled()
    assert before["panel-binary_sensor-rgb_1_fault"] == "integration"
    await house.run(PANEL | {"lights": [{"name": "Spot", "channels": 1}]})
    await until(lambda: house.device("badge") is None)
    if repeated:
        house.watcher.send("homeassistant/status", "online")
        await until(lambda: house.watcher.last[f"{ROOT}/removed"] == "")
    await house.run(PANEL, BADGE)
    for light in ("panel", "badge"):
        await state_is(hass, f"light.{light}_rgb_1", "off")
    assert without(disabled(), "spot") == before
    assert "" not in house.watcher.on(CONFIG)


@pytest.mark.parametrize("up", [True, False], ids=["up", "down"])
async def test_a_select_whose_chosen_option_is_gone(hass, house, up):
    await house.run(PANEL, BADGE | {"max_current": 40, "settings": {"output_current": "40 mA"}})
    await state_is(hass, "light.badge_rgb_1", "off")
    house.entities.async_update_entity("select.badge_output_current", disabled_by=None)
    await hass.config_entries.async_reload(house.entry.entry_id)
    await state_is(hass, "select.badge_output_current", "40 mA")
    if not up:
        await house.stop_home_assistant()
    await house.run(PANEL, BADGE | {"max_current": 10})
    if not up:
        await house.start_home_assistant()
    await state_is(hass, "select.badge_output_current", "10 mA")


@pytest.mark.parametrize("by", ["entity", "device"])
async def test_a_device_that_is_deleted_comes_back(hass, house, expected_complaints, by):
    expected_complaints.append("No device components to cleanup")  # For its own repeats.
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_6", "off")
    before = {slot: each[1] for slot, each in house.slots().items()}
    house.entities.async_update_entity("light.panel_rgb_6", name="Mine")
    if by == "entity" and RELEASE < (2026, 11):
        house.entities.async_remove("number.panel_effect_speed")  # A disabled one.
    else:
        house.devices.async_remove_device(house.device().id)
    await until(lambda: "" in house.watcher.on(CONFIG) and house.watcher.last[CONFIG])
    await state_is(hass, "light.panel_rgb_6", "off")
    await house.settle()
    assert {slot: each[1] for slot, each in house.slots().items()} == before
    name = house.entities.async_get("light.panel_rgb_6").name
    assert name == ("Mine" if RELEASE >= (2026, 2) else None)


async def test_check_changes_nothing_in_home_assistant(hass, house, broker, tmp_path):
    await house.run(PANEL)
    await state_is(hass, "light.panel_rgb_6", "off")
    before = house.slots(), house.device()
    path = write_config(tmp_path, broker.port, [PANEL | {"layout": "mono"}, BADGE])
    done = await hass.async_add_executor_job(cli, "check", "--connect", "-c", path)
    await house.settle()
    assert (done.returncode, house.slots(), house.device()) == (0, *before)
    await state_is(hass, "light.panel_rgb_6", "off")


async def test_forget_takes_every_device_and_entity_away(hass, house, tmp_path):
    await house.run(PANEL, BADGE)
    await state_is(hass, "light.badge_rgb_1", "off")
    assert "integration" in [each[4] for each in house.slots().values()]  # Some are disabled.
    await hass.async_add_executor_job(house.running.stop)
    done = await hass.async_add_executor_job(cli, "forget", "-c", tmp_path / "hall.yaml")
    await house.settle()
    assert (done.returncode, house.slots(), house.device(), house.device("badge")) == (
        *(0, {}, None, None),
    )

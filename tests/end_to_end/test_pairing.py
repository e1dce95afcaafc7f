"""Finding a bridge, and what an action says when a bridge or the broker misbehaves."""

import asyncio
import json

import pytest
from homeassistant.components import mqtt
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from custom_components.is31fl.bridges import bridge_link
from tests.support.bridges import DESK
from tests.support.ddp import free_udp_port
from tests.support.home_assistant import add_group, call, device_of, lit, set_up, state_is, until
from tests.support.home_assistant_dialog import Dialog
from tests.support.mosquitto import PATIENCE
from tests.support.released import Release

ROOT = "is31fl/hall"
CONFIG = "homeassistant/device/is31fl-hall-desk/config"
LEFT = "light.desk_left"


def discovered(hass):
    return hass.config_entries.flow.async_progress_by_handler("is31fl")


async def add_by_hand(hass):
    return (await (await Dialog.add(hass)).submit(model="bridges")).result


async def heard(hass, watcher, topic, *payloads):
    """Publish as a stranger, and wait until Home Assistant has dealt with it."""
    seen = []
    stop = await mqtt.async_subscribe(hass, "barrier/here", seen.append)
    await until(lambda: watcher.send("barrier/here", "ready?") or seen)
    for payload in payloads:
        watcher.send(topic, payload)
    watcher.send("barrier/here", "done")
    await until(lambda: any(message.payload == "done" for message in seen))
    stop()
    await hass.async_block_till_done()


@pytest.fixture
async def paired(hass, bridged):
    running = await bridged(LEFT)
    await add_by_hand(hass)
    return running


@pytest.mark.parametrize(
    "mqtt_topics",
    [{}, {"base_topic": "a/b, topic c/d/e", "discovery_prefix": "my/ha"}],
    ids=["usual topics", "other topics"],
)
async def test_one_confirmation_gives_the_actions_for_every_bridge(
    hass, broker, bridged, mqtt_topics
):
    await heard(hass, broker.watch(), "nothing")  # Home Assistant has subscribed.
    first = await bridged(LEFT, name="My *hall*", mqtt=mqtt_topics)
    (flow,) = await until(lambda: discovered(hass))
    second = await bridged("light.attic_left", DESK | {"name": "Attic"}, mqtt=mqtt_topics)
    await state_is(hass, "button.attic_dismiss_notifications", "unknown")
    assert (discovered(hass), hass.services.has_service("is31fl", "notify")) == ([flow], False)
    assert flow["context"]["title_placeholders"] == {"name": "My *hall*"}
    before = len(er.async_get(hass).entities), len(dr.async_get(hass).devices)

    dialog = Dialog(hass, "config", await hass.config_entries.flow.async_configure(flow["flow_id"]))
    assert r"The bridge **My \*hall\*** is running" in dialog.text
    entry = (await dialog.submit()).result["result"]
    await call(hass, "is31fl.notify", [LEFT, "light.attic_left"], color="red")
    assert (lit(first.chip), lit(second.chip)) == ([1], [1])
    assert (len(er.async_get(hass).entities), len(dr.async_get(hass).devices)) == before
    assert (entry.title, entry.supports_options) == ("MQTT bridges", False)
    assert (await add_by_hand(hass))["reason"] == "has_actions"
    moving = await entry_flow(hass, entry, "reconfigure")
    assert moving.result["reason"] == "nothing_to_move"


@pytest.mark.parametrize("first_entry", ["by hand", "a local chip"])
async def test_a_restarted_bridge_is_offered_once_the_entry_has_gone(
    hass, broker, bridged, first_entry
):
    watcher = broker.watch()
    await heard(hass, watcher, "nothing")  # Home Assistant has subscribed.
    if first_entry == "a local chip":
        await set_up(hass, name="Near")
    running = await bridged(LEFT)
    await until(lambda: watcher.on(f"{ROOT}/is31fl2mqtt"))
    await heard(hass, watcher, "nothing")
    if first_entry == "by hand":
        await add_by_hand(hass)
    await hass.async_add_executor_job(running.stop)
    await heard(hass, watcher, "nothing")
    (entry,) = hass.config_entries.async_entries("is31fl")
    await hass.config_entries.async_remove(entry.entry_id)
    assert discovered(hass) == []
    await bridged(LEFT)
    (flow,) = await until(lambda: discovered(hass))
    assert flow["context"]["title_placeholders"] == {"name": "hall"}


async def entry_flow(hass, entry, source):
    context = {"source": source, "entry_id": entry.entry_id}
    return Dialog(
        hass, "config", await hass.config_entries.flow.async_init("is31fl", context=context)
    )


async def test_a_local_chip_gives_them_too_so_no_bridge_is_offered(hass, broker, bridged):
    await set_up(hass, name="Near")
    running = await bridged(LEFT)
    await heard(hass, broker.watch(), "is31fl/other/is31fl2mqtt", {"name": "other"})
    await call(hass, "is31fl.notify", LEFT, color="red")
    assert (discovered(hass), lit(running.chip)) == ([], [1])


async def test_an_ignored_bridge_is_in_the_way_of_nothing(hass, broker, mqtt_entry):
    await heard(hass, broker.watch(), f"{ROOT}/is31fl2mqtt", {"name": "hall"})
    await until(lambda: discovered(hass))
    ignore = {"unique_id": "bridges", "title": "hall"}
    await hass.config_entries.flow.async_init("is31fl", context={"source": "ignore"}, data=ignore)
    for name, address in (("Near", "0x3C"), ("Nearer", "0x3D")):
        dialog = await (await Dialog.add(hass)).submit(model="IS31FL3236A", name=name, bus="sim")
        await dialog.submit(address=address)
        await state_is(hass, f"light.{name.lower()}_channel_1", "off")
        assert (await add_by_hand(hass))["type"] == {"Near": "create_entry", "Nearer": "abort"}[
            name
        ]
    assert len(hass.config_entries.async_entries("is31fl")) == 3


async def test_a_stranger_is_not_offered_as_a_bridge(
    hass, broker, mqtt_entry, caplog, expected_complaints
):
    expected_complaints.append("Ignored a message on 'a/b/is31fl2mqtt'")
    bad = ["online", {"name": ["x"]}, {"name": "x", "more": "x" * 70_000}]
    await heard(hass, broker.watch(), "a/b/is31fl2mqtt", *bad)
    await until(lambda: caplog.text.count(expected_complaints[0]) == len(bad))
    await hass.async_block_till_done(wait_background_tasks=False)
    assert discovered(hass) == []


async def test_an_offline_bridge_is_named_and_holds_up_no_other_light(hass, paired, bridged):
    _, near = await set_up(hass, name="Near", lights=DESK["lights"])
    alone = await add_group(hass, "Far", [LEFT])
    in_yaml = {"platform": "group", "name": "In YAML", "entities": [LEFT]}
    await hass.data["light"].async_setup_platform("group", in_yaml)
    mixed = await add_group(hass, "Both", [LEFT, "light.near_left"])
    await hass.async_add_executor_job(paired.stop)
    await state_is(hass, alone, "unavailable")
    await state_is(hass, "light.in_yaml", "unavailable")
    for target in (LEFT, alone, "light.in_yaml"):
        with pytest.raises(HomeAssistantError, match="The bridge hall is offline"):
            await call(hass, "is31fl.notify", target, color="red")
    await call(hass, "is31fl.notify", mixed, color="red")
    assert lit(near) == [1]
    moved = await bridged(LEFT, mqtt={"base_topic": "moved"})
    await call(hass, "is31fl.notify", LEFT, color="blue")
    assert lit(moved.chip) == [3]


@pytest.fixture
async def impostor(hass, broker, paired):
    """The bridge has stopped, but seems online. The test answers in its place."""
    await call(hass, "is31fl.dismiss", LEFT)
    await hass.async_add_executor_job(paired.stop)
    await state_is(hass, LEFT, "unavailable")
    watcher = broker.watch()
    watcher.send(f"{ROOT}/status", "online", retain=True)
    await state_is(hass, LEFT, "off")
    return watcher


async def pending_call(hass, watcher):
    task = asyncio.create_task(call(hass, "is31fl.notify", LEFT, response=True))

    def sent():
        return [json.loads(each) for each in watcher.on(f"{ROOT}/desk/action/call")]

    greeting = (await until(sent))[0]
    watcher.send(f"{ROOT}/answer", {"id": greeting["id"], "result": {}})  # As 0.3.0 does: no time.
    (real,) = await until(lambda: [each for each in sent() if each["action"]])
    assert real["deadline"] is None
    return task, real["id"]


async def test_a_silent_bridge_is_named(hass, impostor, monkeypatch):
    monkeypatch.setattr(bridge_link, "TIMEOUT", 0.3)
    with pytest.raises(HomeAssistantError, match="The bridge hall did not answer"):
        await call(hass, "is31fl.notify", LEFT)


async def test_a_bridge_that_dies_during_a_call_ends_the_wait(hass, impostor):
    task, _ = await pending_call(hass, impostor)
    impostor.send(f"{ROOT}/status", "offline")
    with pytest.raises(HomeAssistantError, match="The bridge hall is offline"):
        await task


async def test_malformed_answers_are_ignored_with_a_line_for_each_cause(
    hass, impostor, caplog, expected_complaints
):
    expected_complaints.append(f"Ignored a message on '{ROOT}/answer'")
    task, own = await pending_call(hass, impostor)
    for answer in (
        *(b"\xff\xfe\xfd", "[" * 60_000, "7") * 10,
        {"id": own, "result": {"id": "x" * 70_000}},
        {"id": own, "result": "yes"},
        {"id": "of another call", "error": "no"},
        {"id": own, "result": {"id": "right"}, "topic": "lock/open"},
        {"id": own, "error": "too late"},
    ):
        impostor.send(f"{ROOT}/answer", answer)
    assert await task == {LEFT: {"id": "right"}}
    assert caplog.text.count(expected_complaints[0]) == 3


async def test_an_announcement_cannot_send_calls_to_another_topic(
    hass, broker, impostor, expected_complaints, caplog
):
    expected_complaints.append("'zigbee2mqtt/door/lock' is not this chip's topic")
    config = json.loads(impostor.last[CONFIG])
    config["device"]["sw_version"] = forged = "is31fl2mqtt 9 on hall, topic zigbee2mqtt/door/lock"
    impostor.send(CONFIG, config)
    await until(lambda: dr.async_get(hass).async_get(device_of(hass, LEFT)).sw_version == forged)
    with pytest.raises(HomeAssistantError, match="Desk was announced with a topic that is not"):
        await call(hass, "is31fl.notify", [LEFT, "light.desk_shelf"])
    assert caplog.text.count(expected_complaints[0]) == 1
    impostor.sync()
    assert [topic for topic in impostor.last if "call" in topic or "zigbee" in topic] == []


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
async def test_an_older_bridge_is_told_to_upgrade(hass, broker, mqtt_entry, version):
    topic = "homeassistant/device/is31fl-my--hall-desk/config"
    broker.watch().send(topic, Release(version).written("discovery")[topic], retain=True)
    await add_by_hand(hass)
    await state_is(hass, "light.desk_ring", "unavailable")
    with pytest.raises(HomeAssistantError, match=r"Desk is on a bridge that is too old.* Upgrade"):
        await call(hass, "is31fl.notify", "light.desk_ring")


async def test_upgrading_a_bridge_gives_it_actions_and_keeps_its_switches_out_of_rooms(
    hass, broker, mqtt_entry, tmp_path, monkeypatch, expected_complaints
):
    expected_complaints.append("takes the place of the built-in")
    release, topic = Release("0.2.0"), "homeassistant/device/is31fl-my--hall-desk/config"
    broker.watch().send(topic, release.written("discovery")[topic], retain=True)
    await add_by_hand(hass)
    await state_is(hass, "switch.desk_mail", "unavailable")
    async with release.bridge(hass, broker, tmp_path, monkeypatch, free_udp_port()):
        await state_is(hass, "sensor.desk_active_notifications", "5")
        ended = await call(hass, "is31fl.dismiss", "light.desk_lamp", response=True)
        assert ended == {"light.desk_lamp": {"dismissed": ["plain"]}}
        # Home Assistant reads an entity's category only when it adds the entity.
        await hass.config_entries.async_reload(mqtt_entry.entry_id)
        await state_is(hass, "switch.desk_mail", "on")
        assert er.async_get(hass).async_get("switch.desk_mail").entity_category == "config"


async def test_a_call_waits_for_mqtt_to_reload_and_names_it_if_it_stays_away(
    hass, paired, mqtt_entry, monkeypatch
):
    await call(hass, "is31fl.notify", LEFT, color="red")
    await hass.config_entries.async_unload(mqtt_entry.entry_id)
    another_integration = asyncio.create_task(mqtt.async_wait_for_mqtt_client(hass))
    monkeypatch.setattr(bridge_link, "TIMEOUT", 0.3)
    with pytest.raises(HomeAssistantError, match="MQTT integration is not connected"):
        await call(hass, "is31fl.dismiss", LEFT)
    monkeypatch.setattr(bridge_link, "TIMEOUT", PATIENCE)
    early = asyncio.create_task(call(hass, "is31fl.notify", LEFT, color="blue"))
    await hass.config_entries.async_setup(mqtt_entry.entry_id)
    await early
    assert await another_integration
    assert lit(paired.chip) == [3]
    (entry,) = hass.config_entries.async_entries("is31fl")
    assert await hass.config_entries.async_remove(entry.entry_id) == {"require_restart": False}


async def test_a_broker_that_is_down_is_named_as_the_cause(
    hass, broker, paired, expected_complaints, monkeypatch
):
    expected_complaints += ["broker", "MQTT"]
    monkeypatch.setattr(bridge_link, "TIMEOUT", 0.3)
    broker.stop()
    await until(lambda: not mqtt.is_connected(hass))
    with pytest.raises(
        HomeAssistantError, match=r"hall cannot be reached, as the MQTT integration"
    ):
        await call(hass, "is31fl.notify", LEFT)


async def test_with_no_enabled_entry_no_bridge_is_called(hass, paired):
    (entry,) = hass.config_entries.async_entries("is31fl")
    await call(hass, "is31fl.notify", LEFT, color="red")
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    with pytest.raises(HomeAssistantError, match="no enabled entry"):
        await call(hass, "is31fl.dismiss", LEFT)
    await hass.config_entries.async_set_disabled_by(entry.entry_id, None)
    await call(hass, "is31fl.notify", LEFT, color="blue")
    await hass.config_entries.async_remove(entry.entry_id)
    with pytest.raises(HomeAssistantError, match="no enabled entry"):
        await call(hass, "is31fl.dismiss", LEFT)
    assert lit(paired.chip) == [3]


async def test_with_no_entry_left_no_bridge_is_listened_to(hass, broker, paired, caplog):
    await call(hass, "is31fl.notify", LEFT)
    (entry,) = hass.config_entries.async_entries("is31fl")
    await hass.config_entries.async_remove(entry.entry_id)
    await heard(hass, broker.watch(), f"{ROOT}/answer", "malformed")
    assert "Ignored a message" not in caplog.text


async def test_the_owners_own_mqtt_light_on_a_chips_device_is_passed_over(hass, broker, paired):
    lamp = {"name": "Lamp", "unique_id": "lamp", "command_topic": "lamp/set"}
    lamp["device"] = {"identifiers": ["is31fl-hall-desk"]}
    broker.watch().send("homeassistant/light/lamp/config", lamp)
    await state_is(hass, "light.desk_lamp", "unknown")
    device = device_of(hass, "light.desk_lamp")
    results = await call(hass, "is31fl.dismiss", device_id=device, response=True)
    assert results.keys() == {LEFT, "light.desk_shelf"}

"""Saving a form changes a running chip, and disturbs nothing that it leaves alone."""

import asyncio

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback

from tests.integration.test_options_flow import add_light, edit
from tests.support.home_assistant import call, enable_all, lit, set_up, state_is, until
from tests.support.home_assistant_dialog import Dialog

LIGHTS = [{"name": "Left", "type": "rgb", "channels": "1-3"}, {"name": "Shelf", "channels": "4"}]
LEFT = "light.desk_left"


@pytest.fixture
def changes(hass):
    """Each entity whose state, not counting its attributes, has changed from one to another."""
    seen = []

    @callback
    def note(event):
        old, new = event.data["old_state"], event.data["new_state"]
        if old is not None and (new is None or new.state != old.state):
            seen.append(event.data["entity_id"])

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    return seen


async def test_no_entity_that_a_save_leaves_alone_changes_its_state(hass, changes):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", LEFT, rgb_color=[255, 0, 0])
    await call(hass, "light.turn_on", LEFT, brightness=200, transition=6000)
    changes.clear()
    chip.history.clear()
    await add_light(hass, entry, "mono", name="New", channels="5")
    await (await edit(hass, entry, "lights/left")).submit(name="Port")
    dialog = await Dialog.configure(hass, entry, "effect")
    await dialog.submit(name="Glow", steps=[{"duration": 1}])
    await (await dialog.pick("chip")).submit(poll_interval=99)
    await (await dialog.pick("remove")).submit(members=["lights/shelf"])
    assert set(changes) == {"light.desk_shelf"}
    await state_is(hass, LEFT, "on", friendly_name="Desk Port", brightness=200)
    assert "Glow" in hass.states.get(LEFT).attributes["effect_list"]
    assert all(currents[0] > 22 for _, currents in chip.history)
    await call(hass, "light.turn_on", "light.desk_new")
    assert lit(chip) == [1, 5]


async def test_a_light_of_another_type_stays_available(hass, changes):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", LEFT, rgb_color=[0, 0, 255])
    changes.clear()
    dialog = await (await edit(hass, entry, "lights/left")).submit(type="rgbw", channels="5-8")
    await dialog.submit()
    await state_is(hass, LEFT, "on", rgbw_color=(0, 0, 255, 0))
    assert (changes, lit(chip)) == ([], [7])


async def test_a_pin_and_a_setting_whose_declarations_change_get_new_entities(hass):
    bell = {"name": "Bell", "channel": "9"}
    entry, _ = await set_up(hass, "IS31FL3216", lights=LIGHTS, inputs=[bell])
    await (await edit(hass, entry, "inputs/bell")).submit(name="Door", device_class="door")
    await until(lambda: hass.states.get("binary_sensor.desk_bell").state in ("on", "off"))
    state = hass.states.get("binary_sensor.desk_bell")
    assert (state.name, state.attributes["device_class"]) == ("Desk Door", "door")


async def test_saves_and_reloads_at_the_same_time_end_on_what_is_saved(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    dialogs = [await Dialog.configure(hass, entry, "add_light", "add_mono") for _ in range(2)]
    await asyncio.gather(
        dialogs[0].submit(name="Five", channels="5"),
        hass.config_entries.async_reload(entry.entry_id),
        dialogs[1].submit(name="Six", channels="6"),
    )
    await call(hass, "light.turn_on", "all")
    assert lit(chip) == [1, 2, 3, 4, 5, 6]


async def test_a_chip_that_is_unplugged_takes_an_edit_for_its_return(hass, expected_complaints):
    expected_complaints.append("is unavailable")
    entry, chip = await set_up(hass, lights=LIGHTS, poll_interval=0.1)
    chip.connected = False
    await add_light(hass, entry, "mono", name="New", channels="5", power_on="on")
    await state_is(hass, "light.desk_new", "unavailable")
    chip.connected = True
    await until(lambda: lit(chip) == [5])


async def test_a_form_for_a_light_that_was_removed_meanwhile_says_so(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    dialog = await edit(hass, entry, "lights/shelf")
    await (await Dialog.configure(hass, entry, "remove")).submit(members=["lights/shelf"])
    assert "Shelf was removed while its form was open" in (await dialog.submit(gamma=2)).text
    assert [light["id"] for light in entry.options["lights"]] == ["left"]


async def test_a_renamed_notification_keeps_its_switch_on(hass, changes):
    post = {"id": "post", "name": "Post", "light": "left"}
    entry, _ = await set_up(hass, lights=LIGHTS, notifications=[post])
    await call(hass, "switch.turn_on", "switch.desk_post")
    changes.clear()
    await (await edit(hass, entry, "notifications/post")).submit(name="Mail")
    assert (hass.states.get("switch.desk_post").name, changes) == ("Desk Mail", [])


async def test_a_renamed_light_renames_its_fault_sensor(hass):
    entry, _ = await set_up(hass, "IS31FL3207", lights=LIGHTS)
    await enable_all(hass, entry)
    await (await edit(hass, entry, "lights/left")).submit(name="Port")
    assert hass.states.get("binary_sensor.desk_left_fault").name == "Desk Port fault"


async def test_a_save_while_home_assistant_stops_is_kept_for_the_next_start(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    dialog = await Dialog.configure(hass, entry, "chip")
    hass.bus.async_fire("homeassistant_stop")
    await hass.async_block_till_done()
    assert ((await dialog.submit(poll_interval=99)).step, entry.options["poll_interval"]) == (
        "init",
        99,
    )

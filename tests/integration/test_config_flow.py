"""Adding and moving a chip."""

from types import SimpleNamespace

import pytest
from homeassistant.config_entries import ConfigFlow
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from custom_components.is31fl.config_flow import Is31flConfigFlow
from tests.support.home_assistant import call, chip_of, make_entry, set_up, state_is
from tests.support.home_assistant_dialog import Dialog
from tests.support.usb import Usb

FIRST = {"name": "Desk", "model": "IS31FL3236A", "bus": "sim", "layout": "rgb"}


async def begin(hass, **changes):
    return await (await Dialog.add(hass)).submit(**FIRST | changes)


async def reconfigure(hass, entry):
    return Dialog(hass, "config", await entry.start_reconfigure_flow(hass))


async def test_twelve_rgb_lights_take_two_forms(hass, kernel):
    chip = kernel.bus.attach("IS31FL3236A", 0x3D)
    dialog = await Dialog.add(hass)
    assert dialog.offered("bus") == [
        f"{kernel.path} (bcm2835 (i2c@7e804000))",
        "Simulated (no hardware)",
    ]
    assert any(label.startswith("IS31FL3236A: 36 channels") for label in dialog.offered("model"))
    assert (dialog.filled["model"], dialog.text.strip()) == ("", "")
    await dialog.submit(**FIRST | {"bus": kernel.path})
    await dialog.submit(address="0x3C")
    assert "No answer from 0x3C" in dialog.errors["base"]
    assert hass.config_entries.async_entries() == []
    await dialog.submit(address="0x3D")
    assert (dialog.result["type"], dialog.result["result"].version) == ("create_entry", 1)
    assert len(hass.states.async_all("light")) == 12
    await call(hass, "light.turn_on", "light.desk_rgb_12", transition=0)
    assert all(chip.currents()[33:])


async def test_the_address_form_starts_on_the_free_one_that_answers(hass, kernel):
    kernel.bus.attach("IS31FL3236A", 0x3C)
    new = kernel.bus.attach("IS31FL3236A", 0x3F)
    kernel.held = {0x3D}
    await set_up(hass, name="Hall", bus=kernel.path)
    make_entry(hass, name="Elsewhere", address="0x3F")
    history = list(new.history)
    dialog = await begin(hass, bus=kernel.path)
    assert dialog.offered("address") == [
        "0x3C (AD to GND): in use by Hall",
        "0x3D (AD to SCL): in use by a kernel driver",
        "0x3E (AD to SDA): no answer",
        "0x3F (AD to VCC): answers",
    ]
    assert (dialog.filled, kernel.bare_reads, new.history) == ({"address": "0x3F"}, [], history)
    assert "kernel driver holds" in (await dialog.submit(address="0x3D")).errors["base"]


async def test_an_adapter_that_cannot_ask_safely_marks_nothing(hass, kernel):
    kernel.bus.attach("IS31FL3236A", 0x3D)
    kernel.refuses_empty = True
    dialog = await begin(hass, bus=kernel.path)
    assert [label for label in dialog.offered("address") if ":" in label] == []
    assert kernel.bare_reads == []
    assert (await dialog.submit(address="0x3D")).result["type"] == "create_entry"


async def test_a_second_simulated_chip_starts_on_a_free_address(hass):
    await set_up(hass)
    dialog = await begin(hass, model="IS31FL3236")
    assert dialog.filled == {"address": "0x3D"}
    assert (await dialog.submit(address="0x3C")).result["reason"] == "already_configured"


async def test_a_model_with_one_address_takes_one_form(hass, kernel):
    dialog = await begin(hass, model="SN3218", name=None, bus=kernel.path, layout="none")
    assert (dialog.step, dialog.filled["model"]) == ("user", "SN3218")
    assert "No answer from 0x54" in dialog.errors["base"]
    kernel.bus.attach("SN3218", 0x54)
    done = (await dialog.submit()).result
    assert (done["title"], done["options"]) == ("SN3218", {"lights": []})


async def test_with_no_bus_it_explains_and_still_offers_the_simulator(hass, kernel):
    kernel.node.unlink()
    dialog = await Dialog.add(hass)
    assert all(text in dialog.text for text in ("dtparam=i2c_arm=on", "i2c-dev", "is31fl2mqtt"))
    assert dialog.filled["bus"] == "sim"


async def test_a_blank_name_is_asked_again(hass):
    dialog = await begin(hass, name=" ")
    assert list(dialog.errors) == ["name"]
    assert (await dialog.submit(name="Desk")).step == "address"


async def test_reconfigure_moves_a_chip_with_its_entities_and_state(hass, kernel):
    entry, left_behind = await set_up(hass, on_exit="off")
    await call(hass, "light.turn_on", "light.desk_channel_2")
    before = set(er.async_get(hass).entities)
    moved = kernel.bus.attach("IS31FL3236A", 0x3F)
    dialog = await (await reconfigure(hass, entry)).submit(bus=kernel.path, address="0x3E")
    assert "No answer" in dialog.errors["base"]
    done = (await dialog.submit(address="0x3F")).result
    assert (done["reason"], entry.unique_id) == ("reconfigure_successful", f"{kernel.path}:0x3F")
    assert set(er.async_get(hass).entities) == before
    assert sum(moved.currents()) == moved.currents()[1] > 0
    assert not any(left_behind.currents())


@pytest.mark.parametrize(
    ("address", "reason"), [("0x3C", "reconfigure_successful"), ("0x3D", "already_configured")]
)
async def test_reconfigure_to_a_place_in_use(hass, address, reason):
    entry, chip = await set_up(hass)
    make_entry(hass, name="Other", address="0x3D")
    dialog = await reconfigure(hass, entry)
    assert (await dialog.submit(address=address)).result["reason"] == reason
    assert chip_of(hass, entry) is chip


@pytest.mark.parametrize("loaded", [True, False])
async def test_reconfigure_tries_a_chip_that_is_not_moved(
    hass, kernel, expected_complaints, loaded
):
    expected_complaints.append("is unavailable")
    chip = kernel.bus.attach("IS31FL3236A", 0x3C)
    kernel.bus.attach("IS31FL3236A", 0x3E)
    entry, _ = await set_up(hass, bus=kernel.path, poll_interval=0.1)
    chip.connected = False
    await state_is(hass, "light.desk_channel_1", "unavailable")
    if not loaded:
        await hass.config_entries.async_reload(entry.entry_id)
    dialog = await (await reconfigure(hass, entry)).submit()
    assert "No answer from 0x3C" in dialog.errors["base"]
    marks = {label[:4]: label.rpartition(": ")[2] for label in dialog.offered("address")}
    assert marks == dict.fromkeys(["0x3C", "0x3D", "0x3F"], "no answer") | {"0x3E": "answers"}
    chip.connected = True
    assert (await dialog.submit()).result["reason"] == "reconfigure_successful"


async def test_a_usb_adapter_is_stored_by_name_and_known_by_its_path_too(hass, kernel, monkeypatch):
    adapter = Usb(kernel, monkeypatch).adapter()
    adapter.plug(7)
    for address in (0x3C, 0x3D):
        adapter.bus.attach("IS31FL3236A", address)
    old, _ = await set_up(hass, name="Old", bus=adapter.path)
    dialog = await begin(hass, bus="i2c-tiny-usb")
    assert dialog.offered("address")[0].endswith("in use by Old")
    assert (await dialog.submit()).result["data"]["bus"] == "i2c-tiny-usb"
    dialog = await (await reconfigure(hass, old)).submit(bus="i2c-tiny-usb")
    assert (dialog.result["reason"], old.state.value) == ("reconfigure_successful", "loaded")

    await hass.config_entries.async_unload(old.entry_id)
    missing = make_entry(hass, name="Shed", bus="CP2112")
    await hass.config_entries.async_setup(missing.entry_id)
    assert (
        ir.async_get(hass).async_get_issue("is31fl", missing.entry_id).translation_key == "adapter"
    )


async def test_adding_a_chip_leads_on_to_its_menu(hass):
    result = (await (await begin(hass)).submit()).result
    if not hasattr(ConfigFlow, "async_on_create_entry"):  # As older releases would, if they could.
        result = await Is31flConfigFlow.async_on_create_entry(SimpleNamespace(hass=hass), result)
    kind, flow_id = result["next_flow"]
    menu = await hass.config_entries.options.async_configure(flow_id)
    assert (kind, menu["menu_options"][0]) == ("options_flow", "wizard")


async def test_bridges_cannot_be_added_before_mqtt(hass):
    dialog = await Dialog.add(hass)
    assert dialog.offered("model")[0].startswith("MQTT bridges")
    assert (await dialog.submit(model="bridges")).result["reason"] == "no_mqtt"

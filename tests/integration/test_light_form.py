"""A light's form: what it keeps in view, and the names that the user gives in Home Assistant."""

from homeassistant.helpers import entity_registry as er

from tests.support.home_assistant import call, lit, set_up, state_is
from tests.support.home_assistant_dialog import Dialog

EYE = {"name": "Eye", "type": "rgb", "channels": "1-3", "order": "grb"}


async def open_form(hass, entry):
    return await (await Dialog.configure(hass, entry, "edit")).submit(member="lights/eye")


async def test_a_new_type_shows_its_colour_order_before_it_is_saved(hass):
    entry, chip = await set_up(hass, lights=[{"name": "Eye", "channels": "1-3"}])
    dialog = await open_form(hass, entry)
    assert "order" not in dialog.fields
    await dialog.submit(type="rgb")
    assert ("type has changed" in dialog.text, "type" in entry.options["lights"][0]) == (
        True,
        False,
    )
    assert (await dialog.submit(order="grb")).step == "init"
    await call(hass, "light.turn_on", "light.desk_eye", color_name="red")
    assert lit(chip) == [2]


async def test_a_folded_field_with_a_mistake_comes_into_view_and_nothing_typed_is_lost(hass):
    entry, _ = await set_up(hass, lights=[EYE | {"white_balance": "1, 1, 0.5"}])
    dialog = await open_form(hass, entry)
    assert "white_balance" in dialog.folded()
    await dialog.submit(white_balance="1, 2", gamma=2)
    assert (list(dialog.errors), dialog.filled["white_balance"]) == (["white_balance"], "1, 2")
    await dialog.submit(white_balance=None)
    assert entry.options["lights"] == [{"id": "eye", **EYE, "gamma": 2}]


async def test_the_only_field_of_a_section_can_be_cleared_after_a_mistake(hass):
    entry, _ = await set_up(hass, sdb_pin="GPIO17")
    dialog = await (await Dialog.configure(hass, entry, "chip")).submit(sdb_pin="a:b:c d")
    assert (list(dialog.errors), "pins" in dialog.folds) == (["sdb_pin"], False)
    await dialog.submit(sdb_pin=None)
    assert "sdb_pin" not in entry.options


async def test_a_light_goes_by_the_name_of_its_entity(hass, expected_complaints):
    expected_complaints.append("is open")
    entry, chip = await set_up(hass, "IS31FL3207", lights=[EYE])
    chip.open_outputs = {2}
    await call(hass, "button.press", "button.desk_test_leds")
    await state_is(hass, "sensor.desk_faulty_leds", "Eye, red (OUT2): open")
    er.async_get(hass).async_update_entity("light.desk_eye", name="Porch")
    await state_is(hass, "sensor.desk_faulty_leds", "Porch, red (OUT2): open")
    await state_is(hass, "binary_sensor.desk_open_led", "on", lights=["Porch"])
    assert "**Porch**: OUT1-3" in (await Dialog.configure(hass, entry)).text

    dialog = await open_form(hass, entry)
    assert dialog.filled["name"] == "Porch"
    await dialog.submit(gamma=2)
    await state_is(hass, "sensor.desk_faulty_leds", "Porch, red (OUT2): open")
    dialog = await (await open_form(hass, entry)).submit(name="Gate")
    assert "**Gate**: OUT1-3" in dialog.text
    await state_is(hass, "light.desk_eye", "off", friendly_name="Desk Gate")
    await state_is(hass, "sensor.desk_faulty_leds", "Gate, red (OUT2): open")


async def test_no_other_light_can_take_the_name_of_an_entity(hass):
    entry, _ = await set_up(hass, lights=[EYE, {"name": "Ear", "channels": "4"}])
    er.async_get(hass).async_update_entity("light.desk_ear", name="Porch")
    dialog = await open_form(hass, entry)
    assert "'Porch' has this name" in (await dialog.submit(name="porch")).errors["name"]
    assert "'Porch' was set up with this name" in (await dialog.submit(name="Ear")).errors["name"]
    wizard = await Dialog.configure(hass, entry, "wizard", "see_red", "stop")
    assert "named 'Porch' already" in (await wizard.submit(name="Porch")).errors["name"]

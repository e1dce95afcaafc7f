"""Editing a chip's lights, pins and options."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.is31fl.core.chips import MODELS
from custom_components.is31fl.core.config import read_chip
from custom_components.is31fl.core.config.lights import TYPES
from custom_components.is31fl.core.errors import ConfigError
from custom_components.is31fl.entries import async_get_controller, entry_spec
from custom_components.is31fl.flows import fields
from tests.support.datasheets import FULL
from tests.support.home_assistant import add_chip, call, chip_of, make_entry, set_up, state_is
from tests.support.home_assistant_dialog import Dialog

LIGHTS = [{"name": "Left", "type": "rgb", "channels": "1-3"}, {"name": "Shelf", "channels": "4"}]
OLD_ENTRIES = json.loads((Path(__file__).parents[1] / "released/v0.1.0/entries.json").read_text())


async def add_light(hass, entry, kind, **typed):
    return await (await Dialog.configure(hass, entry, "add_light", f"add_{kind}")).submit(**typed)


async def edit(hass, entry, member):
    return await (await Dialog.configure(hass, entry, "edit")).submit(member=member)


def names(entry):
    return [light["name"] for light in entry.options["lights"]]


def keys_of(*forms):
    return {str(k) for form in forms for part in (form.fields, *form.folds.values()) for k in part}


async def test_add_a_light_without_blinking_the_others(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", "light.desk_shelf")
    history = list(chip.history)
    ring = {"name": "Ring", "channels": "4-9", "order": "grb", "current": "1/2"}
    dialog = await add_light(hass, entry, "rgb", **ring)
    assert dialog.errors["channels"].startswith("The light 'Shelf' has OUT4;")
    assert (await dialog.submit(channels="7-12")).step == "init"
    assert chip.history == history
    await call(hass, "light.turn_on", "light.desk_ring", rgb_color=[255, 0, 0])
    assert chip.currents()[6:12] == approx((0, FULL["IS31FL3236A"] / 2, 0) * 2)
    assert "**Ring**: OUT7-12, RGB, 2 pixels" in dialog.text
    assert "have not named yet: OUT5-6, 13-36." in dialog.text
    assert (await dialog.pick("done")).result["type"] == "create_entry"


async def test_a_new_light_takes_its_outputs_from_automatic_lights(hass):
    entry, _ = await add_chip(hass)
    dialog = await add_light(hass, entry, "rgb", name="Ring", channels="1-30")
    assert "no longer need: Channel 1 and 29 more." in dialog.text
    assert "Channel 31 and 5 more: OUT31-36, automatic" in dialog.text
    await dialog.pick("add_light", "add_cct")
    assert dialog.filled["channels"] == "31-32"
    await dialog.submit(name="Strip")
    wanted = {
        "light.desk_ring",
        "light.desk_strip",
        *(f"light.desk_channel_{n}" for n in range(33, 37)),
    }
    assert set(hass.states.async_entity_ids("light")) == wanted
    await (await dialog.pick("remove")).submit(members=["automatic"])
    assert (names(entry), "gave way" in dialog.text) == (["Ring", "Strip"], False)


async def test_also_in_an_old_entry_and_for_a_pin(hass):
    entry = MockConfigEntry(**OLD_ENTRIES[1])
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)
    await (await edit(hass, entry, "lights/rgb_2")).submit()  # Only looked at.
    await add_light(hass, entry, "cct", name="White", channels="3-4")
    assert names(entry) == ["White", "RGB 3", "RGB 4", "RGB 5", "RGB 6"]
    keys, _ = await add_chip(hass, "IS31FL3216", "Keys")
    await (await Dialog.configure(hass, keys, "output")).submit(name="Fan", channel="16")
    assert (names(keys)[-1], hass.states.get("switch.keys_fan").state) == ("Channel 15", "off")


@pytest.mark.parametrize(
    "change",
    [None, {"name": "Hob"}, {"new_entity_id": "light.hob"}, {"icon": "mdi:pot"}, {"labels": {"a"}}],
)
async def test_a_light_that_the_user_edited_is_not_taken(hass, change):
    entry, _ = await add_chip(hass)
    if change is None:
        await (await edit(hass, entry, "lights/channel_2")).submit(gamma=1)
    else:
        er.async_get(hass).async_update_entity("light.desk_channel_2", **change)
    dialog = await add_light(hass, entry, "rgb", name="Ring", channels="1-3")
    name = (change or {}).get("name", "Channel 2")
    assert f"'{name}' has OUT2" in dialog.errors["channels"]
    assert len(names(entry)) == 36


@pytest.mark.parametrize("old", OLD_ENTRIES, ids=lambda old: old["title"])
async def test_sending_an_old_entrys_forms_unchanged_changes_nothing(hass, old):
    entry = MockConfigEntry(**old)
    entry.add_to_hass(hass)
    for kind in old["options"].keys() & {"lights", "inputs", "outputs"}:
        for member in old["options"][kind]:
            dialog = await edit(hass, entry, f"{kind}/{member['id']}")
            assert (await dialog.submit()).step == "init"
    assert (await (await Dialog.configure(hass, entry, "chip")).submit()).step == "init"
    assert entry.options == old["options"]


@pytest.mark.parametrize(
    ("model", "kind", "has", "lacks"),
    [
        ("IS31FL3236A", "mono", {"current"}, {"order", "white_balance", "warm_kelvin"}),
        ("SN3218", "rgb", {"order", "white_balance"}, {"current", "cold_kelvin"}),
        ("IS31FL3207", "cct", {"current", "warm_kelvin", "cold_kelvin"}, {"white_kelvin"}),
    ],
)
async def test_the_light_form_offers_what_model_and_type_have(hass, model, kind, has, lacks):
    dialog = await Dialog.configure(hass, make_entry(hass, model), "add_light", f"add_{kind}")
    order = ["order"] * (kind != "mono")
    assert list(dialog.fields) == ["name", "type", "channels", *order, "reverse"]
    assert dialog.folds["more"].options["collapsed"]
    assert (dialog.fields | dialog.folded()).keys() & (has | lacks) == has


async def test_values_in_old_spellings_stay_and_can_be_cleared(hass):
    odd = {"name": "A", "channels": "1", "current": "50%", "white_balance": "0.5"}
    entry, _ = await set_up(hass, lights=[odd])
    dialog = await edit(hass, entry, "lights/a")
    assert dialog.offered("current") == ["1 (100%)", "1/2 (50%)", "1/3 (33%)", "1/4 (25%)", "50%"]
    await dialog.submit(white_balance=None)
    assert entry.options["lights"] == [
        {"id": "a", "name": "A", "type": "mono", "channels": "1", "current": "50%"}
    ]


async def test_a_new_type_asks_about_what_no_longer_fits(hass):
    left = LIGHTS[0] | {"order": "grb", "white_balance": "1, 0.8, 0.7"}
    entry, _ = await set_up(hass, lights=[left])
    dialog = await (await edit(hass, entry, "lights/left")).submit(type="cct", channels="1-2")
    assert dialog.filled["order"] == "cw"
    await dialog.submit(order="wc")
    assert dialog.errors["white_balance"].startswith("Give one value")
    await dialog.submit(white_balance=None, warm_kelvin=7000)
    swapped = "“Cold white” (6500 K) must be above “Warm white” (7000 K)."
    assert dialog.errors == {"warm_kelvin": swapped}
    await dialog.submit(warm_kelvin=3000)
    await state_is(hass, "light.desk_left", "off", min_color_temp_kelvin=3000)


async def test_a_number_out_of_range_gets_the_range_on_its_field(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    before = entry.options
    for dialog, key, typed, limits in (
        (await edit(hass, entry, "lights/left"), "gamma", 99, "1 to 4"),
        (await Dialog.configure(hass, entry, "chip"), "gamma", 99, "1 to 4"),
        (await Dialog.configure(hass, entry, "settings"), "effect_speed", 5, "10 to 500"),
    ):
        await dialog.submit(**{key: typed})
        assert dialog.errors == {key: f"Enter a number from {limits}."}
        assert dialog.filled[key] == typed
    dialog = await (await Dialog.configure(hass, entry, "effect")).submit(name="Mine", repeat=0)
    assert dialog.errors == {"repeat": "Enter a number from 1 to 10000."}
    assert entry.options == before


async def test_two_lights_cannot_get_one_name(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    for dialog in (
        await add_light(hass, entry, "mono", name=" shelf"),
        await (await edit(hass, entry, "lights/left")).submit(name="SHELF"),
    ):
        assert dialog.errors == {"name": "The light 'Shelf' has this name; choose another"}


async def test_a_name_stays_text_in_the_menu(hass):
    name = "![a](http://b.c) <b>*"
    dialog = await Dialog.configure(
        hass, make_entry(hass, lights=[{"name": name, "channels": "1"}])
    )
    assert r"**!\[a\](http\://b\.c) \<b\>\***" in dialog.text


async def test_a_renamed_light_keeps_its_entity_and_a_removed_one_loses_it(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", ["light.desk_shelf", "light.desk_left"])
    await (await edit(hass, entry, "lights/shelf")).submit(name="Top", channels="5")
    await state_is(hass, "light.desk_shelf", "on", friendly_name="Desk Top")
    dialog = await add_light(hass, entry, "mono", name="Shelf", channels="6")
    await (await dialog.pick("remove")).submit(members=["lights/left"])
    lights = [each for each in er.async_get(hass).entities if each.startswith("light.")]
    assert lights == ["light.desk_shelf", "light.desk_shelf_2"]
    assert hass.states.get("light.desk_left") is None
    assert sum(chip.currents()) == chip.currents()[4] > 0


async def test_an_edit_does_not_apply_power_on_again(hass):
    lights = [{"name": n, "channels": str(c), "power_on": n} for c, n in ((1, "on"), (2, "off"))]
    relay = {"name": "Relay", "channel": "9", "power_on": "off"}
    entry, chip = await set_up(hass, "IS31FL3216", "Keys", lights=lights, outputs=[relay])
    await call(hass, "light.toggle", ["light.keys_on", "light.keys_off"])
    await call(hass, "switch.turn_on", "switch.keys_relay")
    before = list(chip.history), list(chip.gpio_history)
    assert (await add_light(hass, entry, "mono", name="New")).step == "init"
    assert (chip.history, chip.gpio_history) == before
    await state_is(hass, "light.keys_off", "on")


async def test_pins(hass):
    entry, chip = await set_up(hass, "IS31FL3216", "Keys", lights=[])
    dialog = await Dialog.configure(hass, entry, "input")
    await dialog.submit(name="Bell", channel="9", invert=True, device_class="sound")
    await (await dialog.pick("output")).submit(name="Fan", channel="9")
    assert "input 'Bell' has OUT9" in dialog.errors["channel"]
    await dialog.submit(channel="10")
    await call(hass, "switch.turn_on", "switch.keys_fan")
    assert chip.gpio_level(10) is True
    chip.set_input(9, False)
    await state_is(hass, "binary_sensor.keys_bell", "on", device_class="sound")
    await (await dialog.pick("identify")).submit(channel="10")
    assert "GPIO pin 'Fan'" in dialog.errors["channel"]


async def test_chip_options_and_settings(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    dialog = await (await Dialog.configure(hass, entry, "chip")).submit(max_current=10)
    assert dialog.errors["max_current"].startswith("Fill in “Current resistor” too, such as 3.3k.")
    await dialog.submit(r_ext="3.3k")
    await call(hass, "light.turn_on", "light.desk_left")
    await (await dialog.pick("settings")).submit(pwm_frequency="3 kHz", outputs="on")
    chip = chip_of(hass, entry)
    assert (chip.peak_currents()[0], chip.register(0x4B)) == (approx(76.05 / 3.3 / 3), 0)
    await (await dialog.pick("chip")).submit(r_ext=None, max_current=None, transition=None)
    assert entry.options.keys() == {"lights", "settings"}


async def test_an_error_that_lies_in_another_form_says_where(hass):
    lights = [LIGHTS[0] | {"warm_kelvin": 5000}, LIGHTS[1]]
    entry, _ = await set_up(hass, lights=lights, white_balance="1, 0.8, 0.7")
    dialog = await (await Dialog.configure(hass, entry, "chip")).submit(cold_kelvin=4000)
    assert dialog.errors["base"].startswith("The light 'Left', Warm white: “Cold white” (4000 K)")
    dialog = await (await Dialog.configure(hass, entry, "remove")).submit(members=["lights/left"])
    assert dialog.errors["base"].startswith("White balance: It has 3 values, but no light")


async def test_a_pin_is_tried_before_it_is_saved(hass):
    await set_up(hass, sdb_pin="17")
    entry, _ = await set_up(hass, "IS31FL3216", "Keys")
    pins = async_get_controller(hass).hardware.pins(entry_spec(entry))
    pins.output("GPIO5")  # As another program would.
    dialog = await Dialog.configure(hass, entry, "chip")
    for typed, key, message in (
        ({"interrupt_pin": "17"}, "interrupt_pin", "'Desk' uses GPIO17"),
        ({"interrupt_pin": "5"}, "interrupt_pin", "GPIO5 is already in use"),
        ({"interrupt_pin": "6", "sdb_pin": "5"}, "sdb_pin", "GPIO5 is already in use"),
    ):
        assert (await dialog.submit(**typed)).errors[key].startswith(message)
        assert entry.options == {"transition": 0}
    await dialog.submit(sdb_pin="17")
    assert (dialog.step, entry.state) == ("init", ConfigEntryState.LOADED)
    assert pins.taken == {"GPIO5", "GPIO6", "GPIO17"}


@pytest.mark.parametrize("model", MODELS)
async def test_every_form_has_its_texts(hass, model):
    entry, _ = await add_chip(hass, model)
    menu = await Dialog.configure(hass, entry)
    for path in (*([each] for each in menu.choices), *(["add_light", f"add_{t}"] for t in TYPES)):
        assert (await Dialog.configure(hass, entry, *path)).result["type"] != "abort"


@pytest.mark.parametrize("model", MODELS)
def test_the_chip_form_offers_just_the_limits_that_the_model_takes(model):
    offered = keys_of(fields.chip_form(MODELS[model], {}))
    resistor = {"r_ext": "3.3k"} if "r_ext" in offered else {}
    for key, value in (("r_ext", "3.3k"), ("max_current", 30), ("max_total_current", 100)):
        chip = {"name": "A", "model": model, "bus": "sim", **resistor, key: value}
        with nullcontext() if key in offered else pytest.raises(ConfigError):
            assert getattr(read_chip(chip), key)


async def test_the_forms_can_mend_an_entry_that_does_not_load(hass, expected_complaints):
    expected_complaints.append("Error setting up entry")
    entry = make_entry(hass, lights=[{"name": "Far", "channels": "99"}])
    await hass.config_entries.async_setup(entry.entry_id)
    dialog = await Dialog.configure(hass, entry)
    assert "The chip is not running" in dialog.text
    await (await dialog.pick("settings")).submit()
    assert dialog.errors["base"].startswith("The light 'Far', Outputs: ")
    await (await edit(hass, entry, "lights/far")).submit(channels="9")
    await state_is(hass, "light.desk_far", "off")


async def test_a_form_that_was_left_open_keeps_what_another_dialog_saved(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    chip, settings = [await Dialog.configure(hass, entry, step) for step in ("chip", "settings")]
    light = await edit(hass, entry, "lights/left")
    await (await Dialog.configure(hass, entry, "chip")).submit(r_ext="3.3k", max_total_current=30)
    await (await Dialog.configure(hass, entry, "settings")).submit(effect_speed=50)
    await (await edit(hass, entry, "lights/left")).submit(max_power="20%")
    await chip.submit(poll_interval=5, transition=None)
    await settings.submit(pwm_frequency="3 kHz")
    await light.submit(name="Port")
    assert entry.options.keys() == {
        "lights",
        "settings",
        "poll_interval",
        "r_ext",
        "max_total_current",
    }
    assert entry.options["settings"] == {"effect_speed": 50, "pwm_frequency": "3 kHz"}
    assert {"name": "Port", "max_power": "20%"}.items() <= entry.options["lights"][0].items()


@pytest.mark.parametrize(
    "change",
    [
        {"new_entity_id": "light.kitchen_channel_2"},
        {"hidden_by": er.RegistryEntryHider.USER},
        {"categories": {"scope": "one"}},
    ],
)
async def test_any_change_to_an_automatic_lights_entity_keeps_it(hass, change):
    entry, _ = await add_chip(hass, "IS31FL3236A", "Desk")
    er.async_get(hass).async_update_entity("light.desk_channel_2", **change)
    await hass.async_block_till_done()
    dialog = await add_light(hass, entry, "rgb", name="Ring", channels="1-3")
    assert "'Channel 2' has OUT2" in dialog.errors["channels"]

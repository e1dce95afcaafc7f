"""Editing a chip's lights, pins and options."""

from homeassistant.helpers import entity_registry as er
from pytest import approx

from custom_components.is31fl import forms
from custom_components.is31fl.core.chips import MODELS
from custom_components.is31fl.core.config import CHIP_KEYS
from custom_components.is31fl.core.config.gpio import GPIO_KEYS
from custom_components.is31fl.core.config.lights import LIGHT_KEYS
from tests.support.datasheets import FULL
from tests.support.home_assistant import call, chip_of, make_entry, set_up, state_is, until

LIGHTS = [{"name": "Left", "type": "rgb", "channels": "1-3"}, {"name": "Shelf", "channels": "4"}]


async def walk(hass, entry, step, *answers):
    """Open the menu, pick a step, and send forms. Give the last result."""
    flows = hass.config_entries.options
    result = await flows.async_init(entry.entry_id)
    for data in ({"next_step_id": step}, *answers):
        result = await flows.async_configure(result["flow_id"], data)
    await hass.async_block_till_done()
    return result


def test_the_forms_can_say_all_that_the_file_can():
    chip = {str(key) for model in MODELS.values() for key in forms.chip_fields(model)}
    elsewhere = {
        "name",
        "id",
        "model",
        "bus",
        "address",
        "layout",
        "settings",
        "lights",
        *GPIO_KEYS,
    }
    assert chip == set(CHIP_KEYS) - elsewhere
    for kind, keys in {"lights": LIGHT_KEYS, **GPIO_KEYS}.items():
        assert set(forms.member_fields(kind, MODELS["IS31FL3207"])) == set(keys) - {"id"}


async def test_add_a_light_without_blinking_the_others(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", "light.desk_shelf")
    history = list(chip.history)
    ring = {"name": "Ring", "type": "rgb", "channels": "4-9", "order": "grb", "current": "1/2"}
    refused = await walk(hass, entry, "light", ring)
    assert refused["errors"] == {"channels": "invalid"}
    assert "in both the light 'Shelf' and" in refused["description_placeholders"]["reason"]
    assert (await walk(hass, entry, "light", ring | {"channels": "7-12"}))["type"] == "menu"
    assert chip.history == history
    await call(hass, "light.turn_on", "light.desk_ring", rgb_color=[255, 0, 0])
    assert chip.currents()[6:12] == approx((0, FULL["IS31FL3236A"] / 2, 0) * 2)
    assert (await walk(hass, entry, "done"))["type"] == "create_entry"


async def test_a_renamed_light_keeps_its_entity_and_a_removed_one_loses_it(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    await call(hass, "light.turn_on", ["light.desk_shelf", "light.desk_left"])
    form = await walk(hass, entry, "edit", {"member": "lights/shelf"})
    assert next(iter(form["data_schema"].schema)).description == {"suggested_value": "Shelf"}
    await walk(hass, entry, "edit", {"member": "lights/shelf"}, {"name": "Top", "channels": "5"})
    await state_is(hass, "light.desk_shelf", "on", friendly_name="Desk Top")
    await walk(hass, entry, "light", {"name": "Shelf", "channels": "6"})
    await walk(hass, entry, "remove", {"members": ["lights/left"]})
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
    await walk(hass, entry, "light", {"name": "New", "channels": "3"})
    assert (chip.history, chip.gpio_history) == before
    await state_is(hass, "light.keys_off", "on")


async def test_pins(hass):
    entry, chip = await set_up(hass, "IS31FL3216", "Keys", lights=[])
    bell = {"name": "Bell", "channel": "9", "invert": True, "device_class": "sound"}
    await walk(hass, entry, "input", bell)
    assert (await walk(hass, entry, "output", {"name": "Fan", "channel": "9"}))["errors"]
    await walk(hass, entry, "output", {"name": "Fan", "channel": "10"})
    await call(hass, "switch.turn_on", "switch.keys_fan")
    assert chip.gpio_level(10) is True
    chip.set_input(9, False)
    await state_is(hass, "binary_sensor.keys_bell", "on", device_class="sound")
    refused = await walk(hass, entry, "identify", {"channel": "10"})
    assert "GPIO pin 'Fan'" in refused["description_placeholders"]["reason"]


async def test_chip_options_and_settings(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    assert (await walk(hass, entry, "chip", {"max_current": 10}))["errors"] == {
        "max_current": "invalid"
    }
    await walk(hass, entry, "chip", {"max_current": 10, "r_ext": "3.3k"})
    await call(hass, "light.turn_on", "light.desk_left")
    await walk(hass, entry, "settings", {"pwm_frequency": "3 kHz", "outputs": "on"})
    chip = chip_of(hass, entry)
    assert (chip.peak_currents()[0], chip.register(0x4B)) == (approx(76.05 / 3.3 / 3), 0)
    await walk(hass, entry, "chip", {})
    assert entry.options.keys() == {"lights", "settings"}


async def test_a_pin_that_another_chip_has_is_refused(hass):
    await set_up(hass, sdb_pin="17")
    entry, _ = await set_up(hass, "IS31FL3216", "Keys")
    assert (await walk(hass, entry, "chip", {"interrupt_pin": "17"}))["errors"] == {
        "interrupt_pin": "invalid"
    }


async def test_blink_an_output_that_has_no_light(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    menu = await walk(hass, entry, "identify", {"channel": "30"}, {})
    assert menu["type"] == "menu"
    await until(lambda: len(chip.history) > 3)
    lit = [currents for _, currents in chip.history if any(currents)]
    assert all(0 < sum(currents) == currents[29] < 2 for currents in lit)


async def test_a_chip_that_is_not_running_cannot_blink(hass):
    assert (await walk(hass, make_entry(hass), "identify"))["reason"] == "not_loaded"

"""Adding and moving a chip."""

import pytest
from homeassistant.helpers import entity_registry as er

from tests.support.home_assistant import call, chip_of, make_entry, set_up

FIRST = {"name": "Desk", "model": "IS31FL3236A", "bus": "sim", "layout": "rgb"}


def offered(form, field):
    options = form["data_schema"].schema[field].config["options"]
    return [each["label"] for each in options]


async def begin(hass, **changes):
    flows = hass.config_entries.flow
    first = await flows.async_init("is31fl", context={"source": "user"})
    return first, await flows.async_configure(first["flow_id"], FIRST | changes)


async def answer(hass, form, **data):
    result = await hass.config_entries.flow.async_configure(form["flow_id"], data)
    await hass.async_block_till_done()
    return result


async def test_twelve_rgb_lights_take_two_forms(hass, kernel):
    chip = kernel.bus.attach("IS31FL3236A", 0x3D)
    first, second = await begin(hass, bus=kernel.path)
    assert list(first["data_schema"].schema) == ["name", "model", "bus", "layout"]
    assert offered(first, "bus") == [
        f"{kernel.path} (bcm2835 (i2c@7e804000))",
        "Simulated (no hardware)",
    ]
    assert first["description_placeholders"] == {"advice": ""}
    assert offered(second, "address") == [
        *("0x3C (AD to GND)", "0x3D (AD to SCL)", "0x3E (AD to SDA)", "0x3F (AD to VCC)")
    ]
    failed = await answer(hass, second, address="0x3C")
    assert (failed["errors"], hass.config_entries.async_entries()) == ({"base": "no_answer"}, [])
    done = await answer(hass, failed, address="0x3D")
    assert (done["type"], done["result"].version) == ("create_entry", 1)
    assert len(hass.states.async_all("light")) == 12
    await call(hass, "light.turn_on", "light.desk_rgb_12", transition=0)
    assert all(chip.currents()[33:])


async def test_with_no_bus_it_explains_and_still_offers_the_simulator(hass, kernel):
    kernel.node.unlink()
    first, second = await begin(hass, model="SN3218", layout="none")
    advice = first["description_placeholders"]["advice"]
    assert all(text in advice for text in ("dtparam=i2c_arm=on", "i2c-dev", "is31fl2mqtt"))
    assert offered(second, "address") == ["0x54"]
    assert (await answer(hass, second))["options"] == {"lights": []}


async def test_a_kernel_drivers_address_is_refused(hass, kernel):
    kernel.held = {0x3C}
    _, second = await begin(hass, bus=kernel.path)
    assert (await answer(hass, second))["errors"] == {"base": "kernel_driver"}


async def test_a_blank_name_is_asked_again(hass):
    _, again = await begin(hass, name=" ")
    assert again["errors"] == {"name": "invalid_name"}
    assert (await answer(hass, again, **FIRST))["step_id"] == "address"


async def test_a_duplicate_is_refused(hass):
    await set_up(hass)
    _, second = await begin(hass, model="IS31FL3236")
    assert (await answer(hass, second, address="0x3C"))["reason"] == "already_configured"


async def test_reconfigure_moves_a_chip_with_its_entities_and_state(hass, kernel):
    entry, left_behind = await set_up(hass, on_exit="off")
    await call(hass, "light.turn_on", "light.desk_channel_2")
    before = set(er.async_get(hass).entities)
    moved = kernel.bus.attach("IS31FL3236A", 0x3F)
    form = await entry.start_reconfigure_flow(hass)
    form = await answer(hass, form, bus=kernel.path, address="0x3E")
    assert form["errors"] == {"base": "no_answer"}
    done = await answer(hass, form, bus=kernel.path, address="0x3F")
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
    form = await entry.start_reconfigure_flow(hass)
    assert (await answer(hass, form, bus="sim", address=address))["reason"] == reason
    assert chip_of(hass, entry) is chip

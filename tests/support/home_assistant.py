"""Helpers for tests that run in Home Assistant."""

import asyncio
import logging
import time

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.is31fl.core.chips import MODELS
from custom_components.is31fl.core.values import slug
from custom_components.is31fl.entries import async_get_controller, entry_spec
from tests.support.home_assistant_dialog import Dialog
from tests.support.mosquitto import PATIENCE


async def until(check, what=None):
    """Give the first true result of `check`. The limit only ends a test that would hang."""
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        assert time.monotonic() < deadline, f"never happened: {what() if what else check}"
        await asyncio.sleep(0.005)
    return result


async def state_is(hass, entity_id, state, **attributes):
    def matches():
        now = hass.states.get(entity_id)
        return now and now.state == state and attributes.items() <= now.attributes.items()

    await until(matches, lambda: f"{state} {attributes}, not {hass.states.get(entity_id)}")


async def call(hass, action, entity_id=None, *, response=False, **data):
    data |= {"entity_id": entity_id} if entity_id else {}
    domain, name = action.split(".")
    return await hass.services.async_call(domain, name, data, True, return_response=response)


async def act(hass, broker, name, **data):
    """Run an action on the light Ring of Desk: through the integration, or else by MQTT."""
    if hass.services.has_service("is31fl", name):
        await call(hass, f"is31fl.{name}", "light.desk_ring", **data)
    else:
        broker.watch().send(f"is31fl/hall/desk/action/{name}", {"light": "Ring", **data})


def make_entry(hass, model="IS31FL3236A", name="Desk", bus="sim", address=None, **options):
    """Add an entry, as the flows would have stored it, and do not set it up."""
    address = address or f"0x{next(iter(MODELS[model].addresses.values())):02X}"
    for kind in options.keys() & {"lights", "inputs", "outputs"}:
        options[kind] = [{"id": slug(each["name"]), **each} for each in options[kind]]
    entry = MockConfigEntry(
        domain="is31fl",
        title=name,
        data={"model": model, "bus": bus, "address": address},
        options={"transition": 0, **options},
        unique_id=f"{bus}:{address}",
    )
    entry.add_to_hass(hass)
    return entry


def chip_of(hass, entry):
    return async_get_controller(hass).hardware.simulate(entry_spec(entry))


def lit(chip):
    return [channel for channel, current in enumerate(chip.currents(), 1) if current]


async def set_up(hass, *arguments, **keys):
    entry = make_entry(hass, *arguments, **keys)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    return entry, chip_of(hass, entry)


async def add_chip(hass, model="IS31FL3236A", name="Desk"):
    """Add a simulated chip through the forms, with its automatic lights."""
    dialog = await (await Dialog.add(hass)).submit(model=model, name=name, bus="sim")
    entry = (await dialog.submit() if dialog.step else dialog).result["result"]
    return entry, chip_of(hass, entry)


async def add_group(hass, name, lights):
    """Add a light group as the Helpers page would, and give its entity id."""
    options = {"group_type": "light", "name": name, "entities": lights, "hide_members": False}
    entry = MockConfigEntry(domain="group", title=name, options=options)
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    return f"light.{slug(name)}"


async def set_up_scenes(hass):
    """Load scenes. Home Assistant adds `scene.create` in the background, so wait for that."""
    assert await async_setup_component(hass, "scene", {})
    await until(lambda: hass.services.has_service("scene", "create"))


def device_of(hass, entity_id):
    return er.async_get(hass).async_get(entity_id).device_id


async def enable_all(hass, entry):
    """Enable the entities that start disabled."""
    registry = er.async_get(hass)
    for each in er.async_entries_for_config_entry(registry, entry.entry_id):
        registry.async_update_entity(each.entity_id, disabled_by=None)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()


def complaints(records):
    """Give warnings and errors, except for what is said of any custom integration or slow host."""
    slow_host = ("Executing <", "Updating state for ", "zlib_ng and isal")
    harmless = ("has not been tested by Home Assistant", *slow_host)
    lines = (record.getMessage() for record in records if record.levelno >= logging.WARNING)
    return [line for line in lines if not any(text in line for text in harmless)]

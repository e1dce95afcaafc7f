"""The Home Assistant examples, against the bridge's example files."""

import re
from pathlib import Path

import yaml
from homeassistant.setup import async_setup_component
from pytest import approx

from tests.support.datasheets import FULL
from tests.support.home_assistant import call, state_is, until
from tests.support.home_assistant_dialog import Dialog

EXAMPLES = Path(__file__).parents[2] / "examples"
DASHBOARD = (EXAMPLES / "home-assistant/dashboard.yaml").read_text()
AUTOMATIONS = yaml.safe_load((EXAMPLES / "home-assistant/automations.yaml").read_text())
CHIPS = {
    path.stem[6:]: yaml.safe_load(path.read_text())["chips"][0] | {"bus": "sim"}
    for path in EXAMPLES.glob("bridge/is31fl*.yaml")
}


async def test_every_entity_on_the_dashboard_exists(hass, bridged):
    await bridged("light.panel_rgb_1", CHIPS["3236a"], CHIPS["3207"])
    entities = re.findall(r"\b[a-z_]+\.(?:desk|panel)_\w+", str(yaml.safe_load(DASHBOARD)))
    assert len(entities) == 13
    await until(lambda: all(map(hass.states.get, entities)))


async def test_the_automations(hass, bridged):
    chips = (
        await bridged("binary_sensor.keys_bell", CHIPS["3236a"], CHIPS["3196a"], CHIPS["3216"])
    ).chips
    await state_is(hass, "binary_sensor.keys_bell", "off")
    await (await Dialog.add(hass)).submit(model="bridges")
    assert await async_setup_component(hass, "automation", {"automation": AUTOMATIONS})
    hass.states.async_set("sensor.washer_progress", "25")
    hass.states.async_set("binary_sensor.mailbox", "on")
    chips["keys"].set_input(9, False)
    quarter = approx((FULL["IS31FL3236A"],) * 6 + (0,) * 18)
    await until(lambda: chips["desk"].currents()[6:30] == quarter)
    await state_is(hass, "light.badge_mail", "on", effect="Breathe")
    await state_is(hass, "select.keys_frame_mode", "Auto frame play")
    await call(hass, "automation.turn_off", "all")

"""The Home Assistant examples, against the bridge's example files."""

import re
import shutil
from pathlib import Path

import yaml
from homeassistant.setup import async_setup_component
from pytest import approx
from pytest_homeassistant_custom_component.common import async_mock_service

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


async def test_the_blueprint_names_the_fault(hass, bridged, tmp_path, expected_complaints):
    expected_complaints.append("(OUT5) is open")
    folder = tmp_path / "blueprints/automation"
    folder.mkdir(parents=True)
    shutil.copy(EXAMPLES / "home-assistant/fault-blueprint.yaml", folder)
    chip = (await bridged("light.panel_rgb_2", CHIPS["3207"] | {"poll_interval": 0.1})).chip
    sensors = ["binary_sensor.panel_open_led", "binary_sensor.panel_over_temperature"]
    blueprint = {"path": "fault-blueprint.yaml", "input": {"sensors": sensors}}
    assert await async_setup_component(
        hass, "automation", {"automation": {"use_blueprint": blueprint}}
    )
    notes = async_mock_service(hass, "persistent_notification", "create")
    chip.open_outputs = {5}
    await call(hass, "light.turn_on", "light.panel_rgb_2")
    await until(lambda: notes)
    chip.temperature = 110
    await until(lambda: len(notes) == 2)
    assert [note.data["message"] for note in notes] == [
        "Panel Open LED: RGB 2 (OUT 5)",
        "Panel Over-temperature",
    ]

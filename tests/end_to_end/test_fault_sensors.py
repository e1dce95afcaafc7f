"""What an owner sees of broken LEDs, through the bridge and through the integration."""

import json

import pytest

from is31fl2mqtt import store
from tests.support.home_assistant import call, set_up, state_is, until

RING = {"name": "Ring", "type": "rgb", "channels": "1-6"}
LIGHT, BUTTON = "light.desk_ring", "button.desk_test_leds"
OPEN_5 = "Ring, pixel 2, green (OUT5): open"


class Bridged:
    def __init__(self, hass, bridged, folder):
        self.hass, self.bridged, self.file = hass, bridged, folder / "state.json"
        self.running = None

    async def start(self, **keys):
        chip = {"name": "Desk", "model": "3207", "transition": 0, "lights": [RING], **keys}
        hardware = self.running and self.running.hardware
        self.running = await self.bridged(LIGHT, chip, hardware=hardware, state_file="state.json")
        self.chip = self.running.chip

    async def edit(self, **keys):
        await self.hass.async_add_executor_job(self.running.stop)
        await state_is(self.hass, LIGHT, "unavailable")
        await self.start(**keys)

    def saved(self):
        return json.loads(self.file.read_text())["chips"]["desk"] if self.file.exists() else {}


class Direct:
    def __init__(self, hass, storage):
        self.hass, self.storage = hass, storage

    async def start(self, **keys):
        self.entry, self.chip = await set_up(self.hass, "IS31FL3207", lights=[RING], **keys)

    async def edit(self, **keys):
        self.hass.config_entries.async_update_entry(self.entry, options=self.entry.options | keys)
        await self.hass.config_entries.async_reload(self.entry.entry_id)

    def saved(self):
        return self.storage.get(f"is31fl.{self.entry.entry_id}", {}).get("data", {})


@pytest.fixture(params=["bridge", "integration"])
def desk(request, hass, bridged, hass_storage, tmp_path, monkeypatch, expected_complaints):
    expected_complaints.extend(["(OUT5) is open", "'Desk' is unavailable"])
    monkeypatch.setattr(store, "DELAY", 0.01)
    monkeypatch.setattr("custom_components.is31fl.runtime.SAVE_DELAY", 0.01)
    if request.param == "bridge":
        return Bridged(hass, bridged, tmp_path)
    return Direct(hass, hass_storage)


async def sensors_are(hass, open_led, faulty_leds, **attributes):
    await state_is(hass, "binary_sensor.desk_open_led", open_led, **attributes)
    await state_is(hass, "sensor.desk_faulty_leds", faulty_leds)


async def test_a_fault_is_unknown_then_found_saved_kept_and_cleared(hass, desk):
    await desk.start(poll_interval=86400)
    await sensors_are(hass, "unknown", "unknown", untested=[1, 2, 3, 4, 5, 6])
    await until(desk.saved)  # From here on, only the results can cause a save.
    desk.chip.open_outputs = {5}
    await call(hass, "button.press", BUTTON)
    await sensors_are(hass, "on", OPEN_5, channels=[5], untested=[])
    await until(lambda: desk.saved().get("faults", {}).get("outputs", {}).get("5") == "open")
    await desk.edit(poll_interval=86400, gamma=2)
    await sensors_are(hass, "on", OPEN_5)
    desk.chip.open_outputs = set()
    await call(hass, "button.press", BUTTON)
    await sensors_are(hass, "off", "OK")
    await until(lambda: desk.saved()["faults"]["outputs"]["5"] == "good")


async def test_a_blinking_led_is_tested_with_no_poll_and_a_weak_one_is_not(hass, desk):
    await desk.start(poll_interval=86400)
    await sensors_are(hass, "unknown", "unknown")
    desk.chip.open_outputs = {5}
    await call(hass, "light.turn_on", LIGHT, rgb_color=[255, 21, 255])
    await sensors_are(hass, "off", "OK", untested=[2, 5])
    await call(hass, "light.turn_on", LIGHT, rgb_color=[0, 255, 0], effect="Blink")
    await sensors_are(hass, "on", OPEN_5, untested=[])


async def test_a_chip_that_was_lost_comes_back_with_no_results(hass, desk):
    await desk.start(poll_interval=0.1)
    desk.chip.open_outputs = {5}
    await sensors_are(hass, "unknown", "unknown")
    await call(hass, "button.press", BUTTON)
    await sensors_are(hass, "on", OPEN_5)
    await until(lambda: "faults" in desk.saved())
    desk.chip.connected = False
    await sensors_are(hass, "unavailable", "unavailable")
    await until(lambda: "faults" not in desk.saved())
    desk.chip.open_outputs, desk.chip.connected = set(), True
    await sensors_are(hass, "unknown", "unknown")

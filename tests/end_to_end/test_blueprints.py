"""The blueprints as an owner uses them, through either front end, and through interruptions."""

import shutil
from pathlib import Path

import pytest
import yaml
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.support.home_assistant import call, lit, set_up, state_is, until

EXAMPLES = Path(__file__).parents[2] / "examples/home-assistant"
PANEL = {
    "name": "Panel",
    "model": "IS31FL3207",
    "transition": 0,
    "poll_interval": 0.1,
    "lights": [
        {"name": "Left", "type": "rgb", "channels": "1-3"},
        {"name": "Right", "type": "rgb", "channels": "4-6"},
    ],
    "notifications": [{"name": "Gate", "light": "Left", "color": "blue"}],
}
LEFT, RIGHT, GATE = "light.panel_left", "light.panel_right", "switch.panel_gate"
OPEN, HOT = "binary_sensor.panel_open_led", "binary_sensor.panel_over_temperature"
MEMORY = "input_text.faults"
OUT5_IS_OPEN, TOO_HOT = "Panel Open LED: Right (OUT 5)", "Panel Over-temperature"


class House:
    """One chip, and automations that are saved as the editor saves them."""

    def __init__(self, hass, bridged, entry):
        self._hass, self._bridged, self._entry = hass, bridged, entry
        self._running, self._automations = None, {}

    async def connect(self):
        if self._bridged:
            hardware = self._running and self._running.hardware
            self._running = await self._bridged(LEFT, PANEL, hardware=hardware)
            self.chip = self._running.chip
        elif self._entry.domain == "is31fl":
            assert await self._hass.config_entries.async_setup(self._entry.entry_id)
        else:
            self._entry, self.chip = await set_up(self._hass, **PANEL)
        for entity_id in (LEFT, RIGHT, GATE):
            await until(lambda e=entity_id: self._state(e) in ("on", "off"))

    async def disconnect(self):
        """Stop the bridge, or unload the chip's entry."""
        if self._bridged:
            await self._hass.async_add_executor_job(self._running.stop)
        else:
            assert await self._hass.config_entries.async_unload(self._entry.entry_id)
        for entity_id in (LEFT, GATE, OPEN, HOT):
            await state_is(self._hass, entity_id, "unavailable")

    async def save(self, blueprint, key="first", **inputs):
        use = {"path": f"{blueprint}-blueprint.yaml", "input": inputs}
        self._automations[key] = {"id": key, "alias": key, "use_blueprint": use}
        await self._load(self._automations.values(), id=key)

    async def stop_home_assistant(self):
        """End the automations and their runs, and unload the entry that makes the entities."""
        await self._load([])
        assert await self._hass.config_entries.async_unload(self._entry.entry_id)
        self._hass.set_state(CoreState.not_running)

    async def start_home_assistant(self):
        await self._load(self._automations.values())
        assert await self._hass.config_entries.async_setup(self._entry.entry_id)
        await self._hass.async_start()
        await until(lambda: self._state(LEFT) in ("on", "off"))

    async def _load(self, automations, **data):
        file = Path(self._hass.config.path("configuration.yaml"))
        text = yaml.safe_dump({"automation": list(automations)})
        await self._hass.async_add_executor_job(file.write_text, text)
        await call(self._hass, "automation.reload", **data)

    def _state(self, entity_id):
        return getattr(self._hass.states.get(entity_id), "state", None)


@pytest.fixture(params=["bridge", "integration"])
async def house(request, hass, bridged, mqtt_entry, tmp_path, expected_complaints):
    expected_complaints.extend([") is open", "'Panel' is unavailable"])
    shutil.copytree(EXAMPLES, tmp_path / "blueprints/automation")
    assert await async_setup_component(hass, "automation", {})
    assert await async_setup_component(hass, "input_text", {"input_text": {"faults": {"max": 255}}})
    house = House(hass, bridged if request.param == "bridge" else None, mqtt_entry)
    await house.connect()
    yield house
    await call(hass, "automation.turn_off", "all")


class Owner:
    """Breaks and mends LEDs, and reads the notifications."""

    def __init__(self, hass, chip):
        self._hass, self._chip = hass, chip
        self._notes = async_mock_service(hass, "persistent_notification", "create")

    async def finds_open(self, *outputs):
        self._chip.open_outputs = set(outputs)
        await call(self._hass, "light.turn_on", [LEFT, RIGHT])
        state = "on" if outputs else "off"
        await state_is(self._hass, OPEN, state, channels=list(outputs), untested=[])

    async def is_told(self, *messages):
        await until(lambda: len(self._notes) >= len(messages), lambda: messages)
        assert [note.data["message"] for note in self._notes] == list(messages)
        self._notes.clear()

    async def is_told_nothing(self):
        """Cause another fault. The automation looks at that sensor last, so it must come alone."""
        await state_is(self._hass, HOT, "off")
        self._chip.temperature = 145
        await self.is_told(TOO_HOT)
        self._chip.temperature = 25
        await state_is(self._hass, HOT, "off")


@pytest.fixture
async def owner(hass, house):
    """An owner with the fault blueprint, given only the input that it needed in 0.3.0."""
    owner = Owner(hass, house.chip)
    await house.save("fault", sensors=[OPEN, HOT])
    await owner.finds_open(5)
    await owner.is_told(OUT5_IS_OPEN)
    return owner


async def test_a_second_fault_is_told_and_a_mended_one_is_not(owner):
    await owner.finds_open(1, 5)
    await owner.is_told("Panel Open LED: Left, Right (OUT 1, 5). New: OUT 1")
    await owner.finds_open(1)
    await owner.is_told_nothing()


async def test_a_fault_that_clears_and_returns_is_told_again(owner):
    for _ in range(2):
        await owner.finds_open()
        await owner.is_told_nothing()
        await owner.finds_open(5)
        await owner.is_told(OUT5_IS_OPEN)


async def test_after_a_reconnection_only_a_new_fault_is_told(house, owner):
    await house.disconnect()
    await house.connect()
    await owner.finds_open(5)
    await owner.is_told_nothing()

    await house.disconnect()
    house.chip.open_outputs = {5, 6}
    await house.connect()
    await owner.finds_open(5, 6)
    await owner.is_told("Panel Open LED: Right (OUT 5, 6). New: OUT 6")


async def test_a_fault_is_not_new_when_a_chip_that_was_unplugged_finds_it_again(hass, house, owner):
    await call(hass, "light.turn_off", RIGHT)
    await state_is(hass, RIGHT, "off")
    house.chip.connected = False
    await state_is(hass, OPEN, "unavailable")
    house.chip.connected = True
    await state_is(hass, OPEN, "off", untested=[4, 5, 6])
    await owner.finds_open(5)
    await owner.is_told_nothing()


async def test_a_restart_clears_notifications_so_a_lasting_fault_is_told_once_more(house, owner):
    await house.stop_home_assistant()
    await house.start_home_assistant()
    await owner.is_told(OUT5_IS_OPEN)
    await owner.is_told_nothing()


async def test_with_a_memory_a_restart_tells_only_what_is_new(hass, house):
    owner = Owner(hass, house.chip)
    await owner.finds_open(5)
    await house.save("fault", sensors=[OPEN, HOT], memory=MEMORY)
    await owner.is_told(OUT5_IS_OPEN)
    await state_is(hass, MEMORY, f'{{"{OPEN}":[5]}}')
    await house.stop_home_assistant()
    await house.start_home_assistant()
    await owner.finds_open(5)
    await owner.is_told_nothing()

    await state_is(hass, MEMORY, f'{{"{OPEN}":[5]}}')
    await house.stop_home_assistant()
    house.chip.open_outputs = {5, 6}
    await house.start_home_assistant()
    await owner.is_told("Panel Open LED: Right (OUT 5, 6). New: OUT 6")


async def test_own_actions_that_fail_do_not_make_a_fault_new(hass, house, expected_complaints):
    expected_complaints.append("no phone")
    owner = Owner(hass, house.chip)
    async_mock_service(hass, "notify", "phone", raise_exception=HomeAssistantError("no phone"))
    tell = {"action": "persistent_notification.create", "data": {"message": "{{ message }}"}}
    await house.save("fault", sensors=f"{OPEN}, {HOT}", notify=[tell, {"action": "notify.phone"}])
    await owner.finds_open(5)
    await owner.is_told(OUT5_IS_OPEN)
    await owner.is_told_nothing()


async def test_a_state_shows_as_soon_as_the_automation_is_saved(hass, house):
    hass.states.async_set("cover.gate", "open")
    await house.save("state", entity="cover.gate", states=["open"], notification=GATE)
    await until(lambda: lit(house.chip) == [3])
    await house.save("state", entity="cover.gate", states=["closed"], notification=GATE)
    await until(lambda: lit(house.chip) == [])


async def test_saving_another_automation_leaves_a_dismissed_notification_off(hass, house):
    hass.states.async_set("binary_sensor.gate", "on")
    await house.save("state", entity="binary_sensor.gate", notification=GATE)
    await state_is(hass, GATE, "on")
    await call(hass, "button.press", "button.panel_dismiss_notifications")
    await state_is(hass, GATE, "off")
    last_run = hass.states.get("automation.first").attributes["last_triggered"]
    await house.save("fault", "second", sensors=[OPEN])
    await hass.async_block_till_done()
    await state_is(hass, "automation.first", "on", last_triggered=last_run)
    assert lit(house.chip) == []


async def test_a_state_that_changed_during_an_interruption_shows_after_it(hass, house):
    hass.states.async_set("binary_sensor.gate", "off")
    await house.save("state", entity="binary_sensor.gate", notification=GATE)
    for stop, start in (
        (house.disconnect, house.connect),
        (house.stop_home_assistant, house.start_home_assistant),
    ):
        for state, outputs in (("on", [3]), ("off", [])):
            await stop()
            hass.states.async_set("binary_sensor.gate", state)
            await start()
            await state_is(hass, GATE, state)
            await until(lambda outputs=outputs: lit(house.chip) == outputs)

"""Slow light in Home Assistant, through both front ends."""

import pytest
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
from pytest import approx

from custom_components.is31fl.entries import async_get_controller
from is31fl.engine.hardware import Hardware
from tests.support.datasheets import milliamps
from tests.support.home_assistant import call, set_up, set_up_scenes, state_is, until
from tests.support.home_assistant_dialog import Dialog
from tests.support.manual import Clock

MODEL, LAMP = "IS31FL3236A", "light.desk_lamp"
KEYS = {"lights": [{"name": "Lamp", "channels": "1"}], "transition": 0, "poll_interval": 86400}


class Desk:
    """One chip on a clock that can jump, behind a front end that can be restarted."""

    def __init__(self, hass, bridged):
        self._hass, self._bridged, self.clock = hass, bridged, Clock()

    async def start(self, **keys):
        self._keys = KEYS | keys
        if self._bridged:
            self._hardware = Hardware(self.clock, record=True, utc=self.clock.utc)
            await self._start_bridge()
            await (await Dialog.add(self._hass)).submit(model="bridges")
        else:
            hardware = async_get_controller(self._hass).hardware
            hardware.clock, hardware.utc = self.clock, self.clock.utc
            self._entry, self.chip = await set_up(self._hass, **self._keys)

    async def _start_bridge(self):
        chip = {"name": "Desk", "model": MODEL, **self._keys}
        self._bridge = await self._bridged(LAMP, chip, hardware=self._hardware)
        self.chip = self._bridge.chip

    async def restart(self, gap):
        if self._bridged:
            await self._hass.async_add_executor_job(self._bridge.stop)
        else:
            self._hass.bus.async_fire("homeassistant_stop")
            await self._hass.async_block_till_done()
            await self._hass.config_entries.async_unload(self._entry.entry_id)
        await state_is(self._hass, LAMP, "unavailable")
        held = self.chip.currents()[0]
        self.clock.skipped += gap
        if self._bridged:
            await self._start_bridge()
        else:
            await self._hass.config_entries.async_setup(self._entry.entry_id)
        return held

    async def skip(self, seconds):
        """Move the clock on, and wake the chip's thread with a call that changes nothing."""
        await call(self._hass, "is31fl.dismiss", LAMP)  # A bridge now has the commands before it.
        self.clock.skipped += seconds
        await call(self._hass, "is31fl.dismiss", LAMP)

    async def shows(self, brightness):
        await until(lambda: self.chip.currents()[0] == at(brightness), self.chip.currents)


def at(brightness):
    return approx(milliamps(MODEL, 255, brightness=brightness)[0] if brightness else 0, rel=0.05)


@pytest.fixture(params=["bridge", "integration"])
def desk(request, hass, bridged):
    return Desk(hass, bridged if request.param == "bridge" else None)


async def test_a_fade_of_a_day_goes_on_after_a_restart_and_can_be_stopped(hass, desk):
    await desk.start()
    await call(hass, "is31fl.fade", LAMP, duration={"days": 1}, brightness_pct=100)
    await desk.skip(86400 * 0.4)
    assert await desk.restart(gap=86400 * 0.2) == at(102)
    await desk.shows(153)
    await state_is(hass, LAMP, "on", brightness=255)
    await call(hass, "is31fl.stop_fade", LAMP)
    await state_is(hass, LAMP, "on", brightness=153)
    await desk.skip(86400)
    await desk.shows(153)


async def test_saving_a_form_leaves_a_sunrise_where_it_is(hass):
    desk = Desk(hass, None)
    await desk.start()
    await call(hass, "light.turn_on", LAMP, brightness=255, transition=6000)
    await desk.skip(3000)
    desk.chip.history.clear()
    (entry,) = hass.config_entries.async_entries("is31fl")
    await (await Dialog.configure(hass, entry, "chip")).submit(report_fades="on")
    assert hass.states.get(LAMP).attributes["brightness"] == approx(128, abs=2)
    assert all(currents[0] == at(128) for _, currents in desk.chip.history)
    await desk.shows(128)


async def test_with_report_fades_a_dimmer_button_and_a_scene_act_on_what_is_shown(hass, desk):
    await desk.start(report_fades=True)
    await set_up_scenes(hass)
    await call(hass, "light.turn_on", LAMP, brightness=255, transition=6000)
    await state_is(hass, LAMP, "on", brightness=1)
    await desk.skip(2400)
    await until(lambda: hass.states.get(LAMP).attributes["brightness"] > 100)
    await call(hass, "light.turn_on", LAMP, brightness_step_pct=-10)
    await desk.shows(76)
    await call(hass, "light.turn_off", LAMP, transition=6000)
    await desk.skip(3000)
    await until(lambda: (hass.states.get(LAMP).attributes["brightness"] or 99) < 50)
    await call(hass, "scene.apply", entities={LAMP: "off"})
    await desk.shows(0)


async def test_half_an_hour_adds_at_most_255_states(hass, desk):
    await desk.start(report_fades=True)
    states = []

    @callback
    def note(event):
        if event.data["entity_id"] == LAMP:
            states.append(event.data["new_state"].attributes["brightness"])

    hass.bus.async_listen(EVENT_STATE_CHANGED, note)
    await call(hass, "is31fl.fade", LAMP, duration=1800, brightness=255)
    for _ in range(361):
        await desk.skip(5)
    await state_is(hass, LAMP, "on", brightness=255)
    assert (states == sorted(states), 100 < len(states) <= 255) == (True, True)

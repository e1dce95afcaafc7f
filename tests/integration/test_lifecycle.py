"""Set-up, unloading, restarts and faults."""

import errno
import os
import threading
from datetime import timedelta

import pytest
from homeassistant.config_entries import ConfigEntryDisabler, ConfigEntryState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt
from pytest import approx
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.is31fl.core.engine.schedule import Schedule
from custom_components.is31fl.diagnostics import async_get_config_entry_diagnostics
from is31fl.bus.linux import LinuxBus
from tests.support.datasheets import FULL, milliamps
from tests.support.home_assistant import call, chip_of, make_entry, set_up, state_is, until
from tests.support.kernel import fail

CHIP = "IS31FL3236A"
ONE = "light.desk_channel_1"


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("is31fl")]


def descriptors():
    return len(os.listdir("/proc/self/fd"))  # noqa: PTH208 - only a count is needed.


async def skip(hass, seconds):
    async_fire_time_changed(hass, dt.utcnow() + timedelta(seconds=seconds))
    await hass.async_block_till_done(wait_background_tasks=True)


async def test_a_bus_has_one_worker_and_unloading_leaves_nothing(hass, kernel):
    chip = kernel.bus.attach(CHIP, 0x3C)
    kernel.bus.attach("IS31FL3207", 0x34)
    before = descriptors()
    entries = [
        make_entry(hass, bus=kernel.path),
        make_entry(hass, "IS31FL3207", "Panel", kernel.path),
    ]
    await hass.config_entries.async_setup(entries[0].entry_id)
    await hass.async_block_till_done()
    await call(hass, "light.turn_on", ONE)
    history = list(chip.history)
    assert len(workers()) == 1
    for change in (hass.config_entries.async_reload, hass.config_entries.async_unload):
        for entry in entries:
            assert await change(entry.entry_id)
    assert (workers(), descriptors(), chip.history) == ([], before, history)


async def test_no_bus_call_runs_in_the_event_loop(hass, kernel, monkeypatch):
    kernel.bus.attach(CHIP, 0x3C)
    callers = set()

    def ioctl(*arguments):
        callers.add(threading.current_thread())
        kernel.ioctl(*arguments)

    monkeypatch.setattr("smbus2.smbus2.ioctl", ioctl)
    entry = make_entry(hass, bus=kernel.path, on_exit="off")
    await hass.config_entries.async_setup(entry.entry_id)
    await call(hass, "light.turn_on", ONE)
    await hass.config_entries.async_remove(entry.entry_id)
    assert callers
    assert threading.current_thread() not in callers


async def test_lights_and_settings_survive_a_restart(hass, hass_storage):
    entry, chip = await set_up(hass, layout="rgb", on_exit="off")
    await call(hass, "light.turn_on", "light.desk_rgb_1", rgb_color=[255, 80, 0], brightness=200)
    await call(hass, "light.turn_on", "light.desk_rgb_2", rgb_color=[0, 0, 255], brightness=99)
    await call(hass, "light.turn_off", "light.desk_rgb_2")
    await call(hass, "select.select_option", "select.desk_pwm_frequency", option="3 kHz")
    hass.bus.async_fire("homeassistant_stop")
    await hass.async_block_till_done()
    assert (any(chip.currents()), workers()) == (False, [])
    chip.power_cycle()
    await hass.config_entries.async_reload(entry.entry_id)
    await call(hass, "light.turn_on", "light.desk_rgb_2")
    wanted = milliamps(CHIP, 255, 80, 0, brightness=200) + milliamps(CHIP, 0, 0, 99)
    assert (chip.currents()[:6], chip.register(0x4B)) == (approx(wanted), 0)


async def test_stored_version_1_opens_and_a_change_is_saved_within_five_seconds(hass, hass_storage):
    entry = make_entry(hass)
    key = f"is31fl.{entry.entry_id}"
    lights = {"channel_1": {"on": True, "brightness": 200, "color": [255]}}
    hass_storage[key] = {"version": 1, "data": {"lights": lights, "settings": {}, "frames": []}}
    await hass.config_entries.async_setup(entry.entry_id)
    await state_is(hass, ONE, "on", brightness=200)
    for brightness in (7, 8):
        await call(hass, "light.turn_on", ONE, brightness=brightness)
        await skip(hass, 4)
        assert hass_storage[key]["data"]["lights"]["channel_1"]["brightness"] == brightness
    assert hass_storage[key]["version"] == 2
    await hass.config_entries.async_remove(entry.entry_id)
    assert key not in hass_storage


async def test_a_newer_store_is_left_alone(hass, hass_storage, expected_complaints):
    expected_complaints.append("Error setting up entry")
    entry = make_entry(hass)
    hass_storage[f"is31fl.{entry.entry_id}"] = stored = {"version": 3, "data": {"new": 1}}
    assert not await hass.config_entries.async_setup(entry.entry_id)
    assert hass_storage[f"is31fl.{entry.entry_id}"] is stored


@pytest.mark.parametrize("how", ["disable", "remove"])
@pytest.mark.parametrize(("on_exit", "lit"), [("keep", True), ("off", False)])
async def test_on_exit_applies_when_an_entry_goes(hass, how, on_exit, lit):
    entry, chip = await set_up(hass, on_exit=on_exit)
    await call(hass, "light.turn_on", ONE)
    if how == "disable":
        await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    else:
        await hass.config_entries.async_remove(entry.entry_id)
    assert any(chip.currents()) is lit


async def test_junk_never_shows_even_with_a_shared_sdb_pin(hass):
    entries = [
        make_entry(hass, sdb_pin="17"),
        make_entry(hass, "IS31FL3208A", "Other", sdb_pin="17"),
    ]
    chips = [chip_of(hass, entry) for entry in entries]
    for chip in chips:
        chip.scramble(0, awake=True)
    await hass.config_entries.async_setup(entries[0].entry_id)
    await state_is(hass, "light.other_channel_1", "off")
    assert [len(chip.history) for chip in chips] == [1, 1]


async def test_a_chip_missing_at_start_is_retried(hass, expected_complaints):
    expected_complaints.append("is unavailable")
    entry = make_entry(hass)
    chip_of(hass, entry).connected = False
    await hass.config_entries.async_setup(entry.entry_id)
    assert (entry.state, workers()) == (ConfigEntryState.SETUP_RETRY, [])
    assert (
        "No answer from 0x3C on sim"
        in (await async_get_config_entry_diagnostics(hass, entry))["error"]
    )
    chip_of(hass, entry).connected = True
    await skip(hass, 11)
    await state_is(hass, ONE, "off")


async def test_a_chip_that_drops_out_is_unavailable_until_it_is_back(hass, expected_complaints):
    expected_complaints.append("'Desk' is unavailable")
    _, chip = await set_up(hass, poll_interval=86400)
    await set_up(hass, "IS31FL3207", "Panel")
    chip.nack(1)
    await call(hass, "light.turn_on", ONE)
    chip.connected = False
    with pytest.raises(HomeAssistantError, match="No answer from 0x3C on sim") as caught:
        await call(hass, "light.turn_on", "light.desk_channel_2")
    assert caught.value.translation_key == "no_answer"
    await state_is(hass, "select.desk_pwm_frequency", "unavailable")
    await state_is(hass, "light.panel_channel_1", "off")
    chip.power_cycle()
    chip.connected = True
    await state_is(hass, ONE, "on")
    assert chip.currents()[0] == approx(FULL[CHIP])


async def test_a_chip_that_lost_power_is_relit(hass):
    _, chip = await set_up(hass, poll_interval=0.1)
    await call(hass, "light.turn_on", ONE)
    chip.power_cycle()
    assert await until(lambda: chip.currents()[0]) == approx(FULL[CHIP])


async def test_a_chip_that_is_missing_at_start_loses_its_fault_results(hass, expected_complaints):
    expected_complaints.extend(["is unavailable", "is open"])
    entry, chip = await set_up(hass, "IS31FL3207")
    chip.open_outputs = {1}
    await call(hass, "button.press", "button.desk_test_leds")
    await state_is(hass, "binary_sensor.desk_open_led", "on")
    await hass.config_entries.async_unload(entry.entry_id)
    chip.connected = False
    await hass.config_entries.async_setup(entry.entry_id)
    chip.open_outputs, chip.connected = set(), True
    await skip(hass, 11)
    await state_is(hass, "binary_sensor.desk_open_led", "unknown")


async def test_faults_reach_their_sensors(hass, expected_complaints):
    expected_complaints.append("(OUT5) is shorted")
    _, chip = await set_up(hass, "IS31FL3207", "Panel", layout="rgb", poll_interval=0.1)
    for broken, temperature, state in (({5}, 145, "on"), (set(), 25, "off")):
        chip.shorted_outputs, chip.temperature = broken, temperature
        await state_is(hass, "binary_sensor.panel_over_temperature", state)
        await call(hass, "button.press", "button.panel_test_leds")
        await state_is(hass, "binary_sensor.panel_shorted_led", state, channels=list(broken))


@pytest.mark.parametrize("key", ["bus_missing", "bus_permission", "kernel_driver", "chip_taken"])
async def test_a_repair_issue_comes_and_goes(hass, kernel, monkeypatch, key):
    kernel.bus.attach(CHIP, 0x3C)
    entry, rival, real_open = make_entry(hass, bus=kernel.path), LinuxBus(kernel.path), os.open

    def guarded_open(path, *rest, **keys):
        return fail(errno.EACCES) if path == kernel.path else real_open(path, *rest, **keys)

    with monkeypatch.context() as patch:
        {
            "bus_missing": kernel.node.unlink,
            "bus_permission": lambda: patch.setattr(os, "open", guarded_open),
            "kernel_driver": lambda: patch.setattr(kernel, "held", {0x3C}),
            "chip_taken": lambda: rival.claim(0x3C),
        }[key]()
        await hass.config_entries.async_setup(entry.entry_id)
    assert [issue.translation_key for issue in ir.async_get(hass).issues.values()] == [key]
    rival.close()
    kernel.node.touch()
    await skip(hass, 11)
    await state_is(hass, ONE, "off")
    assert ir.async_get(hass).issues == {}


async def test_options_that_are_not_valid_stop_the_set_up(hass, expected_complaints):
    expected_complaints.append("Error setting up entry")
    entry = make_entry(hass, gamma=9)
    await hass.config_entries.async_setup(entry.entry_id)
    assert (entry.state, "gamma" in entry.reason) == (ConfigEntryState.SETUP_ERROR, True)


async def test_a_stuck_bus_fails_the_call_and_delays_no_other(
    hass, monkeypatch, expected_complaints
):
    expected_complaints.append("is stuck")
    _, chip = await set_up(hass)
    await set_up(hass, name="Other", bus="sim2")
    released = threading.Event()
    chip.on_latch = released.wait
    try:
        with monkeypatch.context() as patch:
            patch.setattr("custom_components.is31fl.runtime.TIMEOUT", 0.5)
            with pytest.raises(HomeAssistantError, match="sim is stuck"):
                await call(hass, "light.turn_on", ONE)
        await call(hass, "light.turn_on", "light.other_channel_1")
        monkeypatch.setattr("custom_components.is31fl.core.engine.worker.STUCK_AFTER", 0.4)
        await skip(hass, 31)
        await state_is(hass, ONE, "unavailable")
    finally:
        released.set()
    await state_is(hass, ONE, "off")
    await until(lambda: not any(chip.currents()))


async def test_a_dead_worker_is_replaced(hass, monkeypatch, expected_complaints):
    expected_complaints.append("died")
    entry, chip = await set_up(hass)
    await set_up(hass, "IS31FL3207", "Panel")
    (first,) = workers()

    def die_once(*arguments, real=Schedule.step):
        if threading.current_thread() is first:
            raise MemoryError
        real(*arguments)

    monkeypatch.setattr(Schedule, "step", die_once)
    entry.runtime_data.device.command("channel_1", {"state": "ON"})
    await until(lambda: workers() not in ([], [first]))
    await hass.async_block_till_done()
    await state_is(hass, ONE, "on")
    assert chip.currents()[0] == approx(FULL[CHIP])


async def test_diagnostics(hass, expected_complaints):
    expected_complaints.append("(OUT2) is open")
    entry, chip = await set_up(hass, "IS31FL3207", "Panel", poll_interval=0.1)
    chip.open_outputs = {2}
    chip.nack(1)
    await call(hass, "light.turn_on", ["light.panel_channel_1", "light.panel_channel_2"])
    await state_is(hass, "binary_sensor.panel_open_led", "on")
    await call(hass, "light.turn_off", "light.panel_channel_2")
    report = await async_get_config_entry_diagnostics(hass, entry)
    assert (report["counters"]["nacks"], report["readings"]["open_led"]["channels"]) == (1, [2])
    assert report["simulated_milliamps"][0] == approx(FULL["IS31FL3207"])


async def test_diagnostics_hold_the_register_image(hass):
    entry, _ = await set_up(hass, poll_interval=86400)
    await call(hass, "light.turn_on", ONE)
    registers = (await async_get_config_entry_diagnostics(hass, entry))["registers"]
    assert [registers[name] for name in ("00h", "01h", "02h", "4Bh")] == ["01", "FF", "00", "01"]

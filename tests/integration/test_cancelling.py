"""Whoever starts a set-up, an unload or a save may be cancelled at any moment."""

import asyncio
import itertools
from contextlib import suppress

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, CoreState
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script
from homeassistant.setup import async_setup_component

from tests.integration.test_lifecycle import workers
from tests.support.home_assistant import call, chip_of, lit, set_up, until
from tests.support.home_assistant_dialog import Dialog

DOT = {"lights": [{"name": "Dot", "channels": "1"}]}


async def cancel_at(hass, turn, work):
    """Cancel some work once the loop has been handed so many callbacks. Tell if it still ran.

    Each `await` that waits goes on through such a callback, so counting up reaches all of them.
    """
    loop, counter, cancelled = hass.loop, itertools.count(), []
    call_soon = loop.call_soon

    def counting(*arguments, **keys):
        if next(counter) == turn:
            call_soon(lambda: cancelled.append(task.cancel()))
        return call_soon(*arguments, **keys)

    task = loop.create_task(work)
    loop.call_soon = counting
    try:
        await asyncio.wait([task])
    finally:
        del loop.call_soon
    with suppress(asyncio.CancelledError):
        task.result()
    await hass.async_block_till_done()
    return any(cancelled)


async def assert_works(hass, entry):
    assert (entry.state, len(workers())) == (ConfigEntryState.LOADED, 1)
    (light,) = hass.states.async_entity_ids("light")
    for action, outputs in (("light.turn_on", [1]), ("light.turn_off", [])):
        await call(hass, action, light, transition=0)
        assert lit(chip_of(hass, entry)) == outputs


async def test_a_reload_that_is_cancelled_anywhere_ends_loaded(hass):
    entry, _ = await set_up(hass, **DOT)
    for turn in itertools.count():
        was_running = await cancel_at(hass, turn, hass.config_entries.async_reload(entry.entry_id))
        await assert_works(hass, entry)
        if not was_running:
            break
    assert turn > 10


async def test_a_save_that_is_cancelled_anywhere_is_completed_or_dropped(hass):
    entry, _ = await set_up(hass, **DOT)
    for turn in itertools.count():
        dialog = await Dialog.configure(hass, entry, "chip")
        was_running = await cancel_at(hass, turn, dialog.submit(poll_interval=100 + turn))
        await assert_works(hass, entry)
        running = entry.runtime_data.device.spec.poll_interval
        assert running == entry.options.get("poll_interval", running)
        if not was_running:
            break
    assert (turn > 10, running) == (True, 100 + turn)


async def test_adding_and_deleting_leave_nothing_running_wherever_they_are_cancelled(hass):
    for turn in itertools.count():
        dialog = await Dialog.add(hass)
        submit = dialog.submit(model="IS31FL3193", bus="sim", layout="rgb")
        was_running = await cancel_at(hass, turn, (await submit).submit())
        for entry in hass.config_entries.async_entries("is31fl"):
            assert entry.state is ConfigEntryState.LOADED
            await call(hass, "light.turn_on", "all", effect="Blink")
            was_running |= await cancel_at(
                hass, turn, hass.config_entries.async_remove(entry.entry_id)
            )
        assert (hass.config_entries.async_entries("is31fl"), workers()) == ([], [])
        if not was_running:
            break
    assert turn > 10


@pytest.mark.parametrize("stage", ["UNLOAD_IN_PROGRESS", "SETUP_IN_PROGRESS"])
async def test_a_script_that_reloads_the_entry_can_be_restarted(hass, stage):
    entry, _ = await set_up(hass, **DOT)
    assert await async_setup_component(hass, "homeassistant", {})
    step = {"action": "homeassistant.reload_config_entry", "data": {"entry_id": entry.entry_id}}
    script = Script(hass, cv.SCRIPT_SCHEMA([step]), "Reload", "script", script_mode="restart")
    first = hass.async_create_task(script.async_run(context=Context()))
    while entry.state.name != stage and not first.done():  # noqa: ASYNC110 - at every turn.
        await asyncio.sleep(0)
    await script.async_run(context=Context())
    await until(first.done)
    await hass.async_block_till_done()
    await assert_works(hass, entry)


async def test_a_set_up_that_ends_while_home_assistant_stops_lets_go_of_its_chip(hass):
    hass.set_state(CoreState.stopping)
    _, chip = await set_up(hass, **DOT, power_on="on", on_exit="off")
    assert (lit(chip), workers()) == ([], [])
    hass.set_state(CoreState.running)

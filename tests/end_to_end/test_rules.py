"""Rules of light that span a stop, a notification or a scene, through either front end."""

import pytest
from pytest import approx

from tests.support.datasheets import FULL, pixels
from tests.support.home_assistant import act, call, set_up, set_up_scenes, state_is, until

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
RING = "light.desk_ring"
EMBERS = {"name": "Embers", "steps": [{"color": [r, 0, 0], "duration": 0.1} for r in (52, 30)]}
KEYS = {"lights": [{"name": "Ring", "type": "rgb", "channels": "1-18"}], "effects": [EMBERS]}


@pytest.fixture
async def chip(either_way):
    return await either_way(CHIP, **KEYS, transition=0.4)


async def run_embers(hass, chip):
    await call(hass, "light.turn_on", RING, effect="Embers", transition=0)
    await until(lambda: 0 < chip.currents()[0] < 0.3)


def assert_only_embers_were_shown(chip):
    """The stop may fall in either of the effect's two steps."""
    steps = [approx([red, 0, 0] * 6, abs=0.03) for red in (0.72, 0.22)]
    assert chip.currents()[:18] in steps
    assert max(sum(currents) for _, currents in chip.history) < 4.5


async def test_stopping_the_bridge_leaves_a_frame_of_a_dim_effect(hass, bridged):
    running = await bridged(RING, {"name": "Desk", "model": CHIP, **KEYS})
    await run_embers(hass, running.chip)
    await hass.async_add_executor_job(running.stop)
    assert_only_embers_were_shown(running.chip)


async def test_reloading_the_integration_leaves_a_frame_of_a_dim_effect(hass):
    entry, chip = await set_up(hass, CHIP, **KEYS)
    await run_embers(hass, chip)
    assert await hass.config_entries.async_reload(entry.entry_id)
    await until(lambda: 0 < chip.currents()[0] < 0.3)
    assert await hass.config_entries.async_unload(entry.entry_id)
    assert_only_embers_were_shown(chip)


async def test_a_slow_off_does_not_hold_a_dismissed_notification(hass, broker, chip):
    await act(hass, broker, "notify", color="red")
    await until(lambda: chip.currents()[0] == approx(TOP))
    await act(hass, broker, "dismiss")
    await until(lambda: chip.currents()[0] < 0.99 * TOP)
    await call(hass, "light.turn_off", RING, transition=600)
    await until(lambda: not any(chip.currents()))


async def test_a_slow_colour_does_not_hold_the_dark_of_a_flash(hass, chip):
    await call(hass, "light.turn_on", RING, rgb_color=(255, 0, 0), transition=0)
    await until(lambda: chip.currents()[0] == approx(TOP))
    await call(hass, "light.turn_on", RING, flash="long")
    await until(lambda: not any(chip.currents()))
    await call(hass, "light.turn_on", RING, rgb_color=(0, 0, 255), transition=600)
    await state_is(hass, RING, "on", rgb_color=(0, 0, 255))
    await until(lambda: chip.currents()[0] > 0.9 * TOP)


@pytest.mark.parametrize(
    ("name", "data", "effect", "shown"),
    [
        ("set_pixels", {"pixels": ["red", "blue"]}, "Pixels", [(255, 0, 0), (0, 0, 255), 0]),
        ("progress", {"percent": 100 / 3, "color": "lime"}, "Progress", [(0, 255, 0)] * 2 + [0]),
    ],
)
async def test_each_scene_shows_what_it_recorded(
    hass, broker, either_way, name, data, effect, shown
):
    chip = await either_way(CHIP, **KEYS)
    await set_up_scenes(hass)
    looks = {"off": pixels(CHIP, *[255] * 7), effect: pixels(CHIP, *shown)}

    async def shows(look):
        await state_is(hass, RING, "on", effect=look)
        await until(lambda: chip.currents()[:7] == approx(looks[look]))

    await call(hass, "light.turn_on", RING)
    await shows("off")
    await call(hass, "scene.create", scene_id="white", snapshot_entities=[RING])
    await act(hass, broker, name, **data)
    await shows(effect)
    await call(hass, "scene.create", scene_id="pattern", snapshot_entities=[RING])
    for scene, look in [("white", "off"), ("pattern", effect)] * 2:
        await call(hass, "scene.turn_on", f"scene.{scene}")
        await shows(look)


async def test_a_wipe_and_an_effect_with_repeat_come_to_their_end(hass, either_way):
    steps = [{"color": "red", "duration": 0.1}, {"color": "blue", "duration": 1.5}]
    once = {"name": "Once", "repeat": 1, "steps": steps}
    alert = {"name": "Alert", "light": "Ring", "effect": "Once"}
    chip = await either_way(CHIP, **KEYS | {"effects": [once], "notifications": [alert]})
    await call(hass, "light.turn_on", RING, effect="Wipe reverse")
    await until(lambda: all(chip.currents()[:18]))
    first_lit = next(currents for _, currents in chip.history if any(currents))
    assert (first_lit[0], first_lit[17]) == (0, approx(TOP))
    await call(hass, "switch.turn_on", "switch.desk_alert")
    await until(lambda: any(c[:3] == approx((0, 0, TOP)) for _, c in list(chip.history)))
    await until(lambda: all(chip.currents()[:18]))
    await state_is(hass, "switch.desk_alert", "off")
    await state_is(hass, RING, "on", effect="Wipe reverse")

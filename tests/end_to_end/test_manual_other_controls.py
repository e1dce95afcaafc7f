"""docs/other-controls.md: the commands that those programs send, through either front end."""

import pytest
from homeassistant.components.light.intent import INTENT_SET, async_setup_intents
from homeassistant.helpers import intent
from pytest import approx

from tests.support.datasheets import FULL
from tests.support.home_assistant import act, call, lit, state_is, until

MODEL, LIGHT = "IS31FL3236A", "light.desk_ring"
RING = {"name": "Ring", "type": "rgb", "channels": "1-6"}
RGBW = {"name": "Ring", "type": "rgbw", "channels": "1-4"}


async def shines(chip, *percents):
    """Wait for the first outputs to give these shares of full light, as rounded on the page."""

    def measured():
        return [100 * current / FULL[MODEL] for current in chip.currents()[: len(percents)]]

    await until(lambda: measured() == approx(percents, rel=0.1), measured)


async def test_assist_s_green_and_purple_are_dim_and_lime_and_magenta_are_not(hass, either_way):
    chip = await either_way(MODEL, lights=[RING])
    await async_setup_intents(hass)
    for color, percents in (
        ("green", (0, 22, 0)),
        ("lime", (0, 100, 0)),
        ("purple", (22, 0, 22)),
        ("magenta", (100, 0, 100)),
    ):
        slots = {"name": {"value": LIGHT}, "color": {"value": color}}
        await intent.async_handle(hass, "test", INTENT_SET, slots)
        await shines(chip, *percents)


@pytest.mark.parametrize(
    ("keys", "white", "percent"),
    [
        ({}, {"rgbw_color": (0, 0, 0, 76)}, 0.6),
        ({"white_kelvin": 4000}, {"color_temp_kelvin": 4000}, 7),
    ],
)
async def test_homekit_s_white_at_30_percent(hass, either_way, keys, white, percent):
    chip = await either_way(MODEL, lights=[RGBW | keys])
    await call(hass, "light.turn_on", LIGHT, brightness_pct=30, hs_color=(0, 100))
    await shines(chip, 7, 0, 0, 0)
    await call(hass, "light.turn_on", LIGHT, **white)
    await shines(chip, 0, 0, 0, percent)


async def test_adaptive_lighting_ends_a_pattern_but_no_notification(hass, broker, either_way):
    chip = await either_way(MODEL, lights=[RING])

    async def adapt(brightness):
        await call(hass, "light.turn_on", LIGHT, brightness=brightness, color_temp_kelvin=3000)
        await state_is(hass, LIGHT, "on", brightness=brightness)
        return hass.states.get(LIGHT).attributes["effect"]

    await act(hass, broker, "progress", percent=50)
    await state_is(hass, LIGHT, "on", effect="Progress")
    await call(hass, "light.turn_on", LIGHT, brightness=210)  # With Adapt Color off.
    await state_is(hass, LIGHT, "on", brightness=210, effect="Progress")
    assert await adapt(200) == "off"

    await call(hass, "light.turn_on", LIGHT, effect="Colour loop")
    await state_is(hass, LIGHT, "on", effect="Colour loop")
    assert await adapt(190) == "off"  # It is sent only with take_over_control off.

    await act(hass, broker, "notify", color="blue")
    await until(lambda: lit(chip) == [3, 6])
    await adapt(180)
    assert lit(chip) == [3, 6]

"""A chip looks and behaves the same through the bridge and through the integration."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest import approx

from tests.support.datasheets import CHANNELS, MODELS
from tests.support.home_assistant import call, enable_all, set_up, state_is, until

CALLS = [
    ("light.turn_on", "light.desk_spot", {"rgb_color": [255, 100, 0], "brightness": 151}),
    ("light.turn_on", "light.desk_spot", {"hs_color": [200, 80]}),
    ("light.turn_on", "light.desk_white", {"color_temp_kelvin": 2000, "brightness_pct": 40}),
    ("light.turn_on", "light.desk_dot", {"brightness": 1}),
    ("light.turn_on", "light.desk_dot", {"brightness_step": 90}),
    ("light.toggle", "light.desk_spot", {}),
    ("switch.turn_off", "switch.desk_outputs", {}),
    ("switch.turn_on", "switch.desk_outputs", {}),
    ("number.set_value", "number.desk_effect_speed", {"value": 250}),
    ("light.turn_on", "light.desk_four", {"rgbw_color": [77, 77, 77, 255]}),
    ("light.turn_on", "light.desk_five", {"rgbww_color": [10, 20, 30, 40, 50]}),
    ("light.turn_on", "light.desk_five", {"color_temp_kelvin": 3000}),
    ("switch.turn_on", "switch.desk_fan", {}),
]


def wiring(model):
    lights = [
        {"name": "Spot", "type": "rgb", "channels": "1-3"},
        {"name": "White", "type": "cct", "channels": "4-5", "warm_kelvin": 2200},
        {"name": "Dot", "channels": "6"},
    ]
    if model == "IS31FL3216":
        bell = {"name": "Bell", "channel": 9, "device_class": "door"}
        return {"lights": lights, "inputs": [bell], "outputs": [{"name": "Fan", "channel": 10}]}
    if CHANNELS[model] < 6:
        return {"lights": lights[:1]}
    if CHANNELS[model] >= 15:
        lights.append({"name": "Four", "type": "rgbw", "channels": "7-10"})
        lights.append({"name": "Five", "type": "rgbww", "channels": "11-15"})
    return {"lights": lights}


def registered(hass):
    def describe(entity):
        device = dr.async_get(hass).async_get(entity.device_id)
        return (
            (entity.original_name, entity.entity_category, entity.disabled_by),
            (entity.original_device_class, entity.unit_of_measurement, entity.supported_features),
            (entity.capabilities, device.name, device.manufacturer, device.model),
        )

    return {key: describe(entity) for key, entity in er.async_get(hass).entities.items()}


def states(hass):
    # Discovery puts an icon in the state; the integration has it in icons.json.
    return {
        state.entity_id: (state.state, {k: v for k, v in state.attributes.items() if k != "icon"})
        for state in hass.states.async_all()
        if state.domain != "button"  # Its state is the time of the last press.
    }


async def take_readings(hass, chip):
    """Give every reading a value, so that none changes later with the timing of a test."""
    await state_is(hass, "light.desk_spot", "off")
    if er.async_get(hass).async_get(button := "button.desk_test_leds"):
        await until(lambda: (state := hass.states.get(button)) and state.state != "unavailable")
        await call(hass, "button.press", button)
    readings = ("binary_sensor", "sensor")
    await until(lambda: all(s.state != "unknown" for s in hass.states.async_all(readings)))
    await until(lambda: not any(chip.currents()))  # The results come before the test's glow ends.


@pytest.mark.parametrize("model", MODELS)
async def test_the_same_entities_states_and_outputs(hass, bridged, mqtt_entry, model):
    entry, chip = await set_up(hass, model, poll_interval=86400, **wiring(model))
    direct = registered(hass)
    await enable_all(hass, entry)
    await take_readings(hass, chip)
    calls = [each for each in CALLS if each[1] in direct]
    seen = [(states(hass), chip.currents())]
    for action, entity_id, data in calls:
        await call(hass, action, entity_id, **data)
        seen.append((states(hass), chip.currents()))

    await hass.config_entries.async_remove(entry.entry_id)
    keys = {"name": "Desk", "model": model, "transition": 0, "poll_interval": 86400}
    chip = (await bridged("light.desk_spot", keys | wiring(model))).chip
    await until(lambda: len(registered(hass)) == len(direct))
    assert registered(hass) == direct
    await enable_all(hass, mqtt_entry)
    await take_readings(hass, chip)
    for step, (wanted, currents) in zip([None, *calls], seen, strict=True):
        if step:
            await call(hass, step[0], step[1], **step[2])
        await until(
            lambda wanted=wanted: states(hass) == wanted,
            lambda wanted=wanted: [
                (v, wanted.get(k)) for k, v in states(hass).items() if v != wanted.get(k)
            ],
        )
        assert chip.currents() == approx(currents)

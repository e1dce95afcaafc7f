"""Home Assistant's MQTT integration, real Mosquitto and the bridge."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest import approx

from is31fl import __version__
from is31fl.engine.controller import Controller
from is31fl.entities import Entity, Platform, Report
from is31fl2mqtt.config import load_config
from tests.support.bridges import DESK
from tests.support.datasheets import CHANNELS, FULL, MODELS, SELECTS, milliamps
from tests.support.home_assistant import call, enable_all, state_is, until


@pytest.mark.parametrize("model", [model for model in MODELS if CHANNELS[model] >= 6])
async def test_lights_and_selects(hass, bridged, mqtt_entry, model):
    limit = {"max_current": 40} if "output_current" in SELECTS[model] else {}
    lights = [*DESK["lights"], {"name": "White", "type": "cct", "channels": "5-6"}]
    chip = (
        await bridged("light.desk_left", DESK | {"model": model, "lights": lights, **limit})
    ).chip
    await enable_all(hass, mqtt_entry)
    await state_is(hass, "light.desk_white", "off")
    await call(hass, "light.turn_on", "light.desk_left", rgb_color=[255, 100, 0], brightness=151)
    await call(hass, "light.turn_on", "light.desk_shelf", transition=0.1)
    await call(hass, "light.turn_on", "light.desk_white", color_temp_kelvin=6500)
    wanted = (*milliamps(model, 255, 100, 0, brightness=151), FULL[model], FULL[model], 0)
    await until(lambda: chip.currents()[:6] == approx(wanted), chip.currents)
    await state_is(hass, "light.desk_left", "on", rgb_color=(255, 100, 0), brightness=151)
    await state_is(hass, "light.desk_white", "on", color_temp_kelvin=6500)
    assert len(hass.states.async_all("select")) == len(SELECTS[model])
    for key, options in SELECTS[model].items():
        await until(lambda k=key: hass.states.get(f"select.desk_{k}").state in SELECTS[model][k])
        for option, (register, mask, bits) in options.items():
            await call(hass, "select.select_option", f"select.desk_{key}", option=option)
            await state_is(hass, f"select.desk_{key}", option)
            await until(lambda r=register, m=mask, b=bits: chip.register(r) & m == b)
        if key == "cascade_role":
            await call(hass, "select.select_option", f"select.desk_{key}", option="Standalone")


async def test_each_fault_turns_its_sensor_on_and_off(hass, bridged, expected_complaints):
    expected_complaints.extend([") is open", ") is shorted"])
    chip = (await bridged("light.desk_left", DESK | {"model": "3207", "poll_interval": 0.1})).chip
    await call(hass, "light.turn_on", "light.desk_left")
    for sensor, fault, bad, good, details in [
        ("open_led", "open_outputs", {2}, set(), {"channels": [2], "lights": ["Left"]}),
        ("shorted_led", "shorted_outputs", {3}, set(), {"channels": [3], "untested": [4]}),
        ("over_temperature", "temperature", 145, 25, {"device_class": "heat"}),
    ]:
        setattr(chip, fault, bad)
        await state_is(hass, f"binary_sensor.desk_{sensor}", "on", **details)
        setattr(chip, fault, good)
        await state_is(hass, f"binary_sensor.desk_{sensor}", "off")
    chip.open_outputs = {4}
    await call(hass, "button.press", "button.desk_test_leds")
    await state_is(hass, "binary_sensor.desk_open_led", "on", lights=["Shelf"], untested=[])


async def test_devices_show_their_place_and_bridge_and_stay_apart(hass, bridged, mqtt_entry):
    await bridged("light.desk_left", name="Hall")
    await bridged("light.desk_left_2", name="Attic")
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), mqtt_entry.entry_id)
    assert sorted((each.hw_version, each.sw_version) for each in devices) == [
        ("0x3C on sim", f"is31fl2mqtt {__version__} on {name}, topic is31fl/{name.lower()}/desk")
        for name in ("Attic", "Hall")
    ]


async def test_sensors_and_unknown_readings(hass, bridged, monkeypatch):
    current = {"unit": "mA", "device_class": "current", "state_class": "measurement"}
    readings = [
        Entity(Platform.SENSOR, "note", "Note", "diagnostic", has_attributes=True),
        Entity(Platform.SENSOR, "load", "Load", "diagnostic", **current),
        Entity(Platform.BINARY_SENSOR, "flag", "Flag", "diagnostic"),
    ]
    devices, add_all = [], Controller.add_all

    def load_with_readings(path):
        config = load_config(path)
        entities = {**config.chips[0].entities, **{each.key: each for each in readings}}
        return config._replace(chips=[config.chips[0]._replace(entities=entities)])

    monkeypatch.setattr("tests.support.bridges.load_config", load_with_readings)
    monkeypatch.setattr(
        Controller, "add_all", lambda *a: devices.extend(add_all(*a)) or devices[-1:]
    )

    async def report_and_see():
        note = Report("Ring {{ 1 }}: open", {"channels": [5]})
        devices[-1].reporter.publish({"note": note, "load": Report(12.5), "flag": Report(True)})
        await state_is(hass, "sensor.desk_note", note.value, channels=[5])
        await state_is(hass, "sensor.desk_load", "12.5", state_class="measurement")
        await state_is(hass, "binary_sensor.desk_flag", "on")

    running = await bridged("light.desk_left")
    await report_and_see()
    devices[-1].reporter.publish({"note": Report(None, {"untested": [1]}), "load": Report(None)})
    await state_is(hass, "sensor.desk_note", "unknown", untested=[1])
    await state_is(hass, "sensor.desk_load", "unknown", unit_of_measurement="mA")
    await report_and_see()
    await hass.async_add_executor_job(running.stop)
    await bridged("light.desk_left")
    for entity_id in ("sensor.desk_note", "sensor.desk_load", "binary_sensor.desk_flag"):
        await state_is(hass, entity_id, "unknown")
    assert "channels" not in hass.states.get("sensor.desk_note").attributes


async def test_names_stay_text(hass, bridged):
    lights = [{"name": "厨房 {{ 1 + 1 }}", "channels": 1}, {"name": "No", "channels": 2}]
    chip = DESK | {"name": "Küche 2.5", "lights": lights}
    await bridged("light.kuche_2_5_no", chip, name="pi.local")
    await until(lambda: len(hass.states.async_all("light")) == 2)
    names = {state.name for state in hass.states.async_all("light")}
    assert names == {"Küche 2.5 厨房 {{ 1 + 1 }}", "Küche 2.5 No"}


async def test_what_is_removed_goes_and_what_is_renamed_with_an_id_stays(hass, bridged):
    first = await bridged("light.panel_channel_1", DESK, {"name": "Panel", "model": "3207"})
    await hass.async_add_executor_job(first.stop)
    await state_is(hass, "light.desk_left", "unavailable")
    await bridged(
        "light.desk_left", DESK | {"lights": [{"name": "Port", "id": "left", "channels": 1}]}
    )
    await state_is(hass, "light.desk_left", "off", friendly_name="Desk Port")
    kept = {
        "light.desk_left",
        "select.desk_pwm_frequency",
        "switch.desk_outputs",
        "number.desk_effect_speed",
        "sensor.desk_active_notifications",
        "button.desk_dismiss_notifications",
    }
    registry = er.async_get(hass)
    await until(lambda: set(registry.entities) == kept, lambda: list(registry.entities))

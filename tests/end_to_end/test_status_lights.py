"""Notifications, own effects, the budget and streams, through either front end."""

import shutil
from pathlib import Path

import pytest
import yaml
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest import approx

from tests.support.datasheets import FULL
from tests.support.ddp import free_udp_port, packet, udp_socket
from tests.support.home_assistant import act, call, enable_all, state_is, until

CHIP = "IS31FL3236A"
EXAMPLES = Path(__file__).parents[2] / "examples"
EXAMPLE = yaml.safe_load((EXAMPLES / "bridge/status-ring.yaml").read_text())["chips"][0]


@pytest.fixture
def port(socket_enabled):
    return free_udp_port()


@pytest.fixture
async def chip(hass, either_way, port):
    keys = {k: v for k, v in EXAMPLE.items() if k not in ("name", "model", "bus", "ddp_from")}
    mail, bell = keys["notifications"]
    keys["notifications"] = [mail | {"effect": "off"}, bell | {"duration": 1}]
    keys |= {"ddp_port": port, "ddp_listen": "127.0.0.1", "poll_interval": 0.2}
    chip = await either_way(CHIP, **keys)
    await state_is(hass, "switch.desk_mail", "off")
    return chip


def lit(chip):
    """Which colours of the ring's first pixel are lit."""
    return "".join(letter for letter, on in zip("rgb", chip.currents(), strict=False) if on)


async def test_switches_cover_the_light_and_leave_its_state_alone(hass, chip):
    await call(hass, "switch.turn_on", "switch.desk_mail")
    await state_is(hass, "switch.desk_mail", "on", friendly_name="Desk Mail")
    assert (lit(chip), hass.states.get("light.desk_ring").state) == ("b", "off")
    await call(hass, "light.turn_on", "light.desk_ring", color_name="lime", brightness=3)
    await state_is(hass, "light.desk_ring", "on", rgb_color=(0, 255, 0))
    changed = hass.states.get("light.desk_ring").last_updated

    await call(hass, "switch.turn_on", "switch.desk_doorbell")
    await until(lambda: any(currents[0] for _, currents in chip.history))
    await state_is(hass, "switch.desk_doorbell", "off")
    await until(lambda: lit(chip) == "b")
    await call(hass, "switch.turn_off", "switch.desk_mail")
    await until(lambda: lit(chip) == "g")
    assert chip.currents()[1] == approx(0.01 * FULL[CHIP], rel=0.1)
    assert hass.states.get("light.desk_ring").last_updated == changed


async def test_notify_and_dismiss(hass, chip, broker):
    await act(hass, broker, "notify", id="leak", color="255, 0, 255", priority=5.0)
    await until(lambda: lit(chip) == "rb")
    await act(hass, broker, "notify", id="mail")
    await state_is(hass, "switch.desk_mail", "on")
    assert lit(chip) == "rb"
    await act(hass, broker, "dismiss")
    await state_is(hass, "switch.desk_mail", "off")
    assert lit(chip) == ""


async def test_one_with_no_switch_is_counted_and_a_button_ends_it(hass, chip, broker):
    sensor = "sensor.desk_active_notifications"
    await state_is(hass, sensor, "0", notifications=[])
    await act(hass, broker, "notify", id="leak", color="red")
    leak = {"id": "leak", "light": "Ring", "color": [255, 0, 0], "brightness": 255, "priority": 0}
    await state_is(hass, sensor, "1", notifications=[leak])
    await state_is(hass, "button.desk_dismiss_notifications", "unknown")
    await call(hass, "button.press", "button.desk_dismiss_notifications")
    await state_is(hass, sensor, "0", notifications=[])
    assert lit(chip) == ""


async def test_turning_a_room_on_raises_no_notification(hass, chip):
    assert await async_setup_component(hass, "homeassistant", {})
    room = ar.async_get(hass).async_create("Study").id
    device = er.async_get(hass).async_get("light.desk_ring").device_id
    dr.async_get(hass).async_update_device(device, area_id=room)
    await call(hass, "homeassistant.turn_on", area_id=room)
    await call(hass, "number.set_value", "number.desk_effect_speed", value=50)  # It comes last.
    await state_is(hass, "number.desk_effect_speed", "50")
    await state_is(hass, "light.desk_ring", "on")
    assert (lit(chip), hass.states.get("sensor.desk_active_notifications").state) == ("rgb", "0")


async def test_an_own_effect_a_stream_and_the_budget(hass, chip, port):
    for entry in hass.config_entries.async_entries():
        if er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id):
            await enable_all(hass, entry)
    await state_is(hass, "light.desk_ring", "off")
    await call(hass, "light.turn_on", "light.desk_ring", effect="Police")
    await state_is(hass, "light.desk_ring", "on", effect="Police")
    assert hass.states.get("light.desk_ring").attributes["effect_list"][-2:] == ["Police", "Stream"]
    for color in "rbr":
        await until(lambda color=color: lit(chip) == color)

    await call(hass, "light.turn_on", "light.desk_ring", effect="Stream", color_name="red")
    await state_is(hass, "light.desk_ring", "on", effect="Stream")
    with udp_socket() as sender:

        def estimate():
            sender.sendto(packet([255] * 33), ("127.0.0.1", port))
            state = hass.states.get("sensor.desk_estimated_current")
            return state and state.state[0].isdigit() and float(state.state) > 290 and state

        state = await until(estimate)
    assert float(state.state) == approx(sum(chip.currents()), abs=0.06)
    assert state.attributes["unit_of_measurement"] == "mA"
    assert max(sum(currents) for _, currents in chip.history) <= 300
    assert not any(chip.currents()[30:])


async def test_the_blueprint_shows_a_state_on_a_light(hass, chip, tmp_path):
    folder = tmp_path / "blueprints/automation"
    folder.mkdir(parents=True)
    shutil.copy(EXAMPLES / "home-assistant/state-blueprint.yaml", folder)
    inputs = {
        "entity": "cover.gate",
        "states": ["open", "opening"],
        "notification": "switch.desk_mail",
    }
    automation = {"use_blueprint": {"path": "state-blueprint.yaml", "input": inputs}}
    assert await async_setup_component(hass, "automation", {"automation": automation})
    for state, shown in (("opening", "b"), ("closed", ""), ("open", "b"), ("unavailable", "")):
        hass.states.async_set("cover.gate", state)
        await state_is(hass, "switch.desk_mail", "on" if shown else "off")
        assert lit(chip) == shown

"""docs/recipes.md: each automation through both front ends, and each command on a real broker."""

import argparse
import re
from datetime import timedelta

import pytest
import yaml
from homeassistant.components import persistent_notification
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest import approx
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.is31fl.entries import async_get_controller
from is31fl.engine.hardware import Hardware
from tests.support.datasheets import FULL, milliamps
from tests.support.ddp import free_udp_port, packet, udp_socket
from tests.support.home_assistant import call, lit, set_up, state_is, until
from tests.support.home_assistant_dialog import TEXTS, Dialog
from tests.support.manual import (
    TIME_JUMPED,
    Clock,
    Page,
    paste_automation,
    sections_fixture,  # noqa: F401 - pytest finds it here.
)
from tests.support.mosquitto import eventually

PAGE = Page("recipes.md")
MODEL = "IS31FL3236A"
ON = FULL[MODEL]
LAMP, RING, STEPS = "light.desk_lamp", "light.desk_ring", "light.stairs_steps"

DESK = {
    "name": "Desk",
    "model": MODEL,
    "lights": [
        {"name": "Lamp", "type": "rgb", "channels": "1-3"},
        {"name": "Ring", "type": "rgb", "channels": "4-27"},
    ],
}
STAIRS = {
    "name": "Stairs",
    "model": MODEL,
    "address": "0x3E",
    "lights": [{"name": "Steps", "channels": "1-12"}],
}
PANEL = {
    "name": "Panel",
    "model": "IS31FL3207",
    "lights": [
        {"name": f"RGB {n}", "type": "rgb", "channels": f"{3 * n - 2}-{3 * n}"} for n in (1, 2)
    ],
}
BROKEN = "RGB 2, green (OUT5): open"
WARM_WHITE = approx(milliamps(MODEL, 255, 200, 120))
QUARTER_IN_CYAN = approx((0, ON, ON) * 2 + (0,) * 18)


class House:
    """One chip in Home Assistant, through either front end, on a clock that can jump."""

    def __init__(self, hass, bridged):
        self._hass, self._bridged, self._clock = hass, bridged, Clock()

    async def start(self, keys):
        self._outputs = f"switch.{keys['name'].lower()}_outputs"
        keys = {"transition": 0.05} | keys | {"bus": "sim"}
        if self._bridged:
            hardware = Hardware(self._clock, record=True)
            chip = (await self._bridged(self._outputs, keys, hardware=hardware)).chip
            await (await Dialog.add(self._hass)).submit(model="bridges")
        else:
            async_get_controller(self._hass).hardware.clock = self._clock
            _, chip = await set_up(self._hass, **keys)
        for light in keys["lights"]:
            name = f"{keys['name']} {light['name']}".lower().replace(" ", "_")
            await state_is(self._hass, f"light.{name}", "off")
        return chip

    def stop_the_clock(self):
        """From now on the chip's time moves only by `skip`, however slow the machine is."""
        self._clock.stop()

    async def sense(self, entity_id, state):
        self._hass.states.async_set(entity_id, state)
        await self._hass.async_block_till_done()

    async def skip(self, seconds):
        """Move the chip's clock on, and wake its thread with a command that changes nothing."""
        self._clock.skipped += seconds
        await call(self._hass, "switch.turn_on", self._outputs)


@pytest.fixture(params=["bridge", "integration"])
async def house(request, hass, bridged):
    yield House(hass, bridged if request.param == "bridge" else None)
    if hass.services.has_service("automation", "turn_off"):
        await call(hass, "automation.turn_off", "all")


def steps_as_they_lit(chip, since):
    order = (
        n for _, frame in chip.history[since:] for n, current in enumerate(frame, 1) if current
    )
    return list(dict.fromkeys(order))


def tv_chip(snippet):
    """Read the snippet where the page says that it goes, and give it a free port."""
    (keys,) = yaml.load(f"chips:\n{snippet}", yaml.BaseLoader)["chips"]
    assert keys["ddp_port"] == "4048"
    return keys | {"bus": "sim", "ddp_port": free_udp_port(), "ddp_listen": "127.0.0.1"}


def shows_the_stream(chip, keys):
    """Send a picture of twelve pixels, red on the left and blue on the right, and look for it."""
    picture = (255, 0, 0) * 6 + (0, 0, 255) * 6
    with udp_socket() as sender:
        sender.sendto(packet(picture), ("127.0.0.1", keys["ddp_port"]))
    return chip.currents() == approx(tuple(ON * byte / 255 for byte in picture))


def test_every_snippet_has_a_test():
    assert PAGE.not_followed() == []


def test_the_words_in_bold_are_on_the_screen():
    of_home_assistant = {"Settings", "Automations & scenes", "Edit in YAML"}
    of_home_assistant |= {"Create automation", "Create new automation"}
    paths = re.findall(r"\*\*(.*?)\*\*", PAGE.text)
    words = {word for path in paths for word in path.split(" > ")} - of_home_assistant
    assert {word for word in words if repr(word) not in repr(TEXTS)} == set()


@PAGE.followed("Flash a light when the doorbell rings")
async def test_the_doorbell(hass, house, sections):
    chip = await house.start(DESK)
    await paste_automation(hass, *sections)
    await call(hass, "light.turn_on", LAMP, rgb_color=(255, 0, 0))
    await house.sense("binary_sensor.doorbell", "on")
    await until(lambda: chip.currents()[:3] == approx((0, 0, ON)))
    await until(lambda: lit(chip) == [])
    await state_is(hass, "sensor.desk_active_notifications", "1")
    await house.skip(10)
    await state_is(hass, "sensor.desk_active_notifications", "0")
    await until(lambda: chip.currents()[:3] == approx((ON, 0, 0)))
    await state_is(hass, LAMP, "on", rgb_color=(255, 0, 0))


@PAGE.followed("Show a washing machine's progress")
async def test_the_progress_bar(hass, house, sections):
    chip = await house.start(DESK)
    await paste_automation(hass, *sections)
    for at_rest in ("0", "unavailable"):
        await house.sense("sensor.washer_progress", "25")
        await until(lambda: chip.currents()[3:27] == QUARTER_IN_CYAN)
        await state_is(hass, RING, "on", effect="Progress")
        await house.sense("sensor.washer_progress", "100.0")
        await until(lambda: chip.currents()[3:27] == approx((0, ON, ON) * 8))
        await house.sense("sensor.washer_progress", at_rest)
        await until(lambda: lit(chip) == [])
        await state_is(hass, RING, "off")


@PAGE.followed("Wake up to a sunrise")
async def test_the_sunrise(hass, house, sections, expected_complaints):
    expected_complaints.append(TIME_JUMPED)
    chip = await house.start(DESK)
    automation = await paste_automation(hass, *sections)
    alarm = dt_util.find_next_time_expression_time(dt_util.now(), [0], [30], [6])
    async_fire_time_changed(hass, alarm + timedelta(seconds=1))
    await state_is(hass, LAMP, "on", brightness=255)
    await until(lambda: lit(chip) == [1])
    assert max(max(frame) for _, frame in chip.history) < ON / 100

    await house.skip(600)
    await until(lambda: lit(chip) == [1, 2, 3])
    red, green, blue = chip.currents()[:3]
    assert ON / 2 > red > 4 * green > 4 * blue
    await house.skip(600)
    await until(lambda: chip.currents()[:3] == WARM_WHITE)

    await call(hass, "automation.trigger", automation)
    await until(lambda: lit(chip) == [1])
    await call(hass, "light.turn_off", LAMP)
    await until(lambda: lit(chip) == [])


@PAGE.followed("Give an aquarium a day and a night")
async def test_the_aquarium(hass, house, sections, expected_complaints):
    expected_complaints.append(TIME_JUMPED)
    chip = await house.start(DESK | sections[0].take_yaml())
    automation = await paste_automation(hass, *sections)
    morning = dt_util.find_next_time_expression_time(dt_util.now(), [0], [0], [8])
    async_fire_time_changed(hass, morning + timedelta(seconds=1))
    await state_is(hass, LAMP, "on", effect="Day")
    half = milliamps(MODEL, 255, brightness=127.5)[0]
    for hours, current in ((0.5, half), (1, ON), (9, half), (1, 0), (13, half), (12, 0)):
        await house.skip(hours * 3600)
        await until(lambda wanted=current: chip.currents()[0] == approx(wanted, rel=0.03))
    await call(hass, "automation.trigger", automation)
    await call(hass, "is31fl.dismiss", LAMP)  # This returns once the command before it has arrived.
    await house.skip(3600)
    await until(lambda: chip.currents()[0] == approx(ON))


@PAGE.followed("Hold a button to dim")
async def test_holding_a_button(hass, house, sections):
    chip = await house.start(DESK)
    house.stop_the_clock()
    await paste_automation(hass, *sections)
    for button, seconds, brightness in (("down", 1, 0), ("up", 4, 204), ("down", 2.5, 104)):
        for event in ("long_press", "long_release"):
            hass.states.async_set(f"event.remote_{button}", event, {"event_type": event})
            await hass.async_block_till_done()
            await house.skip(seconds)
        assert (hass.states.get(LAMP).attributes["brightness"] or 0) == approx(brightness, abs=3)
        shown = milliamps(MODEL, 255, brightness=brightness)[0] if brightness else 0
        assert chip.currents()[0] == approx(shown, rel=0.08)


@PAGE.followed("Light the stairs from either end")
async def test_the_stairs(hass, house, sections, expected_complaints):
    expected_complaints.append(TIME_JUMPED)
    chip = await house.start(STAIRS | {"effect_speed": 2})
    await paste_automation(hass, *sections)
    bottom, top, upwards = "binary_sensor.stairs_bottom", "binary_sensor.stairs_top", range(1, 13)
    for start, end, effect, order in (
        (bottom, top, "Wipe", upwards),
        (top, bottom, "Wipe reverse", upwards[::-1]),
    ):
        since = len(chip.history)
        await house.sense(start, "on")
        await until(lambda: chip.currents()[:12] == approx((ON,) * 12))
        # A busy machine may draw two steps in one frame, so only the ends are compared.
        lit_in_turn = steps_as_they_lit(chip, since)
        assert lit_in_turn.index(order[0]) < lit_in_turn.index(order[-1])

        await house.sense(start, "off")
        await house.sense(end, "on")
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=61))
        await house.sense(end, "off")
        await call(hass, "is31fl.dismiss", STEPS)  # It returns after all earlier commands.
        assert lit(chip) == list(upwards)
        await state_is(hass, STEPS, "on", effect=effect)

        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=61))
        await state_is(hass, STEPS, "off")
        await house.skip(3)
        await until(lambda: lit(chip) == [])


@PAGE.followed("Make a TV backlight")
async def test_the_backlight(hass, house, sections):
    (section,) = sections
    keys = tv_chip(section.take("yaml"))
    chip = await house.start(keys)
    await paste_automation(hass, section)
    await house.sense("media_player.tv", "standby")
    await house.sense("media_player.tv", "playing")
    await state_is(hass, "light.tv_backlight", "on", effect="Stream")
    assert lit(chip) == []
    await until(lambda: shows_the_stream(chip, keys))
    await house.sense("media_player.tv", "off")
    await state_is(hass, "light.tv_backlight", "off")
    await until(lambda: not shows_the_stream(chip, keys) and lit(chip) == [])


@PAGE.followed("Get an alert for a broken LED")
async def test_the_alert(hass, house, sections, expected_complaints):
    expected_complaints.append("(OUT5) is open")
    assert await async_setup_component(hass, "persistent_notification", {})
    alerts = {}

    def note(_change, new):  # Older releases also tell of a bridge that they have discovered.
        alerts.update({key: each for key, each in new.items() if key != "config_entry_discovery"})

    persistent_notification.async_register_callback(hass, note)
    chip = await house.start(PANEL)
    await paste_automation(hass, *sections)
    await call(hass, "button.press", "button.panel_test_leds")
    await state_is(hass, "sensor.panel_faulty_leds", "OK")
    await hass.async_block_till_done()
    assert alerts == {}

    chip.open_outputs = {5}
    await call(hass, "button.press", "button.panel_test_leds")
    (alert,) = (await until(lambda: alerts)).values()
    assert alert["message"] == BROKEN
    assert f"`{BROKEN}`" in sections[0].text


def mosquitto_call(command):
    """Read a call of Mosquitto's clients, with the few flags that the page uses."""
    parser = argparse.ArgumentParser(exit_on_error=False)
    parser.add_argument("program", choices=["mosquitto_pub", "mosquitto_sub"])
    parser.add_argument("-t", dest="topics", action="append", required=True)
    parser.add_argument("-m", dest="message")
    parser.add_argument("-v", action="store_true")
    return parser.parse_args(command)


@PAGE.followed("Do the same from any MQTT client")
def test_the_same_from_an_mqtt_client(broker, bridge, sections, expected_complaints):
    expected_complaints += ["(OUT5) is open", "nonsense"]
    (section,) = sections
    clock, client = Clock(), broker.watch()
    tv = tv_chip(re.search(r"(?s)```yaml\n(  - name: TV.*?)```", PAGE.text)[1])
    chips = ({"transition": 0.05} | keys for keys in (DESK, STAIRS, tv, PANEL))
    running = bridge(broker.port, *chips, hardware=Hardware(clock, record=True))
    desk, stairs, backlight, panel = running.chips.values()
    client.wait("is31fl/hall/status", "online")

    def publish(*commands):
        for command in map(mosquitto_call, commands):
            assert command.program == "mosquitto_pub"
            client.send(*command.topics, command.message)

    def skip(seconds):
        clock.skipped += seconds
        client.send("is31fl/hall/desk/outputs/set", "ON")

    publish(*section.take_commands())
    eventually(lambda: desk.currents()[:3] == approx((0, 0, ON)))
    eventually(lambda: lit(desk) == [])
    skip(10)
    client.wait("is31fl/hall/desk/active_notifications", "0")

    publish(*section.take_commands())
    eventually(lambda: desk.currents()[3:27] == QUARTER_IN_CYAN)

    publish(*section.take_commands())
    client.wait_json("is31fl/hall/desk/light/lamp", state="ON", brightness=255)
    eventually(lambda: desk.currents()[0])
    assert desk.currents()[:3] == (approx(0, abs=ON / 100), 0, 0)
    skip(1200)
    eventually(lambda: desk.currents()[:3] == WARM_WHITE)

    from_the_top, off = section.take_commands()
    publish(from_the_top)
    eventually(lambda: 11 in lit(stairs))
    assert steps_as_they_lit(stairs, 0)[0] > 1
    publish(off)
    eventually(lambda: lit(stairs) == [])

    publish(*section.take_commands())
    eventually(lambda: shows_the_stream(backlight, tv))

    (watch,) = map(mosquitto_call, section.take_commands())
    faults, errors = watch.topics
    assert (watch.program, client.on(errors)) == ("mosquitto_sub", [])
    panel.open_outputs = {5}
    client.send("is31fl/hall/panel/test_leds/set", "PRESS")
    client.wait(faults, BROKEN)
    client.send("is31fl/hall/desk/light/lamp/set", "nonsense")
    assert "nonsense" in eventually(lambda: client.last.get(errors))

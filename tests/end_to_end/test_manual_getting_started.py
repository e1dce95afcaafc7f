"""docs/getting-started.md, followed step by step, with a simulated chip behind a fake kernel.

Commands that need a Pi, root or systemd are not run, but compared with what the product ships.
"""

import json
import re
import shutil
import subprocess
from datetime import timedelta

import pytest
from homeassistant.helpers.sun import get_astral_event_next
from pytest import approx
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from is31fl.errors import BusMissingError
from is31fl2mqtt.commands import SERVICE_FILE
from tests.support import terminal
from tests.support.bridges import RunningBridge
from tests.support.home_assistant import call, lit, state_is, until
from tests.support.home_assistant_dialog import TEXTS, Dialog
from tests.support.kernel import Kernel
from tests.support.manual import (
    DOCS,
    TIME_JUMPED,
    Page,
    paste_automation,
    sections_fixture,  # noqa: F401 - pytest finds it here.
)

PAGE = Page("getting-started.md")
ROOT = DOCS.parent
MODEL, ADDRESS, LAMP = "IS31FL3236A", 0x3C, "light.desk_lamp"
LAST_STEPS = ("Put the light on a dashboard", "Make a first automation")


@pytest.fixture
def wire(tmp_path, monkeypatch):
    """Put the chip on a bus, with the resistor of the wiring picture."""

    def attach():
        kernel = Kernel(tmp_path, monkeypatch)
        monkeypatch.setattr("custom_components.is31fl.core.bus.survey.DEV", kernel.dev)
        monkeypatch.setattr("custom_components.is31fl.core.bus.survey.SYSFS", kernel.sysfs)
        at_sdb, kilohms = re.findall(r">([\d.]+) kΩ<", (DOCS / "images/wiring.svg").read_text())
        assert f"The {at_sdb} kΩ resistor protects SDB" in PAGE.text
        assert f"The {kilohms} kΩ resistor gives each output 16 mA" in PAGE.text
        return kernel.bus.attach(MODEL, ADDRESS, r_ext=float(kilohms) * 1000)

    return attach


def test_every_snippet_has_a_test():
    assert PAGE.not_followed() == []


@PAGE.followed("Turn I2C on")
def test_turning_i2c_on_agrees_with_the_advice_that_the_product_gives(sections):
    (section,) = sections
    assert f"'{section.take('sh').strip()}'" in str(BusMissingError("/dev/i2c-1"))
    lines_and_files = set(re.findall(r"`[^` ]+`", section.text.partition("Home Assistant OS")[2]))
    assert lines_and_files == set(re.findall(r"`[^` ]+`", TEXTS["exceptions"]["no_bus"]["message"]))


@PAGE.followed(
    "The integration, if Home Assistant runs on this Pi", "With the integration", *LAST_STEPS
)
async def test_the_way_of_the_integration(hass, wire, sections):
    install, wizard, *last_steps = sections
    chip = wire()
    manifest = json.loads((ROOT / "custom_components/is31fl/manifest.json").read_text())
    assert f"**{manifest['name']}**" in install.text

    dialog = await Dialog.add(hass)
    assert all(f"**{label_of(dialog, key)}**" in install.text for key in ("model", "name", "bus"))
    await dialog.submit(model=MODEL, name="Desk")
    (answering,) = (label for label in dialog.offered("address") if label.endswith(": answers"))
    assert f"`{answering[:4]}`" in install.text
    entry = (await dialog.submit()).result["result"]
    assert len(hass.states.async_all("light")) == 36

    dialog = await Dialog.configure(hass, entry)
    of_home_assistant = {"Configure", "Finish"}
    bold = re.findall(r"\*\*(.*?)\*\*", wizard.text)
    title, *choices, name, done = (words for words in bold if words not in of_home_assistant)
    assert dialog.texts["step"][dialog.step]["title"] == title
    seen = []
    for choice in choices:
        await choose(dialog, choice)
        seen.append(lit(chip))
    assert seen == [[1], [2], [3], [4], [1, 2, 3], [1, 2, 3]]
    assert label_of(dialog, "name") == name
    await choose(await dialog.submit(name="Lamp"), done)

    await use_the_lamp(hass, chip, *last_steps)


def label_of(dialog, field):
    return dialog.texts["step"][dialog.step]["data"][field]


async def choose(dialog, label):
    labels = dialog.texts["step"][dialog.step]["menu_options"]
    await dialog.pick({labels[key]: key for key in dialog.choices}[label])


@PAGE.followed(
    "The bridge, if Home Assistant runs on another machine", "With the bridge", *LAST_STEPS
)
async def test_the_way_of_the_bridge(
    hass, broker, mqtt_entry, wire, tmp_path, sections, expected_complaints
):
    expected_complaints.append(TIME_JUMPED)
    install, wizard, *last_steps = sections
    path = tmp_path / SERVICE_FILE.name
    await hass.async_add_executor_job(answer_the_installer, install, path, broker.port)
    await hass.async_add_executor_job(name_the_lamp, wizard, path)

    chip = wire()
    running = await hass.async_add_executor_job(RunningBridge, path)
    try:
        (flow,) = await until(lambda: hass.config_entries.flow.async_progress_by_handler("is31fl"))
        shown = await hass.config_entries.flow.async_configure(flow["flow_id"])
        await Dialog(hass, "config", shown).submit()
        await use_the_lamp(hass, chip, *last_steps)
    finally:
        await hass.async_add_executor_job(running.stop)


def session(path, *arguments):
    """Run a command on a terminal, with a file in place of the service's."""
    return terminal.Session(path.parent, MODEL, ADDRESS, *arguments, "-c", path)


def finish(user, path):
    """See that a command succeeds, and make room for the next fake kernel."""
    assert user.finish() == 0, user.screen
    for folder in ("dev", "sys"):
        shutil.rmtree(path.parent / folder)


def answer_the_installer(section, path, port):
    """Run `init`, which asks the installer's questions."""
    ((sudo, script),) = section.take_commands()
    usage = subprocess.check_output([ROOT / script, "--help"], text=True)
    assert f"Usage: {sudo} {script} [FLAGS]" in usage
    in_this_test = {
        "I2C bus": path.parent / "dev/i2c-1",
        "MQTT broker's host": "127.0.0.1",
        "Port": port,
        "User name": "me",
    }
    with session(path, "init") as user:
        for question, answer in section.rows:
            typed = "" if answer.startswith("Press Enter.") else answer.strip("`")
            user.answer(question)
            user.answer(": ", f"{in_this_test.get(question, typed)}\n")
        user.answer("Password: ", "secret\n")
        finish(user, path)
    assert re.search(r"The chip at 0x3C .* answers.\nThe broker at .* answers.", user.screen)


def name_the_lamp(section, path):
    (unit,) = (ROOT / "deploy").glob("*.service")
    stop, identify = section.take_commands()
    assert (stop, identify[:2]) == (["sudo", "systemctl", "stop", unit.stem], ["sudo", unit.stem])
    prompts = ("OUT1: ", "OUT2", "OUT3", "OUT4", "Answer: ")
    with session(path, *identify[2:]) as user:
        for prompt, key in zip(prompts, re.findall(r"`(\w)`", section.text), strict=True):
            user.answer(prompt, key)
        user.answer("[Enter] name it", "\n")
        user.answer("Name for OUT1-3", "Lamp\n")
        finish(user, path)
    lines = section.take("yaml")
    assert user.screen.endswith(f"\n\n{lines}\n")

    edit, check, start = section.take_commands()
    assert (edit, check[:2]) == (["sudoedit", str(SERVICE_FILE)], ["sudo", unit.stem])
    path.write_text(path.read_text() + lines)
    assert terminal.call(*check[2:], "-c", path) == 0
    assert start == ["sudo", "systemctl", "start", unit.stem]


async def use_the_lamp(hass, chip, dashboard, automation):
    await state_is(hass, LAMP, "off")
    assert hass.states.async_entity_ids("light") == [LAMP]
    card = dashboard.take_yaml()
    assert card == {"type": "tile", "entity": LAMP, "features": [{"type": "light-brightness"}]}
    await call(hass, "light.turn_on", card["entity"], brightness_pct=100)
    white = approx((16,) * 3 + (0,) * 33, rel=0.02)
    await until(lambda: chip.currents() == white)
    await state_is(hass, LAMP, "on", brightness=255)

    await paste_automation(hass, automation)
    async_fire_time_changed(hass, get_astral_event_next(hass, "sunset") + timedelta(seconds=1))
    await state_is(hass, "sensor.desk_active_notifications", "1")
    (shown,) = hass.states.get("sensor.desk_active_notifications").attributes["notifications"]
    assert (shown["effect"], shown["duration"]) == ("Breathe", 60)
    await until(lambda: lit(chip) == [1, 2] and chip.currents()[0] > 2 * chip.currents()[1])
    await call(hass, "button.press", "button.desk_dismiss_notifications")
    await until(lambda: chip.currents() == white)
    await call(hass, "automation.turn_off", "all")
    assert chip.violations == []

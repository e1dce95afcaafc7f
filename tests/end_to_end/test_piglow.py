"""A PiGlow in Home Assistant, as docs/boards.md describes it."""

import re
from pathlib import Path

import pytest
import yaml
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from tests.support.home_assistant import call, chip_of, lit, state_is, until
from tests.support.home_assistant_dialog import Dialog

ROOT = Path(__file__).parents[2]
# As release 0.1.0's example listed them, from Pimoroni's library. Each has an LED on each arm.
RINGS = {
    "Red": [7, 18, 1],
    "Orange": [8, 17, 2],
    "Yellow": [9, 16, 3],
    "Green": [6, 14, 4],
    "Blue": [5, 12, 15],
    "White": [10, 11, 13],
}
ARMS = {f"Arm {n}": list(arm) for n, arm in enumerate(zip(*RINGS.values(), strict=True), 1)}


@pytest.fixture(params=["bridge", "integration"])
async def single_leds(request, hass, bridged):
    if request.param == "bridge":
        return (
            await bridged("light.piglow_channel_18", {"board": "piglow", "layout": "mono"})
        ).chip
    dialog = await (await Dialog.add(hass)).submit(model="piglow", bus="sim", layout="mono")
    return chip_of(hass, dialog.result["result"])


async def test_light_groups_give_the_arms_and_the_rings(hass, single_leds, tmp_path):
    example = ROOT / "examples/home-assistant/piglow-groups.yaml"
    (tmp_path / "configuration.yaml").write_text(example.read_text())
    assert await async_setup_component(hass, "group", {})
    await call(hass, "group.reload")
    await until(lambda: sum(s.state == "off" for s in hass.states.async_all("light")) == 27)
    for name, outputs in (ARMS | RINGS).items():
        group = "light.piglow_" + name.lower().replace(" ", "_")
        await call(hass, "light.turn_on", group, brightness=60, transition=0)
        await state_is(hass, group, "on", brightness=60)
        await until(lambda outputs=outputs: lit(single_leds) == sorted(outputs))
        on = [s for s in hass.states.async_all("light") if s.state == "on"]
        assert [s.entity_id for s in on if "channel" not in s.entity_id] == [group]
        await call(hass, "light.turn_off", group, transition=0)
        await until(lambda: all(s.state == "off" for s in hass.states.async_all("light")))


def test_the_pages_table_of_arms():
    rows = re.findall(r"(?m)^\| (Arm \d) \|(.*)", (ROOT / "docs/boards.md").read_text())
    assert {name: [int(n) for n in re.findall(r"\d+", row)] for name, row in rows} == ARMS


async def test_changing_to_the_board_keeps_the_entities_and_their_state(hass, bridged):
    def entities():
        return {e.unique_id: (e.id, e.entity_id) for e in er.async_get(hass).entities.values()}

    lights = [{"name": name, "channels": outputs} for name, outputs in RINGS.items()]
    old = await bridged(
        "light.piglow_white", {"name": "PiGlow", "model": "SN3218", "lights": lights}
    )
    await state_is(hass, "light.piglow_green", "off")
    await call(hass, "light.turn_on", "light.piglow_green", brightness=100, transition=0)
    await state_is(hass, "light.piglow_green", "on")
    before = entities()
    await hass.async_add_executor_job(old.stop)
    await state_is(hass, "light.piglow_green", "unavailable")
    (example,) = yaml.safe_load((ROOT / "examples/bridge/piglow.yaml").read_text())["chips"]
    new = await bridged("light.piglow_white", example | {"bus": "sim"})
    await state_is(hass, "light.piglow_green", "on", brightness=100)
    await until(lambda: lit(new.chip) == [4, 6, 14])
    assert before.items() <= entities().items()
    assert len(hass.states.async_all("light")) == 6

"""Adding a board, and editing what it brings."""

import pytest
from pytest import approx

from custom_components.is31fl.core.chips import MODELS
from custom_components.is31fl.core.config.boards import BOARDS
from custom_components.is31fl.entries import entry_spec
from tests.support.home_assistant import add_chip, call, chip_of, lit
from tests.support.home_assistant_dialog import Dialog


async def test_a_piglow_is_one_choice_in_one_form(hass, kernel):
    chip = kernel.bus.attach("SN3218", 0x54)
    dialog = await Dialog.add(hass)
    _bridges, *offered = dialog.offered("model")
    assert offered[0] == "Pimoroni PiGlow: six rings of colour"
    assert [label.partition(":")[0] for label in offered[len(BOARDS) :]] == list(MODELS)
    done = (await dialog.submit(model="piglow")).result
    assert (done["title"], "next_flow" in done, kernel.bare_reads) == ("PiGlow", False, [])
    await call(hass, "light.turn_on", "light.piglow_red", transition=0)
    assert lit(chip) == [1, 7, 18]


async def test_automatic_lights_can_stand_in_place_of_a_boards(hass):
    await (await Dialog.add(hass)).submit(model="piglow", bus="sim", layout="mono")
    assert len(hass.states.async_all("light")) == 18


@pytest.mark.parametrize("board", BOARDS)
async def test_sending_a_boards_forms_unchanged_changes_nothing(hass, board):
    entry, _ = await add_chip(hass, board)
    before = entry_spec(entry)
    dialog = await Dialog.configure(hass, entry)
    for light in before.lights:
        await (await (await dialog.pick("edit")).submit(member=f"lights/{light.id}")).submit()
    for step in ("chip", "settings"):
        await (await dialog.pick(step)).submit()
    assert (dialog.step, entry_spec(entry), "lights" in entry.options) == ("init", before, False)


async def test_edits_go_over_a_boards_lights(hass):
    entry, chip = await add_chip(hass, "piglow", "Hall")
    dialog = await Dialog.configure(hass, entry, "add_light", "add_mono")
    assert "'Red' has OUT7" in (await dialog.submit(name="Tip", channels="7")).errors["channels"]
    dialog = await Dialog.configure(hass, entry, "edit")
    await (await dialog.submit(member="lights/red")).submit(name="Alarm", channels="1, 18")
    await (await dialog.pick("remove")).submit(members=["lights/white"])
    await (await dialog.pick("add_light", "add_mono")).submit(name="Tip")
    lights = ["light.hall_red", "light.hall_tip", "light.hall_green"]
    await call(hass, "light.turn_on", lights, transition=0)
    assert (lit(chip), hass.states.get("light.hall_white")) == ([1, 4, 6, 7, 14, 18], None)


async def test_a_default_for_all_lights_goes_over_the_boards_scaling(hass):
    entry, _ = await add_chip(hass, "display-o-tron-3000")

    async def bar():
        await call(hass, "light.turn_on", "light.desk_bar", transition=0)
        return chip_of(hass, entry).currents()[9]

    dim = await bar()
    dialog = await (await Dialog.configure(hass, entry, "chip")).submit(max_power="100%")
    assert await bar() == approx(dim * 255 / 10, rel=0.01)
    await (await (await dialog.pick("edit")).submit(member="lights/backlight")).submit(name="Back")
    assert await bar() == approx(dim * 255 / 10, rel=0.01)


async def test_a_lower_limit_goes_over_a_boards_setting(hass):
    entry, _ = await add_chip(hass, "waveshare-lcd1602")
    dialog = await Dialog.configure(hass, entry, "settings")
    assert "42 mA" in dialog.offered("output_current")
    await (await (await dialog.submit()).pick("chip")).submit(max_current=12)
    await (await dialog.pick("settings")).submit()
    await call(hass, "light.turn_on", "light.desk_backlight", transition=0)
    assert (dialog.step, 0 < chip_of(hass, entry).currents()[0] <= 12) == ("init", True)


async def test_a_boards_scaling_outlasts_edits_and_stays_beneath_the_users_default(hass):
    entry, _ = await add_chip(hass, "display-o-tron-3000")
    dialog = await Dialog.configure(hass, entry)
    for typed, share in (("50%", 0.5), (None, 10 / 255), ("1%", 0.01)):
        await (await dialog.pick("chip")).submit(max_power=typed)
        await (await (await dialog.pick("edit")).submit(member="lights/backlight")).submit(
            name=f"A{typed}"
        )
        assert entry_spec(entry).light("bar").max_power == approx(share)

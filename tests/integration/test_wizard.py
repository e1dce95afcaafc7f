"""The wiring wizard, answered from what the simulated outputs show."""

import asyncio

import pytest

from tests.support.home_assistant import add_chip, call, lit, make_entry, set_up, until
from tests.support.home_assistant_dialog import Dialog

BOARD = ["green", "red", "blue"] * 10 + ["warm", "white", "red", "nothing", "other", "red"]


async def look(dialog, chip, times=1):
    for _ in range(times):
        (channel,) = lit(chip)
        assert dialog.text.startswith(f"**OUT{channel} is lit")
        await dialog.pick(f"see_{BOARD[channel - 1]}")


def own_lights(entry):
    return [each["name"] for each in entry.options["lights"] if "Channel" not in each["name"]]


async def test_a_ring_a_strip_and_single_leds(hass):
    entry, chip = await add_chip(hass)
    await call(hass, "light.turn_on", "light.desk_channel_34", transition=0)
    dialog = await Dialog.configure(hass, entry, "wizard")
    assert "back" not in dialog.choices
    await look(dialog, chip, 3)
    assert [each for each in dialog.choices if "repeat" in each] == ["repeat_rgb", "repeat_mono"]
    assert "OUT1-3** (green, red, blue)" in (await dialog.pick("repeat_rgb")).text
    assert lit(chip) == [1, 2, 3]
    assert "from 2 to 12" in (await dialog.submit(pixels="13")).errors["pixels"]
    await dialog.submit(pixels="10")
    assert "the last pixel shows blue" in dialog.text
    await look(dialog, chip, 7)
    assert (dialog.step, lit(chip)) == ("direction", [1, 2, 3])
    await dialog.pick("answer_first")
    assert dialog.offered("proposal")[0] == "OUT1-30: RGB, 10 pixels (green, red, blue)"
    for name, outputs in (
        *(("Ring", range(1, 31)), ("Strip", [31, 32])),
        *(("Mail", [33]), (None, [35]), ("Alarm", [36])),
    ):
        assert lit(chip) == list(outputs)
        if dialog.step == "extent":
            await dialog.pick("answer_one")
        await dialog.submit(name=name)
    assert (dialog.step, own_lights(entry)) == ("init", ["Ring", "Strip", "Mail", "Alarm"])
    assert len(entry.options["lights"]) == 4  # Nothing is on OUT34, and OUT35 got no name.
    await until(lambda: lit(chip) == [])
    await call(hass, "light.turn_on", "light.desk_ring", rgb_color=[255, 0, 0], transition=0)
    await call(hass, "light.turn_on", "light.desk_strip", color_temp_kelvin=2700, transition=0)
    assert lit(chip) == [*range(2, 30, 3), 31]


async def test_a_backwards_bar_with_a_dead_led_and_nothing_after_it(hass):
    entry, chip = await add_chip(hass)
    sights = ["blue", "green", "red", "blue", "nothing", "red"]
    dialog = await Dialog.configure(hass, entry, "wizard", *(f"see_{each}" for each in sights))
    await dialog.pick("nothing_more")
    assert (dialog.step, lit(chip)) == ("extent", [1, 2, 3, 4, 6])
    await dialog.pick("answer_one", "answer_last")
    assert "OUT5 gave no light" in dialog.text
    await dialog.submit(name="Bar")
    bar = {"name": "Bar", "type": "rgb", "channels": "1-6", "order": "bgr", "reverse": True}
    assert entry.options["lights"] == [{"id": "bar", **bar}]
    await call(hass, "is31fl.set_pixels", "light.desk_bar", pixels=["red"], transition=0)
    assert lit(chip) == [6]
    await (await (await dialog.pick("edit")).submit(member="lights/bar")).submit(reverse=False)
    await until(lambda: lit(chip) == [3])


async def test_another_type_keeps_the_end_that_was_said_to_be_first(hass):
    entry, chip = await set_up(hass, lights=[])
    answers = (*["see_white", "see_warm"] * 2, "nothing_more", "answer_one", "answer_last")
    await (await Dialog.configure(hass, entry, "wizard", *answers)).submit(name="Bar", type="mono")
    await call(hass, "is31fl.progress", "light.desk_bar", percent=25, transition=0)
    assert lit(chip) == [4]


async def test_outputs_with_nothing_on_them_lose_their_automatic_lights(hass):
    entry, _ = await add_chip(hass)
    await Dialog.configure(hass, entry, "wizard", *["see_nothing"] * 9, "stop")
    assert [light["channels"] for light in entry.options["lights"]] == list(map(str, range(10, 37)))


async def test_a_last_answer_that_cannot_be_saved_says_why(hass):
    lights = [{"name": "RGB 1", "type": "rgb", "channels": "1-3"}, {"name": "A", "channels": "4"}]
    entry, _ = await set_up(hass, lights=lights, white_balance="1, 0.5, 0.5")
    dialog = await Dialog.configure(hass, entry, "wizard", "nothing_more")
    assert "cannot be saved like this.** White balance" in dialog.text


@pytest.mark.parametrize("end", ["command", "configure"])
async def test_the_lights_come_back_from_a_wizard_whose_tab_was_closed(hass, end):
    entry, chip = await set_up(hass, lights=[{"name": "Left", "type": "rgb", "channels": "1-3"}])
    await call(hass, "light.turn_on", "light.desk_left")
    abandoned = await Dialog.configure(hass, entry, "wizard")
    assert lit(chip) == [4]
    if end == "command":
        await call(hass, "light.turn_on", "light.desk_left")
    else:
        await Dialog.configure(hass, entry)
    await until(lambda: lit(chip) == [1, 2, 3])
    await abandoned.pick("again")
    assert lit(chip) == [4]


async def test_a_wrong_count_back_and_stop(hass):
    entry, chip = await add_chip(hass)
    before = dict(entry.options)
    dialog = await Dialog.configure(hass, entry, "wizard", "see_blue", "back")
    await look(dialog, chip, 3)
    await (await dialog.pick("repeat_rgb")).submit()
    await (await dialog.pick("repeat_rgb")).submit(pixels="11")
    await look(dialog, chip)
    assert "does not end there" in dialog.text
    await look(dialog, chip, 4)
    await (await dialog.pick("stop", "answer_one", "answer_first")).submit(name="Stair", split=True)
    assert own_lights(entry) == ["Stair 1", "Stair 2"]
    assert "already" in (await dialog.submit(name="stair 1")).errors["name"]
    await dialog.submit(proposal="back")
    assert entry.options == before
    await dialog.submit(name="Reds", type="rgb", channels="2, 5")
    assert dialog.errors["channels"].startswith("These do not make whole RGB pixels")
    await (await dialog.submit(type="mono")).pick("stop")
    assert "OUT1, 3-4, 6-36, automatic" in dialog.text
    assert "**Reds**: OUT2, 5, single colour, 2 pixels" in dialog.text


async def test_it_leaves_the_users_lights_alone_and_closing_gives_them_back(hass):
    entry, chip = await set_up(hass, lights=[{"name": "Left", "type": "rgb", "channels": "1-3"}])
    await call(hass, "light.turn_on", "light.desk_left")
    dialog = await Dialog.configure(hass, entry, "wizard")
    assert lit(chip) == [4]
    dialog.close()
    await until(lambda: lit(chip) == [1, 2, 3])


async def test_an_edit_in_another_window_is_not_overwritten(hass):
    entry, _ = await set_up(hass, lights=[])
    wizard = await Dialog.configure(hass, entry, "wizard", "see_red", "stop")
    await (await Dialog.configure(hass, entry, "chip")).submit(gamma=3)
    assert (await wizard.submit(name="Mail")).result["reason"] == "changed_elsewhere"
    assert entry.options["gamma"] == 3


@pytest.mark.parametrize("reason", ["not running", "Outputs is off"])
async def test_it_says_why_nothing_can_be_lit(hass, reason):
    entry = make_entry(hass, settings={"outputs": "off"})
    if reason != "not running":
        await hass.config_entries.async_setup(entry.entry_id)
    dialog = await Dialog.configure(hass, entry, "wizard")
    assert (dialog.step, reason in dialog.text) == ("init", True)


async def test_blink_one_output(hass):
    entry, chip = await set_up(hass, lights=[])
    dialog = await (await Dialog.configure(hass, entry, "identify")).submit(channel="30")
    assert "OUT30 is blinking" in dialog.text
    assert (await dialog.submit()).step == "init"
    await until(lambda: len(chip.history) > 3)
    shown = [currents for _, currents in chip.history if any(currents)]
    assert all(0 < sum(currents) == currents[29] < 2 for currents in shown)


async def test_a_chip_that_drops_out_costs_no_answer(hass, expected_complaints):
    expected_complaints.append("is unavailable")
    entry, chip = await set_up(hass, lights=[], poll_interval=0.1)
    dialog = await Dialog.configure(hass, entry, "wizard", "see_red", "see_green")
    chip.connected = False
    await dialog.pick("see_blue")
    assert (dialog.step, "No answer" in dialog.text) == ("retry", True)
    chip.connected = True
    await until(lambda: entry.runtime_data.device.available)
    await dialog.pick("retry")
    assert (lit(chip), "repeat_rgb" in dialog.choices) == ([4], True)
    chip.connected = False
    assert (await dialog.pick("see_red", "leave")).step == "init"


async def test_a_strip_with_a_gap_is_found_after_a_skip_that_ends_on_another_pixel(hass):
    entry, _ = await set_up(hass, lights=[])
    pixel = ("see_red", "see_green", "see_blue")
    dialog = await Dialog.configure(hass, entry, "wizard", *pixel, "repeat_rgb")
    await (await dialog.submit(pixels="4")).pick("other_pixel")
    await dialog.pick(*pixel, *["see_nothing"] * 3, *pixel, *pixel, "nothing_more")
    while dialog.step == "extent":
        await dialog.pick("answer_one" if "OUT1-6, 10-15" in dialog.text else "answer_part")
    await (await dialog.pick("answer_first")).submit(name="Bar")
    assert entry.options["lights"][0]["channels"] == "1-6, 10-15"


async def test_a_double_click_answers_one_output(hass, monkeypatch):
    entry, chip = await add_chip(hass)
    dialog = await Dialog.configure(hass, entry, "wizard")
    monkeypatch.setattr("custom_components.is31fl.flows.wizard.DOUBLE_CLICK", 0.05)
    await asyncio.gather(dialog.pick("see_red"), dialog.pick("see_red"))
    assert (lit(chip), dialog.text[:6]) == ([2], "**OUT2")
    await asyncio.gather(dialog.pick("repeat_mono"), dialog.pick("repeat_mono"))
    assert dialog.step == "pattern"


async def test_a_light_can_take_the_name_of_an_automatic_one_that_gives_way(hass):
    entry, _ = await add_chip(hass)
    dialog = await Dialog.configure(hass, entry, "wizard", "see_red", "see_white", "stop")
    assert "'Channel 9' already" in (await dialog.submit(name="Channel 9")).errors["name"]
    await dialog.submit(name="Channel 1")
    assert "'Channel 1' already" in (await dialog.submit(name="channel 1")).errors["name"]
    assert (await dialog.submit(name="Channel 2")).step == "init"


async def test_what_a_command_has_darkened_can_be_lit_again_on_the_forms_too(hass):
    entry, chip = await add_chip(hass)
    dialog = await Dialog.configure(hass, entry, "wizard", "see_red", "repeat_mono")
    await call(hass, "light.turn_off", "light.desk_channel_9")
    assert lit(chip) == []
    assert ((await dialog.submit(pixels="3", again=True)).step, lit(chip)) == ("pattern", [1])
    await (await dialog.submit(pixels=None)).pick("stop")
    await call(hass, "light.turn_off", "light.desk_channel_9")
    await dialog.submit(name="Dot", proposal="again")
    assert (dialog.step, dialog.filled["name"], lit(chip)) == ("group", "Dot", [1])

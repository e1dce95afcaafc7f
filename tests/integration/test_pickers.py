"""Colours and times in Home Assistant's own controls."""

import pytest
from homeassistant.helpers.selector import validate_selector
from homeassistant.helpers.service import async_get_cached_service_description
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from custom_components.is31fl.flows import pickers
from tests.support.datasheets import milliamps
from tests.support.home_assistant import call, set_up
from tests.support.home_assistant_dialog import Dialog

LAMP = [{"name": "Lamp", "type": "rgbw", "channels": "1-4"}]
ZERO = {"hours": 0, "minutes": 0, "seconds": 0, "milliseconds": 0}
WITH_WHITE = [255, 80, 0, 120]


async def reopen(hass, entry, member):
    return await (await Dialog.configure(hass, entry, "edit")).submit(member=member)


async def with_mail(hass, **look):
    mail = {"id": "mail", "name": "Mail", "light": "lamp", **look}
    entry, chip = await set_up(hass, lights=LAMP, notifications=[mail])
    return entry, chip, await reopen(hass, entry, "notifications/mail")


@pytest.mark.parametrize(
    ("color", "picker", "text"),
    [
        ("blue", [0, 0, 255], None),
        ("255, 80, 0", [255, 80, 0], None),
        ("#ff500078", None, "#ff500078"),
        (WITH_WHITE, None, "255, 80, 0, 120"),
        ({"r": 1, "g": 2, "b": 3, "w": 4}, None, "{'r': 1, 'g': 2, 'b': 3, 'w': 4}"),
        ("128", None, "128"),  # On this light, that is the white LED too.
        ("black", None, "black"),
    ],
)
async def test_a_stored_look_is_shown_and_outlasts_an_edit(hass, color, picker, text):
    entry, _, dialog = await with_mail(hass, color=color, duration="61.5 min")
    assert (dialog.filled.get("color"), dialog.filled["more"].get("color_text")) == (picker, text)
    assert dialog.filled["duration"] == ZERO | {"hours": 1, "minutes": 1, "seconds": 30}
    await dialog.submit(name="Post")
    (saved,) = entry.options["notifications"]
    assert (saved["name"], saved["color"], saved["duration"]) == ("Post", color, "61.5 min")


@pytest.mark.parametrize(
    ("before", "typed", "levels"),
    [
        ("blue", {"color": [0, 200, 0]}, [0, 200, 0, 0]),
        ("blue", {"color_text": "0, 0, 0, 200"}, [0, 0, 0, 200]),
        ("blue", {"color": "#00c800"}, [0, 200, 0, 0]),
        (WITH_WHITE, {"color": [0, 200, 0]}, [0, 200, 0, 0]),
        (WITH_WHITE, {"color": [0, 0, 0]}, WITH_WHITE),
        (WITH_WHITE, {"color_text": ""}, [0, 0, 255, 0]),
        ("red", {"color": [0, 0, 0]}, [0, 0, 255, 0]),
    ],
)
async def test_the_field_that_was_changed_counts_and_black_clears(hass, before, typed, levels):
    _, chip, dialog = await with_mail(hass, color=before)
    await call(hass, "light.turn_on", "light.desk_lamp", rgbw_color=[0, 0, 255, 0])
    await dialog.submit(**typed)
    await call(hass, "switch.turn_on", "switch.desk_mail")
    assert chip.currents()[:4] == approx(milliamps("IS31FL3236A", *levels))


async def test_a_duration_is_picked_typed_or_cleared_and_a_mistake_is_kept(hass):
    entry, _, _ = await with_mail(hass)
    for sent, saved in (
        (ZERO | {"minutes": 2, "milliseconds": 5}, 120.005),
        ("9 s",) * 2,
        (ZERO, None),
    ):
        await (await reopen(hass, entry, "notifications/mail")).submit(duration=sent)
        assert entry.options["notifications"][0].get("duration") == saved
    dialog = await (await reopen(hass, entry, "notifications/mail")).submit(color_text="rde")
    assert "'rde' is not a colour" in dialog.errors["color"]
    assert dialog.filled["color_text"] == "rde"


async def test_steps_keep_their_colours_when_they_are_moved_and_added_to(hass):
    steps = [{"color": WITH_WHITE, "duration": "1 s"}, {"color": "black", "duration": 1}]
    entry, _ = await set_up(hass, lights=LAMP, effects=[{"id": "a", "name": "A", "steps": steps}])
    dialog = await reopen(hass, entry, "effects/a")
    shown, second = dialog.filled["steps"], ZERO | {"seconds": 1}
    if fields := dialog.fields["steps"].config.get("fields"):  # Or it is a box for YAML.
        assert ["color_rgb" in fields["color"]["selector"], shown[1]["color"]] == [True, [0, 0, 0]]
        assert shown[0] == {"color_text": "255, 80, 0, 120", "duration": second}
        new = {"color": [1, 2, 3], "duration": ZERO | {"seconds": 2}, "transition": ZERO}
    else:
        new = {"color": [1, 2, 3], "duration": 2}
    await dialog.submit(steps=[shown[1], shown[0] | {"brightness": 9}, new])
    assert entry.options["effects"][0]["steps"] == [
        steps[1],
        steps[0] | {"brightness": 9},
        {"color": [1, 2, 3], "duration": 2},
    ]
    dialog = await (await reopen(hass, entry, "effects/a")).submit(steps=["red"])
    assert (list(dialog.errors), dialog.filled["steps"]) == (["steps"], ["red"])


LEVELS = st.lists(st.integers(0, 255), min_size=1, max_size=5)
COLORS = LEVELS | LEVELS.map(lambda v: "#" + bytes(v).hex()) | st.sampled_from(["Grey", 0, "?"])
TIMES = st.floats(0, 604800) | st.sampled_from(["150 ms", "01:02:03", {"days": 1}, "soon"])


@given(
    look=st.fixed_dictionaries(
        {}, optional={"color": COLORS, "duration": TIMES, "transition": TIMES}
    ),
    blank=st.sampled_from([None, pickers.BLACK]),
)
def test_a_form_that_is_sent_back_as_it_was_changes_nothing(look, blank):
    assert pickers.stored(pickers.shown(look, blank), [look], blank) == look


async def test_notify_has_a_picker_for_its_colour_effect_and_duration(hass):
    await set_up(hass)
    fields = async_get_cached_service_description(hass, "is31fl", "notify")["fields"]
    color, effect, duration = (fields[key]["selector"] for key in ("color", "effect", "duration"))
    assert (list(color), list(duration)) == (["color_rgb"], ["duration"])
    assert validate_selector(effect)
    if "select" in effect:
        assert {"Blink", "Stream"}.intersection(effect["select"]["options"]) == {"Blink"}
    else:
        assert set(effect["state"]["hide_states"]) == {"Pixels", "Progress", "Stream"}

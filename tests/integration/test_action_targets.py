"""Actions on rooms whose lights are unlike, excluded or renamed."""

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity

from tests.support.home_assistant import add_group, call, lit, set_up, state_is

LIGHTS = [
    {"name": "Bar", "type": "rgb", "channels": "1-6"},
    {"name": "Spot", "type": "rgb", "channels": "7-9"},
    {"name": "Dot", "channels": "10"},
]
ALL = ["light.desk_bar", "light.desk_spot", "light.desk_dot"]


@pytest.fixture
async def chip(hass):
    _, chip = await set_up(hass, lights=LIGHTS)
    ar.async_get(hass).async_create("Living room")
    for light in ALL:
        er.async_get(hass).async_update_entity(light, area_id="living_room")
    return chip


async def test_set_pixels_suits_unlike_lights(hass, chip):
    pixels = ["red", [0, 0, 255, 0]]
    result = await call(
        hass, "is31fl.set_pixels", response=True, area_id="living_room", pixels=pixels
    )
    assert lit(chip) == [1, 6, 7, 10]
    assert [result[light] for light in ALL] == [
        {},
        {"left_out": ["pixels"]},
        {"left_out": ["color", "pixels"]},
    ]


async def test_the_members_of_an_excluded_light_group_are_left_out(hass, chip):
    group = await add_group(hass, "Reading", ALL[:2])
    er.async_get(hass).async_update_entity(group, area_id="living_room")
    target = {"area_id": "living_room", "exclude": {"entity_id": [group]}}
    if "exclude" in cv.ENTITY_SERVICE_FIELDS:
        await call(hass, "is31fl.notify", **target)
        assert lit(chip) == [10]
    else:  # An older Home Assistant cannot exclude, and then no light may be lit by mistake.
        with pytest.raises(ServiceValidationError, match="unknown key 'exclude'"):
            await call(hass, "is31fl.notify", **target)


async def test_an_area_with_no_lights_is_called_by_its_name(hass, chip):
    ar.async_get(hass).async_create("Guest room")
    with pytest.raises(ServiceValidationError, match=r"^Guest room has no light of this"):
        await call(hass, "is31fl.notify", area_id="guest_room")


async def test_a_wrong_effect_is_answered_with_those_that_notify_takes(hass, chip):
    with pytest.raises(ServiceValidationError, match="Blink") as caught:
        await call(hass, "is31fl.notify", "light.desk_bar", effect="zzzzzz")
    assert "Pixels" not in str(caught.value)


async def test_a_light_takes_actions_under_its_new_entity_id(hass, chip):
    before = hass.data["light"].get_entity("light.desk_dot")
    removals = []
    before.async_on_remove(lambda: removals.append(1))
    er.async_get(hass).async_update_entity("light.desk_dot", new_entity_id="light.pilot")
    await state_is(hass, "light.pilot", "off")
    await call(hass, "is31fl.progress", "light.pilot", percent=100)
    await state_is(hass, "light.pilot", "on")
    assert lit(chip) == [10]
    assert bool(removals) is not hasattr(Entity, "async_entity_id_changed")

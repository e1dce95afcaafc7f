"""The integration's actions on bridged chips, through a real broker."""

import asyncio

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError, Unauthorized
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import floor_registry as fr
from homeassistant.helpers import label_registry as lr

from tests.support.bridges import DESK
from tests.support.home_assistant import add_group, call, device_of, lit, set_up, state_is

LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-3"}, {"name": "Dot", "channels": "4"}]
CALLS = [
    ("notify", {"color": [0, 0, 255], "duration": {"minutes": 5}, "priority": 1.0}),
    ("notify", {"colour": "red", "id": "Front door"}),
    ("dismiss", {}),
    ("progress", {"percent": 50, "color": "lime"}),
    ("set_pixels", {"pixels": ["#ff00ff"], "brightness": 99}),
    ("play_frames", {"frames": [{"Ring": "red"}], "delay": 1}),
    ("breathe", {"rise": 2, False: 1}),
    ("notify", {"color": "rde"}),
    ("notify", {"duration": float("nan")}),
    ("progress", {"percnt": 5}),
    ("set_pixels", {"pixels": [[[[[[[[[[[1]]]]]]]]]]]}),
    ("play_frames", {"frames": [{"Rng": 1}]}),
]


async def outcome(hass, name, action, data):
    """Give a call's response or its error, with the chip's name taken out."""
    light = f"light.{name.lower()}_ring"
    target = (
        {"device_id": device_of(hass, light)} if action == "play_frames" else {"entity_id": light}
    )
    try:
        seen = await hass.services.async_call(
            "is31fl", action, data | target, True, None, None, True
        )
    except HomeAssistantError as error:
        seen = type(error), str(error)
    return repr(seen).replace(name, "").replace(name.lower(), "")


@pytest.mark.parametrize("model", ["IS31FL3216", "IS31FL3196A"])
async def test_results_and_refusals_are_those_of_a_local_chip(
    hass, bridged, model, expected_complaints
):
    expected_complaints += ["Refused a command", "is unavailable"]
    keys = {"lights": LIGHTS, "transition": 0, "poll_interval": 86400}
    _, near = await set_up(hass, model, "Near", **keys)
    far = (await bridged("light.far_ring", {"name": "Far", "model": model, **keys})).chip
    seen = []
    for action, data in CALLS:
        seen.append(await outcome(hass, "Far", action, data))
        assert seen[-1] == await outcome(hass, "Near", action, data)
        assert "breathe" in str(CALLS[: len(seen)]) or far.currents() == near.currents()
    assert ["ServiceValidationError" in each for each in seen].count(False) == 6

    near.connected = far.connected = False
    for action, data, words in (
        ("notify", {}, "No answer from 0x"),
        ("notify", {}, "_ring is not running"),
        *[("play_frames", {"frames": [{}]}, "No answer from 0x")] * (model == "IS31FL3216"),
    ):
        error = await outcome(hass, "Far", action, data)
        assert (error, words in error) == (await outcome(hass, "Near", action, data), True)


@pytest.fixture
async def house(hass, bridged):
    """A local chip and two bridges. Each chip has an RGB light Left, and a white one, Shelf."""
    _, near = await set_up(hass, name="Near", lights=DESK["lights"])
    hall = await bridged("light.desk_shelf")
    topics = {"mqtt": {"base_topic": "home/up stairs/leds"}, "name": "Top-Floor 2"}
    attic = await bridged(
        "light.attic_shelf", DESK | {"name": "Attic", "id": "a-light-b"}, **topics
    )
    return near, hall.chip, attic.chip


async def test_every_kind_of_target_mixes_local_and_bridged_lights(hass, house):
    lights = ["light.near_left", "light.desk_shelf", "light.attic_left"]
    registry, group = er.async_get(hass), await add_group(hass, "Status", lights)
    floor = fr.async_get(hass).async_create("Ground").floor_id
    labels = [lr.async_get(hass).async_create(name).label_id for name in ("Light", "Group", "Room")]
    ar.async_get(hass).async_create("Hall", floor_id=floor, labels={labels[2]})
    for light in lights:
        registry.async_update_entity(light, area_id="hall", labels={labels[0]})
    registry.async_update_entity(group, labels={labels[1]})
    for target in (
        *({"entity_id": each} for each in (lights, group)),
        *({"label_id": label} for label in labels),
        {"area_id": "hall"},
        {"floor_id": floor},
    ):
        results = await call(hass, "is31fl.notify", response=True, color="blue", id="a", **target)
        assert results == {light: {"id": "a"} for light in lights} | {
            "light.desk_shelf": {"id": "a", "left_out": ["color"]}
        }
        assert [lit(chip) for chip in house] == [[3], [4], [3]]
        assert len(await call(hass, "is31fl.dismiss", "all", response=True)) == 6
        assert [lit(chip) for chip in house] == [[], [], []]
    await call(hass, "is31fl.progress", device_id=[device_of(hass, lights[1])], percent=100)
    assert [lit(chip) for chip in house] == [[], [1, 2, 3, 4], []]
    assert hass.states.get("light.desk_left").state == "on"


async def test_frames_go_once_to_each_chip_of_a_target(hass, broker, bridged):
    keys = {"lights": LIGHTS, "transition": 0}
    _, near = await set_up(hass, "IS31FL3216", "Near", **keys)
    far = (await bridged("light.far_dot", {"name": "Far", "model": "IS31FL3216", **keys})).chip
    lights = ["light.near_ring", "light.near_dot", "light.far_ring", "light.far_dot"]
    watcher, group = broker.watch(), await add_group(hass, "Keys", lights)
    devices = [device_of(hass, light) for light in lights[::2]]
    for target, color, output in (
        ({"device_id": devices}, "red", 1),
        ({"entity_id": group}, "blue", 3),
    ):
        data = {"frames": [{"Ring": color}], "delay": 1} | target
        results = await call(hass, "is31fl.play_frames", response=True, **data)
        assert results == {
            light: {"frames": 1, "delay": 1.024, "start_frame": 1} for light in lights
        }
        assert (lit(near), lit(far)) == ([output], [output])
    watcher.sync()
    assert "".join(watcher.on("is31fl/hall/far/action/call")).count("play_frames") == 2


async def test_calls_at_the_same_time_each_get_their_own_answer(hass, house, expected_complaints):
    expected_complaints.append("Refused a command")
    lights = ["light.desk_left", "light.desk_shelf", "light.attic_left"] * 12

    def notify(number, light):
        priority = 2000 + number if number % 5 == 0 else 0
        return call(hass, "is31fl.notify", light, response=True, id=number, priority=priority)

    calls = [notify(*each) for each in enumerate(lights)]
    for number, seen in enumerate(await asyncio.gather(*calls, return_exceptions=True)):
        if number % 5:
            assert seen == {lights[number]: {"id": str(number)}}
        else:
            assert f"{lights[number]}: priority: {2000 + number} is not" in str(seen)


async def test_an_unavailable_chip_in_a_group_holds_up_no_other(hass, house, expected_complaints):
    expected_complaints.append("is unavailable")
    group = await add_group(hass, "Status", ["light.desk_left", "light.attic_left"])
    house[1].connected = False
    await call(hass, "light.turn_on", "light.desk_shelf")
    await state_is(hass, "light.desk_left", "unavailable")
    assert list(await call(hass, "is31fl.notify", group, response=True)) == ["light.attic_left"]


async def test_a_renamed_light_is_found_and_a_disabled_one_is_not(hass, house):
    registry = er.async_get(hass)
    registry.async_update_entity("light.desk_left", new_entity_id="light.halo")
    registry.async_update_entity("light.desk_shelf", disabled_by=er.RegistryEntryDisabler.USER)
    await call(hass, "is31fl.notify", "light.halo", color="red")
    with pytest.raises(ServiceValidationError, match="Check that it is enabled"):
        await call(hass, "is31fl.notify", "light.desk_shelf")
    with pytest.raises(ServiceValidationError, match="a bridge takes up to 64 KiB"):
        await call(hass, "is31fl.set_pixels", "light.halo", pixels=["red"] * 10_000)
    assert lit(house[1]) == [1]


async def test_a_user_who_may_not_control_a_light_cannot_notify_on_it(
    hass, house, hass_read_only_user
):
    context, data = Context(user_id=hass_read_only_user.id), {"entity_id": "light.desk_left"}
    with pytest.raises(Unauthorized):
        await hass.services.async_call("is31fl", "notify", data, True, context)
    assert lit(house[1]) == []

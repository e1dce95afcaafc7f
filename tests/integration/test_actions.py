"""The integration's actions."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.script import Script
from homeassistant.helpers.service import async_get_cached_service_description
from homeassistant.util.yaml import parse_yaml
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.integration.test_packaging import SERVICES
from tests.support.datasheets import milliamps
from tests.support.home_assistant import call, device_of, set_up, state_is, until

RING = [{"name": "Ring", "type": "rgb", "channels": "1-6"}]


async def test_breathe_reports_its_times_for_each_light(hass):
    _, chip = await set_up(hass, "IS31FL3196A", "Badge", layout="rgb")
    target = {"device_id": device_of(hass, "light.badge_rgb_1")}
    results = await call(hass, "is31fl.breathe", response=True, rise=2, off=1, **target)
    times = {"delay": 0, "rise": 2.08, "hold": 0, "fall": 2.08, "off": 1.04}
    wanted = {**times, "mode": "repeat", "on_chip": True}
    assert results == {"light.badge_rgb_1": wanted, "light.badge_rgb_2": wanted}
    assert chip.register(0x03) & 0x30 == 0x30
    await state_is(hass, "light.badge_rgb_2", "on", effect="Breathe")


async def test_the_key_off_works_unquoted_in_a_script(hass):
    _, chip = await set_up(hass, "IS31FL3196A", "Badge", layout="rgb")
    step = "{action: is31fl.breathe, target: {entity_id: light.badge_rgb_1}, data: {off: 0.5}}"
    await Script(hass, cv.SCRIPT_SCHEMA(parse_yaml(step)), "test", "test").async_run(
        None, Context()
    )
    assert chip.register(0x1D) == 2


async def test_set_pixels_and_progress_follow_a_renamed_entity(hass):
    _, chip = await set_up(hass, lights=RING)
    er.async_get(hass).async_update_entity("light.desk_ring", new_entity_id="light.halo")
    await state_is(hass, "light.halo", "off")
    await call(hass, "is31fl.set_pixels", "light.halo", pixels=[[255, 0, 0], "#0000ff"])
    assert chip.currents()[:6] == approx(milliamps("IS31FL3236A", 255, 0, 0, 0, 0, 255))
    await call(hass, "is31fl.progress", "light.halo", percent=50, brightness=100)
    assert chip.currents()[:6] == approx(milliamps("IS31FL3236A", 100, 100, 100, 0, 0, 0))


async def test_play_frames_and_after_a_reload(hass):
    entry, chip = await set_up(hass, "IS31FL3216", "Keys", lights=RING)
    data = {"device_id": device_of(hass, "light.keys_ring"), "frames": [{"Ring": [0, 255, 0]}]}
    result = await call(hass, "is31fl.play_frames", response=True, delay=1, **data)
    assert result == {"frames": 1, "delay": 1.024, "start_frame": 1}
    chip.power_cycle()
    await hass.config_entries.async_reload(entry.entry_id)
    await state_is(hass, "select.keys_frame_mode", "Auto frame play")
    assert chip.currents()[:3] == approx(milliamps("IS31FL3216", 0, 255, 0))


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("is31fl.breathe", {}, "cannot breathe by itself"),
        ("is31fl.progress", {"percent": "lots"}, "from 0 to 100"),
        ("is31fl.set_pixels", {"pixel": []}, "did you mean 'pixels'"),
        ("is31fl.progress", {"percent": 5, "brightness": 0}, "0 would show nothing"),
        ("is31fl.play_frames", {"frames": [{}]}, "cannot store frames"),
        ("is31fl.play_frames", {"device_id": "none"}, "not a running IS31FL chip"),
    ],
)
async def test_a_refusal_is_a_translated_error(hass, action, data, message):
    _, chip = await set_up(hass, lights=RING)
    with pytest.raises(ServiceValidationError, match=message) as caught:
        await call(hass, action, **{"device_id": device_of(hass, "light.desk_ring"), **data})
    assert (caught.value.translation_domain, any(chip.currents())) == ("is31fl", False)


def add_light(hass, domain, manufacturer):
    """Register another integration's light, and give its entity id."""
    entry = MockConfigEntry(domain=domain)
    entry.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(domain, "far")},
        manufacturer=manufacturer,
        name="Far",
    )
    registry = er.async_get(hass)
    return registry.async_get_or_create("light", domain, "far", device_id=device.id).entity_id


@pytest.mark.parametrize("by", ["entity_id", "device_id"])
@pytest.mark.parametrize(
    ("domain", "manufacturer", "message"),
    [
        ("hue", "Signify", "not a light of this integration"),
        ("mqtt", "IKEA", "not a light of this integration"),
        ("mqtt", "Lumissil", "not a light of this integration"),
    ],
)
async def test_a_light_that_is_not_ours_is_an_error(hass, by, domain, manufacturer, message):
    _, chip = await set_up(hass, lights=RING)
    lights = ["light.desk_ring", add_light(hass, domain, manufacturer)]
    targets = lights if by == "entity_id" else [device_of(hass, light) for light in lights]
    with pytest.raises(ServiceValidationError, match=message):
        await call(hass, "is31fl.progress", percent=50, **{by: targets})
    assert not any(chip.currents())


async def test_an_area_may_hold_other_lights_and_a_stopped_one_says_so(hass):
    entry, chip = await set_up(hass, lights=RING)
    ar.async_get(hass).async_create("Hall")
    for light in ("light.desk_ring", add_light(hass, "hue", "Signify")):
        er.async_get(hass).async_update_entity(light, name="Lamp", area_id="hall")
    await call(hass, "is31fl.progress", area_id="hall", percent=100)
    assert all(chip.currents()[:6])
    await hass.config_entries.async_unload(entry.entry_id)
    for light, message in (("light.desk_ring", "is not running"), ("light.typo", "not a light")):
        with pytest.raises(ServiceValidationError, match=message):
            await call(hass, "is31fl.progress", light, percent=50)


async def test_the_pickers_offer_bridged_chips_too_with_filters_that_hassfest_allows(hass):
    await set_up(hass)
    forms = {
        name: async_get_cached_service_description(hass, "is31fl", name) or written
        for name, written in SERVICES.items()
    }
    frames = forms.pop("play_frames")["fields"]["device_id"]["selector"]["device"]["filter"]
    assert frames == [{"manufacturer": "Lumissil", "model": "IS31FL3216"}]
    for form in forms.values():
        # With a filter by integration, the editor counts no light in an area.
        assert form["target"] == {"entity": [{"domain": ["light"]}]}


async def test_an_action_on_a_chip_that_does_not_answer_is_an_error(hass, expected_complaints):
    expected_complaints.append("is unavailable")
    _, chip = await set_up(hass, lights=RING, poll_interval=0.1)
    chip.connected = False
    await state_is(hass, "light.desk_ring", "unavailable")
    with pytest.raises(ServiceValidationError, match="that its chip answers"):
        await call(hass, "is31fl.notify", "light.desk_ring")


async def test_a_light_group_stands_for_its_lights_and_an_empty_area_is_an_error(hass):
    _, chip = await set_up(hass, lights=[*RING, {"name": "Dot", "channels": "7"}])
    hass.states.async_set("light.inner", "off", {"entity_id": ["light.desk_ring", "light.room"]})
    hass.states.async_set("light.room", "off", {"entity_id": ["light.inner", "light.other"]})
    await call(hass, "is31fl.notify", "light.room", color="red")
    assert chip.currents()[:7] == approx((*milliamps("IS31FL3236A", 255, 0, 0) * 2, 0))
    with pytest.raises(ServiceValidationError, match=r"light\.desk_dot: color: 'rde' is not a"):
        await call(hass, "is31fl.notify", "light.desk_dot", color="rde")
    attic = ar.async_get(hass).async_create("Attic")
    with pytest.raises(ServiceValidationError, match="Attic has no light of this integration"):
        await call(hass, "is31fl.dismiss", area_id=attic.id)
    await call(hass, "is31fl.dismiss", "light.desk_ring", area_id=attic.id)
    assert await call(hass, "is31fl.notify", device_id="none", response=True) == {}
    assert not any(chip.currents())


async def test_a_device_whose_lights_are_hidden_is_refused_with_that_cause(hass):
    await set_up(hass, lights=RING)
    er.async_get(hass).async_update_entity("light.desk_ring", hidden_by=er.RegistryEntryHider.USER)
    with pytest.raises(ServiceValidationError, match="does not stand for its hidden"):
        await call(hass, "is31fl.dismiss", device_id=device_of(hass, "light.desk_ring"))
    results = await call(hass, "is31fl.dismiss", "light.desk_ring", response=True)
    assert results == {"light.desk_ring": {"dismissed": []}}


async def test_a_timed_notification_keeps_its_time_through_a_reload(hass):
    bell = {"id": "bell", "name": "Bell", "light": "ring", "color": "red", "duration": 600}
    entry, chip = await set_up(hass, lights=RING, notifications=[bell])
    await call(hass, "switch.turn_on", "switch.desk_bell")
    await call(hass, "is31fl.notify", "light.desk_ring", color="blue", duration=0.5)
    await hass.config_entries.async_reload(entry.entry_id)
    await state_is(hass, "switch.desk_bell", "on")
    await until(lambda: chip.currents()[:3] == approx(milliamps("IS31FL3236A", 255, 0, 0)))

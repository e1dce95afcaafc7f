"""What an owner sees of a light, through the bridge and through the integration."""

import pytest
from homeassistant.helpers import entity_registry as er
from pytest import approx

from tests.support.datasheets import FULL, milliamps
from tests.support.dimming import ORANGE, PERCENTS, assert_dims_well
from tests.support.home_assistant import call, set_up_scenes, state_is, until

CHIP = "IS31FL3236A"
SPOT = {"name": "Spot", "type": "rgb", "channels": "1-3"}
LIGHTS = [
    SPOT,
    {"name": "White", "type": "cct", "channels": "4-5"},
    {"name": "Dot", "channels": "6", "min_power": "20%", "max_power": "60%"},
    {"name": "Four", "type": "rgbw", "channels": "7-10", "white_kelvin": 3000},
]


@pytest.fixture
def start(either_way):
    return lambda model=CHIP, lights=LIGHTS: either_way(model, lights=lights)


async def turn_on(hass, light, shows=None, **data):
    """Command a light, and wait for its state, which is reported once the chip has it."""
    await call(hass, "light.turn_on", f"light.desk_{light}", **data)
    await state_is(hass, f"light.desk_{light}", "on", **(data if shows is None else shows))


@pytest.mark.parametrize(
    "model", ["IS31FL3207", "IS31FL3236A", "IS31FL3208A", "IS31FL3196A", "IS31FL3216", "SN3218"]
)
async def test_every_percent(hass, start, model):
    chip = await start(model, [SPOT])
    curves = {ORANGE: {}, (255, 40, 40): {}}
    for color, curve in curves.items():
        for percent, level in PERCENTS.items():
            await turn_on(hass, "spot", rgb_color=color, brightness=level)
            curve[percent] = chip.currents()[:3]
    assert_dims_well(model, *curves.values())


async def test_dim_colours_and_the_ends_of_the_curve(hass, start):
    chip = await start()
    await turn_on(hass, "spot", rgb_color=(255, 40, 40), brightness=20)
    await turn_on(hass, "white", {"brightness": 8}, color_temp_kelvin=4000, brightness_pct=3)
    await turn_on(hass, "dot", brightness=1)
    red, green, blue, cold, warm, dot = chip.currents()[:6]
    assert (red > 0, green, blue, cold > 0) == (True, 0, 0, True)
    assert (warm, dot) == approx((cold, 0.2 * FULL[CHIP]))
    await turn_on(hass, "spot", {"rgb_color": (255, 165, 0)}, color_name="orange", brightness_pct=5)
    await turn_on(hass, "dot", brightness=255)
    red, green, blue, *_, dot = chip.currents()[:6]
    assert (green / red, blue, dot) == approx((0.38, 0, 0.6 * FULL[CHIP]), abs=0.05)


async def test_a_colour_leaves_a_sunrise_going(hass, start):
    chip = await start("IS31FL3207", [SPOT])
    await turn_on(hass, "spot", rgb_color=(255, 0, 0), brightness=5)
    await turn_on(hass, "spot", {"brightness": 255}, brightness=255, transition=7200)
    await turn_on(hass, "spot", {"rgb_color": (0, 0, 255)}, rgb_color=(0, 0, 255), transition=0.1)
    await until(lambda: not chip.currents()[0])
    assert 0 < chip.currents()[2] < 0.1


async def test_a_colour_and_a_brightness_change_evenly(hass, start):
    chip = await start(CHIP, [SPOT])  # It latches a frame at once, so its history is of frames.
    await turn_on(hass, "spot", rgb_color=(255, 0, 0), brightness=5)
    chip.history.clear()
    await turn_on(hass, "spot", {}, rgb_color=(255, 255, 255), brightness=255, transition=1)
    await until(lambda: chip.currents()[1] == approx(FULL[CHIP]))
    # Both take the same time, so green is as far from red as red is from full.
    shares = [[each / FULL[CHIP] for each in currents[:2]] for _, currents in chip.history]
    assert [green for _, green in shares] == approx([red**2 for red, _ in shares], abs=0.03)


async def test_a_scene_and_a_group_with_effects_that_our_lights_lack(
    hass, start, expected_complaints
):
    expected_complaints.append("leaves out an effect that it lacks")
    chip = await start()
    await set_up_scenes(hass)
    await hass.async_block_till_done()
    flows = hass.config_entries.flow
    flow = (await flows.async_init("group", context={"source": "user"}))["flow_id"]
    await flows.async_configure(flow, {"next_step_id": "light"})
    await flows.async_configure(
        flow, {"name": "Room", "entities": ["light.desk_spot", "light.desk_dot"]}
    )
    await state_is(hass, "light.room", "off")

    await call(hass, "light.turn_on", "light.room", effect="Colour loop")
    await state_is(hass, "light.desk_spot", "on", effect="Colour loop")
    await state_is(hass, "light.desk_dot", "on", effect="off")
    blue = {"state": "on", "color_mode": "rgb", "rgb_color": [0, 0, 255], "effect": "Solid"}
    await call(hass, "scene.apply", entities={"light.desk_spot": blue})
    await state_is(hass, "light.desk_spot", "on", effect="off", rgb_color=(0, 0, 255))
    steady = approx((0, 0, FULL[CHIP], 0, 0, 0.6 * FULL[CHIP]))
    await until(lambda: chip.currents()[:6] == steady)
    # A loop that still ran would move on while another light fades.
    await turn_on(hass, "four", {}, rgbw_color=(0, 0, 0, 255), transition=0.2)
    await until(lambda: chip.currents()[9] == approx(FULL[CHIP]))
    assert chip.currents()[:6] == steady


async def test_colours_that_a_light_cannot_show(hass, start):
    chip = await start()
    await turn_on(hass, "white", {"color_temp_kelvin": 6500}, color_name="dodgerblue")
    assert chip.currents()[3:5] == approx((FULL[CHIP], 0))

    await turn_on(hass, "spot", rgb_color=(0, 255, 0))
    await call(hass, "light.turn_on", "light.desk_spot", rgb_color=(0, 0, 0))
    await state_is(hass, "light.desk_spot", "off")
    await turn_on(hass, "spot", {"rgb_color": (0, 255, 0)})
    assert chip.currents()[:3] == approx(milliamps(CHIP, 0, 255, 0))


async def test_an_rgbw_light_with_a_warm_white_mixes_daylight(hass, start):
    chip = await start()
    await turn_on(hass, "four", color_temp_kelvin=6500)
    red, green, blue, white = chip.currents()[6:10]
    assert 0 == red < green < blue < white
    await turn_on(hass, "four", color_temp_kelvin=3000)
    assert chip.currents()[6:10] == approx((0, 0, 0, FULL[CHIP]))
    await turn_on(hass, "four", rgbw_color=(255, 0, 0, 0))
    assert chip.currents()[6:10] == approx((FULL[CHIP], 0, 0, 0))


async def test_off_is_never_brighter_on_a_chip_that_breathes(hass, start):
    chip = await start("IS31FL3196A", [SPOT])
    chip.clock_error = -0.2
    await turn_on(hass, "spot", effect="Breathe")
    await until(lambda: chip.currents()[0] > 2)
    chip.history.clear()
    await call(hass, "light.turn_off", "light.desk_spot", transition=0.3)
    await until(lambda: not chip.awake)
    # The first entry is what the chip was showing as the command's first byte came.
    first, *rest = (currents[0] for _, currents in chip.history)
    assert max(rest) <= first + 0.2


async def test_off_is_never_brighter_on_a_chip_that_plays_frames(hass, start, broker):
    chip = await start("IS31FL3216", [SPOT])
    await turn_on(hass, "spot", rgb_color=(255, 0, 0))
    frames = {"frames": [{"Spot": "blue"}]}
    if hass.services.has_service("is31fl", "play_frames"):
        device = er.async_get(hass).async_get("light.desk_spot").device_id
        await call(hass, "is31fl.play_frames", device_id=device, **frames)
    else:
        broker.watch().send("is31fl/hall/desk/action/play_frames", frames)
    await state_is(hass, "select.desk_frame_mode", "Auto frame play")
    chip.history.clear()
    await call(hass, "light.turn_off", "light.desk_spot", transition=0.3)
    await until(lambda: not chip.awake)
    assert {currents[0] for _, currents in chip.history} == {0}

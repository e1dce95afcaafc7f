"""Light commands, seen at the outputs."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import FULL, MODELS, PEAK, milliamps, shares
from tests.support.rig import Rig

CHIP = "IS31FL3236A"
STEP = PEAK[CHIP] / 256
RESOLUTIONS = {"16 kHz, 10-bit": 1024, "4 kHz, 12-bit": 4096, "244 Hz, 16-bit": 65536}


def lamp(kind, channels, **keys):
    return {"lights": [{"name": "Lamp", "type": kind, "channels": channels, **keys}]}


@pytest.mark.parametrize(
    ("model", "mode", "full"),
    [(model, None, FULL[model]) for model in MODELS]
    + [("IS31FL3207", mode, PEAK["IS31FL3207"] * (n - 1) / n) for mode, n in RESOLUTIONS.items()]
    + [("IS31FL3207", "DC", PEAK["IS31FL3207"])],
)
def test_brightness_is_never_dark_never_falls_and_ends_full(rig, model, mode, full):
    rig = rig(model, settings={"pwm_frequency": mode} if mode else {}, record=False)
    currents = []
    for brightness in range(1, 256):
        rig.send("channel_2", brightness=brightness)
        currents.append(rig.out(2))
    assert currents[0] > 0
    assert currents == sorted(currents)
    assert currents[-1] == approx(full)
    assert sum(rig.chip.currents()) == rig.out(2)


def test_gamma_uses_all_sixteen_bits(rig):
    rig = rig("IS31FL3207", settings={"pwm_frequency": "244 Hz, 16-bit"})
    for brightness in (5, 6, 7, 100):
        rig.send("channel_1", brightness=brightness)
        wanted = PEAK["IS31FL3207"] * shares(brightness)[0]
        assert rig.out(1) == approx(wanted, abs=PEAK["IS31FL3207"] / 65536)


@pytest.mark.parametrize("wait", [0.7, 3])
def test_a_bare_on_returns_to_the_brightness_before_a_fade_out(rig, wait):
    rig = rig(CHIP)
    rig.send("channel_1", brightness=200)
    rig.send("channel_1", state="OFF", transition=2)
    rig.run(wait)
    rig.device.command("channel_1", {"state": "ON"})
    rig.run(3)
    assert (rig.out(1),) == approx(milliamps(CHIP, 200))


def test_off_ends_a_long_fade_for_good(rig):
    rig = rig(CHIP)
    rig.send("channel_1", brightness=255, transition=20)
    rig.run(2)
    assert rig.out(1) > 0
    rig.send("channel_1", state="OFF")
    assert set(rig.sample(23, 1, step=0.5)) == {0}


def test_a_two_hour_fade_is_halfway_after_one_and_writes_only_changes(rig):
    rig = rig(CHIP, poll_interval=86400)
    rig.send("channel_1", brightness=255, transition=7200)
    rig.watch()
    rig.run(3600)
    assert rig.out(1) == approx(milliamps(CHIP, 127.5)[0], abs=STEP)
    assert rig.seen(1) == sorted(set(rig.seen(1)))
    assert sum(write.register == 0x25 for write in rig.bus.log) == len(rig.seen(1)) - 1 > 50
    rig.send("channel_2", state="ON")
    assert rig.out(2) == approx(FULL[CHIP])


def test_a_fade_takes_the_time_asked_and_defaults_to_the_lights_own(rig):
    rig = rig(CHIP, transition=1.5)
    rig.send("channel_1", state="ON")
    rig.watch()
    start = rig.now
    rig.device.command("channel_1", {"state": "OFF"})
    rig.run(2)
    assert rig.seen(1) == sorted(rig.seen(1), reverse=True)
    assert rig.chip.history[-1][0] - start == approx(1.5, abs=0.011)


@pytest.mark.parametrize(
    "first", [{"transition": 2}, {"effect": "Breathe"}, {"effect": "Colour loop"}]
)
def test_a_new_target_goes_on_from_the_present_output(rig, first):
    rig = rig(CHIP, **lamp("rgb", "1-3"))
    rig.send("lamp", color=[255, 0, 0], **first)
    rig.run(1.3)
    rig.watch()
    rig.send("lamp", color=[0, 0, 255], effect="off", transition=2)
    rig.run(2.1)
    for channel in (1, 2, 3):
        assert max(abs(a - b) for a, b in pairwise(rig.seen(channel))) < 4 * STEP
    assert rig.out(1, 2, 3) == approx((0, 0, FULL[CHIP]))


@pytest.mark.parametrize("before", [{"brightness": 120, "transition": 1}, {"state": "OFF"}])
def test_flash_blinks_and_returns_to_the_state_before(rig, before):
    rig = rig(CHIP)
    rig.send("channel_1", **before)
    state = rig.value("light/channel_1")
    rig.run(0.5)
    rig.send("channel_1", state="ON", flash=2)
    lit = [current > 0 for current in rig.sample(1.9, 1)]
    assert sum(a != b for a, b in pairwise(lit)) == 7
    rig.run(0.2)
    assert (rig.out(1),) == approx(milliamps(CHIP, 120 if state.on else 0))
    assert rig.value("light/channel_1") == state


@pytest.mark.parametrize(
    ("kind", "color"), [("rgbw", (77, 77, 77, 255)), ("rgbww", (10, 20, 30, 40, 50))]
)
def test_every_colour_is_driven_and_the_same_after_a_restart(rig, kind, color):
    rig = rig(CHIP, **lamp(kind, f"1-{len(color)}"))
    rig.send("lamp", color=color)
    shown = rig.chip.currents()[: len(color)]
    assert shown == approx(milliamps(CHIP, *color), abs=STEP * 0.51)
    rig.chip.power_cycle()
    rig.restart()
    assert rig.chip.currents()[: len(color)] == shown
    assert rig.value("light/lamp").color == color


@pytest.mark.parametrize("brightness", [90, 128, 255])
@pytest.mark.parametrize(("kind", "channels"), [("cct", "4-5"), ("rgbww", "1-5")])
def test_a_sweep_of_colour_temperature_keeps_the_total(rig, kind, channels, brightness):
    rig = rig(CHIP, **lamp(kind, channels))
    rig.send("lamp", color_temp=2000, brightness=brightness)
    cold, total = rig.out(4, 5)
    assert cold == 0 < total
    rig.watch()
    for kelvin in range(2700, 6600, 100):
        rig.send("lamp", color_temp=kelvin)
    assert rig.out(4, 5) == (total, 0)
    rig.send("lamp", color_temp=2700, transition=1)
    rig.run(1.1)
    assert [sum(currents) for _, currents in rig.chip.history] == approx([total] * len(rig.seen(4)))


def test_order_white_balance_and_pixels(rig):
    rig = rig(CHIP, **lamp("rgb", "4-9", order="grb", white_balance=[1, 0.6, "20%"], gamma=1))
    rig.send("lamp", color=[255, 255, 255])
    assert rig.out(4, 5, 6, 7, 8, 9) == approx((153 * STEP, 255 * STEP, 51 * STEP) * 2)


@pytest.mark.parametrize("model", MODELS)
def test_a_colour_never_tears(rig, model):
    rig = rig(model, layout="rgb")
    rig.send("rgb_1", color=[255, 0, 100])
    rig.watch()
    latches = rig.chip.latches
    rig.send("rgb_1", color=[0, 255, 200])
    assert rig.chip.latches == latches + 1
    assert [currents[:3] for _, currents in rig.chip.history] == [
        approx(milliamps(model, 255, 0, 100)),
        approx(milliamps(model, 0, 255, 200)),
    ]


@given(st.tuples(*[st.integers(0, 255)] * 3), st.integers(1, 255))
def test_any_colour_is_within_a_step_of_the_formula(color, brightness):
    rig = Rig(CHIP, layout="rgb", record=False)
    rig.send("rgb_2", color=color, brightness=brightness)
    shown = rig.out(4, 5, 6)
    assert shown == approx(milliamps(CHIP, *color, brightness=brightness), abs=STEP * 1.001)
    assert any(shown) == any(color)


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.sampled_from("rgbcwx"), inner),
    max_leaves=8,
)
KEYS = "state brightness color color_temp effect transition flash color_mode pixels percent frames"


@given(st.dictionaries(st.sampled_from(KEYS.split()), json_values, max_size=3))
def test_any_json_is_carried_out_or_refused_whole(payload):
    rig = Rig("IS31FL3216", record=False, **lamp("rgbww", "1-10"))
    calls = [
        lambda: rig.device.command("lamp", payload),
        lambda: rig.device.action("set_pixels", {"light": "lamp", **payload}),
        lambda: rig.device.action("progress", {"light": "lamp", **payload}),
        lambda: rig.device.action("play_frames", {"frames": [{"lamp": payload.get("color")}]}),
    ]
    for call in calls:
        before = rig.device.snapshot()
        try:
            call()
        except CommandError:
            assert rig.device.snapshot() == before
        rig.run(0.1)
        assert rig.device.available


@pytest.mark.parametrize("gamma", [1, 2.2])
@pytest.mark.parametrize("where", ["chip", "light"])
def test_min_power_and_max_power_are_the_shares_at_the_ends_and_off_is_dark(rig, where, gamma):
    keys = {"min_power": "20%", "max_power": 0.6, "gamma": gamma}
    rig = rig(
        CHIP, **(keys | lamp("rgb", "1-3") if where == "chip" else lamp("rgb", "1-3", **keys))
    )
    for brightness, share in ((1, 0.2), (255, 0.6), (0, 0)):
        rig.send("lamp", color=[255, 0, 255], brightness=brightness, transition=0.5)
        rig.run(0.6)
        assert rig.out(1, 2, 3) == approx((share * FULL[CHIP], 0, share * FULL[CHIP]))


def test_with_no_min_power_the_curve_is_gamma_alone(rig):
    rig = rig("IS31FL3207", settings={"pwm_frequency": "244 Hz, 16-bit"}, min_power=0)
    rig.send("channel_1", brightness=7)
    assert rig.out(1) == approx(PEAK["IS31FL3207"] * (7 / 255) ** 2.2, rel=0.03)

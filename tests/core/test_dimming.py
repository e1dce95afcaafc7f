"""The dim end, where current steps add to PWM."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support.datasheets import FIGURES, FULL, MODELS, PEAK
from tests.support.dimming import ORANGE, PERCENTS, assert_dims_well
from tests.support.rig import Rig

STEPPED = {"IS31FL3207": 1 / 255, "IS31FL3236A": 1 / 4, "IS31FL3208A": 7 / 12}  # The lowest step.
LAMP = {"name": "Lamp", "type": "rgb", "channels": "1-3"}


def sweep(rig, levels, outputs=(1, 2, 3), **command):
    seen = {}
    for key, brightness in levels.items():
        rig.send("lamp", brightness=brightness, **command)
        seen[key] = rig.out(*outputs)
    return seen


@pytest.mark.parametrize("model", MODELS)
def test_each_percent_and_its_hue(rig, model):
    rig = rig(model, lights=[LAMP], record=False)
    orange, red = (sweep(rig, PERCENTS, color=color) for color in (ORANGE, (255, 40, 40)))
    assert_dims_well(model, orange, red)


@pytest.mark.parametrize("model", MODELS)
def test_brightness_1_is_a_thousandth_or_the_lowest_step_and_128_stays(rig, model):
    rig = rig(model)
    rig.send("channel_1", brightness=1)
    rig.send("channel_2", brightness=128)
    lowest = FIGURES[model].lowest_step / 255
    assert rig.out(1) / FULL[model] == approx(max(0.001, lowest), rel=0.03)
    assert rig.out(2) / FULL[model] == approx(56 / 255, abs=0.01)


@given(
    st.sampled_from([*STEPPED, "IS31FL3216"]),
    st.tuples(*[st.integers(0, 255)] * 3).filter(any) | st.integers(2700, 6500),
    st.booleans(),
)
def test_no_output_falls_as_brightness_rises(model, look, uneven):
    light, command = LAMP, {"color": look}
    if isinstance(look, int):
        light, command = LAMP | {"type": "cct", "channels": "1-2"}, {"color_temp": look}
    if uneven and model in STEPPED:
        light = light | {
            "current": [1, max(0.02, STEPPED[model]), 1][: len(light["type"].replace("cct", "cw"))]
        }
    rig = Rig(model, lights=[light], record=False)
    seen = sweep(rig, {level: level for level in (*range(1, 110), 255)}, **command)
    assert any(seen[1])
    for output in zip(*seen.values(), strict=True):
        assert list(output) == sorted(output)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("color", "brightness", "lit"),
    [((255, 40, 40), 20, (1, 0, 0)), ((255, 250, 240), 1, (1, 1, 1)), ((0, 30, 255), 3, (0, 0, 1))],
)
def test_only_the_strongest_colour_is_held_above_dark(rig, model, color, brightness, lit):
    rig = rig(model, lights=[LAMP])
    rig.send("lamp", color=color, brightness=brightness)
    shown = rig.out(1, 2, 3)
    assert [each / max(shown) for each in shown] == approx(lit, abs=0.16)


@pytest.mark.parametrize("model", MODELS)
def test_a_dim_neutral_white_has_both_whites(rig, model):
    rig = rig(model, lights=[LAMP | {"type": "cct", "channels": "1-2"}])
    rig.send("lamp", color_temp=4000, brightness=PERCENTS[3])
    cold, warm = rig.out(1, 2)
    assert cold / (cold + warm) == approx(0.556, abs=0.06)


@pytest.mark.parametrize("kind", [("cct", "1-2"), ("rgbww", "1-5")])
@pytest.mark.parametrize("model", [*STEPPED, "IS31FL3216"])
def test_the_sum_of_two_dim_whites_holds_at_every_temperature(rig, model, kind):
    rig = rig(model, lights=[LAMP | {"type": kind[0], "channels": kind[1]}], record=False)
    for brightness in (25, 26, 31, 40, 55, 67, 70, 90):
        totals = []
        for kelvin in range(2700, 6501, 100):
            rig.send("lamp", color_temp_kelvin=kelvin, brightness=brightness)
            totals.append(sum(rig.chip.currents()))
        assert max(totals) / min(totals) < (1.02 if brightness == 25 else 1.06), brightness


@pytest.mark.parametrize("model", STEPPED)
def test_bright_colours_keep_the_full_step_and_their_bytes(rig, model):
    rig = rig(model, lights=[LAMP], poll_interval=86400)
    rig.send("lamp", color=(255, 40, 41), brightness=110)
    rig.watch()
    rig.send("lamp", color=(20, 255, 90), brightness=255)
    assert rig.chip.peak_currents()[:3] == approx([PEAK[model]] * 3)
    assert sum(2 + len(each.data) for each in rig.bus.log) == (10 if "3207" in model else 8)


@pytest.mark.parametrize("error", [0.97, 1.03])
@pytest.mark.parametrize("model", STEPPED)
def test_a_steps_tolerance_cannot_turn_a_rise_into_a_fall(rig, model, error):
    rig = rig(model, record=False)
    seen = []
    for brightness in range(1, 256):
        rig.send("channel_1", brightness=brightness)
        seen.append((rig.out(1), rig.chip.peak_currents()[0]))
    for step in {peak for _, peak in seen}:
        shown = [current * (error if peak == step else 1) for current, peak in seen]
        assert shown == sorted(shown)


@pytest.mark.parametrize(
    ("model", "keys", "ceiling"),
    [
        ("IS31FL3236A", {"current": "1/3"}, PEAK["IS31FL3236A"] / 3),
        ("IS31FL3236A", {"r_ext": 3300, "max_current": 12}, PEAK["IS31FL3236A"] / 2),
        ("IS31FL3208A", {"current": "9/12"}, PEAK["IS31FL3208A"] * 9 / 12),
        ("IS31FL3207", {"current": 0.2}, PEAK["IS31FL3207"] / 5),
    ],
)
def test_current_and_max_current_stay_ceilings(rig, model, keys, ceiling):
    rig = rig(model, record=False, **keys)
    peaks = []
    for brightness in range(1, 256):
        rig.send("channel_1", brightness=brightness)
        peaks.append(rig.chip.peak_currents()[0])
    assert peaks[0] < max(peaks) == approx(ceiling)


@pytest.mark.parametrize("model", ["IS31FL3196A", "IS31FL3216"])
def test_a_global_current_is_left_alone(rig, model):
    rig = rig(model)
    rig.send("channel_1", brightness=1)
    assert rig.chip.peak_currents()[0] == 20


@given(
    st.lists(st.tuples(*[st.integers(0, 255)] * 3, st.integers(1, 130)), min_size=2, max_size=6),
    st.sampled_from(["62 kHz, 8-bit", "16 kHz, 10-bit", "DC"]),
)
def test_no_byte_on_the_way_is_brighter_than_both_ends_nor_after_a_restart(looks, mode):
    rig = Rig("IS31FL3207", lights=[LAMP], settings={"pwm_frequency": mode})
    for count, (*color, brightness) in enumerate(looks):
        rig.watch()
        if count % 3 == 2:  # It is stopped on one look, and started on another.
            rig.stop()
            saved = {"on": True, "color": color, "brightness": brightness}
            rig.stored["chip_0"]["lights"]["lamp"] = saved
            rig.start()
        else:
            rig.send("lamp", color=color, brightness=brightness)
        for seen in map(rig.seen, (1, 2, 3)):
            assert max(seen) == max(seen[0], seen[-1])

"""What each driver does to its chip: settings, current limits, sleep and waking."""

from itertools import groupby, permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from is31fl import ConfigError
from is31fl.chips import MODELS as DRIVERS
from is31fl.chips import find_model
from tests.support.datasheets import (
    CHANNELS,
    FIGURES,
    FULL,
    MODELS,
    PEAK,
    SELECTS,
    pixels,
    shares,
)
from tests.support.readings import rig_under_each_reading  # noqa: F401 - a fixture.
from tests.support.rig import Rig


def test_every_model_has_its_figures():
    assert set(DRIVERS) == set(FIGURES)


@pytest.mark.parametrize("model", MODELS)
def test_each_light_is_on_its_own_output(rig, model):
    rig = rig(model)
    for channel in range(1, CHANNELS[model] + 1):
        rig.send(f"Channel {channel}", state="ON")
        assert sum(rig.chip.currents()) == rig.out(channel) == approx(FULL[model])
        rig.send(f"Channel {channel}", state="OFF")


@pytest.mark.parametrize(("model", "key"), [(m, key) for m in MODELS for key in SELECTS[m]])
def test_each_option_sets_the_datasheets_bits(rig, model, key):
    rig = rig(model, **({"max_current": 100} if key == "output_current" else {}))
    rig.send("channel_1", state="ON")
    assert set(rig.specs[0].entities[key].options) == set(SELECTS[model][key])
    for option, (register, mask, bits) in SELECTS[model][key].items():
        rig.set(key, option)
        assert (option, rig.chip.register(register) & mask) == (option, bits)


@pytest.mark.parametrize(("model", "hertz"), [("3236A", 22e3), ("3208A", 23e3), ("3207", 62e3)])
def test_the_default_frequency_cannot_be_heard(rig, model, hertz):
    assert rig(model).chip.pwm_frequency == approx(hertz, rel=0.02)


@pytest.mark.parametrize(
    ("model", "current", "share"),
    [
        *(("IS31FL3236A", f"1/{n}", 1 / n) for n in (1, 2, 3, 4)),
        *(("IS31FL3208A", f"{n}/12", n / 12) for n in (11, 9, 7)),
        ("IS31FL3208A", 0.75, 9 / 12),
        ("IS31FL3207", "40%", 102 / 255),
    ],
)
def test_current_per_channel(rig, model, current, share):
    rig = rig(model, layout="mono", lights=[{"name": "Low", "channels": 2, "current": current}])
    rig.send("low", state="ON")
    rig.send("channel_1", state="ON")
    assert rig.chip.peak_currents()[:2] == approx((PEAK[model], PEAK[model] * share))


@given(st.sampled_from(["3207", "3208A", "3236A"]), st.integers(2000, 10000), st.floats(1, 40))
def test_max_current_holds_or_the_file_is_refused(model, ohms, limit):
    full = (76.5e3 if model == "3207" else 58.5 * 1.3e3) / ohms
    steps = {
        "3207": [gcc * 255 / 256**2 for gcc in range(1, 256)],
        "3208A": [1, 11 / 12, 9 / 12, 7 / 12],
        "3236A": [1, 1 / 2, 1 / 3, 1 / 4],
    }[model]
    allowed = [full * step for step in steps if full * step <= limit]
    if not allowed:
        with pytest.raises(ConfigError, match="fit a resistor of at least"):
            Rig(model, r_ext=ohms, max_current=limit)
        return
    rig = Rig(model, r_ext=ohms, max_current=limit, record=False)
    rig.send("channel_1", state="ON")
    assert rig.chip.peak_currents()[0] == approx(max(allowed))


@pytest.mark.parametrize("model", ["IS31FL3196A", "IS31FL3216"])
@pytest.mark.parametrize(("limit", "top", "default"), [(None, 20, 20), (12, 10, 10), (37, 35, 20)])
def test_output_current_stops_at_max_current(rig, model, limit, top, default):
    rig = rig(model, max_current=limit)
    rig.send("channel_1", state="ON")
    assert rig.chip.peak_currents()[0] == default
    assert rig.specs[0].entities["output_current"].options[-1] == f"{top} mA"


@pytest.mark.parametrize("model", MODELS)
def test_a_dark_chip_sleeps_and_wakes_with_no_flash(rig, model):
    rig = rig(model)
    assert not rig.chip.awake
    rig.send("channel_1", state="ON")
    rig.send("channel_1", state="OFF")
    assert not rig.chip.awake
    rig.watch()
    rig.send("channel_2", brightness=30)
    assert set(rig.seen(1)) == {0}
    assert rig.seen(2) == approx([0, FULL[model] * shares(30)[0]], abs=PEAK[model] / 512)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("power_on", ["on", "off"])
@pytest.mark.parametrize("model", MODELS)
def test_junk_in_the_registers_never_shows(rig, model, power_on, seed):
    lights = [{"name": "A", "channels": 1, "power_on": power_on}, {"name": "B", "channels": 2}]
    rig = rig(model, lights=lights, start=False)
    rig.chip.scramble(seed)
    rig.watch()
    rig.start()
    rig.send("a", state="ON")
    # A chip can be blanked while it wakes only if it is known to be asleep.
    hidden = FIGURES[model].readable or (FIGURES[model].blanks and power_on == "off")
    if not rig.chip.latches_asleep and not hidden:
        del rig.chip.history[1 : min(2, len(rig.chip.history) - 1)]  # From waking to the latch.
    assert [current for current, _ in groupby(rig.seen(1))] == approx([0, FULL[model]])
    assert {sum(currents[1:]) for _, currents in rig.chip.history} == {0}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("model", MODELS)
def test_a_chip_left_running_with_junk_is_brought_to_order(rig, model, seed):
    rig = rig(model, lights=[{"name": "A", "channels": 1, "power_on": "on"}], start=False)
    rig.chip.scramble(seed, awake=True)
    rig.start()
    assert sum(rig.chip.currents()) == rig.out(1) == approx(FULL[model])


@pytest.mark.parametrize("model", MODELS)
def test_outputs_blanks_the_chip_and_keeps_the_state(rig, model):
    rig = rig(model)
    rig.send("channel_1", brightness=200)
    rig.set("outputs", "OFF")
    rig.send("channel_2", state="ON")
    assert not any(rig.chip.currents())
    assert rig.value("light/channel_1").on
    rig.set("outputs", "ON")
    assert rig.out(1, 2) == approx(pixels(model, 200, 255))


@pytest.mark.parametrize(
    ("old", "new"),
    permutations(["62 kHz, 8-bit", "122 Hz, 8-bit", "8 kHz, 10-bit", "122 Hz, 16-bit", "DC"], 2),
)
def test_a_change_of_mode_keeps_the_level_and_never_flashes(rig, old, new):
    lights = [{"name": "A", "channels": 1}, {"name": "B", "channels": 18, "current": 0.5}]
    rig = rig("IS31FL3207", lights=lights, settings={"pwm_frequency": old})
    rig.send("a", brightness=100)
    rig.send("b", brightness=230)
    rig.watch()
    rig.set("pwm_frequency", new)
    for channel in (1, 2, 18):
        seen = rig.seen(channel)
        assert seen[-1] == approx(seen[0], abs=PEAK["IS31FL3207"] / 256)
        assert max(seen) == max(seen[0], seen[-1])


@pytest.mark.parametrize("limit", [None, 60])
@pytest.mark.parametrize(
    ("model", "ohms", "peak", "outcome"),
    [
        ("IS31FL3207", 1000, 38, "held within that"),
        ("IS31FL3207", 1800, 38, "held within that"),
        ("IS31FL3236A", 1000, 38, "held within that"),
        ("IS31FL3236A", 1500, 76.05 / 1.5 / 2, "held within that"),
        ("IS31FL3208A", 1500, 38, "held within that"),
        ("IS31FL3208A", 1000, 76.05 * 7 / 12, "cannot go below 44 mA"),
        ("SN3218", 1500, 76.05 / 1.5, "cannot go below 51 mA"),
        *(
            (model, 2000, 38, None)
            for model in ("IS31FL3207", "IS31FL3208A", "IS31FL3236A", "SN3218")
        ),
    ],
)
def test_a_small_resistor_is_held_to_the_rating_with_a_warning(
    rig, caplog, model, ohms, limit, peak, outcome
):
    rig = rig(model, r_ext=ohms, max_current=limit, power_on="on")
    rig.run(10)
    assert rig.chip.peak_currents() == approx([peak] * CHANNELS[model], abs=0.22)
    assert max(rig.seen(1)) <= max(38, peak)
    assert rig.value("estimated_current") == approx(sum(rig.chip.currents()), abs=0.051)
    assert [outcome in line and "at least 2000" in line for line in caplog.messages] == [
        True
    ] * bool(outcome)


def test_a_small_resistor_under_a_limit_of_the_owners_needs_no_warning(rig):
    assert rig("IS31FL3236A", r_ext=1000, max_current=20).specs[0].warnings == ()


@given(st.sampled_from(["IS31FL3236A", "IS31FL3208A", "IS31FL3207"]), st.data())
def test_a_limit_keeps_the_ratio_of_a_lights_currents(model, data):
    steps = (1, 11 / 12, 9 / 12, 7 / 12) if "3208" in model else (1, 1 / 2, 1 / 3, 1 / 4)
    current = data.draw(st.tuples(*[st.sampled_from(steps)] * 3))
    limit = data.draw(st.floats(23.1 * steps[-1], 25))
    lights = [{"name": "A", "type": "rgb", "channels": "1-3", "current": list(current)}]
    rig = Rig(model, lights=lights, r_ext=3300, max_current=limit, power_on="on", record=False)
    rig.run(10)
    shown, peaks = rig.out(1, 2, 3), rig.chip.peak_currents()
    assert [ma / max(shown) for ma in shown] == approx([c / max(current) for c in current], 0.01)
    assert all(peak <= min(limit, 23.1 * c) for peak, c in zip(peaks, current, strict=False))
    assert rig.value("estimated_current") == approx(sum(shown), abs=0.051)


def test_a_limit_takes_lower_steps_where_there_are_some(rig):
    keys = {"layout": "rgb", "current": [1, "1/2", "1/2"], "r_ext": 3300, "max_current": 12}
    rig = rig("IS31FL3236A", power_on="on", **keys)
    assert rig.chip.peak_currents()[:3] == approx([PEAK["IS31FL3236A"] / n for n in (2, 4, 4)])


def test_the_3193_has_its_42_ma_only_when_asked(rig):
    plain = rig("SN3193", power_on="on")
    plain.chip.power_cycle()
    plain.send("channel_1", brightness=254)
    plain.run(10)
    assert 17 < plain.out(1) <= max(max(currents) for _, currents in plain.chip.history) < 17.5
    assert plain.specs[0].entities["output_current"].options == ("5 mA", "10 mA", "17.5 mA")
    asked = rig("3193", power_on="on", max_current=42, settings={"output_current": 42})
    assert asked.chip.peak_currents() == (42,) * 3


def test_global_current_scales_what_the_limit_allows(rig):
    rig = rig("IS31FL3207", r_ext="2k", max_current=20)
    rig.send("channel_1", state="ON")
    rig.set("global_current", "50")
    assert rig.chip.peak_currents()[0] == approx(10, abs=0.15)
    rig.set("global_current", 0)
    assert not any(rig.chip.currents())


@pytest.mark.parametrize("model", ["IS31FL3196A", "IS31FL3216"])
def test_audio_modulation_and_gain(rig, model):
    rig = rig(model, keep=["audio_exponent"])
    rig.chip.audio_level = 0.25
    rig.send("channel_1", state="ON")
    rig.set("audio_modulation", True)
    rig.set("agc", False)
    assert rig.out(1) == approx(FULL[model] / 4)
    rig.set("audio_gain", "6 dB")
    assert rig.out(1) == approx(FULL[model] / 2, rel=0.01)


@pytest.mark.parametrize("model", ["IS31FL3196A", "IS31FL3216"])
def test_a_dark_cascade_leader_keeps_its_clock_running(rig, model):
    assert rig(model, settings={"cascade_role": "leader"}).chip.awake


@pytest.mark.parametrize("model", ["3196A", "3216", "3207", "3236A"])
def test_max_current_holds_after_an_unnoticed_power_loss(rig, model):
    rig = rig(model, max_current=6, **({"r_ext": 3300} if model in ("3207", "3236A") else {}))
    rig.chip.power_cycle()
    rig.send("channel_1", state="ON")
    rig.run(10)
    assert 0 < max(rig.seen(1)) <= 6


def test_a_3237_frame_takes_two_writes_and_shows_at_one_latch(rig):
    lights = [{"name": "All", "channels": "1-36", "power_on": "on"}]
    rig = rig("IS31FL3237", lights=lights, settings={"pwm_frequency": "244 Hz, 16-bit"})
    rig.watch()
    rig.send("all", brightness=100)
    assert [(write.register, len(write.data)) for write in rig.bus.log] == [
        (0x01, 59),
        (0x3C, 13),
        (0x49, 1),
    ]
    assert [len(set(currents)) for _, currents in rig.chip.history] == [1, 1]


@pytest.mark.parametrize("longest", [32, 1])
def test_a_3237_is_read_in_pieces_that_the_adapter_carries(rig, longest):
    rig = rig("IS31FL3237", power_on="on")
    rig.bus.max_write = longest
    rig.watch()
    rig.restart()
    assert max(len(each.data) for each in rig.bus.log if each.read) == longest
    assert len(rig.chip.history) == 1


@pytest.mark.parametrize(
    ("model", "names"),
    [
        ("IS31FL3193", ["SN3193", "3193"]),
        ("IS31FL3196A", ["IS31FL3196", "sn3196", "3196"]),
        ("IS31FL3199", ["SN3199"]),
        ("IS31FL3207", ["IS32FL3207"]),
        ("IS31FL3216", ["IS31FL3216A", "SN3216", "3216a"]),
        ("IS31FL3237", ["IS32FL3237"]),
        ("SN3218", ["IS31FL3218"]),
    ],
)
def test_a_model_has_its_other_names(model, names):
    assert {find_model(name).name for name in names} == {model}


def test_no_two_models_share_a_name():
    names = [name for model in DRIVERS.values() for name in (model.name, *model.aliases)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("model", ["IS31FL3193", "IS31FL3196A", "IS31FL3216"])
def test_a_restart_into_the_dark_with_a_higher_current_does_not_flash(rig, model):
    rig = rig(model, settings={"output_current": "5 mA"})
    rig.send("channel_1", state="ON")
    rig.watch()
    rig.restart(max_current=40, settings={"output_current": "30 mA"}, power_on="off")
    assert (max(rig.seen(1)) <= 5, rig.out(1)) == (True, 0)

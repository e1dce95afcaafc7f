"""The IS31FL3207's open, short and temperature detection."""

import logging
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.datasheets import FULL, MODES_3207
from tests.support.readings import draw, rig_under_each_reading  # noqa: F401 - a fixture.
from tests.support.rig import Rig

LIGHTS = [{"name": "Left", "type": "rgb", "channels": "1-3"}, {"name": "Far", "channels": "17-18"}]


@pytest.mark.parametrize("mode", ["62 kHz, 8-bit", "122 Hz, 16-bit", "DC"])
@pytest.mark.parametrize(
    ("inject", "key", "other"),
    [("open_outputs", "open_led", "shorted_led"), ("shorted_outputs", "shorted_led", "open_led")],
)
def test_a_fault_is_reported_and_clears(rig, mode, inject, key, other):
    rig = rig("IS31FL3207", lights=LIGHTS, settings={"pwm_frequency": mode})
    rig.send("far", state="ON")
    setattr(rig.chip, inject, {18})
    rig.run(10.2)
    details = {"channels": [18], "lights": ["Far"], "untested": [1, 2, 3]}
    assert rig.device.report(key) == (True, details)
    assert [rig.value(k) for k in (other, "far_fault", "left_fault")] == [False, True, None]
    setattr(rig.chip, inject, set())
    rig.run(10)
    assert [rig.value(key), rig.value("far_fault")] == [False, False]


def test_a_dark_channel_keeps_its_last_result(rig):
    rig = rig("IS31FL3207", lights=LIGHTS)
    rig.chip.open_outputs = {17}
    rig.send("left", state="ON")
    rig.send("far", state="ON")
    rig.run(10.2)
    rig.send("far", state="OFF")
    rig.run(30)
    assert rig.device.report("open_led").attributes["channels"] == [17]
    assert rig.value("shorted_led") is False


def test_a_blinking_light_raises_no_false_alarm(rig):
    settings = {"pwm_frequency": "122 Hz, 8-bit", "effect_speed": 370}
    rig = rig("IS31FL3207", lights=LIGHTS, poll_interval=0.13, settings=settings)
    rig.send("left", effect="Blink")
    rig.send("far", effect="Chase")
    rig.run(20)
    assert not any(r[k].value for r in rig.reports for k in ("open_led", "shorted_led") if k in r)
    assert rig.device.report("open_led").attributes["untested"] == []


def test_polling_shows_nothing_and_reports_only_changes(rig):
    rig = rig("IS31FL3207", lights=LIGHTS)
    rig.send("left", color=[255, 90, 30])
    rig.run(11)
    rig.watch()
    rig.reports.clear()
    rig.run(60)
    assert sum(write.register == 0x72 for write in rig.bus.log) == 12
    assert len(rig.chip.history) == 1
    assert rig.reports == []


def test_over_temperature_follows_the_limit(rig):
    rig = rig("IS31FL3207")
    rig.chip.temperature = 110
    rig.run(10)
    assert rig.value("over_temperature") is False
    rig.set("temperature_limit", "100")
    rig.run(10)
    assert rig.value("over_temperature") is True


@pytest.mark.parametrize("lit", [True, False])
@pytest.mark.parametrize("mode", ["62 kHz, 8-bit", "122 Hz, 16-bit", "DC"])
def test_test_leds_lights_dark_channels_briefly_and_puts_all_back(rig, mode, lit):
    rig = rig("IS31FL3207", lights=LIGHTS, settings={"pwm_frequency": mode})
    rig.chip.open_outputs, rig.chip.shorted_outputs = {2}, {18}
    rig.send("left", state=lit, color=[255, 0, 0])
    rig.watch()
    before = rig.chip.currents()
    rig.set("test_leds", "PRESS")
    rig.run(0.1)
    assert rig.device.report("open_led").attributes == {
        "channels": [2],
        "lights": ["Left"],
        "untested": [],
    }
    assert rig.device.report("shorted_led").attributes["channels"] == [18]
    assert 0 < max(rig.seen(17)) < FULL["IS31FL3207"] / 10
    assert set(rig.seen(10)) == {0}
    assert not lit or set(rig.seen(1)) == {before[0]}
    assert (rig.chip.currents(), rig.chip.awake) == (before, lit)


RING = {"name": "Ring", "type": "rgb", "channels": "1-6"}
SENSORS = ("open_led", "shorted_led", "faulty_leds", "ring_fault")
UNKNOWN = [None] * 4
BROKEN = [True, False, "Ring, pixel 2, green (OUT5): open", True]


def readings(rig):
    return [rig.value(key) for key in SENSORS]


def run_test(rig):
    rig.set("test_leds", "PRESS")
    rig.run(0.5)


@pytest.fixture
def broken(rig):
    """A dark ring, whose open LED has been found."""
    rig = rig("IS31FL3207", lights=[RING])
    rig.chip.open_outputs = {5}
    rig.send("ring", state="ON")
    rig.run(10)
    rig.send("ring", state="OFF")
    assert readings(rig) == BROKEN
    return rig


def test_a_sensor_is_unknown_until_one_of_its_outputs_has_a_result(rig):
    rig = rig("IS31FL3207", lights=[RING, LIGHTS[1]])
    rig.run(30)
    assert (readings(rig), rig.value("over_temperature")) == (UNKNOWN, False)
    assert rig.device.report("open_led").attributes["untested"] == [1, 2, 3, 4, 5, 6, 17, 18]
    rig.send("far", state="ON")
    rig.run(10)
    assert (readings(rig), rig.value("far_fault")) == ([False, False, "OK", None], False)


@pytest.mark.parametrize("keys", [{}, {"lights": [RING], "gamma": 1, "max_power": 0.5}])
def test_a_result_outlasts_restarts_and_edits_until_the_next_test(broken, keys):
    for _ in range(2):
        broken.chip.power_cycle()
        broken.restart(**keys)
        broken.run(30)
        assert readings(broken) == BROKEN
    broken.chip.open_outputs = set()
    run_test(broken)
    broken.restart()
    assert readings(broken) == [False, False, "OK", False]


def test_a_result_stays_with_its_output_when_the_lights_change(broken):
    broken.restart(lights=[RING | {"channels": "1-3"}])
    assert readings(broken) == [False, False, "OK", False]
    broken.restart(lights=[{"name": "Dot", "channels": 5}])
    assert broken.value("faulty_leds") == "Dot (OUT5): open"


@pytest.mark.parametrize("place", [{"address": "vcc"}, {"bus": "sim2"}])
def test_a_chip_at_another_place_has_no_results(broken, place):
    broken.restart(lights=[RING], **place)
    assert readings(broken) == UNKNOWN


@pytest.mark.parametrize("restart", ["never", "while away", "before it goes"])
def test_results_from_before_a_loss_are_dropped(broken, restart):
    broken.chip.connected = False
    if restart == "before it goes":
        broken.restart()
    broken.run(11)
    if restart == "while away":
        broken.stop()
    broken.chip.open_outputs, broken.chip.connected = set(), True
    if restart == "while away":
        broken.start()
    broken.run(11)
    assert (broken.device.available, readings(broken)) == (True, UNKNOWN)
    assert "faults" not in broken.device.snapshot()


def test_results_outlast_the_wait_for_a_bus(rig):
    rig = rig(chips=[{"model": "3207", "lights": [RING]}, {"model": "3236A"}])
    rig.chip.open_outputs = {5}
    run_test(rig)
    rig.stop()
    rig.bus.claim(0x34)
    rig.start()
    rig.run(5)
    assert not rig.device.available
    rig.bus.release(0x34)
    rig.controller.reconnect()
    rig.run(1)
    assert (rig.device.available, readings(rig)) == (True, BROKEN)


@pytest.mark.parametrize(
    "outputs", [7, [], {"5": ["open"], "0": "open", "99": "open", "x": "good", "4": "odd"}]
)
def test_nonsense_among_the_saved_results_is_passed_over(broken, outputs):
    broken.stop()
    broken.stored["chip_0"]["faults"]["outputs"] = outputs
    broken.start()
    assert readings(broken) == UNKNOWN


@pytest.mark.parametrize(
    ("light", "text"),
    [
        ({"channels": 2}, "A (OUT2)"),
        ({"channels": "3-1"}, "A, pixel 2 (OUT2)"),
        ({"type": "rgb", "channels": "1-3", "order": "rbg"}, "A, blue (OUT2)"),
        ({"type": "rgbw", "channels": "5-2"}, "A, white (OUT2)"),
        ({"type": "cct", "channels": "1-4"}, "A, pixel 1, warm white (OUT2)"),
        ({"type": "rgbww", "channels": "5-1"}, "A, cold white (OUT2)"),
    ],
)
def test_faulty_leds_names_the_led(rig, light, text):
    rig = rig("IS31FL3207", lights=[{"name": "A", **light}])
    rig.chip.shorted_outputs = {2}
    run_test(rig)
    assert rig.value("faulty_leds") == f"{text}: shorted"


@pytest.mark.parametrize("name", ["Ring", "N" * 100])
@pytest.mark.parametrize("count", [2, 7, 8, 18])
def test_faulty_leds_fits_in_a_state_and_counts_the_rest(rig, name, count):
    rig = rig("IS31FL3207", lights=[{"name": name, "type": "rgb", "channels": "1-18"}])
    rig.chip.open_outputs = set(range(1, count + 1))
    run_test(rig)
    text = rig.value("faulty_leds")
    rest = int(text.split()[-2]) if text.endswith(" more") else 0
    assert text.startswith(f"{name}, pixel 1, red (OUT1): open; ")
    assert (len(text) <= 255, text.count(": open") + rest) == (True, count)


def test_a_fault_is_logged_once_each_way(broken, caplog):
    caplog.set_level(logging.INFO, "is31fl")
    broken.restart()
    broken.send("ring", state="ON")
    for faulty in ({5}, set(), {1}):
        broken.chip.open_outputs = faulty
        broken.run(30)
    assert [(record.levelname, record.getMessage()) for record in caplog.records] == [
        ("INFO", "'Chip 0': Ring, pixel 2, green (OUT5) works again"),
        ("WARNING", "'Chip 0': Ring, pixel 1, red (OUT1) is open"),
    ]


@pytest.mark.parametrize("offset", [0, 0.3, 0.55, 0.8])
@pytest.mark.parametrize("speed", [100, 200, 500])
@pytest.mark.parametrize("effect", ["Blink", "Chase"])
def test_an_open_led_under_an_effect_is_found_soon(rig, effect, speed, offset):
    rig = rig("IS31FL3207", lights=[RING], poll_interval=86400, settings={"effect_speed": speed})
    rig.run(offset)
    rig.send("ring", effect=effect)
    rig.run(0.1 if effect == "Blink" else 5)
    assert rig.device.report("open_led") == (False, {"channels": [], "lights": [], "untested": []})
    rig.chip.open_outputs = {5}
    rig.run(2.6 if (effect, speed) == ("Blink", 100) else 10)
    assert readings(rig) == BROKEN


def test_tests_after_lighting_have_a_bounded_rate_and_a_steady_light_needs_one(rig):
    def rounds():
        return [each.time for each in rig.bus.log if (each.register, each.data) == (0x71, b"\3")]

    rig = rig("IS31FL3207", lights=[RING], poll_interval=86400, settings={"effect_speed": 500})
    rig.send("ring", effect="Blink")
    rig.run(20)
    assert 1 <= min(b - a for a, b in pairwise(rounds())) < 2
    rig.send("ring", state="OFF", effect="off")
    rig.watch()
    rig.send("ring", state="ON", transition=0.01)
    rig.run(20)
    assert len(rounds()) == 1


def test_a_light_that_fades_in_is_tested_on_its_way(rig):
    rig = rig("IS31FL3207", lights=[RING], poll_interval=86400)
    rig.chip.open_outputs = {5}
    rig.send("ring", state="ON", transition=10)
    rig.run(3)
    assert readings(rig) == BROKEN


@pytest.mark.parametrize(
    ("keys", "command", "untested"),
    [
        ({}, {"color": [255, 21, 21]}, [2, 3, 5, 6]),  # PWM 1 is 63 ns.
        ({}, {"brightness": 1}, [1, 2, 3, 4, 5, 6]),  # 2 microseconds of 0.18 mA.
        ({}, {"brightness": 20}, []),  # The same current, for long enough.
        ({"settings": {"pwm_frequency": "122 Hz, 8-bit"}}, {"color": [255, 21, 21]}, []),
        ({"settings": {"global_current": 1}, "current": 0.2}, {}, [1, 2, 3, 4, 5, 6]),
    ],
)
def test_a_weak_output_is_untested_until_test_leds_raises_it(rig, keys, command, untested):
    rig = rig("IS31FL3207", lights=[RING], **keys)
    rig.send("ring", state="ON", **command)
    rig.run(10)
    before = rig.chip.currents()
    assert all(before[:6])
    assert rig.device.report("open_led").attributes["untested"] == untested
    run_test(rig)
    assert rig.device.report("open_led") == (False, {"channels": [], "lights": [], "untested": []})
    assert rig.chip.currents() == before


@given(
    st.sampled_from([*MODES_3207, "DC"]),
    st.fixed_dictionaries(
        {"current": st.sampled_from([1, 0.1, 0.01, 0.001])},
        optional={
            "max_current": st.sampled_from([0.1, 1, 10]),
            "max_total_current": st.sampled_from([1, 5]),
            "max_power": st.just(0.01),
        },
    ),
    st.sampled_from([1, 7, 50, 100]),
    st.fixed_dictionaries(
        {"brightness": st.sampled_from([0, 1, 30, 255])},
        optional={"effect": st.sampled_from(["Blink", "Rainbow", "Candle", "Spinner"])},
    ),
    st.integers(0, 99),
)
def test_test_leds_reaches_every_output_within_the_limits(mode, keys, percent, command, seed):
    keys = keys | {"settings": {"pwm_frequency": mode, "global_current": percent}}
    rig = Rig("3207", lights=[RING], r_ext=3300, prepare=lambda chip: draw(chip, seed), **keys)
    rig.send("ring", color=[255, 30, 0], **command)
    rig.run(seed / 100)
    rig.chip.open_outputs, rig.chip.shorted_outputs = {2}, {6}
    run_test(rig)
    assert rig.device.report("ring_fault").attributes == {
        "open": [2],
        "shorted": [6],
        "untested": [],
    }
    for _, currents in rig.chip.history:
        assert max(currents) <= keys.get("max_current", 23)
        assert sum(currents) <= keys.get("max_total_current", 140)
    assert rig.chip.violations == []


@pytest.mark.parametrize("lit", [False, True])
def test_a_power_loss_between_polls_drops_the_results_too(broken, lit):
    broken.send("ring", state=lit, color=[255, 0, 0])
    broken.run(2)
    broken.chip.power_cycle()
    broken.run(10)
    untested = [2, 3, 5, 6] if lit else [1, 2, 3, 4, 5, 6]
    assert broken.device.report("open_led").attributes["untested"] == untested


@pytest.mark.parametrize("delay", [0, 0.002, 0.012, 0.018])
def test_a_chip_that_loses_power_in_a_test_does_not_pass_it(broken, delay):
    broken.send("ring", state="ON")
    broken.run(2)
    broken.reports.clear()
    broken.device.set("test_leds", "PRESS")
    broken.run(delay)
    broken.chip.power_cycle()
    broken.run(0.2)
    assert [each["open_led"].value for each in broken.reports if "open_led" in each] == [None, True]
    assert broken.out(1) > 22


def test_a_chip_that_heat_has_shut_down_changes_no_result(broken):
    broken.chip.temperature = 165
    broken.send("ring", state="ON")
    broken.run(30)
    assert (readings(broken), broken.value("over_temperature")) == (BROKEN, True)


def test_a_hot_chip_that_runs_still_finds_a_fault(rig):
    rig = rig("IS31FL3207", lights=[RING])
    rig.chip.temperature, rig.chip.open_outputs = 145, {5}
    rig.send("ring", state="ON")
    rig.run(1)
    assert (readings(rig), rig.value("over_temperature")) == (BROKEN, True)


@pytest.mark.parametrize("transaction", range(1, 14))
def test_a_power_loss_while_the_chip_wakes_never_reads_as_no_fault(rig, monkeypatch, transaction):
    rig = rig("IS31FL3207", lights=LIGHTS)
    rig.chip.open_outputs = {2}
    write, last = rig.bus.write, rig.bus.transactions + transaction

    def browning_out(*arguments):
        if rig.bus.transactions + 1 == last:
            rig.chip.power_cycle()
        write(*arguments)

    monkeypatch.setattr(rig.bus, "write", browning_out)
    rig.send("left", state="ON")
    rig.run(12)
    assert [r["open_led"].value for r in rig.reports if "open_led" in r][-1] is True
    assert False not in [r["open_led"].value for r in rig.reports if "open_led" in r]


@pytest.mark.parametrize("speed", [1, 2, 4])
@pytest.mark.parametrize("output", [2, 5, 17])
def test_every_pixel_of_a_chase_gets_its_turn(rig, speed, output):
    ring = {"name": "Ring", "type": "rgb", "channels": "1-18", "effect_speed": speed}
    rig = rig("IS31FL3207", lights=[ring], poll_interval=3600)
    rig.chip.open_outputs = {output}
    rig.send("ring", effect="Chase")
    rig.run(6)
    assert rig.device.report("open_led").attributes["channels"] == [output]

"""The IS31FL3207's open, short and temperature detection."""

import pytest

from tests.support.datasheets import FULL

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
    assert [rig.value(k) for k in (other, "far_fault", "left_fault")] == [False, True, False]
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

"""NACKs, absent chips, power losses and restarts."""

import logging
from contextlib import nullcontext
from unittest.mock import Mock

import pytest
from pytest import approx

from is31fl.config import read_chip
from is31fl.errors import BusMissingError, ChipTakenError, NoAnswerError
from tests.support.datasheets import FULL, MODELS, milliamps, pixels


@pytest.mark.parametrize("after", [0, 1, 2])
@pytest.mark.parametrize("model", MODELS)
def test_one_nack_goes_unnoticed(rig, model, after, caplog):
    rig = rig(model, layout="rgb")
    rig.send("rgb_1", color=[255, 0, 0])
    rig.watch()
    rig.chip.nack(1, after_bytes=after)
    rig.send("rgb_1", color=[0, 255, 255])
    assert rig.out(1, 2, 3) == approx(milliamps(model, 0, 255, 255))
    assert len(rig.chip.history) == 2
    assert [r["status"].value for r in rig.reports if "status" in r] == [True]
    assert caplog.messages == []


@pytest.mark.parametrize("model", MODELS)
def test_an_absent_chip_alone_goes_unavailable_and_is_repainted(rig, model, caplog):
    caplog.set_level(logging.INFO, "is31fl")
    rig = rig(chips=[{"model": model}, {"model": "3208A", "address": "vcc"}])
    rig.send("channel_1", state="ON")
    rig.chip.connected = False
    rig.run(10.1)
    assert [device.available for device in rig.devices] == [False, True]
    rig.send("channel_2", state="ON")
    rig.chip.power_cycle()
    rig.run(10)
    rig.chip.connected = True
    rig.run(1)
    assert rig.device.available
    assert rig.out(1, 2) == approx((FULL[model],) * 2)
    assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]


@pytest.mark.parametrize("model", MODELS)
def test_a_chip_that_lost_power_is_relit_within_the_poll_interval(rig, model):
    rig = rig(model, poll_interval=3)
    rig.send("channel_1", brightness=200)
    rig.chip.power_cycle()
    rig.send("channel_2", state="ON")
    rig.run(3)
    assert rig.out(1, 2) == approx(pixels(model, 200, 255))


@pytest.mark.parametrize(
    ("model", "settings"),
    [(model, {}) for model in MODELS]
    + [("3207", {"pwm_frequency": mode}) for mode in ("DC", "244 Hz, 16-bit")],
)
def test_neither_the_rewrite_nor_a_restart_shows(rig, model, settings):
    rig = rig(model, layout="rgb", settings=settings)
    rig.send("rgb_1", color=[255, 100, 30])
    rig.watch()
    rig.run(25)
    rig.restart()
    assert len(rig.bus.log) >= 12
    assert len(rig.chip.history) == 1


@pytest.mark.parametrize(("on_exit", "left"), [("keep", 255), ("off", 0)])
def test_exit_in_a_short_fade_leaves_the_target_or_darkness(rig, on_exit, left):
    rig = rig("IS31FL3236A", on_exit=on_exit)
    rig.send("channel_1", state="ON", transition=5)
    rig.send("channel_2", effect="Blink")
    rig.run(0.7)
    rig.stop()
    assert rig.out(1, 2) == approx(milliamps("IS31FL3236A", left, left))
    rig.start()
    assert rig.out(1) == approx(FULL["IS31FL3236A"])
    assert rig.value("light/channel_2").effect == "Blink"


@pytest.mark.parametrize("was", ["ON", "OFF"])
@pytest.mark.parametrize("power_on", ["restore", "on", "off"])
def test_power_on(rig, power_on, was):
    rig = rig("IS31FL3236A", power_on=power_on)
    rig.send("channel_1", brightness=90, state=was)
    rig.restart()
    lit = power_on == "on" or (power_on, was) == ("restore", "ON")
    assert (rig.out(1),) == approx(milliamps("IS31FL3236A", 90 * lit))
    assert rig.value("light/channel_1").brightness == 90


def test_a_chosen_setting_stands_until_the_configured_one_is_edited(rig):
    rig = rig("IS31FL3207", settings={"global_current": 80})
    rig.set("global_current", 20)
    rig.restart(settings={"global_current": 80, "phase_delay": "on"})
    assert rig.chip.register(0x6E) == 51
    rig.restart(settings={"global_current": 60})
    assert rig.chip.register(0x6E) == 153
    rig.restart(settings={"global_current": 80})
    assert rig.chip.register(0x6E) == 204


def test_a_lowered_limit_overrules_a_saved_current(rig):
    rig = rig("IS31FL3216", max_current=40)
    rig.set("output_current", "40 mA")
    rig.send("channel_1", state="ON")
    rig.restart(max_current=10)
    assert rig.chip.peak_currents()[0] == 10


def test_state_outlasts_a_lights_absence_and_a_change_of_its_type(rig):
    lamp = {"name": "Lamp", "type": "rgbw", "channels": "1-4"}
    rig = rig("IS31FL3236A", lights=[lamp])
    rig.send("lamp", color=[1, 2, 3, 4], brightness=200, effect="Colour loop")
    rig.restart(lights=[])
    rig.restart(lights=[lamp | {"type": "mono"}])
    assert rig.out(1, 4) == approx(milliamps("IS31FL3236A", 200, 200))


@pytest.mark.parametrize(
    "junk",
    [7, [], {"lights": 1, "settings": [], "frames": 2}, {"frames": [1, {"channel_1": "x"}]},
     {"lights": {"channel_1": {"on": "?", "brightness": -1, "breath": 1}}, "settings": {"agc": 1}}],
)  # fmt: skip
@pytest.mark.parametrize("model", ["IS31FL3216", "IS31FL3196A"])
def test_nonsense_in_the_saved_state_is_passed_over(rig, model, junk):
    rig = rig(model, start=False)
    rig.stored = {"chip_0": junk}
    rig.start()
    rig.send("channel_1", state="ON")
    assert rig.out(1) == approx(FULL[model])


def test_a_chip_is_driven_only_once(rig):
    rig = rig("IS31FL3236A")
    with pytest.raises(ChipTakenError, match="already driven"):
        rig.controller.add(rig.specs[0])
    rig.send("channel_1", state="ON")
    assert rig.out(1) > 0


def test_a_chip_that_cannot_be_read_stays_unavailable(rig, monkeypatch):
    def fail(address, register, count):
        raise NoAnswerError("sim", address)

    rig = rig("IS31FL3207")
    monkeypatch.setattr(rig.bus, "read", fail)
    rig.run(60)
    assert [r["status"].value for r in rig.reports if "status" in r] == [True, False]


def test_a_start_with_no_chip_to_be_had_names_each_cause(rig, tmp_path, caplog):
    rig = rig("IS31FL3236A", start=False)
    chips = [read_chip({"name": n, "model": "3207", "bus": f"{tmp_path}/{n}"}) for n in "ab"]
    with pytest.raises(BusMissingError, match="/a does not exist"):
        rig.controller.add_all(chips, {})
    assert "/b does not exist" in caplog.text
    assert rig.controller.workers == {}


@pytest.mark.parametrize("taken", ["address", "pin"])
def test_a_chip_that_is_taken_waits_with_its_state_while_the_others_run(
    rig, taken, caplog, monkeypatch
):
    rig = rig(chips=[{"model": "3236A", "sdb_pin": 4, "transition": 0}, {"model": "3207"}])
    rig.send("channel_1", brightness=90)
    rig.stop()
    monkeypatch.setattr(rig.bus, "close", lambda: None)  # It would end the rival's claim too.
    line = rig.bus.pins.output("GPIO4") if taken == "pin" else rig.bus.claim(0x3C)
    for _ in range(2):  # The state outlasts a whole run without the chip.
        rig.stop()
        rig.start()
        rig.send("channel_2", state="ON")
        assert rig.value("light/channel_2").on
    caplog.clear()
    for _ in range(5):
        rig.controller.reconnect()
        rig.run(1)
    assert [device.available for device in rig.devices] == [False, True]
    assert (rig.out(2), caplog.messages) == (0, [])
    rig.chip.power_cycle()
    line.close() if line else rig.bus.release(0x3C)
    rig.controller.reconnect()
    rig.run(0.1)
    assert rig.device.available
    assert rig.out(1, 2) == approx(milliamps("IS31FL3236A", 90, 255))


def test_a_chip_is_unavailable_by_the_time_that_a_caller_hears_of_its_failure(rig):
    rig, heard = rig("IS31FL3236A"), []
    rig.chip.connected = False
    rig.device.command("channel_1", {"state": "ON", "transition": 0})
    rig.device.when_shown(lambda error: heard.append((error is not None, rig.device.available)))
    rig.run(0.1)
    assert heard == [(True, False)]


@pytest.mark.parametrize("bug", [RuntimeError, SystemExit])
def test_a_bug_in_a_write_also_makes_the_chip_unavailable_before_a_caller_hears(
    rig, monkeypatch, caplog, bug
):
    rig, heard = rig("IS31FL3236A"), []
    with monkeypatch.context() as patch:
        patch.setattr(rig.bus, "write", Mock(side_effect=bug))
        rig.device.command("channel_1", {"state": "ON", "transition": 0})
        rig.device.when_shown(lambda error: heard.append((str(error), rig.device.available)))
        with pytest.raises(SystemExit) if bug is SystemExit else nullcontext():
            rig.run(0.1)
    assert heard == [(f"unexpected {bug()!r}; please report this", False)]
    assert rig.value("light/channel_1").on
    caplog.clear()


def test_error_availability_and_status_never_disagree(rig, caplog):
    """Another thread may look at any moment, such as while a change is being logged."""
    caplog.set_level(logging.INFO, "is31fl")
    rig, seen = rig("IS31FL3236A", start=False), []
    device = rig.controller.add(rig.specs[0])

    def look(_record=None):
        seen.append((device.error is not None, device.available, device.report("status").value))
        return True

    look()
    caplog.handler.addFilter(look)
    try:
        for connected in (True, False, True):
            rig.chip.connected = connected
            rig.run(30)
            look()
    finally:
        caplog.handler.removeFilter(look)
    untried, answering, failed = (False, False, None), (False, True, True), (True, False, False)
    assert seen == [untried, answering, failed, failed, answering, answering]

"""What a restart or a reload keeps of notifications."""

import pytest
from pytest import approx

from tests.support.datasheets import FULL

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
LIGHTS = [{"name": n, "type": "rgb", "channels": c} for n, c in (("A", "1-3"), ("B", "4-6"))]
MAIL = {"name": "Mail", "light": "A", "color": "blue", "effect": "Blink", "priority": 5}


def make(rig, *notifications):
    return rig(CHIP, lights=LIGHTS, notifications=list(notifications), transition=0)


def active(rig):
    return rig.device.report("active_notifications").attributes["notifications"]


@pytest.mark.parametrize(
    "changes", [{}, {"effect": "off"}, {"effect": "Breathe"}, {"color": "red", "priority": 0}]
)
def test_what_a_call_changed_of_a_declared_one_is_kept(rig, changes):
    rig = make(rig, MAIL)
    rig.action("notify", light="a", id="mail", **changes)
    before = active(rig)
    rig.restart()
    assert (active(rig), rig.value("notification_mail")) == (before, True)
    assert (len(set(rig.sample(1, 1, 3, step=0.1))) == 1) == (changes == {"effect": "off"})


def test_the_id_of_another_lights_notification_brings_none_of_its_look(rig):
    rig = make(rig, MAIL)
    rig.action("notify", light="b", id="mail")
    for _ in range(2):
        assert rig.sample(1, 3, 4, 5, 6, step=0.25) == [approx((0, TOP, TOP, TOP))] * 4
        assert rig.value("notification_mail") is False
        rig.restart()


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize(("away", "back"), [(1, True), (5, False)])
def test_a_timed_one_is_back_after_a_reload_only_if_it_has_time_left(rig, declared, away, back):
    rig = make(rig, {"name": "Bell", "light": "A", "duration": 3})
    rig.action("notify", light="a", **{"id": "bell"} if declared else {"duration": 3})
    rig.unload()
    rig.run(away)
    rig.load()
    assert (rig.value("active_notifications"), rig.out(1)) == (back, approx(TOP * back))
    rig.run(2)
    assert rig.out(1) == 0


def test_a_timed_one_that_ran_out_during_a_reload_is_never_reported(rig):
    rig = make(rig)
    rig.action("notify", light="a", duration=3)
    rig.unload()
    rig.run(5)
    device = rig.controller.add(rig.specs[0], rig.stored["chip_0"], resume=True)
    assert device.report("active_notifications").value == 0


@pytest.mark.parametrize("how", ["start", "load"])
@pytest.mark.parametrize(("old", "new"), [(None, 60), (60, None)])
def test_one_that_was_given_a_duration_meanwhile_ends_and_one_that_had_one_goes_on(
    rig, old, new, how
):
    bell = {"name": "Bell", "light": "A"}
    rig = make(rig, bell | {"duration": old})
    rig.set("notification_bell", "ON")
    rig.unload()
    rig.configure([{"model": CHIP, "lights": LIGHTS, "notifications": [bell | {"duration": new}]}])
    getattr(rig, how)()
    assert rig.value("notification_bell") is (old is not None)


def test_one_for_a_lost_broker_goes_dark_at_a_stop_and_is_not_saved(rig):
    rig = make(rig, {"name": "No link", "light": "A", "when_disconnected": True})
    rig.set("notification_no_link", "ON")
    assert rig.out(1) == approx(TOP)
    rig.stop()
    assert (rig.out(1), rig.stored["chip_0"]["notifications"]) == (0, [])


def test_a_colour_is_kept_through_a_change_of_the_lights_type(rig):
    rig = rig(CHIP, lights=[{"name": "A", "type": "rgbw", "channels": "1-4"}])
    rig.action("notify", light="a", color=[255, 0, 0, 9])
    rig.restart(lights=LIGHTS)
    assert rig.out(1, 2, 3) == approx((TOP, 0, 0))


def test_one_that_is_not_over_outlasts_a_power_cut(rig):
    running = make(rig)
    running.action("notify", light="a", color="blue", effect="Blink")
    running.action("notify", light="b", color="blue", duration=60)
    after = rig(CHIP, lights=LIGHTS, start=False)
    after.stored = {"chip_0": running.device.snapshot()}
    after.start()
    assert after.out(3, 6) == approx((TOP, TOP))


@pytest.mark.parametrize("junk", [None, 7, "mail", ["id"], {}, {"id": "x"}])
def test_a_damaged_entry_costs_no_other(rig, junk):
    effects = [{"name": "Glow", "id": "glow", "steps": [{"duration": 1}]}]
    rig = rig(CHIP, lights=LIGHTS, effects=effects)
    rig.action("notify", light="a", color="blue")
    rig.stop()
    rig.stored["chip_0"]["notifications"].insert(0, junk)
    rig.stored["chip_0"]["lights"]["b"] = junk
    rig.start()
    assert (len(active(rig)), rig.out(3)) == (1, approx(TOP))

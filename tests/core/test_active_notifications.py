"""The sensor that counts a chip's notifications, and the button that ends them all."""

import json
import random

import pytest

from is31fl import CommandError

CHIP = "IS31FL3236A"
SENSOR, BUTTON = "active_notifications", "dismiss_notifications"
LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-3"}, {"name": "Dot", "channels": 4}]
MAIL = {"name": "Mail", "light": "Ring", "color": "blue"}
ONCE = {"name": "Once", "repeat": 1, "steps": [{"duration": 2}]}
KEYS = {"lights": LIGHTS, "effects": [ONCE], "notifications": [MAIL]}


def listed(rig):
    return rig.device.report(SENSOR).attributes["notifications"]


def test_it_lists_them_by_priority_and_then_the_newest_first(rig):
    rig = rig(CHIP, **KEYS)
    assert (rig.value(SENSOR), listed(rig)) == (0, [])
    rig.set("notification_mail", "ON")
    rig.action("notify", light="ring", id="new", effect="Blink")
    rig.action("notify", light="dot", id="leak", priority=5, duration=60, brightness=9)
    usual = {"light": "Ring", "brightness": 255, "priority": 0}
    assert listed(rig) == [
        {"id": "leak", "light": "Dot", "brightness": 9, "duration": 60, "priority": 5},
        {"id": "new", "effect": "Blink", **usual},
        {"id": "mail", "name": "Mail", "color": [0, 0, 255], **usual},
    ]
    assert rig.value(SENSOR) == 3


def test_one_that_outlasts_a_restart_is_counted_and_the_button_ends_it_for_good(rig):
    rig = rig(CHIP, **KEYS)
    rig.send("dot", brightness=100)
    own = rig.chip.currents()
    rig.action("notify", light="ring", color="red", priority=1)
    rig.action("notify", light="dot")
    rig.set("notification_mail", "ON")
    rig.restart()
    with pytest.raises(CommandError, match="send PRESS"):
        rig.set(BUTTON, "ON")
    with pytest.raises(CommandError, match=f"did you mean '{BUTTON}'"):
        rig.set("dismiss_notification", "PRESS")
    assert (rig.value(SENSOR), rig.out(1) > 0) == (3, True)
    rig.set(BUTTON, "PRESS")
    rig.run(0.4)
    assert (rig.value(SENSOR), rig.value("notification_mail")) == (0, False)
    assert rig.chip.currents() == own
    rig.restart()
    assert (rig.value(SENSOR), rig.chip.currents()) == (0, own)


@pytest.mark.parametrize("seed", range(8))
def test_the_count_follows_every_way_to_start_and_to_end(rig, seed):
    dice, rig = random.Random(seed), rig(CHIP, **KEYS)
    ends = {}  # By light and id.
    for _ in range(80):
        light, name = dice.choice(["Ring", "Dot"]), dice.choice("abc")
        match dice.randrange(8):
            case 0:
                rig.action("dismiss", light=light, id=name)
                ends.pop((light, name), None)
            case 1:
                rig.set(BUTTON, "PRESS")
                ends.clear()
            case 2:
                rig.set("outputs", dice.choice(["ON", "OFF"]))
            case _:
                look, seconds = dice.choice(
                    [({}, 1e9), ({"duration": 2}, 2), ({"effect": "Once"}, 2)]
                )
                ends[light, name] = rig.now + seconds
                rig.action("notify", light=light, id=name, **look)
        rig.run(0.7)  # No number of these ends near 2 s.
        active = {key for key, end in ends.items() if end > rig.now}
        assert {(each["light"], each["id"]) for each in listed(rig)} == active
        assert rig.value(SENSOR) == len(active)


def test_a_crowd_is_counted_in_full_and_its_list_stays_small_enough_to_record(rig):
    rig = rig(CHIP, lights=[{"name": str(n) * 100, "channels": n} for n in range(1, 6)])
    for light in rig.specs[0].lights:
        for number in range(16):
            rig.action("notify", light=light.id, id=f"{number:0100}", priority=number)
    assert (rig.value(SENSOR), listed(rig)[0]["priority"]) == (80, 15)
    assert len(json.dumps(listed(rig))) < 16384

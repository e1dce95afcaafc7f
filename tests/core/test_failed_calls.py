"""A call that was told of an error never shows later, and a dismissal is never lost."""

import random

import pytest
from pytest import approx

from is31fl.errors import BusStuckError, NoAnswerError
from tests.support.datasheets import milliamps

LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-9"}, {"name": "Dot", "channels": "10"}]
ALARM = {"light": "Ring", "id": "alarm", "color": "red"}
CHANGES = [
    lambda device: device.action("notify", ALARM),
    lambda device: device.action("notify", ALARM | {"color": "blue", "effect": "Blink"}),
    lambda device: device.action("notify", {"light": "Ring", "id": "post", "color": "lime"}),
    lambda device: device.action("progress", {"light": "Ring", "percent": 40, "transition": 90}),
    lambda device: device.action("set_pixels", {"light": "Ring", "pixels": ["red", "blue"]}),
    lambda device: device.action("play_frames", {"frames": [{"Dot": 255}]}),
    lambda device: device.command("ring", {"color": "orange", "brightness": 9, "transition": 60}),
    lambda device: device.command("ring", {"effect": "Rainbow"}),
    lambda device: device.command("ring", {"state": "OFF", "transition": 30}),
    lambda device: device.command("dot", {"state": "TOGGLE"}),
    lambda device: device.set("effect_speed", 200),
    lambda device: device.set("outputs", False),
]


@pytest.fixture
def desk(rig):
    return rig("IS31FL3216", lights=LIGHTS)


def call(rig, change, within=10):
    heard = []
    rig.device.call(lambda: change(rig.device), heard.append, within)
    return heard


def dismiss(device):
    return device.action("dismiss", {"light": "Ring"})


@pytest.mark.parametrize("seed", range(40))
def test_a_chip_whose_calls_failed_equals_one_that_never_got_them(rig, seed):
    chance = random.Random(seed)
    desk, twin = rig("IS31FL3216", lights=LIGHTS), rig("IS31FL3216", lights=LIGHTS)
    for change in chance.choices(CHANGES[:5] + CHANGES[6:10], k=3):
        for each in (desk, twin):
            call(each, change)
            each.run(1)
    desk.chip.connected = False
    answers = [call(desk, change) for change in (*chance.choices(CHANGES, k=3), CHANGES[-1])]
    desk.run(2)
    desk.chip.connected = True
    desk.run(2)
    twin.run(desk.now - twin.now)
    assert [type(error) for (error,) in answers] == [NoAnswerError] * 4
    assert desk.chip.currents() == approx(twin.chip.currents(), abs=0.3)
    keys = [key for key, entity in desk.device.spec.entities.items() if entity.is_stored]
    assert [desk.value(key) for key in keys] == [twin.value(key) for key in keys]
    assert desk.device.snapshot()["settings"] == twin.device.snapshot()["settings"]


def test_a_failed_flash_does_not_blink_when_the_chip_is_back(desk):
    desk.chip.connected = False
    call(desk, lambda device: device.command("dot", {"flash": "long"}))
    desk.run(0.1)
    desk.chip.connected = True
    assert not any(desk.sample(3, 10))


def test_a_command_that_nobody_waits_for_is_kept_beside_a_call_that_fails(desk):
    desk.chip.connected = False
    call(desk, CHANGES[4])
    call(desk, CHANGES[5])
    desk.device.command("ring", {"brightness": 99})
    desk.set("effect_speed", 150)
    desk.chip.connected = True
    desk.run(2)
    assert desk.out(*range(1, 11)) == approx(milliamps("IS31FL3216", *[99] * 9, 0))
    assert (desk.value("effect_speed"), desk.value("frame_mode")) == (150, "Normal")


def test_a_dismissal_also_ends_the_alarm_that_a_failed_call_had_replaced(desk):
    desk.action("notify", **ALARM)
    call(desk, lambda device: device.action("notify", ALARM | {"duration": 1}), within=4)
    desk.now += 2
    desk.device.command("ring", {"state": "OFF"})
    call(desk, dismiss)
    desk.now += 3
    desk.run(1)
    assert not any(desk.chip.currents())


@pytest.mark.parametrize("noticed", [False, True])
def test_a_dismissal_holds_and_is_no_error_while_the_chip_is_unplugged(desk, noticed):
    desk.action("notify", **ALARM)
    desk.chip.connected = False
    failed = call(desk, CHANGES[1])
    desk.run(0.1 * noticed)
    dismissed = call(desk, dismiss)
    desk.run(2)
    desk.chip.connected = True
    desk.run(2)
    assert (type(failed[0]), dismissed, any(desk.chip.currents())) == (NoAnswerError, [None], False)


def test_a_notification_that_ends_while_its_chip_is_away_does_not_flash_at_its_return(rig):
    steps = [{"color": "red", "duration": 0.3}, {"color": "blue", "duration": 0.3}]
    effects = [{"name": "Siren", "steps": steps, "repeat": 3}]
    desk = rig("IS31FL3236A", lights=LIGHTS, effects=effects, poll_interval=86400)
    desk.action("notify", light="Ring", effect="Siren")
    desk.chip.connected = False
    desk.run(1.7)
    desk.chip.power_cycle()
    desk.run(0.8)
    desk.chip.connected = True
    desk.watch()
    desk.run(3)
    assert (desk.device.available, max(desk.seen(1) + desk.seen(3))) == (True, 0)


def test_a_call_that_a_busy_bus_gets_to_too_late_never_shows(desk):
    desk.watch()
    heard = call(desk, CHANGES[0], within=4)
    desk.now += 4.1
    desk.run(1)
    assert (type(heard[0]), max(desk.seen(1))) == (BusStuckError, 0)


def test_a_call_whose_own_write_hangs_for_too_long_is_taken_back(desk):
    def hang(*arguments):
        del desk.bus.write
        desk.now += 4.1
        desk.bus.write(*arguments)

    desk.bus.write = hang
    heard = call(desk, CHANGES[0], within=4)
    desk.run(5)
    assert (type(heard[0]), desk.out(1), desk.value("active_notifications")) == (
        BusStuckError,
        0,
        0,
    )


def test_a_call_that_a_stop_overtakes_is_not_saved(desk):
    heard = call(desk, CHANGES[0])
    desk.restart()
    assert ("is closed" in str(heard[0]), desk.out(1)) == (True, 0)

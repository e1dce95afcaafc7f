"""A running chip takes a new spec, and what the edit leaves alone does not notice."""

import socket
from unittest.mock import Mock

import pytest
from pytest import approx

from is31fl.config import read_chips
from is31fl.errors import CommandError
from tests.core.test_rules import assert_alike, tellers
from tests.support.datasheets import FULL, MODELS, milliamps
from tests.support.ddp import free_udp_port, packet, udp_socket
from tests.support.mosquitto import eventually
from tests.support.stories import play, wait

CHIP = "IS31FL3236A"
LAMP, DOT = {"name": "Lamp", "type": "rgb", "channels": "1-3"}, {"name": "Dot", "channels": "4"}


@pytest.mark.parametrize("model", MODELS)
def test_a_light_that_an_edit_leaves_alone_equals_one_on_a_chip_with_no_edit(
    rig, model, monkeypatch
):
    monkeypatch.setattr("is31fl.engine.stream.Port", Mock())
    for teller in tellers(model, "edit", slow_effects=True):
        story = [
            e for e in teller.story(covers=True) if e.kind != "identify" and e.name != "test_leds"
        ]
        chip, twin = teller.chip(rig, story), teller.chip(rig, story)
        chip.reports.clear()
        chip.edit(**teller.edited_keys())
        play(twin, [wait(chip.now - twin.now + 0.02)])
        play(chip, [wait(0.02)])
        assert_alike(teller, story, chip, twin, seconds=3)
        assert not any("status" in reports for reports in chip.reports)


def test_lights_come_go_and_change_and_one_that_returns_is_as_it_was(rig):
    desk = rig(CHIP, lights=[LAMP, DOT])
    desk.send("dot", brightness=100)
    desk.send("lamp", brightness=255, transition=600)
    desk.run(300)
    desk.edit(lights=[LAMP | {"gamma": 1}, {"name": "New", "channels": 5, "power_on": "on"}])
    assert desk.out(1, 4, 5) == approx((FULL[CHIP] / 2, 0, FULL[CHIP]), rel=0.02)
    with pytest.raises(CommandError, match="unknown light 'dot'"):
        desk.send("dot", state="ON")
    desk.edit(lights=[LAMP, DOT])
    assert desk.out(4, 5) == approx(milliamps(CHIP, 100, 0))


def test_a_setting_holds_until_the_edit_names_another_value(rig):
    desk = rig(CHIP, lights=[LAMP], settings={"effect_speed": 50})
    desk.set("effect_speed", 200)
    desk.edit(lights=[LAMP, DOT], settings={"effect_speed": 50})
    assert desk.value("effect_speed") == 200
    desk.edit(lights=[LAMP, DOT], settings={"effect_speed": 70})
    assert [r["effect_speed"].value for r in desk.reports if "effect_speed" in r] == [200, 70]


@pytest.mark.parametrize("more", [{}, {"when_disconnected": True}])
def test_a_notification_that_is_showing_follows_its_edit(rig, more):
    post = {"name": "Post", "light": "Lamp", "color": "red", **more}
    desk = rig(CHIP, lights=[LAMP], notifications=[post])
    desk.set("notification_post", "on")
    desk.edit(lights=[LAMP], notifications=[post | {"color": "blue"}])
    assert desk.out(1, 3) == approx((0, FULL[CHIP]))
    desk.edit(lights=[LAMP])
    assert (desk.out(3), desk.value("active_notifications")) == (0, 0)


def test_an_effect_that_is_running_follows_its_edit(rig):
    def effects(color):
        return [{"name": "Glow", "steps": [{"color": color, "duration": 9}]}]

    desk = rig(CHIP, lights=[LAMP], effects=effects("red"))
    desk.send("lamp", effect="Glow")
    desk.edit(lights=[LAMP], effects=effects("blue"))
    assert desk.out(1, 3) == approx((0, FULL[CHIP]))


@pytest.mark.parametrize("model", [CHIP, "IS31FL3207"])
def test_a_new_current_never_shows_more_than_before_or_after(rig, model):
    desk = rig(model, lights=[LAMP | {"current": 0.5}, DOT])
    for light in ("lamp", "dot"):
        desk.send(light, state="ON")
    before = desk.out(1, 4)
    desk.watch()
    desk.edit(lights=[LAMP, DOT | {"current": 0.5}])
    assert desk.out(4, 1) == approx(before)
    assert max(desk.seen(1) + desk.seen(4)) <= max(before)


def test_pins_and_fault_sensors_come_and_go(rig):
    pad = rig("IS31FL3216", lights=[DOT], inputs=[{"name": "Key", "channel": 9}])
    pad.edit(
        lights=[DOT],
        outputs=[{"name": "Relay", "channel": 9}],
        inputs=[{"name": "Door", "channel": 10}],
    )
    pad.set("gpio_relay", "on")
    pad.run(0.1)
    assert (pad.value("gpio_relay"), pad.value("gpio_door") is None) == (True, False)
    panel = rig("IS31FL3207", lights=[DOT])
    panel.chip.open_outputs = {1, 4}
    panel.send("dot", state="ON")
    panel.run(1)
    panel.edit(lights=[LAMP, DOT | {"name": "Spot", "id": "dot"}])
    assert panel.value("faulty_leds") == "Spot (OUT4): open"
    panel.send("lamp", state="ON")
    panel.run(2)
    assert panel.value("faulty_leds") == "Lamp, red (OUT1): open; Spot (OUT4): open"


def test_a_new_sdb_pin_is_raised_and_one_that_stays_is_never_let_go(rig):
    pad = rig("IS31FL3216", lights=[DOT])
    pad.send("dot", state="ON")
    pad.edit(lights=[DOT], sdb_pin=17)
    assert pad.out(4) == approx(FULL["IS31FL3216"])
    taken = Mock(wraps=pad.bus.pins.output)
    pad.bus.pins.output = taken
    pad.edit(lights=[DOT], sdb_pin=17, interrupt_pin=4)
    assert (pad.out(4), taken.call_count) == (approx(FULL["IS31FL3216"]), 0)


def test_a_stream_moves_to_its_new_port(rig, socket_enabled):
    old, new = free_udp_port(), free_udp_port()
    desk = rig(CHIP, lights=[LAMP], ddp_port=old, ddp_listen="127.0.0.1")
    desk.send("lamp", effect="Stream")
    desk.edit(lights=[LAMP], ddp_port=new, ddp_listen="127.0.0.1")
    with udp_socket() as sender, socket.socket(type=socket.SOCK_DGRAM) as successor:
        successor.bind(("127.0.0.1", old))

        def shows_blue():
            sender.sendto(packet((0, 0, 255)), ("127.0.0.1", new))
            desk.run(0.02)
            return desk.out(1, 3) == approx((0, FULL[CHIP]))

        eventually(shows_blue)


def test_whole_chips_come_go_and_move(rig):
    desk = rig(
        chips=[
            {"model": CHIP, "on_exit": "off"},
            {"model": "3207"},
            {"model": "3216", "on_exit": "off"},
        ]
    )
    for device in desk.devices:
        device.command("channel_1", {"state": "ON", "transition": 0})
    desk.run(0.1)
    chips = [
        {"name": "Chip 0", "model": CHIP, "address": "0x3D"},
        {"name": "Chip 1", "model": "3207"},
        {"name": "Gone", "model": CHIP, "bus": "/dev/i2c-99999"},
    ]
    specs = read_chips([{"bus": "sim", **chip} for chip in chips])
    moved, kept, absent = desk.controller.update(specs, {})
    desk.run(0.1)
    lit = [chip.currents()[0] > 0 for chip in (*desk.chips, desk.hardware.simulate(specs[0]))]
    assert (lit, kept) == ([False, True, False, True], desk.devices[1])
    assert (moved.available, absent.available) == (True, False)


@pytest.mark.parametrize("lights", [[LAMP], [LAMP, DOT | {"gamma": 1}]])
def test_a_call_that_an_edit_overtakes_fails_and_never_shows(rig, lights):
    desk, heard = rig(CHIP, lights=[LAMP, DOT]), []
    desk.device.call(lambda: desk.device.command("dot", {"state": "ON"}), heard.append, 5)
    desk.chip.connected = False
    desk.edit(lights=lights)
    desk.chip.connected = True
    desk.run(10)
    assert ("being edited" in str(heard[0]), desk.device.available, desk.out(4)) == (True, True, 0)


@pytest.mark.parametrize("edit", [{"max_total_current": 900}, {"transition": 2}])
def test_a_breath_on_the_chip_goes_on_through_a_new_budget_or_transition(rig, edit):
    badge = rig("IS31FL3196A", lights=[LAMP])
    badge.send("lamp", effect="Breathe")
    badge.run(1.5)
    before = badge.out(1)
    badge.edit(lights=[LAMP], **edit)
    assert badge.out(1) == approx(before, rel=0.1)


def test_fault_results_a_test_and_a_blink_outlast_an_edit(rig):
    panel = rig("IS31FL3207", lights=[LAMP])
    panel.send("lamp", state="ON")
    panel.chip.power_cycle()
    panel.run(11)
    panel.send("lamp", state="OFF")
    panel.chip.open_outputs = {1}
    panel.set("test_leds", "PRESS")
    for interval in (20, 30):
        panel.edit(lights=[LAMP], poll_interval=interval)
        panel.run(1)
        assert panel.value("open_led") is True
    panel.device.identify(5, 9, blink=False)
    panel.edit(lights=[LAMP])
    assert panel.out(5) > 0


def test_an_input_is_debounced_across_an_edit(rig):
    keys = {"lights": [DOT], "inputs": [{"name": "Key", "channel": 9, "debounce": 1}]}
    pad = rig("IS31FL3216", **keys)
    pad.chip.set_input(9, not (before := pad.value("gpio_key")))
    pad.edit(**keys, poll_interval=20)
    pad.run(0.5)
    assert pad.value("gpio_key") is before


def test_power_on_applies_to_what_an_edit_brings_back_and_not_to_a_chip_that_moves(rig):
    keys = {"lights": [DOT], "outputs": [{"name": "Relay", "channel": 9, "power_on": "off"}]}
    pad = rig("IS31FL3216", **keys, power_on="off")
    pad.send("dot", state="ON")
    pad.set("gpio_relay", "on")
    pad.edit(lights=[LAMP])
    pad.edit(**keys, power_on="off")
    assert (pad.out(4), pad.value("gpio_relay")) == (0, False)
    pad.send("dot", state="ON")
    pad.configure([{"model": "IS31FL3216", "address": "0x75", **keys, "power_on": "off"}])
    pad.controller.update(pad.specs, {})
    pad.run(0.1)
    assert pad.out(4) > 0

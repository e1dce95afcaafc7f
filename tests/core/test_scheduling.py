"""What goes on the bus, and when: commands, frames, polls, retries and rests."""

from itertools import pairwise

import pytest
from pytest import approx

from is31fl.errors import NoAnswerError
from tests.support.datasheets import FULL, milliamps

CHIP = "IS31FL3236A"
BELL = {"name": "Bell", "channel": 9}


def step(rig, after):
    """Let time pass with no work done, as on a busy host. Then do one piece, and give its bytes."""
    rig.now += after
    before = rig.bus.bytes_sent
    rig.controller.workers["sim"].step()
    return rig.bus.bytes_sent - before


def gaps_between_tries(rig):
    times = sorted({each.time for each in rig.bus.log})
    return [b - a for a, b in pairwise(times)]


@pytest.mark.parametrize(("late", "rewrites"), [(0.1, [False] * 4), (0.6, [True, False, False])])
def test_commands_go_before_a_poll_until_that_is_half_a_second_late(rig, late, rewrites):
    rig = rig(CHIP)
    rig.send("channel_1", brightness=100)
    rig.run(5)
    rig.device.command("channel_1", {"brightness": 110, "transition": 0})
    assert step(rig, 0) < 36
    rig.now, seen = 1010 + late, []
    for count in range(len(rewrites)):
        rig.device.command("channel_1", {"brightness": 150 + 10 * count, "transition": 0})
        seen.append(step(rig, 0.011) > 36)
        assert (rig.out(1),) == approx(milliamps(CHIP, 150 + 10 * count))
    assert seen == rewrites


def test_a_command_goes_before_another_chips_late_frame(rig):
    rig = rig(chips=[{"model": "3216"}, {"model": CHIP}])
    rig.send("channel_1", effect="Candle")
    rig.now += 0.2
    rig.devices[1].command("channel_1", {"state": "ON", "transition": 0})
    step(rig, 0)
    assert rig.chips[1].currents()[0] == approx(FULL[CHIP])


@pytest.mark.parametrize(
    ("fade", "turns", "ended"),
    [(1.1, [0.2] * 5, [False] * 4 + [True]), (9, [5, 3, 0.9], [False, False, True])],
    ids=["an overloaded bus", "a stall"],
)
def test_a_late_fade_ends_at_its_last_turn_before_its_end(rig, fade, turns, ended):
    rig = rig(CHIP, poll_interval=86400)
    rig.send("channel_1", state="ON", transition=fade)
    seen = []
    for seconds in turns:
        step(rig, seconds)
        seen.append(rig.out(1) == approx(FULL[CHIP]))
    assert seen == ended


def test_a_quarter_of_an_overloaded_bus_stays_free(rig):
    lights = [{"name": "All", "channels": "1-36"}]
    chips = [{"model": CHIP, "address": 0x3C + n, "lights": lights} for n in range(4)]
    rig = rig(chips=chips, speed=50_000, record=False)
    for device in rig.devices:
        device.command("all", {"effect": "Candle", "transition": 0})
    start, busy = rig.now, rig.bus.busy_time
    rig.run(0.5)
    assert (rig.bus.busy_time - busy) / (rig.now - start) == approx(0.75, abs=0.03)


def test_the_rest_after_a_very_slow_transfer_is_short(rig):
    rig = rig(CHIP, poll_interval=86400)

    def slow(*arguments):
        del rig.bus.write
        rig.now += 3
        rig.bus.write(*arguments)

    rig.bus.write = slow
    rig.send("channel_1", state="ON")
    rig.send("channel_2", state="ON")
    assert rig.out(2) == 0
    rig.run(0.02)
    assert rig.out(2) == approx(FULL[CHIP])


@pytest.mark.parametrize(("poll_interval", "gap"), [(60, 1), (0.25, 0.25)])
@pytest.mark.parametrize(("model", "keys"), [("3216", {"inputs": [BELL]}), ("3207", {})])
def test_an_absent_chip_is_tried_every_second_whatever_it_is_asked(
    rig, model, keys, poll_interval, gap
):
    rig = rig(model, poll_interval=poll_interval, **keys)
    rig.send("channel_1", effect="Candle")
    rig.chip.connected = False
    rig.run(0.2)
    rig.watch()
    heard = []
    for level in range(100, 110):
        rig.send("channel_2", brightness=level)
        rig.device.when_shown(heard.append)
        rig.run(0.3)
        assert rig.value("light/channel_2").brightness == level
    assert {round(each, 3) for each in gaps_between_tries(rig)} == {gap}
    assert [type(error) for error in heard] == [NoAnswerError] * 10


def test_an_adapter_that_is_slow_to_time_out_leaves_the_bus_to_the_others(rig):
    rig = rig(CHIP)

    def time_out(address, register, data):
        rig.now += 1
        spent.append(1)
        raise NoAnswerError("sim", address)

    rig.bus.write, spent, start = time_out, [], rig.now
    rig.send("channel_1", state="ON")
    rig.run(600)
    assert 0.1 < sum(spent) / (rig.now - start) < 0.2


def test_an_interrupt_only_reads(rig):
    rig = rig("3216", inputs=[BELL], interrupt_pin=27)
    rig.watch()
    rig.chip.set_input(9, False)
    rig.run(1)
    assert rig.value("gpio_bell") is False
    assert [each.read for each in rig.bus.log] in ([True] * 2, [True] * 3)


def test_without_an_interrupt_pin_inputs_are_read_every_20_ms(rig):
    rig = rig("3216", inputs=[BELL])
    rig.watch()
    rig.run(0.5)
    assert {round(each, 3) for each in gaps_between_tries(rig)} == {0.02}


def test_an_input_has_its_first_value_at_once_and_each_bounce_starts_the_wait_anew(rig):
    rig = rig("3216", inputs=[BELL | {"debounce": 0.5}], interrupt_pin=27)
    assert rig.value("gpio_bell") is True
    for level, seconds in ((False, 0.3), (True, 0.1), (False, 0.45)):
        rig.chip.set_input(9, level)
        rig.run(seconds)
        assert rig.value("gpio_bell") is True
    rig.run(0.06)
    assert rig.value("gpio_bell") is False


def test_a_poll_is_a_full_rewrite_at_each_interval(rig):
    rig = rig(CHIP, poll_interval=4)
    rig.send("channel_1", state="ON")
    rig.watch()
    rig.run(13)
    assert gaps_between_tries(rig) == approx([4, 4], abs=0.02)


def test_an_interrupt_is_read_at_once(rig):
    rig = rig("3216", inputs=[BELL | {"debounce": 0}], interrupt_pin=27)
    rig.run(1)
    rig.chip.set_input(9, False)
    assert (step(rig, 0) < 10, rig.value("gpio_bell")) == (True, False)

"""How many bytes go on the wire, and how a busy bus is shared. The clock is simulated."""

from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.rig import Rig

TWENTY = [
    {"model": model, "address": wiring, "poll_interval": 3600}
    for model in ("3236A", "3207", "3208A", "3216", "3196A")
    for wiring in ("gnd", "scl", "sda", "vcc")
]


def cost_of_changing(channels):
    rig = Rig("IS31FL3236A", power_on="on", record=False)
    before = rig.bus.bytes_sent
    for channel in channels:
        rig.device.command(f"channel_{channel}", {"brightness": 100, "transition": 0})
    rig.run(0.1)
    assert [n for n in range(1, 37) if rig.out(n) < 10] == sorted(channels)
    return rig.bus.bytes_sent - before


@pytest.mark.parametrize(("channels", "cost"), [([7], 6), ([4, 5, 6], 8), (range(1, 37), 41)])
def test_the_least_possible_bytes(channels, cost):
    assert cost_of_changing(channels) == cost


@given(st.sets(st.integers(1, 36), min_size=1, max_size=12))
def test_no_way_of_cutting_the_bursts_is_cheaper(channels):
    gaps = [b - a - 1 for a, b in pairwise(sorted(channels))]
    every_cut = product((False, True), repeat=len(gaps))
    between = min(
        sum(2 if cut else gap for cut, gap in zip(cuts, gaps, strict=True)) for cuts in every_cut
    )
    assert cost_of_changing(channels) == 2 + len(channels) + between + 3


def test_runs_are_joined_where_that_costs_no_more_bytes(rig):
    rig = rig("IS31FL3236A", power_on="on")
    rig.watch()
    for channel in (1, 3, 6, 10):
        rig.device.command(f"channel_{channel}", {"brightness": 100, "transition": 0})
    rig.run(0.1)
    writes = [(write.register, len(write.data)) for write in rig.bus.log]
    assert writes == [(1, 6), (10, 1), (0x25, 1)]


def test_a_scene_shares_latches(rig):
    rig = rig("IS31FL3236A", speed=400_000)
    before = rig.chip.latches
    for channel in range(1, 37):
        rig.device.command(f"channel_{channel}", {"state": "ON", "transition": 0})
        rig.run(0.001)
    rig.run(0.1)
    assert all(rig.chip.currents())
    assert rig.chip.latches - before <= 5


@pytest.mark.parametrize("speed", [100_000, 400_000])
def test_a_fade_has_a_hundred_frames_a_second(rig, speed):
    rig = rig("IS31FL3236A", gamma=1, speed=speed, record=False)
    before = rig.chip.latches
    for channel in range(1, 37):
        rig.device.command(f"channel_{channel}", {"state": "ON", "transition": 2})
    rig.run(2.02)
    assert rig.chip.latches - before == pytest.approx(200, abs=2)


def test_an_overloaded_bus_is_shared_evenly_and_stays_responsive(rig):
    rig = rig(chips=[chip | {"gamma": 1} for chip in TWENTY], speed=100_000, record=False)
    rig.run(1)
    start, busy, latches = rig.now, rig.bus.busy_time, [chip.latches for chip in rig.chips]
    for device in rig.devices:
        for light in device.spec.lights:
            device.command(light.id, {"state": "ON", "transition": 3})
    rig.run(1)
    for device, chip in zip(rig.devices, rig.chips, strict=True):
        device.command("channel_1", {"state": "OFF", "transition": 0})
        rig.run(0.03)
        assert chip.currents()[0] == 0
    rig.run(start + 3 - rig.now)
    assert (rig.bus.busy_time - busy) / 3 < 0.8
    rig.run(0.02)
    frames = [chip.latches - before for chip, before in zip(rig.chips, latches, strict=True)]
    assert 25 < min(frames) >= max(frames) - 3
    shown = [chip.currents() for chip in rig.chips]
    rig.run(1)
    assert shown == [chip.currents() for chip in rig.chips]


def test_an_idle_worker_wakes_only_to_poll(rig):
    rig = rig("IS31FL3236A")
    rig.device.command("channel_1", {"state": "ON"})
    rig.run(1)
    assert rig.controller.workers["sim"].step() == 1010


def test_commands_that_fill_the_bus_leave_turns_for_polls_and_fault_tests(rig):
    lights = [{"name": "All", "channels": "1-18"}]
    chips = [
        {"model": "3207", "address": a, "lights": lights} for a in ("gnd", "scl", "sda", "vcc")
    ]
    rig = rig(chips=chips, speed=100_000, record=False)
    rig.chip.open_outputs = {5}
    for count in range(3000):
        for device in rig.devices:
            device.command("all", {"brightness": 200 + count % 50, "transition": 0})
        rig.run(0.004)
        if count == 500:
            assert rig.value("open_led") is True
            rig.chips[1].power_cycle()
    assert all(rig.chips[1].currents())

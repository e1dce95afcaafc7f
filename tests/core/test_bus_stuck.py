"""A bus that hangs, a worker that dies, and a stop in the middle of a transfer."""

import threading
from unittest.mock import Mock

import pytest
from pytest import approx

from is31fl.config import read_chip
from is31fl.device.device import wait_until_shown
from is31fl.engine.controller import Controller
from is31fl.errors import BusStuckError
from tests.support.datasheets import FULL
from tests.support.mosquitto import PATIENCE, eventually

CHIP = "IS31FL3236A"
ON = {"state": "ON", "transition": 0}


@pytest.fixture
def three(rig):
    """Two chips on one bus, and a third on another."""
    chips = [{"model": CHIP}, {"model": "3216"}, {"model": CHIP, "bus": "sim2"}]
    return rig(chips=[chip | {"poll_interval": 86400} for chip in chips])


def hang(rig, seconds, meanwhile):
    """Have the next write take that long. Give what `meanwhile` gives at the end of that time."""
    results = []

    def write(*arguments):
        del rig.bus.write
        rig.now += seconds
        results.append(meanwhile())
        rig.bus.write(*arguments)

    rig.bus.write = write
    rig.send("channel_1", state="ON")
    rig.run(0.1)
    return results[0]


@pytest.mark.parametrize(("seconds", "stuck"), [(4, False), (6, True)])
def test_only_the_chips_of_a_stuck_bus_go_unavailable_and_they_are_back_once_it_is_free(
    three, seconds, stuck
):
    def look():
        return three.controller.check(), ["sim is stuck" in str(d.error) for d in three.devices]

    assert hang(three, seconds, look) == (True, [stuck, stuck, False])
    assert [device.available for device in three.devices] == [True] * 3
    assert three.out(1) == approx(FULL[CHIP])
    three.watch()
    three.run(1)
    assert three.bus.log == []


def test_an_idle_bus_is_not_stuck(three):
    three.run(60)
    assert three.controller.check()
    assert [device.available for device in three.devices] == [True] * 3


def test_a_chip_that_is_gone_after_a_hang_is_tried_every_second(three):
    three.chips[1].connected = False
    hang(three, 6, three.controller.check)
    assert "No answer from 0x74" in str(three.devices[1].error)
    three.watch()
    three.run(0.8)
    assert three.bus.log == []


def test_a_probe_of_a_stuck_bus_is_refused_while_the_transfer_still_hangs(three):
    heard = []

    def probe():
        try:
            three.controller.probe(read_chip({"name": "New", "model": "3207", "bus": "sim"}))
        except BusStuckError as error:
            heard.append(str(error)[:12])

    def ask():
        thread = threading.Thread(target=probe, daemon=True)
        thread.start()
        thread.join(PATIENCE)  # Only to end a test that would hang.
        return heard.copy()

    assert hang(three, 6, ask) == ["sim is stuck"]


def test_the_chips_of_a_worker_that_dies_go_unavailable_and_the_owner_hears(caplog):
    died = threading.Event()
    controller = Controller(on_death=died.set)
    chips = [read_chip({"name": model, "model": model, "bus": "sim"}) for model in (CHIP, "3216")]
    devices = controller.add_all(chips, {})
    for device in devices:
        wait_until_shown(device)
    assert controller.check()
    bus = controller.hardware.sim_buses["sim"]
    bus.write = Mock(side_effect=SystemExit)
    devices[0].command("channel_1", ON)
    eventually(died.is_set)
    assert not controller.check()
    assert {str(d.error) for d in devices} == {"its worker died; restart, and report this"}
    assert [r.getMessage() for r in caplog.records if r.exc_info] == ["The worker of sim died"]
    del bus.write
    controller.close()


def test_no_thread_outlives_a_close():
    before = set(threading.enumerate())
    controller = Controller()
    wait_until_shown(controller.add(read_chip({"name": "A", "model": CHIP, "bus": "sim"})))
    (thread,) = set(threading.enumerate()) - before
    controller.close()
    assert not thread.is_alive()


def test_a_bug_in_a_driver_is_logged_once_and_the_chip_is_tried_again(three, caplog):
    three.bus.write = Mock(side_effect=RuntimeError)
    three.send("channel_1", state="ON")
    three.run(5)
    assert [r.getMessage() for r in caplog.records if r.exc_info] == ["Driving 'Chip 0' failed"]
    caplog.clear()
    del three.bus.write
    three.run(1)
    assert (three.device.available, three.out(1)) == (True, approx(FULL[CHIP]))


def test_removing_a_chip_from_a_hanging_bus_holds_up_no_other_bus(monkeypatch):
    monkeypatch.setattr("is31fl.engine.worker.STUCK_AFTER", 10 * PATIENCE)
    controller, hanging, released = Controller(), threading.Event(), threading.Event()
    first, second = (read_chip({"name": bus, "model": CHIP, "bus": bus}) for bus in ("sim", "sim2"))
    device = controller.add(first)
    wait_until_shown(device)
    controller.hardware.simulate(first).on_latch = lambda: (hanging.set(), released.wait(PATIENCE))
    device.command("channel_1", ON)
    hanging.wait(PATIENCE)
    removal = threading.Thread(target=controller.remove, args=[device])
    removal.start()
    eventually(lambda: not controller.workers["sim"].schedules)
    wait_until_shown(controller.add(second))
    assert removal.is_alive()
    released.set()
    removal.join()
    controller.close()


def test_a_chip_that_is_removed_from_a_stuck_bus_answers_whoever_waits(three):
    heard = []

    def remove():
        three.device.when_shown(heard.append)
        three.controller.remove(three.device)
        three.device.when_shown(heard.append)
        return [str(error)[-12:] for error in heard]

    assert hang(three, 6, remove) == [str(BusStuckError("sim"))[-12:], "in to use it"]

"""Chips that wait for a bus, adapters that go unnoticed, and the hint at another address."""

import threading

import pytest

from is31fl.config import read_chip
from is31fl.engine import monitor
from is31fl.engine.controller import Controller
from is31fl.errors import BusError, BusMissingError, ChipTakenError, NoAnswerError
from tests.support.mosquitto import eventually
from tests.support.usb import CP2112, Usb
from tests.support.waits import record_waits

CHIP = "IS31FL3236A"
CURE = ": if this chip is there, correct its address."


def spec(name, bus, **keys):
    return read_chip({"name": name, "model": CHIP, "bus": bus, **keys})


@pytest.fixture(autouse=True)
def _built_in(kernel):
    """Put i2c-1 where sysfs has the adapters that are part of the machine."""
    entry, folder = kernel.sysfs / "i2c-1", kernel.sysfs / "devices/platform/soc/i2c-1"
    folder.parent.mkdir(parents=True)
    entry.rename(folder)
    entry.symlink_to(folder)


@pytest.fixture
def usb(kernel, monkeypatch):
    return Usb(kernel, monkeypatch)


def board(usb):
    adapter = usb.adapter()
    adapter.bus.attach(CHIP, 0x3C)
    return adapter


@pytest.fixture
def watched(monkeypatch):
    """A controller with its threads, whose slow look never comes, and a list of its looks."""
    monkeypatch.setattr(monitor, "INTERVAL", 0.002)
    monkeypatch.setattr(monitor, "SLOW_INTERVAL", 3600)
    controller, looks = Controller(), []
    note = controller.hardware.note_adapters
    controller.hardware.note_adapters = lambda: looks.append(1) or note()
    yield controller, looks
    controller.close()
    assert "adapter monitor" not in [thread.name for thread in threading.enumerate()]


def test_a_simulated_chip_whose_address_is_held_is_tried_until_it_is_free(watched):
    controller, looks = watched
    chips = [spec("Free", "sim", address=0x3D), spec("Held", "sim")]
    controller.hardware.simulate(chips[0])
    bus = controller.hardware.sim_buses["sim"]
    bus.claim(0x3C)
    _, held = controller.add_all(chips, {})
    eventually(lambda: len(looks) > 2)
    bus.release(0x3C)
    eventually(lambda: held.available)


def test_a_usb_adapter_that_joins_a_built_in_one_is_watched_closely(
    usb, kernel, watched, monkeypatch
):
    controller, looks = watched
    waits = record_waits(monkeypatch, monitor)
    kernel.bus.attach(CHIP, 0x3C)
    first = controller.add(spec("Built in", kernel.path))
    eventually(lambda: monitor.SLOW_INTERVAL in waits)
    assert len(looks) == 1
    adapter = board(usb).plug(5)
    device = controller.add(spec("Plugged", adapter.path, poll_interval=3600))
    eventually(lambda: device.available)
    controller.remove(first)
    adapter.unplug()
    eventually(lambda: "was unplugged" in str(device.error))


def test_a_look_that_keeps_failing_is_logged_once_and_the_watch_goes_on(kernel, watched, caplog):
    controller, _ = watched
    script = [None, None, None, True, None, None, False]  # None stands for a bug.

    def look():
        if (result := script.pop(0)) is None:
            raise RuntimeError
        return result

    controller.hardware.note_adapters = look
    kernel.bus.attach(CHIP, 0x3C)
    controller.add(spec("A", kernel.path))
    eventually(lambda: not script)
    assert caplog.messages == ["Looking for adapters failed; please report this"] * 2


def test_an_owner_that_steps_the_workers_gets_no_threads(rig, kernel):
    before = set(threading.enumerate())
    kernel.bus.attach(CHIP, 0x3C)
    rig = rig(CHIP, bus=kernel.path)
    assert (rig.device.available, rig.controller.reconnect()) == (True, False)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("call", ["add", "probe"])
def test_an_adapter_that_was_plugged_in_again_unnoticed_serves_a_new_chip(rig, usb, call):
    adapter = board(usb).plug(5)
    adapter.bus.attach(CHIP, 0x3D)
    rig = rig(CHIP, bus=adapter.path)
    adapter.unplug()
    adapter.plug(5)
    device = getattr(rig.controller, call)(spec("New", adapter.path, address=0x3D))
    rig.run(0.1)
    assert call == "probe" or device.available
    assert "was unplugged" in str(rig.device.error)


def test_a_new_cause_is_logged_once_it_has_come_twice(rig, kernel, caplog):
    kernel.held = {0x3C}
    rig = rig(chips=[{"model": CHIP, "bus": kernel.path}, {"model": CHIP}])
    kernel.node.unlink()
    counts = []
    for _ in range(4):
        assert rig.controller.reconnect()
        counts.append(len(caplog.messages))
    assert counts == [1, 2, 2, 2]
    assert "A kernel driver holds" in caplog.messages[0]
    rig.run(1.1)
    assert (
        caplog.messages[1] == f"'Chip 0' is unavailable: {rig.device.error}" != caplog.messages[0]
    )


@pytest.mark.parametrize("silent", [False, True])
def test_an_unplugging_is_logged_once_even_if_the_chip_was_silent_before(rig, usb, caplog, silent):
    adapter = board(usb).plug(5)
    rig = rig(CHIP, bus=adapter.path, address=0x3D if silent else 0x3C)
    caplog.clear()
    adapter.unplug()
    for _ in range(3):
        rig.controller.reconnect()
        assert "was unplugged" in str(rig.device.error)
        rig.run(1)
    assert ["was unplugged" in line for line in caplog.messages] == [True]
    assert not adapter.in_use
    adapter.plug(6)
    rig.controller.reconnect()
    assert list(rig.controller.workers) == [adapter.path]


def test_a_start_that_fails_for_one_cause_raises_it_and_logs_nothing(rig, kernel, caplog):
    kernel.node.unlink()
    chips = [{"model": CHIP, "bus": kernel.path, "address": a} for a in (0x3C, 0x3D)]
    rig = rig(chips=chips, start=False)
    with pytest.raises(BusMissingError):
        rig.start()
    assert (caplog.messages, rig.controller.add_all([], {})) == ([], [])


def test_a_start_that_is_interrupted_lets_go_of_the_chips_before(rig):
    rig = rig(chips=[{"model": CHIP}, {"model": CHIP, "bus": "sim2"}], start=False)

    def interrupt(address):
        raise KeyboardInterrupt

    rig.hardware.sim_buses["sim2"].claim = interrupt
    with pytest.raises(KeyboardInterrupt):
        rig.start()
    assert rig.controller.workers == {}


def test_sdb_stays_high_for_a_chip_whose_bus_was_unplugged_with_its_lights_on(rig, usb):
    adapter, pins = board(usb).plug(5), usb.adapter(CP2112).plug(6, "1-2")
    keys = {"model": CHIP, "sdb_pin": "gpiochip6:3"}
    usb.kernel.bus.attach(CHIP, 0x3C)
    rig = rig(chips=[keys | {"bus": adapter.path}, keys | {"bus": "bcm2835", "on_exit": "off"}])
    adapter.unplug()
    rig.controller.reconnect()
    rig.controller.remove(rig.devices[1])
    assert pins.bus.pins.level("3")


@pytest.mark.parametrize(
    ("answering", "neighbour", "hint"),
    [
        ([], None, ""),
        ([0x3F], None, " 0x3F (AD to VCC) answers"),
        ([0x3D, 0x3F], None, " 0x3D (AD to SCL) and 0x3F (AD to VCC) answer"),
        ([0x3D, 0x3F], "same bus", " 0x3D (AD to SCL) answers"),
        ([0x3F], "sim", " 0x3F (AD to VCC) answers"),
        ([0x3F], "another bus", " 0x3F (AD to VCC) answers"),
        ([0x3F], "no such adapter", " 0x3F (AD to VCC) answers"),
    ],
)
def test_a_silent_chips_error_names_the_free_addresses_that_answer(
    rig, usb, kernel, answering, neighbour, hint
):
    usb.adapter(CP2112).plug(5)
    buses = {"same bus": kernel.path, "another bus": "CP2112"}
    chips = [{"model": CHIP, "bus": kernel.path}]
    if neighbour:
        chips.append({"model": CHIP, "address": 0x3F, "bus": buses.get(neighbour, neighbour)})
    for address in answering:
        kernel.bus.attach(CHIP, address)
    rig = rig(chips=chips, start=False)
    with pytest.raises(NoAnswerError) as probed:
        rig.controller.probe(rig.specs[0], rig.specs)
    rig.start()
    for error in (probed.value, rig.device.error):
        assert str(error).endswith("its AD pin is wired." + (hint and hint + CURE))


def test_a_simulated_bus_is_not_taken_for_an_adapter_with_sim_in_its_name(rig, usb):
    adapter = usb.adapter("Maxim sim bridge").plug(5)
    adapter.bus.attach(CHIP, 0x3F)
    chips = [{"bus": adapter.path}, {"address": 0x3F}, {"address": 0x3D}]
    rig = rig(chips=[{"model": CHIP, **chip} for chip in chips], start=False)
    rig.chips[2].connected = False
    rig.start()
    assert str(rig.device.error).endswith(f"answers{CURE}")
    adapter.bus.attach(CHIP, 0x3E)
    rig.restart()
    assert str(rig.devices[2].error).endswith("its AD pin is wired.")


@pytest.mark.parametrize("has_answered", [False, True])
def test_other_addresses_are_asked_only_at_the_first_try_of_a_chip_that_never_answered(
    rig, kernel, has_answered
):
    chip = kernel.bus.attach(CHIP, 0x3C)
    kernel.bus.attach(CHIP, 0x3F)
    chip.connected = has_answered
    rig = rig(CHIP, bus=kernel.path)
    asked, probe = [], kernel.bus.probe
    kernel.bus.probe = lambda address: asked.append(address) or probe(address)
    chip.connected = False
    rig.send("channel_1", state="ON")
    rig.run(3)
    assert (rig.device.available, set(asked) - {0x3C}) == (False, set())


def test_an_error_that_is_no_silence_has_no_hint(rig, kernel):
    kernel.bus.attach(CHIP, 0x3F)

    def broken(*arguments):
        raise BusError("broken")

    kernel.bus.write = broken
    assert str(rig(CHIP, bus=kernel.path).device.error) == "broken"


def test_a_probe_changes_nothing_and_minds_only_chips_at_its_own_place(rig):
    chips = [{}, {"address": 0x3D}, {"bus": "sim2"}]
    rig = rig(chips=[{"model": CHIP, **chip} for chip in chips], start=False)
    rig.controller.probe(rig.specs[0], rig.specs)
    assert ([each.data for each in rig.bus.log], rig.controller.workers) == ([b""], {})
    with pytest.raises(ChipTakenError, match="'Chip 0'"):
        rig.controller.probe(spec("Rival", "sim"), rig.specs)


def test_a_removed_chip_frees_its_address_and_pins_while_its_neighbour_runs(rig):
    keys = {"inputs": [{"name": "Bell", "channel": 9}], "interrupt_pin": 27, "sdb_pin": 4}
    rig = rig(chips=[{"model": "3216", **keys}, {"model": CHIP}])
    rig.controller.remove(rig.device)
    rig.watch()
    rig.run(11)
    assert (rig.bus.pins.taken, {each.address for each in rig.bus.log}) == (set(), {0x3C})
    device = rig.controller.add(rig.specs[0])
    rig.run(0.1)
    assert device.available


def test_diagnostics_give_the_registers_and_only_a_simulated_chips_currents(rig, kernel):
    kernel.bus.attach(CHIP, 0x3C)
    rig = rig(chips=[{"model": CHIP}, {"model": CHIP, "bus": kernel.path}])
    rig.send("channel_1", state="ON")
    simulated, real = map(rig.controller.diagnostics, rig.devices)
    assert simulated["simulated_milliamps"] == list(rig.chip.currents())
    assert (simulated["registers"]["01h"], set(real)) == ("FF", {"registers", "counters"})

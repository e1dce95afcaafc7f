"""USB adapters on the fake kernel: found by name, unplugged, and plugged in again."""

import errno
import logging
import random
import threading
from pathlib import Path

import pytest
from pytest import approx

from is31fl.bus.survey import describe, find_adapters
from is31fl.config import read_chips
from is31fl.config.place import read_bus, read_pin
from is31fl.device.device import wait_until_shown
from is31fl.engine import monitor
from is31fl.engine.controller import Controller
from is31fl.errors import AdapterError, BusError, ChipTakenError
from tests.support.bridges import DESK
from tests.support.datasheets import FULL
from tests.support.mosquitto import eventually
from tests.support.usb import CP2112, MCP2221, TINY, Usb

MODEL = "IS31FL3236A"
ON = {"state": "ON", "transition": 0}


@pytest.fixture
def usb(kernel, monkeypatch):
    monkeypatch.setattr(monitor, "INTERVAL", 0.02)
    return Usb(kernel, monkeypatch)


@pytest.fixture
def controller(usb, caplog):
    caplog.set_level(logging.INFO, "is31fl")
    controller = Controller()
    yield controller
    controller.close()
    assert [t.name for t in threading.enumerate() if t.name.startswith(("is31fl", "adapter"))] == []
    assert [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []


def specs(*chips):
    usual = {"model": MODEL, "poll_interval": 3600}
    return read_chips([{"name": f"Chip {n}", **usual, **chip} for n, chip in enumerate(chips)])


def start(controller, *chips):
    devices = controller.add_all(specs(*chips), {})
    eventually(lambda: all(device.available or device.error for device in devices))
    return devices


def board(usb, name=TINY, serial=None, **wires):
    adapter = usb.adapter(name, serial)
    adapter.chip = adapter.bus.attach(MODEL, 0x3C, **wires)
    return adapter


def unplug(adapter, device):
    adapter.unplug()
    eventually(lambda: not adapter.in_use and device.error)


def is_left_alone(controller, adapter, device):
    controller.reconnect()
    with pytest.raises(AdapterError):
        wait_until_shown(device)
    return adapter.bus.log == [] and not adapter.in_use


@pytest.mark.parametrize("name", [TINY, CP2112, MCP2221])
@pytest.mark.parametrize("by_name", [False, True])
def test_an_idle_adapter_is_let_go_and_found_under_a_new_number(
    usb, controller, caplog, name, by_name
):
    adapter = board(usb, name).plug(5)
    (device,) = start(controller, {"bus": name[:7].upper() if by_name else adapter.path})
    unplug(adapter, device)
    device.command("channel_1", ON)
    adapter.plug(6)
    eventually(lambda: device.available)
    assert adapter.chip.currents()[0] == approx(FULL[MODEL])
    (warning,) = [r.getMessage() for r in caplog.records if r.levelno == logging.WARNING]
    assert name[:7] in warning
    assert "was unplugged" in warning


@pytest.mark.parametrize("error", [errno.EIO, errno.ETIMEDOUT, errno.ENODEV, errno.EPROTO])
@pytest.mark.parametrize("late", [False, True])
def test_a_transfer_to_an_unplugged_adapter_does_not_blame_the_wiring(
    usb, controller, monkeypatch, caplog, error, late
):
    monkeypatch.setattr(monitor, "INTERVAL", 3600)
    adapter = board(usb).plug(5)
    (device,) = start(controller, {"bus": adapter.path})
    adapter.error = error
    monkeypatch.setattr("is31fl.bus.linux.REMOVAL_TIME", 60)
    removal = threading.Timer(0.05 * late, adapter.unplug, [error])
    removal.start()
    if not late:  # If late, transfers fail first, and the kernel removes the adapter after.
        removal.join()
    device.command("channel_1", ON)
    with pytest.raises(AdapterError, match=r"i2c-tiny-usb .* was unplugged"):
        wait_until_shown(device)
    removal.join()
    assert "SDA" not in caplog.text


def test_a_silent_chip_on_an_adapter_that_stays_is_a_matter_of_wiring(usb, controller):
    adapter = board(usb).plug(5)
    (device,) = start(controller, {"bus": "tiny"})
    adapter.chip.connected = False
    device.command("channel_1", ON)
    with pytest.raises(BusError, match="SDA and SCL"):
        wait_until_shown(device)


@pytest.mark.parametrize(
    ("serial", "other", "port"),
    [
        (None, (MCP2221, None), "1-1"),
        (None, (TINY, None), "1-2"),
        ("A1", (TINY, "B2"), "1-1"),
    ],
)
def test_another_adapter_that_takes_the_number_is_left_alone(
    usb, controller, caplog, serial, other, port
):
    adapter = board(usb, TINY, serial).plug(5)
    (device,) = start(controller, {"bus": adapter.path})
    unplug(adapter, device)
    stranger = board(usb, *other).plug(5, port)
    assert is_left_alone(controller, stranger, device)
    eventually(lambda: "left alone" in caplog.text)
    controller.remove(device)  # As in a reload of the integration's entry.
    with pytest.raises(AdapterError, match="left alone"):
        controller.add(device.spec)
    if port == "1-1":
        stranger.unplug()
    adapter.plug(6)
    wait_until_shown(controller.add(device.spec))
    assert (bool(adapter.bus.log), stranger.bus.log) == (True, [])


@pytest.mark.parametrize(("serial", "bus"), [("A1", None), (None, "tiny"), (None, "link")])
def test_a_serial_number_a_name_or_a_link_leads_to_another_port(usb, controller, serial, bus):
    adapter = board(usb, TINY, serial).plug(5)
    link = usb.kernel.dev / "leds"
    link.symlink_to("i2c-5")
    (device,) = start(controller, {"bus": {None: adapter.path, "link": str(link)}.get(bus, bus)})
    unplug(adapter, device)
    adapter.plug(6, "1-2")
    link.unlink()
    link.symlink_to("i2c-6")
    eventually(lambda: device.available)


@pytest.mark.parametrize("serial", [None, "cloned"])
def test_a_twin_that_came_later_is_not_taken_for_it(usb, controller, serial):
    adapter = board(usb, TINY, serial).plug(5)
    (device,) = start(controller, {"bus": "tiny"})
    twin = board(usb, TINY, serial).plug(6, "1-2")
    controller.reconnect()
    unplug(adapter, device)
    assert is_left_alone(controller, twin, device)
    twin.unplug()
    assert is_left_alone(controller, twin.plug(5, "1-2"), device)
    adapter.plug(6)
    eventually(lambda: device.available)
    assert twin.bus.log == []


def test_an_adapter_that_is_half_gone_counts_as_unplugged(usb, controller):
    adapter = board(usb).plug(5)
    (device,) = start(controller, {"bus": adapter.path})
    Path(adapter.path).unlink()  # The kernel takes the device file before the entry in sysfs.
    controller.reconnect()
    with pytest.raises(AdapterError, match="was unplugged"):
        controller.hardware.locate(device.spec)


def test_a_missing_number_does_not_take_the_adapter_of_another_chip(usb, controller):
    adapter = board(usb).plug(6)
    adapter.bus.attach(MODEL, 0x3D)
    missing = {"bus": f"{usb.kernel.dev}/i2c-5", "address": 0x3D}
    waiting, device = start(controller, missing, {"bus": adapter.path})
    unplug(adapter, device)
    adapter.plug(5)
    eventually(lambda: device.available)
    controller.reconnect()
    assert not waiting.available
    assert {write.address for write in adapter.bus.log} == {0x3C}


@pytest.mark.parametrize("seed", range(4))
def test_like_adapters_keep_their_chips_through_any_renumbering(usb, controller, seed):
    draw = random.Random(seed)
    adapters = [board(usb).plug(5 + n, f"1-{n}") for n in range(3)]
    devices = start(controller, *({"bus": adapter.path} for adapter in adapters))
    for n, device in enumerate(devices):
        device.command(f"channel_{n + 1}", ON)
    for _ in range(5):
        moved = draw.sample(range(3), draw.randint(1, 3))
        numbers = [int(adapters[n].path[-1]) for n in moved]
        for n in moved:
            adapters[n].unplug()
        for n, number in zip(moved, draw.sample(numbers, len(numbers)), strict=True):
            adapters[n].plug(number, f"1-{n}")
        eventually(lambda: all(a.chip.currents()[n] for n, a in enumerate(adapters)))
    for n, adapter in enumerate(adapters):
        assert {i for _, out in adapter.chip.history for i, mA in enumerate(out) if mA} == {n}


@pytest.mark.parametrize("pin", ["gpiochip5:3", "CP2112:3"])
def test_sdb_on_the_adapter_rises_again_in_the_power_on_order(usb, controller, pin):
    adapter = board(usb, CP2112, sdb_pin="3").plug(5)
    chips = [adapter.chip, adapter.bus.attach("IS31FL3208A", 0x6C, sdb_pin="3")]
    first = {"bus": adapter.path, "sdb_pin": pin}
    devices = start(controller, first, {"bus": "cp2112", "model": "3208A", "sdb_pin": pin})
    unplug(adapter, devices[0])
    for chip in chips:
        chip.scramble(0, awake=True)
    stranger = usb.adapter(MCP2221).plug(5, "1-2")
    adapter.plug(6)
    eventually(lambda: all(device.available for device in devices))
    assert (adapter.bus.pins.level("3"), stranger.bus.pins.level("3")) == (True, False)
    assert not any(any(currents) for chip in chips for _, currents in chip.history)
    devices[0].command("channel_1", ON)
    eventually(lambda: adapter.chip.currents()[0])
    assert [rule for chip in chips for rule in chip.violations] == []


def test_a_chip_on_another_bus_follows_the_adapter_of_its_sdb_pin(usb, kernel, controller):
    adapter = usb.adapter(CP2112).plug(5)
    kernel.bus.attach(MODEL, 0x3C)
    (device,) = start(controller, {"bus": kernel.path, "sdb_pin": "gpiochip5:3", "on_exit": "off"})
    unplug(adapter, device)
    adapter.plug(6)
    eventually(lambda: device.available)
    assert adapter.bus.pins.level("3")
    adapter.unplug()
    controller.close()
    assert not adapter.in_use


def test_an_interrupt_pin_on_the_adapter_is_watched_again(usb, controller):
    adapter = usb.adapter(CP2112).plug(5)
    chip = adapter.bus.attach("IS31FL3216", 0x74, interrupt_pin="2")
    keys = {"bus": "CP2112", "model": "3216", "inputs": [{"name": "Bell", "channel": 9}]}
    (device,) = start(controller, keys | {"interrupt_pin": "gpiochip5:2"})
    unplug(adapter, device)
    adapter.plug(6)
    eventually(lambda: device.available)
    for level in (True, False, True):
        chip.set_input(9, level)
        eventually(lambda level=level: device.report("gpio_bell").value is level)


@pytest.mark.parametrize("late", [False, True])
def test_spellings_of_one_adapter_share_a_worker_and_clash_at_one_address(usb, controller, late):
    adapter = board(usb)
    adapter.bus.attach(MODEL, 0x3D)
    path = f"{usb.kernel.dev}/i2c-5"
    if not late:
        adapter.plug(5)
    chips = {"bus": "sim"}, {"bus": "Tiny"}, {"bus": path, "address": 0x3D}, {"bus": "usb at bus"}
    *devices, rival = start(controller, *chips)
    if late:
        adapter.plug(5)
    eventually(lambda: sum(device.available for device in (*devices, rival)) == 3)
    (loser,) = [device for device in (*devices, rival) if not device.available]
    eventually(lambda: "is already driven as 'Chip" in str(loser.error))
    controller.remove(loser)
    assert set(controller.workers) == {"sim", path}


def test_a_probe_finds_two_chips_at_one_address(usb, controller):
    chips = specs({"bus": board(usb).plug(5).path}, {"bus": "tiny"}, {"bus": "absent"})
    controller.probe(chips[0], [chips[0], chips[2]])
    with pytest.raises(ChipTakenError, match="'Chip 1', which is on the same adapter"):
        controller.probe(chips[0], chips)


def test_a_name_that_fits_none_or_several_lists_the_adapters(usb):
    usb.adapter().plug(5)
    usb.adapter().plug(6, "1-2")
    with pytest.raises(AdapterError, match=r"No I2C adapter has 'one'.*bcm2835.*i2c-5.*i2c-6"):
        describe("one")
    with pytest.raises(AdapterError, match=r"several.*i2c-5.*USB port 1-1'.*i2c-6.*USB port 1-2'"):
        describe("tiny")


def test_each_adapter_has_a_setting_that_finds_it_after_a_new_plugging(usb, kernel):
    kinds = [(TINY, None), (TINY, None), (CP2112, None), (MCP2221, "0001"), (MCP2221, "00012")]
    adapters = [usb.adapter(*kind).plug(5 + n, "1-1" + ".1" * n) for n, kind in enumerate(kinds)]
    built_in, *settings = [adapter.setting for adapter in find_adapters()]
    assert (built_in, settings[2]) == (kernel.path, "CP2112 SMBus Bridge")
    for n, adapter in enumerate(adapters):
        adapter.unplug()
        adapter.plug(20 - n, "1-1" + ".1" * n)
    assert [describe(read_bus(setting)).path for setting in settings] == [a.path for a in adapters]


@pytest.mark.parametrize(
    ("typed", "bus"),
    [(1, "/dev/i2c-1"), ("I2C-01", "/dev/i2c-1"), ("SIM2", "sim2"), (" Tiny USB ", "Tiny USB")],
)
def test_what_is_a_bus(typed, bus):
    assert read_bus(typed) == bus


@pytest.mark.parametrize("typed", [True, "", "1.5", "123456", "dev/i2c-1", "i2c 1", "0x3C", "a\nb"])
def test_a_slip_is_not_taken_for_a_name(typed):
    with pytest.raises(ValueError, match="is not a bus"):
        read_bus(typed)
    with pytest.raises(ValueError, match="is not a pin"):
        read_pin(typed if typed is True else f"{typed}:3")


def test_the_bridge_runs_without_one_bus_and_takes_it_when_it_comes(usb, broker, bridge):
    adapter, watcher = board(usb), broker.watch()
    bridge(broker.port, DESK | {"bus": "tiny"}, {"name": "Panel", "model": "3207"})
    watcher.wait("is31fl/hall/panel/status", "online")
    watcher.wait("is31fl/hall/desk/status", "offline")
    watcher.send("is31fl/hall/desk/light/shelf/set", "ON")
    watcher.wait_json("is31fl/hall/desk/light/shelf", state="ON")
    adapter.plug(5)
    watcher.wait("is31fl/hall/desk/status", "online")
    assert adapter.chip.currents()[3] == approx(FULL[MODEL])

"""The simulated bus and pins, and what all simulated chips share."""

from pathlib import Path

import pytest

from is31fl.errors import BusError, ChipTakenError, NoAnswerError, PinError
from is31fl.sim import RuleBrokenError, SimBus, SimChip, SimPins
from is31fl.sim.bus import MODELS
from tests.support.datasheets import FIGURES
from tests.support.readings import HEDGED

ADDRESSES = {model: figures.address for model, figures in FIGURES.items()}


class Clock:
    now = 1e6

    def __call__(self) -> float:
        return self.now

    def sleep(self, seconds: float) -> None:
        self.now += seconds


def light_out1(bus: SimBus, sdb_pin: str | None = None) -> SimChip:
    chip = bus.attach("IS31FL3236A", 0x3C, sdb_pin=sdb_pin)
    for register, value in ((0x00, 1), (0x01, 0xFF), (0x26, 1), (0x25, 0)):
        bus.write(0x3C, register, bytes([value]))
    return chip


@pytest.mark.parametrize(("model", "address"), ADDRESSES.items())
def test_a_chip_powers_up_dark_and_only_at_its_own_addresses(model: str, address: int) -> None:
    bus = SimBus()
    chip = bus.attach(model, address)
    assert not chip.awake
    assert chip.currents() == (0.0,) * chip.channels
    assert bus.probe(address)
    assert not bus.probe(address + 1)
    for wrong in (address - 1, address + 4):
        with pytest.raises(ValueError, match="cannot be at"):
            bus.attach(model, wrong)


@pytest.mark.parametrize(("model", "address"), ADDRESSES.items())
def test_scrambling_is_repeatable_and_a_power_cycle_undoes_it(model: str, address: int) -> None:
    chip, twin, fresh = (SimBus(record=True).attach(model, address) for _ in range(3))
    for seed in range(40):
        for one in (chip, twin):
            one.scramble(seed, awake=bool(seed % 2))
        assert chip.awake == bool(seed % 2)
        assert list(map(chip.register, range(256))) == list(map(twin.register, range(256)))
    assert any(any(currents) for _, currents in chip.history)
    chip.power_cycle()
    assert list(map(chip.register, range(256))) == list(map(fresh.register, range(256)))


@pytest.mark.parametrize(
    ("model", "register", "data", "reason"),
    [
        ("IS31FL3236A", 0x4C, b"\x00", "no such register"),
        ("IS31FL3236A", 0x26, b"\x08", "reserved bits"),
        ("IS31FL3236A", 0x25, b"\x01", "does not allow"),
        ("IS31FL3236A", 0x4F, b"\xff", "does not allow"),
        ("IS31FL3236A", 0x24, b"\x00\x00", "inside a burst"),
        ("IS31FL3236A", 0x25, b"\x00\x00", "inside a burst"),
        ("IS31FL3236A", 0x01, bytes(60), "the bus carries 59"),
        ("IS31FL3236", 0x4B, b"\x00", "no such register"),
        ("IS31FL3208A", 0x14, b"\x30", "does not allow"),
        ("IS31FL3208A", 0x14, b"\x01", "does not allow"),
        ("SN3218", 0x13, b"\x40", "reserved bits"),
        ("IS31FL3207", 0x00, b"\x27", "does not allow"),
        ("IS31FL3207", 0x49, b"\x00", "SSD = 0"),
        ("IS31FL3207", 0x7F, b"\x00", "SSD = 0"),
        ("IS31FL3207", 0x72, b"\x00", "read-only"),
        ("IS31FL3196A", 0x07, b"\x00\x00", "auto-increment"),
        ("IS31FL3196A", 0x06, b"\x06", "does not allow"),
        ("IS31FL3196A", 0x02, b"\x00", "no such register"),
        ("IS31FL3216", 0x00, b"\x60", "does not allow"),
        ("IS31FL3216", 0x09, b"\x00", "does not allow"),
        ("IS31FL3216", 0x07, b"\x00\x00", "read-only"),
    ],
)
def test_a_forbidden_write_is_refused(model: str, register: int, data: bytes, reason: str) -> None:
    bus = SimBus()
    chip = bus.attach(model, ADDRESSES[model])
    with pytest.raises(RuleBrokenError, match=reason) as caught:
        bus.write(chip.address, register, data)
    assert chip.violations == [str(caught.value)]
    assert not isinstance(caught.value, BusError)


@pytest.mark.parametrize(("model", "address"), ADDRESSES.items())
def test_a_write_only_register_cannot_be_read(model: str, address: int) -> None:
    bus = SimBus()
    bus.attach(model, address)
    with pytest.raises(RuleBrokenError, match="not a readable register"):
        bus.read(address, 0x49 if FIGURES[model].readable else 0x00, 1)


def test_a_byte_takes_nine_clocks() -> None:
    clock = Clock()
    bus = SimBus(clock=clock, sleep=clock.sleep, speed=100_000, record=True)
    bus.attach("IS31FL3207", 0x34)
    bus.write(0x34, 0x01, bytes(36))
    bus.read(0x34, 0x6E, 1)
    assert (bus.transactions, bus.bytes_sent) == (2, 38 + 4)
    assert bus.busy_time == pytest.approx(42 * 90e-6)
    assert clock.now - 1e6 == pytest.approx(bus.busy_time)
    assert bus.log[-1] == (clock.now, 0x34, 0x6E, b"\x00", True)


def test_nothing_grows_unless_recording() -> None:
    bus = SimBus()
    chip = light_out1(bus)
    assert (bus.log, chip.history, chip.written) == ([], [], {})


def test_closing_drops_claims_and_keeps_the_light() -> None:
    bus = SimBus()
    chip = light_out1(bus)
    bus.claim(0x3C)
    with pytest.raises(ChipTakenError):
        bus.claim(0x3C)
    bus.close()
    bus.claim(0x3C)
    assert chip.currents()[0] > 0


def test_a_missing_or_unplugged_chip_does_not_answer() -> None:
    bus = SimBus()
    chip = light_out1(bus)
    chip.connected = False
    for address in (0x3C, 0x3D):
        with pytest.raises(NoAnswerError):
            bus.write(address, 0x00, b"\x00")
    assert chip.currents()[0] > 0


def test_a_nack_cuts_a_burst_short_and_a_failed_latch_may_still_count() -> None:
    bus = SimBus()
    chip = bus.attach("IS31FL3236A", 0x3C)
    seen = []
    chip.on_latch = lambda: seen.append([chip.register(n) for n in (1, 2, 3)])
    chip.nack(times=2, after_bytes=2)
    for register, data in ((0x01, b"\x05\x06\x07"), (0x25, b"\x00")):
        with pytest.raises(NoAnswerError):
            bus.write(0x3C, register, data)
    assert (seen, chip.latches) == ([[5, 6, 0]], 1)
    bus.write(0x3C, 0x25, b"")
    assert chip.latches == 1


def test_sdb_rests_low_and_keeps_its_level_after_closing() -> None:
    clock = Clock()
    bus = SimBus(clock=clock)
    chip = light_out1(bus, "GPIO17")
    line = bus.pins.output("GPIO17")
    assert not any(chip.currents())
    with pytest.raises(PinError):
        bus.pins.output("GPIO17")
    clock.sleep(10e-6)
    line.set(True)
    clock.sleep(10e-6)
    assert bus.probe(0x3C)
    line.close()
    assert bus.pins.taken == set()
    assert bus.pins.output("GPIO17").high
    assert chip.currents()[0] > 0


def test_every_bus_on_an_sdb_pin_must_be_quiet_around_its_rise() -> None:
    clock = Clock()
    pins = SimPins(clock=clock)
    busy, quiet = (SimBus(clock=clock, pins=pins) for _ in range(2))
    light_out1(busy, "GPIO17")
    quiet.attach("IS31FL3207", 0x34, sdb_pin="GPIO17")
    clock.sleep(9e-6)
    with pytest.raises(RuleBrokenError, match="after the bus was used"):
        pins.output("GPIO17").set(True)
    clock.sleep(9e-6)
    with pytest.raises(RuleBrokenError, match="after SDB rose"):
        quiet.probe(0x50)


@pytest.mark.parametrize("model", MODELS.values())
def test_each_switch_is_allowed_for_or_named_in_the_docs(model: type[SimChip]) -> None:
    docs = "".join(
        page.read_text() for page in (Path(__file__).parents[2] / "docs/chips").iterdir()
    )
    public = {name for name in dir(model) if not name.startswith("_")} - {"model", "channels"}
    switches = {name for name in public if isinstance(getattr(model, name), int | float | str)}
    assert "latches_asleep" in switches
    assert {name for name in switches - HEDGED.keys() if f"`{name}`" not in docs} == set()

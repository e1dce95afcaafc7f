"""The IS31FL3216's GPIO, and SDB on every chip."""

from itertools import product

import pytest
from pytest import approx

from tests.support.datasheets import FULL, MODELS

BUTTON = {"name": "Bell", "channel": 9, "invert": True}
RELAY = {"name": "Relay", "channel": 16}


def heard(rig):
    return [report["gpio_bell"].value for report in rig.reports if "gpio_bell" in report]


@pytest.mark.parametrize("pin", [None, 27])
def test_a_short_press_is_seen_once(rig, pin):
    rig = rig("IS31FL3216", inputs=[BUTTON], interrupt_pin=pin)
    for level, seconds in ((0, 0.001), (1, 0.002), (0, 0.06), (1, 0.001), (0, 0.002), (1, 0.1)):
        rig.chip.set_input(9, bool(level))
        rig.run(seconds)
    assert heard(rig) == [False, True, False]


@pytest.mark.parametrize("pin", [None, 27])
def test_debounce_is_the_pins_own(rig, pin):
    rig = rig("IS31FL3216", inputs=[BUTTON | {"debounce": "500 ms"}], interrupt_pin=pin)
    for seconds in (0.45, 0.55):
        rig.chip.set_input(9, False)
        rig.run(seconds)
        assert rig.value("gpio_bell") is (seconds > 0.5)
        rig.chip.set_input(9, True)
        rig.run(1)


def test_with_an_interrupt_pin_inputs_are_not_polled(rig):
    rig = rig("IS31FL3216", inputs=[BUTTON], interrupt_pin="GPIO27")
    rig.watch()
    rig.run(5)
    assert rig.bus.log == []


@pytest.mark.parametrize("invert", [False, True])
@pytest.mark.parametrize("power_on", ["on", "off"])
def test_an_output_never_glitches_at_start(rig, invert, power_on):
    rig = rig("IS31FL3216", outputs=[RELAY | {"invert": invert, "power_on": power_on}])
    rig.restart()
    rig.run(25)
    levels = [level for _, channel, level in rig.chip.gpio_history]
    assert levels == [(power_on == "on") != invert]


def test_an_output_works_while_the_chip_sleeps_and_is_restored(rig):
    rig = rig("IS31FL3216", outputs=[RELAY])
    rig.set("gpio_relay", "ON")
    assert (rig.chip.gpio_level(16), rig.chip.awake) == (True, False)
    assert "light/channel_16" not in rig.specs[0].entities
    rig.chip.power_cycle()
    rig.restart(outputs=[RELAY], on_exit="off")
    assert rig.chip.gpio_level(16) is True
    rig.stop()
    assert rig.chip.gpio_level(16) is False


@pytest.mark.parametrize("buses", [("sim", "sim"), ("sim", "sim2")])
@pytest.mark.parametrize("model", MODELS)
def test_chips_that_share_sdb_are_shut_down_before_it_rises(rig, model, buses):
    other = "IS31FL3208A" if model != "IS31FL3208A" else "IS31FL3216"
    chips = [
        {"model": m, "bus": b, "sdb_pin": 17} for m, b in zip((model, other), buses, strict=True)
    ]
    rig = rig(chips=chips, start=False, speed=400_000)
    for chip in rig.chips:
        chip.scramble(0, awake=True)
    rig.start()
    assert rig.bus.pins.level("GPIO17")
    assert not any(any(currents) for chip in rig.chips for _, currents in chip.history)
    rig.send("channel_1", state="ON")
    assert rig.out(1) == approx(FULL[model])


@pytest.mark.parametrize("exits", list(product(("off", "keep"), repeat=3)), ids="-".join)
def test_sdb_falls_at_exit_only_if_every_chip_ends_dark(rig, exits):
    models = ("IS31FL3236A", "IS31FL3207", "IS31FL3208A")
    rig = rig(
        chips=[{"model": m, "sdb_pin": 4, "on_exit": e} for m, e in zip(models, exits, strict=True)]
    )
    for device in rig.devices:
        device.command("channel_1", {"state": "ON", "transition": 0})
    rig.run(0.1)
    rig.stop()
    assert (rig.bus.pins.level("GPIO4"), rig.bus.pins.taken) == ("keep" in exits, set())
    kept = [FULL[m] * (e == "keep") for m, e in zip(models, exits, strict=True)]
    assert [chip.currents()[0] for chip in rig.chips] == approx(kept)


def test_a_restart_with_an_sdb_pin_does_not_blink(rig):
    rig = rig("IS31FL3236A", sdb_pin=17)
    rig.send("channel_1", state="ON")
    rig.watch()
    rig.restart()
    assert rig.seen(1) == approx([FULL["IS31FL3236A"]])

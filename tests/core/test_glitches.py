"""Unseen power losses, and every moment between two transactions, under each reading."""

import pytest
from pytest import approx

from tests.support.datasheets import FULL, MODELS, SELECTS
from tests.support.readings import rig_under_each_reading  # noqa: F401 - a fixture.

NO_POLL = {"poll_interval": 86400, "transition": 0}
WIRE = {"speed": 100_000}
CHOSEN = [model for model in MODELS if "output_current" in SELECTS[model]]
CASCADING = [model for model in MODELS if "cascade_role" in SELECTS[model]]


def registers(chip):
    return [chip.register(number) for number in range(256)]


@pytest.mark.parametrize("was_lit", [False, True])
@pytest.mark.parametrize(
    ("model", "settings"),
    [(model, {}) for model in MODELS]
    + [(model, {"cascade_role": "Leader"}) for model in CASCADING],
)
def test_on_after_an_unseen_power_loss_in_the_dark_sets_the_whole_chip_up(
    rig, model, settings, was_lit
):
    lost, kept = (rig(model, settings=settings, **NO_POLL) for _ in range(2))
    for each in (lost, kept):
        each.send("channel_1", state=was_lit)
        each.send("channel_1", state="OFF")
    lost.chip.power_cycle()
    for each in (lost, kept):
        each.send("channel_1", state="ON")
    assert lost.out(1) == approx(FULL[model])
    assert registers(lost.chip) == registers(kept.chip)


@pytest.mark.parametrize("model", MODELS)
def test_a_change_of_setting_after_an_unseen_power_loss_relights_the_chip(rig, model):
    rig = rig(model, **NO_POLL)
    rig.send("channel_1", state="ON")
    rig.chip.power_cycle()
    rig.set("effect_speed", 50)
    assert rig.out(1) == approx(FULL[model])


@pytest.mark.parametrize("writes", range(24))
@pytest.mark.parametrize("model", CHOSEN)
def test_a_power_loss_at_any_point_of_waking_never_brings_the_chips_own_current(
    rig, monkeypatch, model, writes
):
    rig = rig(model, max_current=5, **NO_POLL)
    rig.watch()

    def write(*transaction, real=rig.bus.write):
        if len(rig.bus.log) == writes:
            rig.chip.power_cycle()
        real(*transaction)

    monkeypatch.setattr(rig.bus, "write", write)
    for light in ("channel_1", "channel_2", "channel_3"):
        rig.send(light, state="ON")
    assert max(max(currents) for _, currents in rig.chip.history) <= 5


def test_a_gpio_output_is_switched_after_an_unseen_power_loss(rig):
    rig = rig("IS31FL3216", outputs=[{"name": "Relay", "channel": 9}], **NO_POLL)
    rig.chip.power_cycle()
    rig.set("gpio_relay", "ON")
    assert rig.chip.gpio_level(9) is True


@pytest.mark.parametrize("polled", [False, True])
@pytest.mark.parametrize("command", [{"color": [255, 0, 90]}, {"brightness": 254}, {"state": "ON"}])
def test_any_command_starts_a_breath_that_lost_power(rig, command, polled):
    rig = rig("IS31FL3196A", layout="rgb", transition=0)
    rig.send("rgb_1", effect="Breathe")
    rig.chip.power_cycle()
    rig.run(11 if polled else 1)
    assert rig.out(1) == approx(FULL["IS31FL3196A"] * polled)  # A poll lights it steadily.
    rig.send("rgb_1", **command)
    currents = rig.sample(6, 1)
    assert min(currents) < 0.5 < 19 < max(currents)


@pytest.mark.parametrize("other", ["goes on", "starts again"])
@pytest.mark.parametrize("rise", [0.26, 0.52, 1.04])
def test_a_finished_once_stays_dark_while_the_other_group_breathes(rig, rise, other):
    rig = rig("IS31FL3196A", layout="rgb", **NO_POLL, **WIRE)
    rig.send("rgb_2", effect="Breathe")
    rig.action("breathe", light="rgb_1", rise=rise, mode="once")
    rig.run(2.5 * rise - 0.015)
    rig.chip.clock_error = 0  # Its end is then past, however slow the clock was.
    rig.watch()
    if other == "starts again":
        rig.device.command("rgb_1", {"state": "OFF"})
        rig.device.command("rgb_2", {"effect": "Breathe"})
    rig.run(3)
    assert (set(rig.seen(1)), rig.value("light/rgb_1").on) == ({0}, False)


@pytest.mark.parametrize(
    "changes",
    [
        {"global_current": 90},
        {"spread_spectrum": "5%", "phase_delay": True},
        {"pwm_frequency": "32 kHz, 8-bit", "global_current": 95},
    ],
)
def test_3207_changes_just_before_a_poll_do_not_blank_it(rig, changes):
    for early in range(12):
        bench = rig("IS31FL3207", **WIRE)
        bench.send("channel_1", state="ON")
        bench.run(1010 - bench.now - early / 1000)
        bench.watch()
        for key, value in changes.items():
            bench.device.set(key, value)
            bench.run(0.001)
        bench.device.set("global_current", 92)
        bench.run(0.2)
        assert min(bench.seen(1)) > 0.89 * FULL["IS31FL3207"]


@pytest.mark.parametrize("mode", ["62 kHz, 8-bit", "244 Hz, 16-bit", "DC"])
@pytest.mark.parametrize("low", [{"current": 0.1}, {"r_ext": 3300, "max_current": 2.3}])
def test_a_running_3207_restarted_with_less_current_never_shows_the_old(rig, mode, low):
    keys = {"r_ext": 3300, "settings": {"pwm_frequency": mode}}
    rig = rig("IS31FL3207", **keys, **WIRE)
    rig.send("channel_2", state="ON")
    rig.watch()
    rig.restart(power_on="on", **keys | low)
    assert 2.2 < max(rig.seen(1)) == rig.out(1) < 2.4


@pytest.mark.parametrize("frames", [False, True])
@pytest.mark.parametrize("model", CHOSEN)
def test_a_budget_holds_while_output_current_changes(rig, model, frames):
    rig = rig(model, power_on="on", max_current=40, max_total_current=25)
    if frames and model == "IS31FL3216":
        rig.action("play_frames", frames=[{light.id: 255 for light in rig.specs[0].lights}])
    for milliamps in (5, 30, 10, 30, 5):
        rig.set("output_current", milliamps)
        assert rig.chip.peak_currents()[0] == milliamps
    assert 22 < max(sum(currents) for _, currents in rig.chip.history) <= 25


def pin(role, channel):
    if role in ("low", "high"):
        power_on = "on" if role == "high" else "off"
        return {"outputs": [{"name": f"Pin {channel}", "channel": channel, "power_on": power_on}]}
    return {"inputs": [{"name": f"Pin {channel}", "channel": channel}]} if role == "input" else {}


def pins(*roles):
    each = [pin(role, channel) for channel, role in enumerate(roles, 9)]
    return {key: [p for one in each for p in one.get(key, [])] for key in ("inputs", "outputs")}


def test_a_3216_pin_goes_from_any_role_to_any_other_with_no_level_between(rig):
    roles = {"low": False, "high": True, "input": None, "led": None}
    for old in roles:  # Four pins trade roles in one edit.
        before, after = [old] * 4 + list(roles), list(roles) + [old] * 4
        bench = rig("IS31FL3216", **pins(*before))
        bench.chip.gpio_history.clear()
        bench.restart(**pins(*after))
        changed = [
            (channel, roles[new])
            for channel, (was, new) in enumerate(zip(before, after, strict=True), 9)
            if roles[was] != roles[new]
        ]
        assert sorted(entry[1:] for entry in bench.chip.gpio_history) == changed


@pytest.mark.parametrize("debounce", [0, 0.02])
def test_an_input_ends_at_its_pins_level_after_a_pulse_that_one_read_covers(rig, debounce):
    bell = {"name": "Bell", "channel": 9, "debounce": debounce}
    rig = rig("IS31FL3216", inputs=[bell], interrupt_pin=27, **NO_POLL)
    rig.chip.set_input(9, False)
    rig.chip.set_input(9, True)
    rig.run(0.1)
    assert rig.value("gpio_bell") is True


@pytest.mark.parametrize("command", [{"color": [0, 0, 255]}, {"effect": "Colour breathe"}])
def test_a_once_that_has_just_ended_is_not_started_again_with_the_other_group(rig, command):
    rig = rig("IS31FL3196A", layout="rgb", keep=["clock_error"], **NO_POLL)
    rig.send("rgb_2", effect="Breathe")
    rig.action("breathe", light="rgb_1", rise=1.04, mode="once")
    rig.run(2.1)
    assert (rig.out(1), rig.value("light/rgb_1").on) == (0, True)  # A slow clock is allowed for.
    rig.send("rgb_2", **command)
    assert (set(rig.sample(3, 1)), rig.value("light/rgb_1").on) == ({0}, False)
    assert max(rig.sample(7, 6)) > 19

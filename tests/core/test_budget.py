"""max_total_current, and the estimate of what a chip draws."""

import random
from contextlib import suppress

import pytest
from pytest import approx

from is31fl import CommandError, ConfigError
from tests.support.datasheets import CHANNELS, FULL, milliamps

CHIP = "IS31FL3236A"
KNOWN = {
    "IS31FL3236A": {"r_ext": 3300},
    "IS31FL3208A": {"r_ext": "2k", "current": "9/12"},
    "IS31FL3207": {"r_ext": 3300, "max_current": 20},
    "IS31FL3196A": {"max_current": 40},
    "IS31FL3216": {"max_current": 40},
}


def peak(rig):
    return max(sum(currents) for _, currents in rig.chip.history)


def test_a_frame_that_does_not_fit_is_scaled_by_one_factor(rig):
    rig = rig(CHIP, layout="rgb", r_ext="3.3k", max_total_current="0.3 A")
    rig.send("rgb_1", color=[255, 200, 0])
    assert rig.out(1, 2, 3) == approx(milliamps(CHIP, 255, 200, 0))
    for number in range(2, 13):
        rig.send(f"rgb_{number}", state="ON")
    assert 295 < sum(rig.chip.currents()) <= peak(rig) <= 300
    red, green, blue, other = rig.out(1, 2, 3, 36)
    assert (green / red, blue, other) == approx(((200 / 255) ** 2.2, 0, red), abs=0.01)
    assert rig.value("light/rgb_1")[:3] == (True, 255, (255, 200, 0))
    for number in range(2, 13):
        rig.send(f"rgb_{number}", state="OFF")
    assert rig.out(1) == approx(FULL[CHIP])


@pytest.mark.parametrize("budget", [4, 25, 90])
@pytest.mark.parametrize("model", KNOWN)
def test_no_moment_is_over_it_through_commands_overlays_and_settings(rig, model, budget):
    dice = random.Random(f"{model}{budget}")
    keys = {"layout": "rgb", "max_total_current": budget, "poll_interval": 0.7, **KNOWN[model]}
    rig = rig(model, **keys)
    spec, device = rig.specs[0], rig.device
    names = {
        "global_current",
        "output_current",
        "pwm_frequency",
        "test_leds",
        "effect_speed",
    } & spec.entities.keys()
    for _ in range(120):
        light, level = dice.choice(spec.lights), dice.choice([1, 30, 255, 255])
        color = [dice.choice([0, 90, 255]) for _ in range(3)]
        entity = spec.entities[dice.choice(sorted(names))]
        value = dice.choice(
            entity.options or ["PRESS" if entity.default is None else dice.randint(0, 100)]
        )
        look = {"brightness": level, "color": color}
        call, *arguments = dice.choice(
            [
                (device.command, light.id, look | {"transition": dice.choice([0, 0.1])}),
                (device.command, light.id, {"effect": dice.choice(light.effects)}),
                (device.command, light.id, {"flash": 0.3}),
                (device.action, "notify", {"light": light.id, "duration": 0.2, **look}),
                (
                    device.action,
                    "play_frames",
                    {"frames": [{each.id: 255 for each in spec.lights}]},
                ),
                (device.set, entity.key, value),
            ]
        )
        with suppress(CommandError):
            call(*arguments)
        if dice.random() < 0.1:
            device.identify(dice.randint(1, CHANNELS[model]), 0.1, blink=True)
        rig.run(0.03)
        assert sum(rig.chip.currents()) <= budget
    rig.stop()
    rig.stored.clear()
    rig.start()
    for light in spec.lights:
        rig.send(light.id, state="ON")
    assert 0.7 * budget < peak(rig) <= budget


def test_it_covers_the_peaks_of_a_breath_on_the_chip(rig):
    rig = rig("IS31FL3196A", layout="rgb", max_total_current=50)
    for light in ("rgb_1", "rgb_2"):
        rig.action("breathe", light=light, rise=0.26, hold=1)
    assert 48 < max(map(sum, rig.sample(3, *range(1, 7)))) <= 50


def test_it_covers_each_stored_frame(rig):
    rig = rig("IS31FL3216", lights=[{"name": "All", "channels": "1-16"}], max_total_current=100)
    rig.action("play_frames", frames=[{"All": 255}, {"All": [255]}])
    totals = sorted(set(map(sum, rig.sample(1, *range(1, 17)))))
    assert totals == approx([FULL["IS31FL3216"], 100], abs=1.5)
    assert totals[1] <= 100


@pytest.mark.parametrize("brightness", [2, 40, 255])
@pytest.mark.parametrize("model", KNOWN)
def test_the_estimate_is_what_the_outputs_draw_and_comes_at_polls(rig, model, brightness):
    rig = rig(model, layout="rgb", **KNOWN[model])
    assert rig.value("estimated_current") == 0
    rig.reports.clear()
    for light in ("rgb_1", "rgb_2"):
        rig.send(light, color=[255, 120, 20], brightness=brightness, transition=3)
    rig.run(9)
    assert rig.value("estimated_current") == 0
    rig.run(30)
    assert rig.value("estimated_current") == approx(sum(rig.chip.currents()), abs=0.051)
    assert sum("estimated_current" in reports for reports in rig.reports) <= 1


def test_with_no_known_current_there_is_no_estimate_and_no_budget(rig):
    assert "estimated_current" not in rig(CHIP).specs[0].entities
    with pytest.raises(ConfigError, match="max_total_current: needs r_ext"):
        rig(CHIP, max_total_current=300)
    with pytest.raises(ConfigError, match=r"at its dimmest, this chip can draw 3\.2 mA"):
        rig(CHIP, r_ext=3300, max_total_current=2)


def test_a_budget_must_leave_light_at_every_setting(rig):
    with pytest.raises(ConfigError, match=r"can draw 2\.5 mA"):
        rig("IS31FL3216", max_current=40, max_total_current=2)
    with pytest.raises(ConfigError, match="the IS31FL3237 has no current formula"):
        rig("IS31FL3237", max_total_current=300)


def test_the_estimate_for_stored_frames_is_their_mean(rig):
    rig = rig("IS31FL3216", lights=[{"name": "All", "channels": "1-4"}], max_current=40)
    rig.action("play_frames", frames=[{"All": 255}, {"All": 0}], delay=0.5)
    rig.run(30)
    assert rig.value("estimated_current") == approx(4 * max(rig.sample(2, 1)) / 2, rel=0.01)

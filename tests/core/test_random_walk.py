"""Random commands and faults. Whenever things settle, the outputs must be what is reported.

IS31FL_WALK_STEPS sets the total number of steps.
"""

import os
import random
from contextlib import suppress
from functools import partial

import pytest
from pytest import approx

from is31fl import CommandError
from is31fl.entities import Platform
from tests.support.datasheets import CHANNELS, MODELS, PEAK
from tests.support.readings import draw

SEEDS = 4
STEPS = int(os.environ.get("IS31FL_WALK_STEPS", "3000")) // SEEDS

LIGHTS = [
    {"name": "A", "type": "rgb", "channels": "1-3"},
    {"name": "B", "type": "cct", "channels": "4-5"},
    {"name": "C", "channels": 6},
]
PINS = {"outputs": [{"name": "Out", "channel": 9}], "inputs": [{"name": "In", "channel": 10}]}
KEYS = {
    "IS31FL3236A": {"sdb_pin": 17},
    "IS31FL3207": {"sdb_pin": 17, "on_exit": "off"},
    "IS31FL3208A": {"bus": "sim2"},
    "IS31FL3196A": {"max_current": 40},
    "IS31FL3216": PINS | {"interrupt_pin": 27},
    "SN3218": {},
}
KEYS |= {model: {"bus": f"sim1{n}"} for n, model in enumerate(MODELS) if model not in KEYS}
CHIPS = [
    {"model": model, "lights": LIGHTS if CHANNELS[model] >= 6 else LIGHTS[:1], **keys}
    for model, keys in KEYS.items()
]


def command(dice, device, light):
    options = {
        "state": dice.choice(["ON", "ON", "OFF", "TOGGLE"]),
        "brightness": dice.choice([0, 1, 255, dice.randrange(256)]),
        "transition": dice.choice([0, 0.05, 1]),
        "color": [dice.choice([0, 255, dice.randrange(256)]) for _ in range(3)],
        "color_temp": dice.randrange(2000, 7000),
        "effect": dice.choice(["off", *light.effects]),
        "flash": 0.6,
    }
    device.command(light.id, dict(dice.sample(list(options.items()), dice.randint(1, 2))))


def action(dice, device, light):
    mode = dice.choice(["repeat", "once", "rise_and_hold"])
    device.action(
        *dice.choice(
            [
                ("breathe", {"light": light.id, "rise": dice.random(), "mode": mode}),
                ("play_frames", {"frames": [{light.id: 200}, {}]}),
                ("progress", {"light": light.id, "percent": 40}),
                ("set_pixels", {"light": light.id, "pixels": [90]}),
            ]
        )
    )


def setting(dice, device, light):
    entities = device.spec.entities.values()
    entity = dice.choice(
        [e for e in entities if e.platform not in ("light", "binary_sensor", "sensor")]
    )
    choices = {Platform.NUMBER: [dice.randint(*entity.limits)], Platform.BUTTON: ["PRESS"]}
    device.set(entity.key, dice.choice(entity.options or choices.get(entity.platform, [0, 1, 1])))


def step(dice, rig, power_losses):
    index = dice.randrange(len(CHIPS))
    device, chip, roll = rig.devices[index], rig.chips[index], dice.random()
    if roll < 0.8:
        call = command if roll < 0.45 else action if roll < 0.55 else setting
        with suppress(CommandError):
            call(dice, device, dice.choice(device.spec.lights))
    elif roll < 0.88:
        chip.nack(dice.choice([1, 2, 3, 7]), after_bytes=dice.randrange(5))
    elif roll < 0.93 and power_losses:
        chip.power_cycle()
    elif roll < 0.96:
        chip.connected = not chip.connected
    elif roll < 0.99:
        rig.chips[4].set_input(10, dice.random() < 0.5)
    else:
        rig.restart()
    rig.run(dice.choice([0, 0, 0.001, 0.02, 0.2]))


def settle(rig):
    """End the faults, and whatever keeps an output moving. Steady lights are not touched."""
    rig.run(0.1)
    for device, chip in zip(rig.devices, rig.chips, strict=True):
        chip.connected = True
        chip.nack(0)
        state = device.snapshot()
        for light, saved in state["lights"].items():
            if saved.keys() & {"effect", "pixels", "progress"}:
                device.command(light, {"effect": "off"})
        if "frame_mode" in state["settings"]:
            device.set("frame_mode", "Normal")
    rig.run(5)


def expected(device):
    """Give the peak mA, and each output's share of it, from the reports and the datasheets."""

    def value(key):
        return device.report(key).value

    peak = PEAK[device.spec.model.name]
    if "global_current" in device.spec.entities:
        peak *= round(2.55 * value("global_current")) / 255
    if "output_current" in device.spec.entities:
        peak = float(value("output_current").split()[0])
    shares = []
    for light in device.spec.lights:
        state = value(light.key)
        mix = [(level / 255) ** 2.2 for level in state.color]
        if state.kelvin:
            cold = (1 / 2700 - 1 / state.kelvin) / (1 / 2700 - 1 / 6500)
            mix = [cold, 1 - cold]
        lit = state.on and value("outputs")
        shares += [part * (state.brightness / 255) ** 2.2 * lit for part in mix]
    return peak, shares + [0] * (device.spec.model.channels - len(shares))


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.timeout(0)
def test_outputs_equal_the_reported_state(rig, seed):
    dice = random.Random(seed)
    # The periodic rewrite would hide a wrong register image, so half of the walks go without it.
    power_losses = seed % 2
    chips = [chip | {"poll_interval": 2 if power_losses else 86400} for chip in CHIPS]
    rig = rig(chips=chips, speed=400_000, record=False, prepare=partial(draw, seed=seed))
    for count in range(1, STEPS + 1):
        step(dice, rig, power_losses)
        if count % 50:
            continue
        settle(rig)
        for device, chip in zip(rig.devices, rig.chips, strict=True):
            assert (device.error, chip.violations) == (None, [])
            peak, shares = expected(device)
            shown = chip.currents()
            assert shown == approx([peak * s for s in shares], abs=peak / 128 + 0.1), (count, chip)
            assert not any(now for now, share in zip(shown, shares, strict=True) if not share)
        panel, keys = rig.devices[1], rig.devices[4]
        assert not panel.report("open_led").value
        assert not panel.report("shorted_led").value
        assert rig.chips[4].gpio_level(9) is keys.report("gpio_out").value
        assert bool(rig.chips[4].register(0x08) & 0x02) is keys.report("gpio_in").value

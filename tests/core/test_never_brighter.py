"""Through any commands, nothing is brighter than both where it was and where it is going."""

import random

import pytest

from tests.support.datasheets import PEAK

MODELS = ["IS31FL3207", "IS31FL3236A", "IS31FL3208A", "IS31FL3196A", "IS31FL3216"]
SHAPES = [("mono", "1-3", 1), ("rgb", "1-3", 3), ("rgb", "1-6", 3)]


def some_level(dice):
    return dice.choice([0, 1, 12, 255, dice.randrange(60), dice.randrange(256)])


def some_color(dice, width):
    return [some_level(dice) for _ in range(width)]


def stir(dice, rig, light, width):
    """Leave the light in the middle of anything."""
    seconds, roll = dice.choice([0, 0.1, 0.7, 3]), dice.random()
    if roll < 0.7:
        options = {
            "brightness": some_level(dice),
            "state": dice.choice(["ON", "OFF", "TOGGLE"]),
            "effect": dice.choice(["off", *light.effects]),
            **({"color": some_color(dice, 3)} if width > 1 else {}),
        }
        rig.send("lamp", transition=seconds, **dict(dice.sample(list(options.items()), 2)))
    elif roll < 0.8:
        pixels = [some_color(dice, width) for _ in light.pixels]
        rig.action("set_pixels", light="lamp", pixels=pixels, transition=seconds)
    elif roll < 0.9:
        rig.action("progress", light="lamp", percent=dice.randrange(101), transition=seconds)
    elif rig.chip.model == "IS31FL3216":
        rig.action("play_frames", frames=[{"lamp": some_level(dice)}, {}])
    elif rig.chip.model == "IS31FL3196A":
        rig.action("breathe", light="lamp", rise=0.26, hold=dice.choice([0, 4]), transition=seconds)
    rig.run(dice.choice([0, 0.05, 0.3, 0.8]))


@pytest.mark.parametrize(("kind", "channels", "width"), SHAPES)
@pytest.mark.parametrize("model", MODELS)
def test_a_pixels_level_stays_within_its_ends(rig, model, kind, channels, width):
    dice = random.Random(f"{model} {channels} {kind}")
    lights = [{"name": "Lamp", "type": kind, "channels": channels}]
    rig = rig(model, lights=lights, poll_interval=86400)
    light = rig.specs[0].lights[0]
    for count in range(40):
        for _ in range(dice.randint(1, 3)):
            stir(dice, rig, light, width)
        # It ends on a steady look, so no effect's own peaks need to be told apart.
        end = {"brightness": some_level(dice), "effect": "off"}
        if width > 1:
            end["color"] = some_color(dice, 3)
        rig.run(0.025 - rig.now % 0.01)  # To the middle between two frames.
        rig.watch()
        rig.send("lamp", transition=dice.choice([0, 0.2, 0.4]), **end)
        rig.run(3.1)
        for pixel in light.pixels:
            seen = list(zip(*map(rig.seen, pixel), strict=True))
            # One colour may rise and fall, but not the strongest and the sum together.
            strongest, total = (max(map(each, (seen[0], seen[-1]))) for each in (max, sum))
            slack = PEAK[model] / 512
            brighter = [c for c in seen if max(c) > strongest + slack and sum(c) > total + slack]
            assert brighter == [], (count, end)


@pytest.mark.parametrize(
    "model", MODELS[:3]
)  # The others also change by themselves, with no write.
def test_no_output_overshoots_between_two_frames(rig, model):
    dice = random.Random(model)
    lights = [{"name": "Lamp", "type": "rgb", "channels": "1-6"}]
    rig = rig(model, lights=lights, poll_interval=0.37)
    light = rig.specs[0].lights[0]
    for _ in range(150):
        stir(dice, rig, light, 3)
    frames = {}  # With no wire time, the writes of one frame share their time.
    for time, currents in rig.chip.history:
        frames.setdefault(time, []).append(currents)
    assert len(frames) > 200
    before = (0,) * 6
    for *between, after in frames.values():
        for currents in between:
            assert all(map(lambda now, a, b: now <= max(a, b), currents, before, after))
        before = after

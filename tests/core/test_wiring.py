"""The wiring wizard, answered by an owner who looks at the simulated outputs."""

import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from is31fl.config import read_chip, wiring
from is31fl.config.proposals import format_channels
from is31fl.config.survey import Glance, Repeat, Survey
from is31fl.config.wiring import Direction, Extent, Name, Wizard
from tests.support.datasheets import pixels
from tests.support.owner import HALLWAY, PIXELS, RGB, Lamp, random_owner, wired

CHIP = "IS31FL3236A"
ALL = tuple(range(1, 37))
WIRINGS = int(os.environ.get("IS31FL_WIRINGS", "50"))  # For each seed.


def read(entries):
    """Give the lights, as the file would be understood."""
    chip = read_chip({"name": "A", "model": CHIP, "bus": "sim", "lights": list(entries)})
    return [Lamp(light.name, light.type, light.pixels) for light in chip.lights]


def after(sights, outputs=None, **keys):
    wizard = Wizard(Survey(outputs or ALL[: len(sights.split())]), **keys)
    for sight in sights.split():
        wizard = wizard.see(sight)
    return wizard


def go_through(rig, owner, *, shortcuts):
    """Answer truthfully, and take each light as it is proposed. Give the wizard and questions."""
    wizard, asked = Wizard(Survey(ALL)), []
    while question := wizard.question:
        asked.append(question)
        rig.device.identify(question.lit, 60, blink=False)
        rig.run(0.011)
        powered = [output for output, current in enumerate(rig.chip.currents(), 1) if current]
        if isinstance(question, Glance):
            wizard = look(wizard, owner, *powered, shortcuts=shortcuts)
        elif isinstance(question, Extent):
            said = owner.says_of(powered)
            wizard = wizard.answer(said if said in question.answers else wiring.SEVERAL)
        elif isinstance(question, Direction):
            wizard = wizard.answer(owner.places(powered))
        else:
            wizard = wizard.accept(question.proposal, owner.lamp_at(powered[0]).name)
    return wizard, asked


def look(wizard, owner, output, *, shortcuts):
    question = wizard.question
    if shortcuts and owner.knows_no_more(output):
        return wizard.nothing_more()
    if shortcuts and not question.pattern_failed and (row := owner.row_goes_on(output)):
        for pattern in question.patterns:
            if pattern.type == row[0]:
                return wizard.repeat(pattern, row[1])
    return wizard.see(owner.sees(output))


@pytest.mark.timeout(60 + WIRINGS)
@pytest.mark.parametrize("shortcuts", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_true_answers_and_no_corrections_give_the_right_lights(rig, seed, shortcuts):
    dice, rig = random.Random(seed), rig(CHIP, lights=[], record=False)
    for _ in range(WIRINGS):
        owner = random_owner(dice, len(ALL))
        wizard, asked = go_through(rig, owner, shortcuts=shortcuts)
        assert read(wizard.lights) == owner.lamps
        used = set().union(*(lamp.outputs for lamp in owner.lamps))
        assert wizard.unused == set(ALL) - used
        dead = [output for each in asked if isinstance(each, Name) for output in each.dead]
        # A row whose pattern was repeated has not been looked at output by output.
        assert dead == sorted(used - owner.colors.keys()) or (shortcuts and not dead)


def test_the_hallway_takes_few_questions_and_is_written_as_a_person_would(rig):
    wizard, asked = go_through(rig(CHIP, lights=[]), HALLWAY, shortcuts=True)
    assert wizard.lights[:3] == (
        {"name": "Bar", "type": "rgb", "channels": "1-18", "order": "bgr", "reverse": True},
        {"name": "Downlight", "type": "rgbw", "channels": "19-22"},
        {"name": "Whites", "type": "cct", "channels": "25-26", "order": "wc"},
    )
    shown = [format_channels(each.lit) for each in asked if isinstance(each, Extent)]
    assert shown == ["19-22", "25-26", "27-29"]
    assert sum(isinstance(each, Glance) for each in asked) == 17


@pytest.mark.parametrize("dead", range(2, 20))
def test_a_row_with_a_dead_led_is_the_first_proposal(rig, dead):
    owner = wired(("Row", "rgb", 2, ("green", "red", "blue"), 6, 1), dead=dead)
    wizard, asked = go_through(rig(CHIP, lights=[]), owner, shortcuts=False)
    assert [type(each) for each in asked[36:]] == [Extent, *[Direction] * (1 + (dead == 2)), Name]
    assert (read(wizard.lights), asked[-1].dead) == (owner.lamps, [dead])


@pytest.mark.parametrize("seed", range(20))
def test_any_wiring_at_all_can_be_typed(seed):
    dice = random.Random(seed)
    free, colors, lamps = dice.sample(ALL, len(ALL)), {}, []
    for number in range(4):
        kind, palette = dice.choice(PIXELS)
        wires = [
            tuple(free.pop() for _ in palette) for _ in range(dice.randint(1, 9 // len(palette)))
        ]
        colors |= {
            output: color for pixel in wires for output, color in zip(pixel, palette, strict=True)
        }
        lamps.append(Lamp(f"Lamp {number}", kind, tuple(wires)))
    wizard = after(" ".join(colors.get(output, "nothing") for output in ALL))
    for lamp in lamps:
        # The owner knows which outputs are in a pixel, but not the order of its colours.
        typed = [output for pixel in lamp.pixels for output in sorted(pixel)]
        wizard = wizard.accept(wizard.propose(lamp.type, typed), lamp.name)
    assert (wizard.question, read(wizard.lights)) == (None, lamps)


def test_a_row_with_dead_leds_can_be_typed():
    wizard = after("red green blue red nothing blue nothing green blue")
    assert wizard.propose("rgb", range(1, 10)).pixels == ((1, 2, 3), (4, 5, 6), (7, 8, 9))


@given(st.data())
def test_back_undoes_any_answer_and_any_answers_give_a_valid_file(data):
    wizard = Wizard(Survey(tuple(data.draw(st.sets(st.sampled_from(ALL[:20]), max_size=14)))))
    assert wizard.back() is wizard
    while question := wizard.question:
        if isinstance(question, Glance):
            steps = [wizard.see(s) for s in (question.expected or "nothing", *RGB, "white", "warm")]
            steps += [wizard.repeat(pattern, pattern.most) for pattern in question.patterns]
            steps.append(wizard.nothing_more())
        elif isinstance(question, Name):
            name, proposal = f"L{question.lit[0]}", question.proposal
            steps = [wizard.accept(proposal, name, split=split) for split in (False, True)]
            steps.append(wizard.skip(proposal))
        else:
            steps = list(map(wizard.answer, question.answers))
        assert set(question.lit) <= set(wizard.survey.outputs)
        steps.append(wizard.stop())
        assert all(step.back() is wizard for step in steps)
        wizard = data.draw(st.sampled_from(steps))
    assert wizard.unused.isdisjoint(o for lamp in read(wizard.lights) for o in lamp.outputs)


def test_a_pattern_that_fails_its_check_is_dropped():
    wizard = after("green red blue", ALL)
    assert wizard.question.patterns[0] == Repeat("rgb", (1, 2, 3), ("green", "red", "blue"), 12)
    wizard = wizard.repeat(wizard.question.patterns[0], "12")
    assert wizard.question == Glance(36, expected="blue")
    wizard = wizard.see("white")
    assert (wizard.question.channel, wizard.question.pattern_failed) == (4, True)
    assert not wizard.see("red").question.pattern_failed


def test_no_more_leds_at_the_end_of_a_miscounted_row_keeps_the_row():
    wizard = after("green red blue", ALL)
    wizard = wizard.repeat(wizard.question.patterns[0], 7).nothing_more()
    assert (wizard.question.channel, wizard.question.pattern_failed) == (4, True)
    wizard = wizard.repeat(wizard.question.patterns[0], 6).see("blue").nothing_more()
    assert wizard.question.proposal.channels == list(range(1, 19))


def test_all_reds_then_all_greens_then_all_blues():
    wizard = after("red red green green blue blue").answer(wiring.ONE).answer(wiring.FIRST)
    assert wizard.question.proposal.pixels == ((1, 3, 5), (2, 4, 6))


def test_a_bar_graph_in_three_colours_is_one_light(rig):
    owner = wired(("Mail", "mono", 11, ("red",), 1, 1), ("Eye", "rgb", 12, RGB, 1, 1))
    owner.lamps.insert(0, Lamp("Level", "mono", tuple((n,) for n in range(10, 0, -1))))
    owner.colors.update(enumerate(["green"] * 5 + ["other"] * 3 + ["red"] * 2, 1))
    wizard, _ = go_through(rig(CHIP, lights=[]), owner, shortcuts=False)
    assert read(wizard.lights) == owner.lamps


def test_a_light_with_a_gap_is_offered_once_the_adjacent_one_is_only_a_part():
    wizard = after("red green blue nothing nothing white")
    assert wizard.question.lit == [1, 2, 3]
    wizard = wizard.answer(wiring.PART)
    assert (type(wizard.question), wizard.question.lit) == (Extent, [1, 2, 3, 6])
    assert wizard.answer(wiring.ONE).question.proposal == ("rgbw", ((1, 2, 3, 6),), False)
    assert not wizard.answer(wiring.SEVERAL).question.fits


def test_the_wizard_says_when_no_light_fits_the_answers():
    question = after("red other").question
    assert (question.fits, question.proposal.channels) == (True, [1])
    assert not after("red green blue").answer(wiring.PART).question.fits


def test_a_light_for_each_pixel_is_numbered_from_the_first():
    wizard = after("blue green red red green blue").answer(wiring.PART).answer(wiring.LAST)
    assert wizard.accept(wizard.question.proposal, "Stair", split=True).lights == (
        {"name": "Stair 1", "type": "rgb", "channels": "4-6"},
        {"name": "Stair 2", "type": "rgb", "channels": "1-3", "order": "bgr"},
    )


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda w: w.accept(w.question.proposal, "door!"), "named 'Door' already"),
        (lambda w: w.accept(w.question.proposal, "?"), "no letter or digit"),
        (lambda w: w.propose("rgb", [1, 2]), "whole RGB pixels: OUT1 red, OUT2 green"),
        (lambda w: w.propose("mono", [4]), "OUT4 was not looked at"),
        (lambda w: w.see("red"), "no output is being asked"),
        (lambda w: w.answer(wiring.FIRST), "not one of: one"),
        (lambda w: w.back().answer(wiring.ONE), "another question"),
        (lambda w: w.back().see("pink"), "not one of: red"),
        (lambda w: w.back().repeat(w.back().question.patterns[0], 3), "from 2 to 2"),
    ],
)
def test_a_wrong_answer_says_why(answer, message):
    with pytest.raises(ValueError, match=message):
        answer(after("red green nothing", taken_names=("Door",)))


def test_channels_keep_their_order():
    assert format_channels([1, 2, 3, 9, 8, 7, 12]) == "1-3, 9-7, 12"


def test_reverse_turns_the_pixels_around_and_leaves_their_colours(rig):
    bar = {"name": "Bar", "type": "rgb", "channels": "1-6", "order": "bgr", "reverse": True}
    rig = rig(CHIP, lights=[bar])
    rig.action("set_pixels", light="bar", pixels=["red", "lime"], transition=0)
    assert rig.out(*range(1, 7)) == approx(pixels(CHIP, (0, 255, 0), (0, 0, 255)))


@pytest.mark.parametrize("end", ["command", "notification"])
def test_a_command_or_a_notification_ends_the_wizards_hold(rig, end):
    rig = rig(CHIP, transition=0)
    rig.send("channel_1", state="ON")
    rig.device.identify([5, 6], 900, blink=False)
    rig.run(1)
    assert [bool(current) for current in rig.out(1, 2, 5, 6)] == [False, False, True, True]
    rig.send("channel_2", state="ON") if end == "command" else rig.action(
        "notify", light="channel_2"
    )
    assert [bool(current) for current in rig.out(1, 2, 5, 6)] == [True, True, False, False]

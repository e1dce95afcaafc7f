"""The wiring wizard, answered by a user who looks at a board."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl.config import read_chip
from is31fl.config.wiring import Choose, Look, Pattern, Wizard, format_channels

RGB = ("red", "green", "blue")
PIXELS = [
    *(("mono", (color,)) for color in (*RGB, "white", "warm", "other")),
    ("cct", ("white", "warm")),
    ("rgb", RGB),
    ("rgbw", (*RGB, "white")),
    ("rgbw", (*RGB, "warm")),
    ("rgbww", (*RGB, "white", "warm")),
]
ALL = tuple(range(1, 37))


def read(entries):
    """Give each light's type and pixels, as the file would be understood."""
    chip = read_chip({"name": "A", "model": "IS31FL3236A", "bus": "sim", "lights": list(entries)})
    return {light.name: (light.type, light.pixels) for light in chip.lights}


def after(sights, outputs=None, **keys):
    wizard = Wizard(outputs or ALL[: len(sights.split())], **keys)
    for sight in sights.split():
        wizard = wizard.see(sight)
    return wizard


@st.composite
def boards(draw, *, scrambled):
    """Give what each output shows, and the lights. Unscrambled, a light's pixels are in a row."""
    free = list(draw(st.permutations(ALL)) if scrambled else ALL)
    shows, lights = {}, {}
    for number in range(draw(st.integers(1, 8))):
        del free[: draw(st.integers(0, 2))]
        kind, colors = draw(st.sampled_from(PIXELS))
        order, pixels = draw(st.permutations(colors)), []
        for _ in range(min(draw(st.integers(1, 10)), len(free) // len(colors))):
            wires = {color: free.pop(0) for color in order}
            shows |= {channel: color for color, channel in wires.items()}
            pixels.append(tuple(wires[color] for color in colors))
        if pixels:
            lights[f"Light {number}"] = (kind, tuple(pixels))
    return shows, lights


def owner(lights, channel):
    return next((name, *light) for name, light in lights.items() if channel in sum(light[1], ()))


@given(boards(scrambled=True))
def test_any_wiring_is_recovered(board):
    shows, lights = board
    wizard = Wizard(ALL)
    while question := wizard.question:
        if isinstance(question, Look):
            wizard = wizard.see(shows.get(question.channel, "nothing"))
            continue
        for proposal in question.proposals:
            assert question.channel in proposal.channels
            assert read([proposal.entry("A")]) == {"A": proposal}
        name, kind, pixels = owner(lights, question.channel)
        # The user knows which outputs are in a pixel, but not the order of its colours.
        picked = [channel for pixel in pixels for channel in sorted(pixel)]
        wizard = wizard.accept(wizard.propose(kind, picked), name)
    assert read(wizard.lights) == lights


@given(boards(scrambled=False))
def test_pixels_in_a_row_need_one_pixel_one_check_and_no_typed_outputs(board):
    shows, lights = board
    wizard, looks = Wizard(ALL), 0
    while question := wizard.question:
        if question.channel not in shows:
            wizard = wizard.see("nothing")
            continue
        name, kind, pixels = owner(lights, question.channel)
        if isinstance(question, Choose):
            assert (kind, pixels) in question.proposals
            assert len(pixels) == 1 or question.proposals[0] == (kind, pixels)
            wizard = wizard.accept(
                question.proposals[question.proposals.index((kind, pixels))], name
            )
        elif question.expected is None and question.channel not in pixels[0]:
            (pattern,) = (each for each in question.patterns if each.type == kind)
            wizard = wizard.repeat(pattern, len(pixels))
        else:
            wizard, looks = wizard.see(shows[question.channel]), looks + 1
    assert read(wizard.lights) == lights
    assert looks == sum(len(pixels[0]) + (len(pixels) > 1) for _, pixels in lights.values())


@given(st.data())
def test_back_undoes_any_answer_and_any_answers_give_a_valid_file(data):
    wizard = Wizard(tuple(data.draw(st.sets(st.sampled_from(ALL), max_size=14))))
    assert wizard.back() is wizard
    while question := wizard.question:
        if isinstance(question, Look):
            steps = [wizard.see(s) for s in (question.expected or "nothing", *RGB, "white", "warm")]
            steps += [wizard.repeat(pattern, pattern.most) for pattern in question.patterns]
        else:
            name, proposal = f"L{question.channel}", data.draw(st.sampled_from(question.proposals))
            steps = [wizard.accept(proposal, name, split=split) for split in (False, True)]
            steps.append(wizard.skip(proposal))
        steps.append(wizard.stop())
        assert all(step.back() is wizard for step in steps)
        wizard = data.draw(st.sampled_from(steps))
    used = [channel for _, pixels in read(wizard.lights).values() for channel in sum(pixels, ())]
    assert all(wizard.seen[channel] != "nothing" for channel in used)


def test_a_ring_is_written_as_a_person_would_write_it():
    wizard = after("green red blue", ALL)
    assert wizard.question.patterns[0] == Pattern("rgb", ("green", "red", "blue"), 12)
    wizard = wizard.repeat(wizard.question.patterns[0], "10")
    assert wizard.question == Look(30, expected="blue")
    wizard = wizard.see("blue").see("warm").see("white").stop()
    for name in ("Ring", "Strip"):
        wizard = wizard.accept(wizard.question.proposals[0], name)
    assert (wizard.question, *wizard.lights) == (
        None,
        {"name": "Ring", "type": "rgb", "channels": "1-30", "order": "grb"},
        {"name": "Strip", "type": "cct", "channels": "31-32", "order": "wc"},
    )


def test_a_pattern_that_fails_its_check_is_dropped():
    wizard = after("red green blue", ALL)
    wizard = wizard.repeat(wizard.question.patterns[0], 12).see("white")
    assert (wizard.question.channel, wizard.question.pattern_failed) == (4, True)
    assert list(wizard.seen) == [1, 2, 3]
    assert not wizard.see("red").question.pattern_failed


def test_all_reds_then_all_greens_then_all_blues():
    best = after("red red green green blue blue").question.proposals[0]
    assert best == ("rgb", ((1, 3, 5), (2, 4, 6)))


def test_a_light_for_each_pixel():
    wizard = after("blue green red red green blue")
    assert wizard.accept(wizard.question.proposals[0], "Stair", split=True).lights == (
        {"name": "Stair 1", "type": "rgb", "channels": "1-3", "order": "bgr"},
        {"name": "Stair 2", "type": "rgb", "channels": "4-6"},
    )


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda w: w.accept(w.question.proposals[0], "door!"), "named 'Door' already"),
        (lambda w: w.accept(w.question.proposals[0], "?"), "no letter or digit"),
        (lambda w: w.propose("rgb", [1, 2]), "whole RGB pixels: OUT1 red, OUT2 green"),
        (lambda w: w.propose("mono", [3]), "OUT3 was not seen lit"),
        (lambda w: w.see("red"), "no output is being asked"),
        (lambda w: w.back().see("pink"), "not one of: red"),
        (lambda w: w.back().repeat(w.back().question.patterns[0], 3), "from 2 to 2"),
    ],
)
def test_a_wrong_answer_says_why(answer, message):
    with pytest.raises(ValueError, match=message):
        answer(after("red green nothing", taken_names=("Door",)))


def test_channels_keep_their_order():
    assert format_channels([1, 2, 3, 9, 8, 7, 12]) == "1-3, 9-7, 12"

"""The seven rules of light of docs/entities.md, at the outputs, through random stories.

IS31FL_STORIES sets the number of stories for each rule and model.
"""

from unittest.mock import Mock

import pytest
from pytest import approx

from tests.support.datasheets import MODELS
from tests.support.stories import (
    BREATHES,
    OWN,
    STORIES,
    Event,
    Teller,
    action,
    command,
    play,
    told,
    wait,
)

pytestmark = [pytest.mark.parametrize("model", MODELS), pytest.mark.timeout(60 + STORIES)]
FRAME = 0.02  # What has arrived is on the chip a frame later.


@pytest.fixture(autouse=True)
def _no_sockets(monkeypatch):
    """The stories hand a stream's frames straight to the chip."""
    monkeypatch.setattr("is31fl.engine.stream.Port", Mock())


def tellers(model, rule, *, chip_breaths=True, **keys):
    """A breath on the chip keeps its own time, so a comparison of twins goes without it."""
    for number in range(STORIES):
        teller = Teller(model, f"{rule} {number}", **keys)
        if model in BREATHES and not chip_breaths:
            teller.effects = [name for name in teller.effects if "reathe" not in name]
        yield teller


def watch(rig, seconds, step=0.1):
    """Give all outputs, again and again."""
    return [play(rig, [wait(step)]).chip.currents() for _ in range(round(seconds / step))]


def assert_alike(teller, story, one, other, seconds=1.5):
    frames = (watch(each, seconds, min(seconds, 0.1)) for each in (one, other))
    for seen, expected in zip(*frames, strict=True):
        assert seen == approx(expected, abs=1.5 * teller.step), told(story)


def is_timed(event):
    """Tell whether an event is a command or a pattern, and so has a transition."""
    return not event.is_cover and event.kind in ("command", "action")


def hasty(story):
    """Give the same story with no fades."""
    return [event.with_transition(0) if is_timed(event) else event for event in story]


def test_1_all_parts_arrive_within_their_transitions(rig, model):
    for teller in tellers(model, "all arrive", chip_breaths=False):
        teller.transitions = (0, 0.05, None, 1, 3)
        story = teller.story(covers=False)
        left = 0
        for event in story:
            left = max(left, event.transition) if is_timed(event) else left
            left -= event.data if event.kind == "wait" else 0
        story.append(wait(max(left, 0) + FRAME + 1))  # Dawn's first step takes its own time.
        assert_alike(teller, story, teller.chip(rig, story), teller.chip(rig, hasty(story)))


def test_1_one_part_arrives_whatever_the_others_are_doing(rig, model):
    for teller in tellers(model, "one arrives", chip_breaths=False, budget=False):
        start = [*teller.story(covers=False), command(0, effect="off"), wait(0.01)]
        start += [teller.fade().with_transition(teller.dice.choice([60, 7200])), wait(1)]
        part = teller.dice.choice([{}, teller.color_part()]) or {"brightness": teller.level(1)}
        seconds = teller.dice.choice([0.05, OWN, 3])
        story, twins = ([*start, command(t, **part), wait(seconds + FRAME)] for t in (seconds, 0))
        assert_alike(teller, story, teller.chip(rig, story), teller.chip(rig, twins))


def test_1_a_slow_fade_starts_from_what_is_shown(rig, model):
    for teller in tellers(model, "starts", chip_breaths=False, budget=False):
        start = [*teller.story(covers=False), command(None, effect="off"), wait(3.1)]
        bar = action("progress", percent=teller.dice.randrange(101))
        last = teller.dice.choice([teller.fade(), command(None, state="OFF"), bar])
        story = [*start, last.with_transition(7200)]
        assert_alike(teller, story, teller.chip(rig, story), teller.chip(rig, start), seconds=FRAME)


def test_1_a_command_that_names_no_part_changes_nothing(rig, model):
    for teller in tellers(model, "no part", chip_breaths=False):
        start = [*teller.story(covers=False), teller.fade(), wait(0.1)]
        story = [*start, command(teller.seconds(), state="ON")]
        assert_alike(teller, story, teller.chip(rig, story), teller.chip(rig, start))


def test_2_an_effect_moves_in_the_brightness_and_colour_of_the_moment(rig, model):
    for teller in tellers(model, "moves", budget=False):
        start = [*teller.story(covers=False), Event("set", "effect_speed", 100)]
        start += [command(teller.seconds(), state="ON"), wait(0.01)]
        seconds = teller.seconds()
        story = [*start, command(seconds, effect="Blink"), wait(OWN + FRAME)]
        blinking = teller.chip(rig, story)
        steady = teller.chip(rig, [*start, command(OWN, effect="off"), wait(OWN + FRAME)])
        for _ in range(3):
            story.append(fade := teller.fade())
            frames = [watch(play(each, [fade]), 1.2) for each in (blinking, steady)]
            lit = []
            for seen, expected in zip(*frames, strict=True):
                if any(seen):
                    assert seen == approx(expected, abs=1.5 * teller.step), told(story)
                if max(expected) > 2 * teller.step:
                    lit.append(any(seen))
            assert len(lit) < 12 or 4 < sum(lit) < 8, told(story)


def test_2_a_pattern_shows_however_slowly_the_brightness_fades(rig, model):
    for teller in tellers(model, "pattern"):
        story = [*teller.story(covers=False), command(0, brightness=200, **teller.color_part())]
        story += [wait(0.01), action("progress", percent=100 // teller.count), wait(0.01)]
        story += [command(teller.dice.choice([60, 7200]), brightness=teller.level(1)), wait(OWN)]
        for seen in watch(teller.chip(rig, story), 0.5):
            first, rest = seen[: teller.width], seen[teller.width :]
            assert (any(first), any(rest)) == (True, False), told(story)


def test_3_off_is_dark_once_its_transition_has_passed(rig, model):
    for teller in tellers(model, "off"):
        seconds = teller.dice.choice([0, 0.05, OWN, 3, 600])
        story = [*teller.story(covers=True), *teller.end_of_covers()]
        story += [wait(teller.dice.choice([0.01, 0.2])), command(seconds, state="OFF")]
        chip = teller.chip(rig, [*story, wait(seconds + FRAME)], record=True)
        chip.watch()
        story.append(teller.other_event())
        play(chip, [story[-1], wait(5)])
        assert not any(any(currents) for _, currents in chip.chip.history), told(story)


def test_4_a_cover_leaves_no_trace(rig, model):
    for teller in tellers(model, "covers", chip_breaths=False):
        story = [*teller.story(covers=True), *teller.end_of_covers()]
        story += [wait(teller.dice.choice([0.01, 0.2])), teller.light_event(), wait(OWN)]
        if any(event.name == "play_frames" for event in story):
            # A light that frames hide is not lit for the sake of fading out, as its twin would be.
            story = [hasty([e])[0] if is_timed(e) and "state" in e.data else e for e in story]
        bare = [event for event in story if not event.is_cover]
        assert_alike(teller, story, teller.chip(rig, story), teller.chip(rig, bare))


def test_5_no_fade_is_brighter_than_both_of_its_ends(rig, model):
    for teller in tellers(model, "flares", budget=False):
        story, seconds = teller.story(covers=False), teller.dice.choice([0, 0.2, OWN, 3, 60])
        chip = teller.chip(rig, story, record=True)
        parts = {"brightness": teller.level(), "effect": "off", **teller.color_part()}
        story += [command(seconds, **parts), wait(seconds + FRAME)]
        chip.watch()
        play(chip, story[-2:])
        for first in teller.outputs[:: teller.width]:
            seen = [currents[first - 1 :][: teller.width] for _, currents in chip.chip.history]
            # One colour may rise and fall, but not the strongest and the sum together.
            strongest, total = (max(each(seen[0]), each(seen[-1])) for each in (max, sum))
            slack = teller.step * (2 if teller.kind == "rgbww" else 0.5)  # Two ways of rounding.
            flares = [c for c in seen if max(c) > strongest + slack and sum(c) > total + slack]
            assert flares == [], f"from {seen[0]} to {seen[-1]}\n{told(story)}"


def slow_story(teller):
    """Give a story that ends in the middle of something slow."""
    dice, slow = teller.dice, teller.dice.choice([30, 600, 7200])
    story = [e for e in teller.story(covers=False) if e.kind not in ("reload", "restart", "stream")]
    drawing = [name for name in teller.effects if name not in ("Pixels", "Progress", "Stream")]
    look = {"effect": dice.choice(["off", *drawing]), "duration": dice.choice([9, 500, None])}
    week = action("fade", duration=604800, brightness=dice.choice([0, 200]), **teller.color_part())
    endings = [
        teller.fade().with_transition(slow),
        teller.light_event().with_transition(slow),
        command(slow, state="OFF"),
        command(None, effect=dice.choice(["Day", "Twice", *drawing])),
        action("notify", is_cover=True, **look),
        week,
    ]
    for ending in dice.sample(endings, dice.randint(1, 3)):
        story += [ending, wait(dice.choice([0.1, 2]))]
    return [*story, wait(3.5)]


def go_on(rig, seconds):
    """Let time pass without drawing each frame."""
    rig.now += seconds
    return rig


@pytest.mark.parametrize("how", ["stop", "reload", "kill", "power cut", "old clock"])
def test_6_after_a_restart_a_light_equals_one_that_never_stopped(rig, model, how):
    for teller in tellers(model, f"twin {how}", chip_breaths=False, slow_effects=True):
        story, gap = slow_story(teller), teller.dice.choice([1, 7, 100, 4000, 3 * 86400])
        chip, twin = teller.chip(rig, story), teller.chip(rig, story)
        shown = chip.chip.currents()
        {"stop": chip.stop, "reload": chip.unload}.get(how, chip.kill)()
        if chip.chip.currents() != shown or how == "old clock":
            gap = max(gap, 5)  # A short fade may have jumped to its end, and does not go back.
        if how in ("power cut", "old clock"):
            chip.chip.power_cycle()
            chip.reboot()
        if how == "old clock":
            chip.clock_error = teller.dice.choice([-gap, -gap / 2, -1e9]) - 2
        go_on(chip, gap)
        chip.load() if how == "reload" else chip.start()
        if how == "old clock":
            chip.restart()  # Even a save on the wrong clock loses nothing.
            chip.clock_error = 0
            chip.controller.check()
        play(chip, [wait(OWN + FRAME)])
        play(go_on(twin, chip.now - twin.now), [wait(FRAME)])
        play(chip, [wait(FRAME)])
        story.append(Event(how, data=gap))
        assert_alike(teller, story, chip, twin)
        for each in (chip, twin):
            go_on(each, 20)
        assert_alike(teller, story, chip, twin, seconds=0.5)
        keys = ("light/lamp", "active_notifications")
        assert [*map(chip.value, keys)] == [*map(twin.value, keys)], told(story)


@pytest.mark.parametrize(("stop", "start"), [("stop", "start"), ("unload", "load")])
def test_6_a_stop_holds_a_slow_fade_and_a_start_goes_on_from_there(rig, model, stop, start):
    for teller in tellers(model, f"holds {stop}"):
        teller.effects, teller.transitions = ["off"], (0, 60, 600, 7200)
        story = teller.story(covers=False)
        chip = teller.chip(rig, story, record=True)
        shown = chip.chip.currents()
        chip.watch()
        getattr(chip, stop)()
        getattr(chip, start)()
        for _, currents in chip.chip.history:
            assert currents == approx(shown, abs=2.5 * teller.step), told(story)


@pytest.mark.parametrize(("stop", "start"), [("stop", "start"), ("unload", "load")])
def test_6_a_stop_leaves_a_lit_frame_of_what_was_running(rig, model, stop, start):
    for teller in tellers(model, stop, chip_breaths=False):
        teller.transitions = (0, 0.05, None, 1, 3)
        story = teller.story(covers=False)
        story += teller.dice.choice(
            [
                [],
                [command(teller.seconds(), effect=teller.dice.choice(teller.effects)), wait(0.3)],
                [command(0, effect="Stream"), Event("stream", data=bytes([60, 0, 0] * 4))],
                [action("notify", is_cover=True, effect=teller.dice.choice(["Blink", "Pulse"]))],
            ]
        )
        chip, twin = teller.chip(rig, story, record=True), teller.chip(rig, hasty(story))
        getattr(chip, stop)()
        left = chip.chip.currents()
        running = [play(twin, [wait(0.01)]).chip.currents(), *watch(twin, 2, FRAME)]
        running += watch(twin, 12)
        slack = 1.5 * teller.step
        for output, current in enumerate(left):
            assert current <= 1.05 * max(frame[output] for frame in running) + slack, told(story)
        assert sum(left) <= 1.05 * max(map(sum, running)) + slack * len(teller.outputs), told(story)
        assert any(left) or not any(map(any, running[:50])), told(story)
        chip.watch()
        getattr(chip, start)()
        lit_first = next(c for time, c in reversed(chip.chip.history) if time < chip.now - 0.095)
        assert lit_first == approx(left, abs=slack), told(story)


def test_7_a_steady_light_stays_steady_through_anything_beside_it(rig, model):
    for teller in tellers(model, "alone", budget=False):
        start = [Event("command", "shelf", {"brightness": 128}), wait(1)]
        chip = teller.chip(rig, start, record=True)
        story = [
            event
            for event in teller.story(covers=True)
            if event.kind in ("command", "stream", "wait", "reload") or "light" in str(event.data)
        ]
        chip.watch()
        play(chip, story)
        assert len(set(chip.seen(teller.shelf))) == 1, told(story)


def test_7_a_steady_light_stays_steady_beside_an_effect_under_a_budget(rig, model):
    for teller in tellers(model, "budget", budget=True):
        teller.transitions = (0, None, 1)
        story = [Event("command", "shelf", {"brightness": 255}), *teller.story(covers=False)]
        effect = teller.dice.choice(teller.effects)
        story += [command(None, brightness=255, effect=effect), wait(0.01)]
        if teller.dice.random() < 0.3:
            story.append(action("notify", effect=teller.dice.choice(["Blink", "Candle", "Pulse"])))
        chip = teller.chip(rig, [*story, wait(1.1)], record=True)
        shelf = set()
        for _ in range(10):
            frame = Event("stream", data=bytes(teller.level() for _ in range(12)))
            shelf |= {seen[teller.shelf - 1] for seen in watch(play(chip, [frame]), 0.4)}
        assert len(shelf) == 1, told(story)
        assert max(sum(currents) for _, currents in chip.chip.history) <= (teller.budget or 1e3)

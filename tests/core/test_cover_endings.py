"""How notifications, flashes and stored frames come over a light, and how they leave it."""

import pytest
from pytest import approx

from tests.support.linear import (
    CHIP,
    KEYS,
    LAMP,
    LINEAR,
    bar,
    dismiss,
    film,
    levels,
    notify,
    pattern,
    play,
)

RED, OFF, ON = {"color": "red"}, {"state": "OFF"}, {"state": "ON"}
BLUE_NOTE = notify(id="blue", color="blue")
GREEN_NOTE = notify(id="green", color="lime")
EFFECTS = [
    {"name": "Dawn", "steps": [{"color": "blue", "duration": 9, "transition": 2}]},
    {"name": "Late", "steps": [{"brightness": 0, "duration": 1}, {"color": "blue", "duration": 1}]},
    {"name": "Once", "repeat": 1, "steps": [{"color": "blue", "duration": 0.5}]},
    {"name": "Out", "repeat": 1, "steps": [{"duration": 1}, {"brightness": 0, "duration": 1}]},
]
FRAMES = ("play_frames", {"frames": [{"lamp": "lime"}]})


@pytest.fixture
def lamp(rig):
    return play(rig(CHIP, effects=EFFECTS, transition=1, **KEYS), RED, 0.1)


SHOWN = {
    "a notification shows at once": ([BLUE_NOTE, 0.02], [0, 0, 255]),
    "in the light's colour at full strength": (
        [{"color": [0, 51, 0]}, notify(), 0.02],
        [0, 255, 0],
    ),
    "it fades out in the light's own transition": ([BLUE_NOTE, 0.1, dismiss(), 0.25], [64, 0, 191]),
    "also when its time is up": ([notify(color="blue", duration=0.5), 0.75], [64, 0, 191]),
    "also when its effect is over": ([notify(effect="Once"), 0.75], [64, 0, 191]),
    "a wipe stays": ([notify(color="blue", effect="Wipe"), 0.75], [0, 0, 255]),
    "a slow command does not slow it": (
        [BLUE_NOTE, 0.1, dismiss(), 0.5, {**ON, "transition": 60}, 0.25],
        [191, 0, 64],
    ),
    "a quick command hurries it": (
        [BLUE_NOTE, 0.1, dismiss(), 0.2, {**ON, "transition": 0.4}, 0.2],
        [153, 0, 102],
    ),
    "it fades to the one beneath": (
        [GREEN_NOTE, BLUE_NOTE, 0.1, dismiss(id="blue"), 0.25],
        [0, 64, 191],
    ),
    "whatever the light is told meanwhile": (
        [GREEN_NOTE, BLUE_NOTE, 0.1, dismiss(id="blue"), 0.1, OFF, 0.15],
        [0, 64, 191],
    ),
    "it fades to where a dimming light will be": (
        [notify(brightness=0), 0.1, {**OFF, "transition": 2}, dismiss(), 0.5],
        [64, 0, 0],
    ),
    "and to where a brightening light is": (
        [OFF, notify(brightness=0), 0.1, {**ON, "transition": 2}, dismiss(), 0.5],
        [32, 0, 0],
    ),
    "one that is raised again is the newest": (
        [BLUE_NOTE, GREEN_NOTE, BLUE_NOTE, 0.02],
        [0, 0, 255],
    ),
    "a higher priority wins over a newer one": (
        [notify(color="blue", priority=9), GREEN_NOTE, 0.02],
        [0, 0, 255],
    ),
    "it goes on fading out while a hidden cover ends": (
        [notify(color="lime", duration=0.3), notify(), BLUE_NOTE, 0.1, dismiss(id="blue"), 0.5],
        [127, 0, 127],
    ),
    "off lets it fade out": (
        [BLUE_NOTE, 0.1, dismiss(), {**OFF, "transition": 9}, 0.02],
        [4, 0, 250],
    ),
    "an own effect comes in by its first step": ([notify(effect="Dawn"), 0.5], [191, 0, 64]),
    "and follows a new speed": (
        [notify(effect="Dawn"), 0.5, ("effect_speed", 300), 0.25],
        [96, 0, 159],
    ),
    "a new speed brings its end forward": (
        [notify(effect="Once"), 0.1, ("effect_speed", 400), 0.35],
        [64, 0, 191],
    ),
    "a new speed puts its end off": (
        [notify(effect="Once"), 0.1, ("effect_speed", 50), 1.05],
        [64, 0, 191],
    ),
    "a new speed leaves a fade between two alone": (
        [GREEN_NOTE, BLUE_NOTE, 0.1, dismiss(id="blue"), 0.1, ("effect_speed", 200), 0.15],
        [0, 64, 191],
    ),
    "a flash starts dark on a lit light": ([{"flash": 2}, 0.1], [0, 0, 0]),
    "a flash starts lit on a dark light": ([OFF, 0.1, {"flash": 2}, 0.1], [255, 0, 0]),
    "and on a dark pattern": ([bar(0), 0.1, {"flash": 2}, 0.1], [255, 0, 0]),
    "a flash has its own brightness": ([{"flash": 2, "brightness": 51}, 0.3], [51, 0, 0]),
    "a flash that runs out is gone at once": ([{"flash": 0.1}, 0.12], [255, 0, 0]),
    "a command ends a flash": ([{"flash": 2}, 0.05, ON, 0.05], [255, 0, 0]),
    "within the light's own transition": (
        [{"flash": 9}, 0.05, {**ON, "transition": 60}, 0.5],
        [127, 0, 0],
    ),
    "a flash outlasts a notification": (
        [{"flash": 9, "color": "lime"}, notify(duration=0.1), 1.3],
        [0, 255, 0],
    ),
    "a flash takes an effect's lit frame": ([{"flash": 2, "effect": "Late"}, 0.3], [0, 0, 255]),
    "or the colour if the effect ends dark": ([{"flash": 2, "effect": "Out"}, 0.3], [255, 0, 0]),
    "a flash takes the whole of a wipe": ([{"flash": 2, "effect": "Wipe"}, 0.3], [255, 0, 0] * 2),
    "a flash keeps a pattern": (
        [pattern("blue", "lime"), {"flash": 2}, 0.3],
        [0, 0, 255, 0, 255, 0],
    ),
}


@pytest.mark.parametrize(("steps", "expected"), SHOWN.values(), ids=SHOWN)
def test_what_a_covered_light_shows(lamp, steps, expected):
    assert levels(play(lamp, *steps), len(expected)) == approx(expected, abs=3)


@pytest.mark.parametrize("cover", [notify(color="blue", duration=0.5), {"flash": 0.5}])
def test_a_cover_ends_even_if_the_host_was_busy_at_that_moment(lamp, cover):
    play(lamp, cover, 0.1).now += 1.1
    assert film(play(lamp, 1), 0.5, count=3) == approx([255, 0, 0] * 5, abs=0.1)
    assert lamp.value("active_notifications") == 0


@pytest.mark.parametrize(
    ("steps", "left"),
    [
        ([BLUE_NOTE, 0.1, dismiss()], [255, 0, 0]),
        ([GREEN_NOTE, BLUE_NOTE, 0.1, dismiss(id="blue")], [0, 255, 0]),
        ([{"flash": 9}], [255, 0, 0]),
        ([notify(color="blue", duration=9)], [0, 0, 255]),
        ([notify(effect="Late")], [0, 0, 255]),
        ([notify(effect="Dawn")], [0, 0, 255]),
    ],
)
@pytest.mark.parametrize("exiting", [True, False])
def test_a_stop_leaves_only_the_covers_that_will_be_back(lamp, steps, left, exiting):
    play(lamp, *steps, 0.1)
    lamp.stop() if exiting else lamp.unload()
    assert levels(lamp, 3) == approx(left, abs=0.1)


@pytest.fixture
def framed(rig):
    return play(rig("IS31FL3216", lights=[LAMP], transition=1, **LINEAR), RED, 0.1, FRAMES, 0.1)


AFTER_FRAMES = {
    "the light fades in from dark": ([("frame_mode", "Normal"), 0.25], [64, 0, 0]),
    "within a command's transition": ([{**ON, "transition": 0.4}, 0.2], [127, 0, 0]),
    "or its own": ([{**ON, "transition": 60}, 0.25], [64, 0, 0]),
    "off stays dark": ([{**OFF, "transition": 9}, 0.5], [0, 0, 0]),
    "off starts from what is seen": (
        [("frame_mode", "Normal"), 0.5, {**OFF, "transition": 2}, 0.5],
        [96, 0, 0],
    ),
    "also at a low brightness": (
        [
            {"brightness": 102},
            0.1,
            FRAMES,
            0.1,
            ("frame_mode", "Normal"),
            0.5,
            {**OFF, "transition": 2},
            0.5,
        ],
        [38, 0, 0],
    ),
    "a notification fades out to dark first": ([BLUE_NOTE, 0.1, dismiss(), 0.25], [0, 0, 191]),
    "and then the frames go on": ([BLUE_NOTE, 0.1, dismiss(), 1.1], [0, 255, 0]),
}


@pytest.mark.parametrize(("steps", "expected"), AFTER_FRAMES.values(), ids=AFTER_FRAMES)
def test_what_follows_stored_frames(framed, steps, expected):
    assert levels(play(framed, *steps), 3) == approx(expected, abs=3)


def test_no_pixel_that_frames_hid_gets_brighter_on_its_way_to_off(framed):
    play(framed, bar(50), 0.1, FRAMES, 0.1, ("frame_mode", "Normal"), 0.3, bar(100, 0.7), 0.2)
    first, *_, second, _, _ = levels(framed)
    later = film(play(framed, {**OFF, "transition": 9}), 1)
    assert 0 < second < first
    assert max(later[0::6]) <= first + 1
    assert max(later[3::6]) <= second + 1

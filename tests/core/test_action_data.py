"""How actions read their data, and what they refuse."""

import pytest
from pytest import approx

from is31fl import CommandError
from is31fl.device.actions import aimed_at
from tests.support.datasheets import milliamps

CHIP = "IS31FL3216"
LIGHTS = [{"name": "Eyes", "type": "rgb", "channels": "1-6"}, {"name": "Tail", "channels": "7-8"}]
RED_BLUE = (255, 0, 0, 0, 0, 255, 0, 0)


@pytest.fixture
def keys(rig):
    return rig(CHIP, lights=LIGHTS, transition=0)


@pytest.mark.parametrize(
    ("frame", "levels"),
    [
        ({"Eyes": ["red", "blue"]}, RED_BLUE),
        ({"Eyes": ["#ff0000", "#0000ff"]}, RED_BLUE),
        ({"Eyes": [[255, 0, 0], [0, 0, 255]]}, RED_BLUE),
        ({"Eyes": [{"r": 255, "g": 0, "b": 0}, {"r": 0, "g": 0, "b": 255}]}, RED_BLUE),
        ({"Eyes": ["red", 0]}, (255, *[0] * 7)),
        ({"Eyes": [255, 0, 0]}, (255, 0, 0, 255, 0, 0, 0, 0)),
        ({"Eyes": "red"}, (255, 0, 0, 255, 0, 0, 0, 0)),
        ({"Tail": [0, 255]}, (*[0] * 7, 255)),
        ({"Tail": 255}, (*[0] * 6, 255, 255)),
    ],
)
def test_a_frame_gives_a_light_one_colour_or_one_for_each_pixel(keys, frame, levels):
    keys.action("play_frames", frames=[frame])
    assert keys.out(*range(1, 9)) == approx(milliamps(CHIP, *levels))


@pytest.mark.parametrize("frames", [7, "ab", {"Tail": 255}, [], [{}] * 9])
def test_frames_must_be_a_list_of_one_to_eight(keys, frames):
    with pytest.raises(CommandError, match="give a list of 1 to 8 frames"):
        keys.action("play_frames", frames=frames)


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("play_frames", {"frames": [{}] * 2, "start_frame": 3}, "start_frame: .*1 to 2"),
        ("play_frames", {"frames": 7, "start_frame": 9}, "start_frame: .*1 to 8"),
        ("play_frames", {"frames": [{}, 7]}, "frame 2 must map"),
        ("play_frames", {"frames": [{}], "mode": "x"}, "mode: "),
        ("breathe", {"light": "Eyes"}, r"\(IS31FL3216\) cannot breathe .* takes an .*IS31FL3196A"),
        ("progress", {"percent": 5}, "light"),
        ("progress", {"light": "Eyes", "percent": 5, "brightness": 0}, "0 would show nothing"),
        ("progress", {"light": "Eyes", "percent": 101}, "percent: "),
        ("set_pixels", {"light": "Eyes", "pixels": [9], "transition": "x"}, "transition: "),
        ("set_pixels", {"light": ["Eyes"], "pixels": [9]}, "light: "),
        ("notify", {"light": "Eyes", "id": "!?"}, "no letter or digit"),
        ("dismiss", {"light": "Eyes", "id": "!?"}, "no letter or digit"),
        ("dismiss", {"light": "Eyes", "color": "red"}, "color"),
        ("blink", {}, "blink"),
    ],
)
def test_a_refused_action_changes_nothing(keys, action, data, message):
    keys.action("notify", light="Eyes")
    before = keys.device.snapshot()
    with pytest.raises(CommandError, match=message):
        keys.device.action(action, data)
    assert keys.device.snapshot() == before


def test_a_chip_with_no_frames_names_one_that_has(rig):
    with pytest.raises(CommandError, match="cannot store frames; that takes an IS31FL3216"):
        rig("3236A").action("play_frames", frames=[{}])


@pytest.mark.parametrize(("asked", "used"), [(0, 0.032), (0.1, 0.128), (0.7, 0.512), (60, 4.096)])
def test_the_nearest_delay_is_used_and_stays_for_the_next_frames(keys, asked, used):
    assert keys.action("play_frames", frames=[{}], delay=asked)["delay"] == used
    assert keys.action("play_frames", frames=[{}], mode="audio")["delay"] == used
    assert keys.value("frame_mode") == "Audio frames"


def test_only_an_action_for_a_light_is_given_the_light():
    assert aimed_at("eyes", "progress", {"percent": 5}) == {"percent": 5, "light": "eyes"}
    assert aimed_at("eyes", "play_frames", {"frames": []}) == {"frames": []}


def test_dismiss_lists_what_it_ended(keys):
    ids = [keys.action("notify", light="Eyes", id=name)["id"] for name in ("Front door", "b", "c")]
    assert ids == ["front_door", "b", "c"]
    for data, ended in (({"id": "b"}, ["b"]), ({"id": "b"}, []), ({}, ["front_door", "c"])):
        assert keys.action("dismiss", light="Eyes", **data) == {"dismissed": ended}


def test_a_declared_notification_does_not_count_towards_the_limit(rig):
    declared = [{"name": name, "light": "Tail"} for name in ("Mail", "Bell")]
    rig = rig(CHIP, lights=LIGHTS, notifications=declared)
    rig.set("notification_mail", "ON")
    for number in range(16):
        rig.action("notify", light="Tail", id=f"n{number}")
    rig.set("notification_bell", "ON")
    assert rig.value("active_notifications") == 18

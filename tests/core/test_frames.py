"""Frames that play on the IS31FL3216."""

import pytest
from pytest import approx

from is31fl import CommandError
from tests.support.datasheets import milliamps
from tests.support.readings import rig_under_each_reading  # noqa: F401 - a fixture.

CHIP = "IS31FL3216"
LIGHTS = [{"name": "Eye", "type": "rgb", "channels": "1-3"}, {"name": "Tail", "channels": "15-16"}]
FRAMES = [{"Eye": [255, 0, 0]}, {"Tail": [0, 255]}, {"eye": "#0000ff", "Tail": 128}, {}]
SHOWN = [
    approx(milliamps(CHIP, *levels))
    for levels in ((255, 0, 0, 0), (0, 0, 0, 255), (0, 255, 128, 128), (0, 0, 0, 0))
]


@pytest.fixture
def keys(rig):
    return rig(CHIP, lights=LIGHTS)


def played(rig, count):
    return [rig.out(1, 3, 15, 16), *rig.sample(0.512 * (count - 1), 1, 3, 15, 16, step=0.512)]


def test_frames_play_from_the_start_frame_with_no_bus_traffic(keys):
    result = keys.action("play_frames", frames=FRAMES, delay=0.5, start_frame=2)
    assert result == {"frames": 4, "delay": 0.512, "start_frame": 2}
    keys.watch()
    assert played(keys, 11) == (SHOWN * 3)[1:]
    assert keys.bus.log == []
    assert [keys.value(k) for k in ("frame_mode", "frame_delay")] == ["Auto frame play", "512 ms"]


def test_loading_again_rewinds(keys):
    keys.action("play_frames", frames=FRAMES, delay=0.5)
    keys.run(1.2)
    keys.action("play_frames", frames=FRAMES[::-1])
    assert played(keys, 4) == SHOWN[::-1]


def test_audio_picks_the_frame(keys):
    keys.action("play_frames", frames=FRAMES, mode="audio")
    keys.chip.audio_level = 0.3 ** (1 / keys.chip.audio_exponent)
    assert keys.out(1, 3, 15, 16) == SHOWN[2]
    for hertz, divisor in ((87, 180), (61, 255), (15625, 1)):
        keys.set("audio_sample_rate", hertz)
        assert keys.chip.register(0x09) == divisor


def test_frames_come_back_after_a_restart_and_after_a_power_loss(keys):
    keys.action("play_frames", frames=FRAMES, delay=0.5)
    keys.chip.power_cycle()
    keys.restart()
    assert played(keys, 4) == SHOWN
    keys.chip.power_cycle()
    keys.run(10)
    assert all(frame in played(keys, 4) for frame in SHOWN)


def test_the_periodic_rewrite_does_not_rewind(keys):
    keys.action("play_frames", frames=FRAMES, delay=0.5)
    assert played(keys, 60) == SHOWN * 15


def test_a_light_command_stops_the_frames_and_the_select_resumes_them(keys):
    keys.action("play_frames", frames=FRAMES, delay=0.5)
    keys.send("tail", state="ON")
    assert played(keys, 3) == [approx(milliamps(CHIP, 0, 0, 255, 255))] * 3
    assert keys.value("frame_mode") == "Normal"
    keys.set("frame_mode", "auto frame play")
    assert played(keys, 4) == SHOWN


def test_with_no_frames_loaded_the_lights_stay_as_they_are(keys):
    keys.send("tail", state="ON")
    keys.set("frame_mode", "Auto frame play")
    assert played(keys, 3) == [approx(milliamps(CHIP, 0, 0, 255, 255))] * 3


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"frames": [{}] * 9}, "1 to 8 frames"),
        ({"frames": [{}, {"Tale": 1}]}, "frame 2, 'Tale': unknown light 'Tale'; did you mean"),
        ({"frames": [255]}, "frame 1 must map"),
        ({"frames": [{}, {}], "start_frame": 3}, "from 1 to 2"),
    ],
)
def test_bad_frames_are_refused(keys, data, message):
    with pytest.raises(CommandError, match=message):
        keys.action("play_frames", **data)
    assert keys.value("frame_mode") == "Normal"


def test_frames_outlast_a_lights_absence_and_anothers_change_of_type(keys):
    keys.action("play_frames", frames=FRAMES, delay=0.5)
    keys.restart(lights=[LIGHTS[0] | {"type": "mono"}])
    keys.chip.power_cycle()
    keys.restart(lights=LIGHTS)
    assert played(keys, 2) == [SHOWN[3], SHOWN[1]]


def test_power_on_off_keeps_frames_from_playing(rig):
    rig = rig(CHIP, lights=LIGHTS, power_on="off")
    rig.action("play_frames", frames=FRAMES)
    rig.restart()
    assert (played(rig, 3), rig.value("frame_mode")) == ([SHOWN[3]] * 3, "Normal")


@pytest.mark.parametrize("stop", ["group", "select"])
def test_lights_that_frames_hid_do_not_flash_on_their_way_out(keys, stop):
    keys.send("eye", state="ON")
    keys.send("tail", state="ON")
    keys.action("play_frames", frames=[{"Eye": [0, 255, 0]}])
    keys.watch()
    if stop == "select":
        keys.set("frame_mode", "Normal")
    for light in ("eye", "tail"):
        keys.send(light, state="OFF", transition=1)
    keys.run(1.1)
    assert keys.seen(1) + keys.seen(15) == approx([0] * 2 * len(keys.seen(1)), abs=0.1)
    assert not any(keys.chip.currents())


@pytest.mark.parametrize("second", [{"state": "ON"}, {"brightness": 255, "transition": 2}])
def test_off_starts_from_what_is_seen_of_a_light_on_its_way_back(rig, second):
    keys = rig(CHIP, lights=LIGHTS, transition=2)
    keys.send("tail", brightness=100)
    keys.action("play_frames", frames=[{}])
    for command in ({"state": "ON"}, second):
        keys.device.command("tail", command)
        keys.run(0.7)
    before = keys.out(15)
    keys.watch()
    keys.send("tail", state="OFF", transition=10)
    assert 0 < keys.out(15) == approx(before, abs=0.1)
    keys.run(10)
    assert max(keys.seen(15)) <= before + 0.1
    assert keys.out(15) == 0


def test_lights_that_frames_hid_come_back(keys):
    keys.send("eye", color=[255, 0, 0])
    keys.action("play_frames", frames=[{}])
    keys.send("tail", state="ON")
    keys.run(0.4)
    assert keys.out(1, 3, 15) == approx(milliamps(CHIP, 255, 0, 255))

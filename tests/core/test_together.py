"""Features that meet on one light: the cases of the rules of light that owners ran into."""

from itertools import pairwise

import pytest
from pytest import approx

from is31fl.light.stream import StreamFrame
from tests.support.datasheets import FULL, milliamps, pixels
from tests.support.ddp import free_udp_port

CHIP = "IS31FL3236A"
TOP = FULL[CHIP]
RING = {"name": "Ring", "type": "rgb", "channels": "1-18"}
ALL = range(1, 19)
EMBERS = {"name": "Embers", "steps": [{"color": [r, 0, 0], "duration": 1} for r in (52, 30)]}


@pytest.fixture
def desk(rig):
    return rig(CHIP, lights=[RING], effects=[EMBERS], poll_interval=86400)


def wake_ups(rig, seconds):
    """Count how often the worker of the bus would wake."""
    (worker,), end, count = rig.controller.workers.values(), rig.now + seconds, 0
    while (due := worker.step()) < end:
        rig.now, count = max(rig.now, due), count + 1
    rig.now = end
    return count


@pytest.mark.parametrize("stop", ["stop", "unload"])
@pytest.mark.parametrize("source", ["effect", "notification", "stream"])
def test_a_stop_leaves_a_frame_of_a_dim_red_source(socket_enabled, rig, source, stop):
    keys = {"ddp_port": free_udp_port(), "ddp_listen": "127.0.0.1"}
    desk = rig(CHIP, lights=[RING], effects=[EMBERS], **keys)
    if source == "notification":
        desk.action("notify", light="ring", effect="Embers")
    else:
        desk.send("ring", effect="Embers" if source == "effect" else "Stream")
        desk.device.stream(StreamFrame(bytes([8, 0, 0] * 6), 3))
    desk.run(0.5)
    getattr(desk, stop)()
    assert desk.out(*ALL) == approx([TOP * 8 / 255, 0, 0] * 6, abs=0.03)


def test_a_stop_leaves_a_rainbow(desk):
    desk.send("ring", effect="Rainbow")
    desk.stop()
    colors = {desk.out(first, first + 1, first + 2) for first in ALL[::3]}
    assert (len(colors), {min(color) for color in colors}) == (6, {0})


def test_a_stop_ends_a_short_fade_at_its_target(desk):
    desk.send("ring", color="red")
    desk.send("ring", color="blue", brightness=128, transition=4)
    desk.stop()
    assert desk.out(1, 2, 3) == approx(milliamps(CHIP, 0, 0, 128))


@pytest.mark.parametrize(("stop", "start"), [("stop", "start"), ("unload", "load")])
@pytest.mark.parametrize("as_notification", [False, True])
def test_an_effect_stops_on_its_frame_and_goes_on_by_the_clock(desk, as_notification, stop, start):
    if as_notification:
        desk.action("notify", light="ring", effect="Colour loop", color="red")
    else:
        desk.send("ring", effect="Colour loop", color="red")
    desk.run(4)
    getattr(desk, stop)()
    assert desk.out(1, 2, 3) == approx((0, TOP, 0), abs=0.1)
    desk.run(3)
    getattr(desk, start)()
    desk.run(0.9)
    assert desk.out(1, 2, 3) == approx((0, 0, TOP), abs=0.1)


def test_a_stop_in_the_dark_of_an_effect_leaves_its_next_lit_frame(rig):
    steps = [{"color": color, "duration": 10} for color in ("red", "black", "blue")]
    rig = rig(CHIP, lights=[RING], effects=[{"name": "Slow", "steps": steps}])
    rig.send("ring", effect="Slow")
    rig.run(11)
    rig.stop()
    assert rig.out(1, 2, 3) == approx((0, 0, TOP))


@pytest.mark.parametrize("pattern", [[40, 0, 0], [40, 40, 40], 0])
@pytest.mark.parametrize("in_one_command", [True, False])
def test_a_fade_from_a_pattern_does_not_pass_the_colour_that_it_hid(desk, pattern, in_one_command):
    desk.action("set_pixels", light="ring", pixels=[pattern] * 6, transition=0)
    desk.watch()
    if in_one_command:
        desk.send("ring", color=[0, 0, 40], effect="Blink", transition=600)
    else:
        desk.send("ring", color=[0, 0, 40], transition=600)
        desk.send("ring", effect="Blink", transition=0.4)
    desk.run(3)
    assert 0 < max(desk.seen(3)) <= max(max(currents) for _, currents in desk.chip.history) < 0.5


@pytest.mark.parametrize("brightness", [250, 255])
def test_a_brightness_during_a_slow_first_step_scales_what_is_shown(rig, brightness):
    steps = [{"color": "red", "brightness": 40, "duration": 600, "transition": 600}]
    rig = rig(CHIP, lights=[RING], effects=[{"name": "Sunrise", "steps": steps}])
    rig.send("ring", brightness=10)
    rig.device.command("ring", {"effect": "Sunrise", "brightness": 255})
    rig.run(30)
    before = rig.out(1, 2, 3)
    rig.device.command("ring", {"brightness": brightness})
    assert rig.sample(3, 1, 2, 3, step=0.1) == [approx(before, abs=0.03)] * 30


def test_a_flash_blinks_a_dim_pattern_and_not_the_colour_that_it_hides(desk):
    desk.action("set_pixels", light="ring", pixels=[[60, 0, 0], [0, 0, 60]], transition=0)
    pattern = desk.out(*ALL)
    desk.send("ring", flash="short")
    assert set(desk.sample(1, *ALL)) == {pattern, (0,) * 18}


def test_a_slow_off_does_not_hold_a_dismissed_notification(desk):
    desk.action("notify", light="ring", color="red")
    desk.device.action("dismiss", {"light": "ring"})
    desk.send("ring", state="OFF", transition=600)
    assert desk.out(1) > 0.9 * TOP
    desk.run(0.4)
    assert not any(desk.chip.currents())


def test_a_slow_colour_does_not_hold_the_dark_of_a_flash(desk):
    desk.send("ring", color="red")
    desk.send("ring", flash="long")
    assert desk.out(1) == 0
    desk.send("ring", color="blue", transition=600)
    desk.run(0.4)
    assert desk.out(1) == approx(TOP, rel=0.01)


@pytest.mark.parametrize(("model", "effect"), [(CHIP, "Blink"), ("IS31FL3196A", "Breathe")])
def test_an_effect_goes_on_while_the_light_dims(rig, model, effect):
    rig = rig(model, layout="rgb")
    rig.send("rgb_1", state="ON")
    rig.device.command("rgb_1", {"effect": effect})
    rig.send("rgb_1", brightness=100, transition=1800)
    for wait, brightness in ((0.4, 255), (891, 178), (900, 100)):
        rig.run(wait)
        seen = rig.sample(8.6, 1, step=0.05)
        assert (min(seen), max(seen)) == approx(milliamps(model, 0, brightness), abs=0.5)


def test_a_bar_shows_while_the_light_dims(desk):
    desk.send("ring", color="red")
    desk.device.action("progress", {"light": "ring", "percent": 50})
    desk.send("ring", brightness=100, transition=1800)
    desk.run(0.4)
    assert desk.out(*ALL[::3]) == approx([TOP] * 3 + [0] * 3, abs=0.1)


@pytest.mark.parametrize("red", [254, 255])
def test_a_spinner_spins_through_a_slow_change_of_colour(desk, red):
    desk.send("ring", color="red", effect="Spinner")
    desk.send("ring", color=[red, 128, 0], transition=600)
    heads = {frame.index(max(frame)) for frame in desk.sample(1.5, *ALL[::3])}
    assert len(heads) == 6


def test_colour_loop_loops_through_a_slow_change_of_colour(desk):
    desk.send("ring", color="red")
    desk.send("ring", color="blue", transition=1800)
    desk.device.command("ring", {"effect": "Colour loop"})
    assert {frame.index(max(frame)) for frame in desk.sample(12, 1, 2, 3, step=0.5)} == {0, 1, 2}


def test_a_light_is_back_from_under_frames_whatever_it_is_fading_to(rig):
    rig = rig("IS31FL3216", layout="rgb")
    rig.send("rgb_1", color="red")
    rig.send("rgb_1", color="blue", transition=3600)
    rig.action("play_frames", frames=[{}])
    assert rig.out(1) == 0
    rig.set("frame_mode", "Normal")
    rig.run(0.4)
    assert rig.out(1) == approx(FULL["IS31FL3216"], rel=0.01)


@pytest.mark.parametrize("brightness", [0, 255])
def test_the_first_pass_of_an_own_effect_starts_from_what_is_shown(rig, brightness):
    steps = [{"brightness": 10, "duration": 4, "transition": 3}, {"duration": 1}]
    rig = rig(CHIP, lights=[RING], effects=[{"name": "Dawn", "steps": steps}])
    rig.send("ring", brightness=brightness)
    start = rig.out(1)
    rig.device.command("ring", {"effect": "Dawn"})
    seen = [start, *rig.sample(3.5, 1)]
    assert seen == sorted(seen, reverse=bool(brightness))
    assert max(abs(a - b) for a, b in pairwise(seen)) < 0.5
    assert 0 < seen[-1] < 0.05


def test_colour_loop_keeps_the_whites_and_the_strength(rig):
    rig = rig(CHIP, lights=[{"name": "Spot", "type": "rgbw", "channels": "1-4"}])
    for color in ([170, 0, 0, 255], [40, 0, 0, 0]):
        rig.send("spot", color=color)
        red, _, _, white = rig.out(1, 2, 3, 4)
        rig.send("spot", effect="Colour loop")
        frames = rig.sample(12, 1, 2, 3, 4, step=0.25)
        assert [(max(frame[:3]), frame[3]) for frame in frames] == [approx((red, white))] * 48
        assert max(frame[2] for frame in frames) == approx(red)


def test_a_shelf_is_steady_while_blink_shares_its_budget(rig):
    lights = [{"name": "Shelf", "channels": "1-12"}, {"name": "Sign", "channels": "13-36"}]
    rig = rig(CHIP, lights=lights, r_ext=3300, max_total_current=300)
    rig.send("shelf", state="ON")
    rig.send("sign", effect="Blink")
    rig.watch()
    rig.run(3)
    assert len(set(rig.seen(1))) == 1
    assert set(rig.seen(13)) == {0, rig.out(1)}
    assert 290 < max(sum(currents) for _, currents in rig.chip.history) <= 300


@pytest.fixture
def lounge(socket_enabled, rig):
    lights = [
        {"name": "TV", "type": "rgb", "channels": "7-36"},
        {"name": "Shelf", "channels": "1-6"},
    ]
    steps = [{"color": "white", "duration": 1}, {"color": [20, 0, 0], "duration": 1}]
    keys = {"ddp_port": free_udp_port(), "ddp_listen": "127.0.0.1", "ddp_idle": "off"}
    keys["effects"] = [{"name": "Once", "repeat": 1, "steps": steps}]
    return rig(CHIP, lights=lights, r_ext=3300, max_total_current=300, **keys)


@pytest.mark.parametrize("effect", ["Once", "Stream"])
def test_an_effect_that_is_over_gives_its_share_of_the_budget_back(lounge, effect):
    lounge.send("shelf", state="ON")
    lounge.send("tv", effect=effect)
    lounge.device.stream(StreamFrame(bytes([9] * 48), 3))
    assert lounge.sample(0.1, 1) == approx([0.36 * TOP] * 5, rel=0.03)
    lounge.run(3)
    for step in (lambda: None, lounge.stop, lounge.start):
        step()
        assert lounge.out(1) == approx(TOP)


@pytest.mark.parametrize("leave", [{"state": "OFF"}, {"color": [40, 0, 0]}])
def test_a_stream_under_a_budget_fades_out_from_what_it_showed(lounge, leave):
    lounge.send("tv", effect="Stream")
    lounge.device.stream(StreamFrame(bytes([255, 0, 0] * 16), 3))
    lounge.run(0.1)
    lounge.send("tv", transition=2, **leave)
    seen = [TOP, *lounge.sample(2, 7)]
    assert all(0 <= a - b < 0.8 for a, b in pairwise(seen))


def test_what_still_fits_is_kept_when_a_light_is_edited(rig):
    spot = {"name": "Spot", "type": "rgbw", "channels": "19-22"}
    rig = rig(CHIP, lights=[RING, spot])
    rig.action("set_pixels", light="ring", pixels=["red", "blue", 0, "lime", 0, "red"])
    rig.send("spot", color=[255, 0, 0, 0])
    rig.restart(lights=[RING | {"channels": "1-9"}, spot | {"type": "rgb", "channels": "19-21"}])
    assert rig.out(*range(1, 10)) == approx(pixels(CHIP, (255, 0, 0), (0, 0, 255), (0, 0, 0)))
    assert rig.out(19, 20, 21) == approx((TOP, 0, 0))


def test_a_breath_on_the_chip_fades_in_from_off(rig):
    rig = rig("IS31FL3196A", layout="rgb")
    rig.send("rgb_1", effect="Breathe", transition=20)
    peaks = [max(rig.sample(4.16, 1, step=0.04)) for _ in range(6)]
    assert peaks == sorted(set(peaks))
    assert (peaks[0], peaks[-1]) == approx((0.3, FULL["IS31FL3196A"]), abs=0.3)


def test_a_breath_on_the_chip_goes_on_after_a_stop_under_a_flash(rig):
    rig = rig("IS31FL3196A", layout="rgb")
    rig.send("rgb_1", effect="Breathe")
    rig.send("rgb_1", flash="long")
    rig.stop()
    greens = rig.sample(5, 2)
    assert (min(greens), max(greens)) == approx((0, FULL["IS31FL3196A"]), abs=0.2)


def test_effect_speed_applies_to_a_colour_breathe_notification(rig):
    rig = rig("IS31FL3196A", layout="rgb")
    rig.action("notify", light="rgb_1", effect="Colour breathe")

    def changes_of_colour():
        strongest = [frame.index(max(frame)) for frame in rig.sample(24.96, 1, 2, 3, step=0.08)]
        return sum(a != b for a, b in pairwise(strongest))

    assert changes_of_colour() == approx(12, abs=1)
    rig.set("effect_speed", 200)
    assert changes_of_colour() == approx(24, abs=1)


def test_a_flash_is_seen_on_an_empty_bar(desk):
    desk.action("progress", light="ring", percent=0)
    desk.send("ring", flash="short")
    assert set(desk.sample(1, 1, 18)) == {(0, 0), desk.out(1, 18), (TOP, TOP)}
    desk.run(1.1)
    assert not any(desk.chip.currents())


def test_off_with_a_flash_in_another_colour_keeps_the_lights_colour(desk):
    desk.send("ring", color="red")
    desk.send("ring", state="OFF", flash="short", color="blue")
    assert sorted(set(desk.sample(2.1, 1, 3))) == [(0, 0), approx((0, TOP))]
    assert desk.value("light/ring")[:3] == (False, 255, (255, 0, 0))


@pytest.mark.parametrize(
    ("model", "cover"),
    [
        (CHIP, lambda rig: rig.set("outputs", "off")),
        ("IS31FL3237", lambda rig: rig.set("global_current", 0)),
        (CHIP, lambda rig: rig.action("notify", light="rgb_1", color="red")),
        ("IS31FL3216", lambda rig: rig.action("play_frames", frames=[{}])),
    ],
    ids=["outputs", "global current", "notification", "frames"],
)
def test_an_effect_that_cannot_be_seen_wakes_nothing(rig, model, cover):
    rig = rig(model, layout="rgb", poll_interval=86400)
    rig.send("rgb_1", effect="Candle")
    assert wake_ups(rig, 1) >= 49
    cover(rig)
    assert wake_ups(rig, 10) == 0


def test_a_timed_notification_ends_on_time_after_a_reload(desk):
    desk.action("notify", light="ring", color="red", duration=10)
    desk.run(4)
    desk.reload()
    desk.run(5.7)
    assert desk.out(1) == approx(TOP)
    desk.run(0.7)
    assert desk.out(1) == 0


def test_an_effect_goes_on_from_where_it_is_at_another_speed(desk):
    desk.send("ring", effect="Embers")
    bright = desk.out(1)
    desk.run(0.79)
    desk.set("effect_speed", 25)  # A fifth of the step is left, which now takes 0.8 s.
    assert set(desk.sample(0.72, 1)) == {bright}
    desk.run(0.12)
    assert 0 < desk.out(1) < bright


@pytest.mark.parametrize("quick", [{"brightness": 30}, {"color": "blue"}])
def test_a_quick_fade_keeps_its_frame_rate_beside_a_slow_one(desk, quick):
    desk.send("ring", color="red")
    desk.send("ring", brightness=200, color="yellow", transition=3600)
    desk.send("ring", transition=0.4, **quick)
    assert len(set(desk.sample(0.4, 1, 3, step=0.01))) > 35


def test_a_slow_fade_uses_the_steps_of_16_bits(rig):
    rig = rig("IS31FL3207", settings={"pwm_frequency": "244 Hz, 16-bit"}, record=False)
    rig.send("channel_1", brightness=200)
    rig.send("channel_1", brightness=255, transition=300)
    assert len(set(rig.sample(3, 1, step=0.01))) > 150


def test_streams_leave_the_bus_to_its_other_chips(socket_enabled, rig):
    streaming = [
        {"model": "IS31FL3237", "address": address, "ddp_port": port, "ddp_listen": "127.0.0.1"}
        | {"lights": [{"name": "All", "type": "rgb", "channels": "1-36"}]}
        for address, port in ((0x34, free_udp_port()), (0x35, free_udp_port()))
    ]
    keys = {"model": "IS31FL3216", "inputs": [{"name": "Key", "channel": 9}]}
    rig = rig(chips=[keys, *streaming], speed=100_000, record=False)
    for device in rig.devices[1:]:
        device.command("all", {"effect": "Stream", "transition": 0})
    rig.send("channel_1", effect="Candle")
    rig.reports.clear()
    shown, start = [], rig.now
    for frame in range(300):
        rig.chip.set_input(9, not 10 <= frame % 30 < 13)  # Ten presses of three frames.
        for device in rig.devices[1:]:
            device.stream(StreamFrame(bytes((frame * 7 + n) % 256 for n in range(36)), 3))
        rig.run(max(0, start + (frame + 1) / 60 - rig.now))
        shown.append([chip.currents() for chip in rig.chips])
    rates = [sum(a != b for a, b in pairwise(each)) / 5 for each in zip(*shown, strict=True)]
    assert min(rates) > 20
    assert sum("gpio_key" in reports for reports in rig.reports) >= 20

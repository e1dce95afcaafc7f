"""What a front end gets from a running chip: reports, refusals, waiters and warnings."""

import pytest
from pytest import approx

from is31fl import CommandError
from is31fl.light.stream import StreamFrame
from tests.support.datasheets import FULL, PEAK
from tests.support.ddp import free_udp_port

CHIP = "IS31FL3236A"
ON = {"state": "ON", "transition": 0}


def test_a_listener_hears_only_changes_and_only_until_it_leaves(rig):
    rig, heard = rig(CHIP), []
    assert not any("light/channel_1" in each for each in rig.reports)
    leave = rig.device.subscribe(heard.append)
    rig.reports.clear()
    rig.send("channel_1", state="ON", transition=1)
    rig.run(11)
    leave()
    rig.send("channel_2", state="ON")
    assert [list(each) for each in heard] == [["light/channel_1"]]
    assert [list(each) for each in rig.reports] == [["light/channel_1"], ["light/channel_2"]]


def test_a_stop_is_not_reported_and_a_later_waiter_hears_that_the_chip_is_closed(rig):
    rig, heard = rig(CHIP), []
    rig.reports.clear()
    rig.device.command("channel_1", ON)
    rig.device.when_shown(heard.append)
    rig.stop()
    rig.device.when_shown(heard.append)
    assert (rig.reports, rig.out(1)) == ([], approx(FULL[CHIP]))
    assert [str(each) for each in heard] == ["None", "'Chip 0' is closed; open it again to use it"]


def test_a_listener_that_fails_is_logged_and_harms_no_other(rig, caplog):
    rig, heard = rig(CHIP), []
    leave = rig.device.subscribe(lambda reports: 1 / 0)
    rig.device.subscribe(heard.append)
    rig.send("channel_1", state="ON")
    leave()
    assert (len(heard), caplog.messages) == (1, ["A listener of 'Chip 0' failed"])
    caplog.clear()


def test_warnings_of_lacking_effects_end_at_200(rig, caplog):
    rig = rig("3193")
    for number in range(205):
        rig.device.command("channel_1", {"effect": f"E{number}"})
    assert len(caplog.messages) == 200


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("light/channel_1", "ON", "light/channel_1"),
        ("active_notifications", 1, "setting"),
        ("dismiss_notification", "PRESS", "dismiss_notifications"),
        ("dismiss_notifications", "ON", "does not press a button"),
        ("dismiss_notifications", True, "does not press a button"),
        ("effect_speed", 501, "effect_speed: "),
    ],
)
def test_what_cannot_be_set_is_refused(rig, key, value, message):
    with pytest.raises(CommandError, match=message):
        rig(CHIP).set(key, value)


@pytest.mark.parametrize(
    ("outputs", "message"),
    [(0, "from 1 to 16"), ([1, 17], "from 1 to 16"), (9, "'Bell', not an"), ([1, 16], "'Relay'")],
)
def test_only_leds_can_be_identified(rig, outputs, message):
    pins = {
        "inputs": [{"name": "Bell", "channel": 9}],
        "outputs": [{"name": "Relay", "channel": 16}],
    }
    with pytest.raises(CommandError, match=message):
        rig("3216", **pins).device.identify(outputs, 1, blink=True)


@pytest.mark.parametrize("blink", [False, True])
@pytest.mark.parametrize("end", ["end_hold", "stop"])
def test_ending_a_hold_leaves_a_blinking_identify_and_a_stop_ends_both(rig, blink, end):
    rig = rig(CHIP)
    rig.send("channel_1", state="ON")
    rig.device.identify(2, 60, blink=blink)
    rig.run(0.05)
    rig.stop() if end == "stop" else rig.device.end_hold()
    rig.run(0.05)
    assert (rig.out(1), rig.out(2) > 0) == (approx(FULL[CHIP]), blink and end != "stop")


def sample_late(rig, count, *outputs):
    """Sample every 0.11 s, with a worker that wakes late, as it does on a real clock."""
    seen = []
    for _ in range(count):
        rig.now += 0.11
        rig.run(0)
        seen.append(rig.out(*outputs))
    return seen


def test_identify_blinks_by_itself_and_an_effect_goes_on_beside_it(rig):
    rig = rig(CHIP, poll_interval=86400)
    rig.device.identify(2, 60, blink=True)
    assert [bool(each) for each in sample_late(rig, 6, 2)] == [1, 1, 0, 0, 0, 1]
    rig.send("channel_1", effect="Breathe")
    rig.run(1)
    assert len(set(rig.sample(0.4, 1))) > 15


def test_identify_shows_over_stored_frames_which_then_go_on(rig):
    rig = rig("3216")
    rig.action("play_frames", frames=[{"channel_1": 255}])
    rig.device.identify(2, 0.2, blink=False)
    rig.run(0.1)
    assert (rig.out(1), rig.out(2) > 0) == (0, True)
    rig.run(0.2)
    assert rig.out(1, 2) == approx((FULL["IS31FL3216"], 0))
    rig.set("outputs", "off")
    assert rig.out(1, 2) == (0, 0)


@pytest.fixture
def limited(rig):
    lights = [{"name": "Shelf", "channels": "1-6"}, {"name": "Sign", "channels": "7-12"}]
    return rig("3207", lights=lights, r_ext=3300, max_total_current=40, poll_interval=86400)


def test_under_a_budget_a_steady_light_stays_steady_beside_identify(limited):
    limited.send("shelf", state="ON")
    limited.device.identify(range(7, 19), 5, blink=True)
    limited.run(0.05)
    assert limited.out(7) > 0
    shelf, sign = zip(*sample_late(limited, 9, 1, 7), strict=True)
    assert (len(set(shelf)), len(set(sign))) == (1, 2)


@pytest.mark.parametrize("cover", ["identify", "test_leds"])
def test_a_covered_effect_takes_nothing_of_the_budget_from_its_cover(limited, cover):
    limited.send("sign", effect="Blink")
    limited.run(0.6)
    if cover == "identify":
        limited.device.identify(1, 5, blink=False)
    else:
        limited.device.set("test_leds", "PRESS")
    limited.run(0.005)
    assert limited.out(1) == approx(PEAK["IS31FL3207"] / 16, rel=0.05)


def test_stored_frames_follow_the_budget_when_the_current_is_raised(rig):
    lights = [{"name": "All", "channels": "1-8"}]
    rig = rig("3216", lights=lights, max_current=40, max_total_current=100)
    rig.set("output_current", "10 mA")
    rig.action("play_frames", frames=[{"All": 255}])
    rig.set("output_current", "40 mA")
    assert 90 < sum(rig.chip.currents()) <= 100


def test_a_setting_that_changes_no_frame_does_not_rewind_them(rig):
    rig = rig("3216")
    rig.action("play_frames", frames=[{"channel_1": 255}, {"channel_2": 255}], delay=1)
    rig.run(1.2)
    rig.set("effect_speed", 50)
    assert rig.out(1, 2) == approx((0, FULL["IS31FL3216"]))
    rig.action("play_frames", frames=[{"channel_1": 255}, {"channel_2": 255}])
    assert rig.out(1, 2) == approx((FULL["IS31FL3216"], 0))


@pytest.mark.parametrize("cover", [None, "notification", "outputs"])
def test_a_stream_that_cannot_be_seen_wakes_nothing(socket_enabled, rig, cover):
    rig = rig(CHIP, ddp_port=free_udp_port(), ddp_listen="127.0.0.1")
    rig.send("channel_1", effect="Stream")
    if cover == "notification":
        rig.action("notify", light="channel_1")
    elif cover == "outputs":
        rig.set("outputs", "off")
    worker, woken = rig.controller.workers["sim"], []
    worker.wake = lambda: woken.append(1)
    assert rig.device.stream(StreamFrame(bytes([9] * 108), 3))
    assert (bool(woken), rig.device.waiting_since <= rig.now) == (not cover, not cover)


@pytest.mark.parametrize("call", ["command", "stream", "set"])
def test_a_change_waits_from_the_time_of_the_first_that_is_not_shown(socket_enabled, rig, call):
    """Otherwise a chip that gets many would lose its turn on a busy bus each time."""
    rig = rig(CHIP, ddp_port=free_udp_port(), ddp_listen="127.0.0.1")
    rig.send("channel_1", effect="Stream")
    data = {"command": ("channel_2", ON), "set": ("effect_speed", 50)}
    first = rig.now
    for _ in range(2):
        getattr(rig.device, call)(*data.get(call, [StreamFrame(bytes([9] * 108), 3)]))
        rig.now += 0.1
    assert rig.device.waiting_since == first


def test_simulated_buses_share_the_hosts_pins(rig):
    rig = rig(chips=[{"model": CHIP, "sdb_pin": 4}, {"model": CHIP, "bus": "sim2", "sdb_pin": 4}])
    rig.devices[1].command("channel_1", ON)
    rig.run(0.02)
    assert rig.chips[1].currents()[0] == approx(FULL[CHIP])

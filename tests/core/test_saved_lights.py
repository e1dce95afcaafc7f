"""What a restart keeps of lights, pins and frames, also after an edit or with a damaged state."""

import pytest
from pytest import approx

from is31fl.light.stream import StreamFrame
from tests.support.datasheets import FULL, PEAK
from tests.support.ddp import free_udp_port

CHIP = "IS31FL3236A"
WIDTHS = {"mono": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}


def lamp(kind="rgb", pixels=1, **keys):
    return {"name": "Lamp", "type": kind, "channels": f"1-{WIDTHS[kind] * pixels}", **keys}


def state(rig):
    return rig.value("light/lamp")


@pytest.mark.parametrize(
    ("old", "color", "new", "kept"),
    [
        ("rgbw", [0, 0, 0, 90], "rgb", (90, 90, 90)),
        ("rgbw", [10, 0, 30, 90], "rgb", (10, 0, 30)),
        ("rgbww", [0, 0, 0, 40, 90], "rgb", (90, 90, 90)),
        ("rgbww", [10, 20, 30, 90, 40], "rgbw", (10, 20, 30, 90)),
        ("rgbw", [10, 20, 30, 90], "rgbww", (10, 20, 30, 90, 90)),
        ("rgb", [10, 20, 30], "rgbw", (10, 20, 30, 0)),
        ("rgbw", [10, 20, 30, 90], "mono", (255,)),
    ],
)
def test_a_colour_is_kept_as_far_as_a_new_type_can_show_it(rig, old, color, new, kept):
    rig = rig(CHIP, lights=[lamp(old)])
    rig.send("lamp", color=color, brightness=77)
    rig.restart(lights=[lamp(new)])
    assert state(rig)[:4] == (True, 77, kept, None)


@pytest.mark.parametrize(
    ("old", "pixel", "new", "kept"),
    [
        ("rgb", [10, 90, 30], "mono", (90,)),
        ("rgbw", [10, 20, 30, 90], "cct", (90, 90)),
        ("cct", [40, 90], "rgb", (90, 90, 90)),
        ("cct", [40, 90], "rgbw", (90, 90, 90, 90)),
        ("mono", 90, "rgb", (90, 90, 90)),
    ],
)
def test_a_pixel_whose_colour_no_longer_fits_keeps_how_bright_it_was(rig, old, pixel, new, kept):
    rig = rig(CHIP, lights=[lamp(old, 2)])
    rig.action("set_pixels", light="lamp", pixels=[pixel, pixel])
    rig.restart(lights=[lamp(new, 3)])
    assert state(rig).pixels == (kept, kept, (0,) * len(kept))


def test_a_colour_temperature_becomes_a_colour_on_a_light_that_has_none(rig):
    rig = rig(CHIP, lights=[lamp("rgbww")])
    rig.send("lamp", color_temp_kelvin=2700)
    rig.restart()
    assert state(rig).kelvin == 2700
    rig.restart(lights=[lamp("rgb")])
    red, green, blue = state(rig).color
    assert (state(rig).kelvin, red, red > green > blue > 0) == (None, 255, True)


@pytest.mark.parametrize("kind", ["cct", "rgbww", "rgb"])
def test_a_restart_changes_no_state(rig, kind):
    rig = rig(CHIP, lights=[lamp(kind, 2)])
    for change in (
        lambda: None,
        lambda: rig.send(
            "lamp", brightness=9, **{"color_temp_kelvin": 3000} if kind != "rgb" else {}
        ),
        lambda: rig.action("progress", light="lamp", percent=30, color="red"),
        lambda: rig.action("set_pixels", light="lamp", pixels=[0, 80]),
        lambda: rig.send("lamp", effect="Blink"),
        lambda: rig.action("progress", light="lamp", percent=0),
        lambda: rig.send("lamp", state="OFF"),
    ):
        change()
        before = state(rig)
        rig.restart()
        assert state(rig) == before


@pytest.mark.parametrize(
    ("effect", "action", "data"),
    [("Pixels", "set_pixels", {"pixels": [0, 80]}), ("Progress", "progress", {"percent": 30})],
)
def test_a_pattern_is_saved_once_and_not_under_its_effects_name(rig, effect, action, data):
    rig = rig(CHIP, lights=[lamp("mono", 2)])
    rig.action(action, light="lamp", transition=0, **data)
    saved = rig.device.snapshot()["lights"]["lamp"]
    assert set(saved) == {"on", "brightness", "color", effect.lower()}


@pytest.mark.parametrize(
    ("saved", "on"),
    [
        ({}, False),
        ({"effect": "Blink"}, True),
        ({"pixels": [[9, 0, 0]]}, True),
        ({"kelvin": 3000}, True),
    ],
)
def test_a_saved_black_is_off_only_where_it_would_show(rig, saved, on):
    rig = rig(CHIP, lights=[lamp("rgbww")], start=False)
    rig.stored = {"chip_0": {"lights": {"lamp": {"on": True, "color": [0] * 5, **saved}}}}
    rig.start()
    assert (state(rig).on, state(rig).color) == (on, (255,) * 5)


@pytest.mark.parametrize("pixels", [[], "12", 7, {"r": 1}, [["x"]]])
def test_nonsense_for_a_pattern_leaves_a_steady_light(rig, pixels):
    rig = rig(CHIP, lights=[lamp("mono", 2)], start=False)
    rig.stored = {"chip_0": {"lights": {"lamp": {"on": True, "pixels": pixels}}}}
    rig.start()
    assert rig.out(1, 2) == approx((FULL[CHIP],) * 2)


@pytest.mark.parametrize("model", ["3199", CHIP])
def test_a_breaths_own_times_are_kept_only_by_a_chip_that_breathes(rig, model):
    rig = rig("3196A", lights=[lamp()])
    rig.action("breathe", light="lamp", rise=0.26, hold=0.52)
    before = state(rig).breath
    rig.stop()
    rig.configure([{"model": model, "lights": [lamp()]}])
    rig.start()
    assert (state(rig).effect, state(rig).breath) == (
        "Breathe",
        before if model == "3199" else None,
    )


@pytest.mark.parametrize(
    ("stream", "codes"),
    [
        ({"data": "102030", "width": 3}, [16, 32, 48, 0, 0, 0]),
        ({"data": "10203000" * 9, "width": 4}, [16, 32, 48] * 2),
        ({"data": "10203040", "width": 0}, [16, 32, 48, 64, 0, 0]),
        ({"data": "102030", "width": 2}, [255] * 6),
        ({"data": "zz", "width": 3}, [255] * 6),
        ({"width": 3}, [255] * 6),
        ({"data": "102030"}, [255] * 6),
    ],
)
def test_a_saved_stream_frame_is_cut_to_the_light_or_passed_over(
    socket_enabled, rig, stream, codes
):
    keys = {"ddp_port": free_udp_port(), "ddp_listen": "127.0.0.1"}
    rig = rig(CHIP, lights=[lamp(pixels=2)], start=False, **keys)
    rig.stored = {
        "chip_0": {"lights": {"lamp": {"on": True, "effect": "Stream", "stream": stream}}}
    }
    rig.start()
    assert rig.out(*range(1, 7)) == approx([code * PEAK[CHIP] / 256 for code in codes])


def test_a_running_effect_or_stream_gives_nothing_new_to_save(socket_enabled, rig):
    rig = rig(CHIP, ddp_port=free_udp_port(), ddp_listen="127.0.0.1")
    rig.send("channel_1", effect="Stream")
    rig.send("channel_2", effect="Blink")
    rig.action("notify", light="channel_3", effect="Blink")
    rig.action("notify", light="channel_4", duration=60)
    rig.saves.clear()
    rig.device.stream(StreamFrame(bytes([9] * 108), 3))
    rig.run(0.7)
    assert rig.saves == []


@pytest.mark.parametrize("was", [True, False])
@pytest.mark.parametrize("power_on", ["restore", "on", "off"])
@pytest.mark.parametrize("how", ["restart", "reload"])
def test_power_on_applies_at_a_restart_and_not_at_a_reload(rig, how, power_on, was):
    relay = {"name": "Relay", "channel": 16, "power_on": power_on}
    rig = rig("3216", outputs=[relay], lights=[lamp(power_on=power_on)])
    rig.set("gpio_relay", was)
    rig.send("lamp", **{"effect": "Blink"} if was else {"state": "OFF"})
    getattr(rig, how)()
    restored = how == "reload" or power_on == "restore"
    on = was if restored else power_on == "on"
    assert (rig.chip.gpio_level(16), state(rig).on) == (on, on)
    assert state(rig).effect == ("Blink" if was and restored else None)


def test_power_on_applies_to_a_light_that_a_reload_adds(rig):
    rig = rig(CHIP, lights=[{"name": "Old", "channels": 9}])
    rig.unload()
    rig.configure([{"model": CHIP, "lights": [lamp(power_on="on")]}])
    rig.load()
    assert state(rig).on


@pytest.mark.parametrize(
    ("power_on", "framed", "plays"),
    [("off", "lamp", False), ("off", "dot", True), ("on", "lamp", True)],
)
def test_only_a_light_of_theirs_that_starts_off_keeps_frames_from_playing(
    rig, power_on, framed, plays
):
    rig = rig("3216", lights=[lamp(power_on=power_on), {"name": "Dot", "channels": 4}])
    rig.action("play_frames", frames=[{framed: 255}, {}])
    rig.restart()
    assert rig.value("frame_mode") == ("Auto frame play" if plays else "Normal")


def test_frames_are_dropped_by_a_chip_that_cannot_store_them(rig):
    rig = rig("3216", lights=[lamp()])
    rig.action("play_frames", frames=[{"lamp": "red"}])
    rig.stop()
    rig.configure([{"model": CHIP, "lights": [lamp()]}])
    rig.start()
    assert rig.device.snapshot()["frames"] == []


def test_the_state_of_a_pin_outlasts_its_absence(rig):
    relay = {"name": "Relay", "channel": 16}
    rig = rig("3216", outputs=[relay])
    rig.set("gpio_relay", "ON")
    rig.restart(outputs=[])
    rig.restart(outputs=[relay])
    assert rig.chip.gpio_level(16) is True


def test_only_settings_that_were_changed_are_saved(rig):
    rig = rig(CHIP, settings={"effect_speed": 50})
    rig.set("outputs", "off")
    rig.restart()
    assert rig.device.snapshot()["settings"] == {"outputs": {"value": False, "configured": None}}


def test_a_stop_saves_the_state_from_before_on_exit(rig):
    rig = rig(CHIP, lights=[lamp()], on_exit="off")
    rig.set("outputs", "on")
    rig.send("lamp", state="ON")
    rig.watch()
    rig.reload()
    assert rig.seen(1) == approx([FULL[CHIP]])
    rig.restart()
    assert rig.seen(1) == approx([FULL[CHIP], 0, FULL[CHIP]])


def test_a_saved_setting_that_an_edit_rules_out_costs_no_other(rig):
    rig = rig("3196A")
    rig.set("breathing_mark", "OUT1")
    rig.set("effect_speed", 200)
    rig.restart(settings={"cascade_role": "Follower"})
    assert (rig.value("breathing_mark"), rig.value("effect_speed")) == ("Off", 200)


@pytest.mark.parametrize(
    "damage", [{"lights": 7}, {"lights": {}}, {"light_outputs": 7}, {"light_outputs": ["lamp"]}]
)
def test_a_renamed_light_starts_afresh_from_a_damaged_state(rig, damage):
    rig = rig(CHIP, lights=[lamp()])
    rig.send("lamp", state="ON")
    rig.stop()
    rig.stored["chip_0"] |= damage
    rig.configure([{"model": CHIP, "lights": [lamp(name="New")]}])
    rig.start()
    assert (rig.device.available, rig.out(1)) == (True, 0)

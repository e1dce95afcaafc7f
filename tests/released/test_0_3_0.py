"""What users of release 0.3.0 have: it must keep working, so never edit the folder `v0.3.0`.

Its JSON files were written by commit df0ca9f. The config entries come from the forms, filled in
as `is31fl.yaml` is, and the last is that of the bridges. Both front ends were then given the same
commands, and stopped some seconds later:

- Desk: Sunrise and Sunset are early in fades of half an hour, and Stairs is halfway through a Wipe.
  Tank is in the blue hour of Day, and Timer in the first step of Countdown. Ring has pixels, Bar
  has a progress bar, and Pair is off; each also remembers what it had before. Mail and Doorbell
  are on. Spot has two ad-hoc notifications, the higher with Day. Gauge has one with a duration.
- Panel: Test LEDs found OUT5 open. Screen is red, and holds a green frame of the stream.
- Badge: Logo breathes with times of its own.
- Sign: the chip plays a red and a blue frame.

That release saved no time of day. So its fades and the effects that have an end open at their
ends, and its notifications with a duration are over, as at a restart of 0.3.0 itself.
"""

from homeassistant.config_entries import ConfigEntryState
from pytest import approx

from tests.support.datasheets import FULL, SELECTS, pixels
from tests.support.ddp import packet, udp_socket
from tests.support.home_assistant import call, lit, state_is, until
from tests.support.released import ROOT, Release, shows

RELEASE = Release("0.3.0")
DESK = "IS31FL3236A"
RED, GREEN, BLUE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
YELLOW, CYAN, MAGENTA = (255, 255, 0), (0, 255, 255), (255, 0, 255)
FAULTS = "Eyes, pixel 1, green (OUT5): open"
EFFECTS = {
    ("desk", "tank"): "Day",
    ("desk", "timer"): "Countdown",
    ("desk", "stairs"): "Wipe",
    ("desk", "ring"): "Pixels",
    ("desk", "bar"): "Progress",
    ("panel", "screen"): "Stream",
    ("badge", "logo"): "Breathe",
}
REMEMBERED = {"ring": "Progress", "bar": "Pixels", "pair": "Pixels"}


async def assert_restored(chips, ddp_port):
    desk, panel, badge, sign = (chips[name] for name in ("desk", "panel", "badge", "sign"))
    await shows(desk, 1, pixels(DESK, MAGENTA, 0, brightness=200))  # Sunrise and Sunset
    await shows(desk, 5, pixels(DESK, BLUE))  # Tank
    await shows(desk, 8, pixels(DESK, *[255] * 6))  # Stairs
    await shows(desk, 14, pixels(DESK, BLUE, RED))  # Ring, which is reversed.
    await shows(desk, 20, pixels(DESK, 255, 0, 0, 0))  # Bar
    await shows(desk, 24, pixels(DESK, YELLOW))  # Door
    await shows(desk, 27, pixels(DESK, BLUE))  # Spot
    await shows(desk, 30, pixels(DESK, 255, 0))  # Whites
    await shows(desk, 32, pixels(DESK, 100, 0, 0, 0, 0))  # Timer, Gauge and Pair
    for red in (5, 27):  # Had Day begun anew, Tank or Spot would have been red first.
        assert not any(currents[red - 1] for _, currents in list(desk.history))
    register, mask, bits = SELECTS[DESK]["pwm_frequency"]["22 kHz"]
    assert desk.register(register) & mask == bits

    await until(lambda: lit(badge) == [1, 2, 3])
    assert badge.register(0x1A) == 0x70  # A rise and a fall of 0.26 s, and a hold of 16.64 s.
    for channel in (1, 3):
        await until(lambda channel=channel: lit(sign) == [channel])

    full = FULL["IS31FL3207"]
    await shows(panel, 1, (0, full, 0))
    with udp_socket() as sender:

        def follows_the_stream():
            sender.sendto(packet(RED + BLUE), ("127.0.0.1", ddp_port))  # It starts at the fourth.
            return panel.currents()[:3] == approx((0, 0, full))

        await until(follows_the_stream)


async def assert_remembered(desk):
    """With the effects of `REMEMBERED`, and Spot's top notification gone, older looks are back."""
    await shows(desk, 14, pixels(DESK, DARK, CYAN))  # Ring
    await shows(desk, 20, pixels(DESK, 0, 255, 0, 255))  # Bar
    await shows(desk, 27, pixels(DESK, CYAN, brightness=180))  # Spot
    await shows(desk, 35, pixels(DESK, 0, 255))  # Pair


async def test_the_state_file_opens_whole(upgraded, ddp_port):
    running, watcher = upgraded
    await assert_restored(running.chips, ddp_port)
    for (chip, light), effect in EFFECTS.items():
        watcher.wait_json(f"{ROOT}/{chip}/light/{light}", state="ON", effect=effect)
    watcher.wait_json(f"{ROOT}/desk/light/sunrise", state="ON", brightness=200)
    watcher.wait_json(f"{ROOT}/desk/light/sunset", state="OFF")
    watcher.wait(f"{ROOT}/desk/notification_mail", "ON")
    watcher.wait(f"{ROOT}/desk/notification_doorbell", "OFF")
    watcher.wait(f"{ROOT}/desk/active_notifications", "3")
    watcher.wait(f"{ROOT}/panel/faulty_leds", FAULTS)

    watcher.send(f"{ROOT}/desk/action/dismiss", {"light": "spot", "id": "tide"})
    for light, effect in REMEMBERED.items():
        watcher.send(f"{ROOT}/desk/light/{light}/set", {"effect": effect})
    await assert_remembered(running.chips["desk"])


async def test_the_state_file_follows_a_renamed_light_and_effect(
    hass, broker, tmp_path, monkeypatch, ddp_port, expected_complaints
):
    expected_complaints.append("takes over its saved state")
    edits = {"name: Tank": "name: Reef", "name: Day": "name: Tropics"}
    async with RELEASE.bridge(hass, broker, tmp_path, monkeypatch, ddp_port, edits=edits) as both:
        running, watcher = both
        watcher.wait_json(f"{ROOT}/desk/light/reef", state="ON", effect="Tropics")
        await assert_restored(running.chips, ddp_port)


async def test_every_topic_and_unique_id_stays(upgraded):
    _, watcher = upgraded
    await RELEASE.assert_topics_and_unique_ids_stay(watcher)


async def test_the_config_entries_and_their_stores_open_whole(hass, hass_storage, ddp_port):
    chips = await RELEASE.set_up_entries(hass, hass_storage, ddp_port)
    entries = hass.config_entries.async_entries("is31fl")
    assert [entry.state for entry in entries] == [ConfigEntryState.LOADED] * 5
    await assert_restored(chips, ddp_port)
    for (chip, light), effect in EFFECTS.items():
        await state_is(hass, f"light.{chip}_{light}", "on", effect=effect)
    await state_is(hass, "light.desk_sunrise", "on", brightness=200, rgb_color=MAGENTA)
    await state_is(hass, "light.desk_sunset", "off")
    await state_is(hass, "light.desk_whites", "on", color_temp_kelvin=6500)
    await state_is(hass, "switch.desk_mail", "on")
    await state_is(hass, "switch.desk_doorbell", "off")
    await state_is(hass, "sensor.desk_active_notifications", "3")
    await state_is(hass, "sensor.panel_faulty_leds", FAULTS)

    await call(hass, "is31fl.dismiss", "light.desk_spot", id="tide")
    for light, effect in REMEMBERED.items():
        await call(hass, "light.turn_on", f"light.desk_{light}", effect=effect)
    await assert_remembered(chips["desk"])


def test_a_library_script_sees_the_same():
    seen = RELEASE.run_script()
    assert seen.pop("Pixels") == approx(pixels(DESK, BLUE, RED))
    assert seen.pop("Progress") == approx(pixels(DESK, DARK, GREEN))
    # Closing ends the Wipe and the fade at their targets, and drops the timed notification.
    assert seen.pop("closed") == approx(pixels(DESK, 255, 255, 255, 255, 0))
    assert seen == {"active": [1, 0], "target": 255, "outputs": 18}

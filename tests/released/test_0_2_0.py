"""What users of release 0.2.0 have: it must keep working, so never edit the folder `v0.2.0`.

Its JSON files were written by commit 73f0779. The config entries come from the forms, filled in
as `is31fl.yaml` is. Both front ends were then given the same commands, and stopped:

- Desk: pixels on Ring, a progress bar on Bar, and own effects on Strip, Pair and Twins. Every
  declared notification is on. Lamp has an ad-hoc one with no colour, and Spot one with an effect.
- Panel: Test LEDs found OUT5 open and OUT9 shorted. Screen is red, and follows the stream.
- Shelf: all outputs are on, which is more than its budget.
- PiGlow: Red is on, Blue has pixels, and Green has a progress bar.

The effects "Wipe", "Pixels" and "progress", the light "Active notifications" and the notification
"Dismiss notifications" are the user's own. They keep their names, whatever is built in.
"""

import pytest
from pytest import approx

from tests.support.datasheets import FULL, PEAK, pixels, shares
from tests.support.ddp import packet, udp_socket
from tests.support.home_assistant import call, state_is, until
from tests.support.released import ROOT, Release, shows

RELEASE = Release("0.2.0")
DESK = "IS31FL3236A"
RED, GREEN, BLUE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
YELLOW, CYAN, MAGENTA = (255, 255, 0), (0, 255, 255), (255, 0, 255)
BUDGET = 100
FAULTS = "Eyes, pixel 1, green (OUT5): open; Eyes, pixel 2, blue (OUT9): shorted"
OWN_EFFECTS = {"strip": "Wipe", "pair": "progress", "twins": "Pixels"}
# The doorbell has a duration, so a restart ends it.
SWITCHES = {"mail": "on", "dismiss_notifications": "on", "busy": "on", "doorbell": "off"}
SPOTS_NOTIFICATION = "4c3aea1d"  # The id that `notify` made up, which an automation may hold.


@pytest.fixture
def expected_complaints():
    return ["takes the place of the built-in"]


def piglow_with(*channels):
    return [FULL["SN3218"] * (channel in channels) for channel in range(1, 19)]


def assert_fills_the_budget(total):
    """It is within two PWM steps, on each of the 18 outputs, of the limit."""
    assert BUDGET - 2 * 18 * PEAK["IS31FL3208A"] / 256 < total <= BUDGET


async def assert_restored(chips, ddp_port):
    desk, panel, shelf, piglow = (chips[name] for name in ("desk", "panel", "shelf", "piglow"))
    await shows(desk, 1, pixels(DESK, RED, GREEN, DARK, brightness=200))  # Ring
    await shows(desk, 10, pixels(DESK, 255, 255, 0, 0))  # Bar
    await shows(desk, 14, pixels(DESK, YELLOW, YELLOW), pixels(DESK, CYAN, CYAN))  # Strip
    await shows(desk, 20, pixels(DESK, 255))  # Active notifications
    await shows(desk, 21, pixels(DESK, GREEN), pixels(DESK, GREEN, brightness=100))  # Door
    await shows(desk, 24, pixels(DESK, MAGENTA))  # Lamp: its own colour, at full brightness.
    await shows(desk, 27, pixels(DESK, RED), pixels(DESK, BLUE))  # Spot
    await shows(desk, 30, pixels(DESK, 200, 200), pixels(DESK, 150, 150))  # Pair
    await shows(desk, 32, pixels(DESK, 255, 255), pixels(DESK, 100, 100))  # Twins
    await shows(desk, 34, pixels(DESK, 180, 0, 0))  # Tip, and the two free outputs.

    await shows(piglow, 1, piglow_with(7, 18, 1, 5, 15, 6, 14))

    await until(lambda: all(shelf.currents()))
    assert len(set(shelf.currents())) == 1
    assert_fills_the_budget(sum(shelf.currents()))

    full = FULL["IS31FL3207"]
    await shows(panel, 1, (full, *[0] * 17))
    with udp_socket() as sender:

        def follows_the_stream():
            sender.sendto(packet(BLUE), ("127.0.0.1", ddp_port))
            return panel.currents()[:3] == approx((0, 0, full))

        await until(follows_the_stream)


async def assert_uncovered(desk):
    """With the top notification of Door, Lamp and Spot gone, what was beneath it shows."""
    await shows(desk, 21, pixels(DESK, BLUE))
    dimmed = [FULL[DESK] * share for share in shares(*MAGENTA, brightness=60)]
    await until(lambda: desk.currents()[23:26] == approx(dimmed, rel=0.02))
    await shows(desk, 27, DARK)


async def test_the_state_file_opens_whole(upgraded, ddp_port):
    running, watcher = upgraded
    await assert_restored(running.chips, ddp_port)
    for light, effect in OWN_EFFECTS.items():
        watcher.wait_json(f"{ROOT}/desk/light/{light}", state="ON", effect=effect)
    watcher.wait_json(f"{ROOT}/desk/light/active_notifications", state="ON")
    watcher.wait_json(f"{ROOT}/desk/light/ring", state="ON", brightness=200)
    watcher.wait_json(f"{ROOT}/desk/light/lamp", state="ON", brightness=60)
    watcher.wait_json(f"{ROOT}/desk/light/door", state="OFF")
    for switch, state in SWITCHES.items():
        watcher.wait(f"{ROOT}/desk/notification_{switch}", state.upper())
    watcher.wait(f"{ROOT}/panel/faulty_leds", FAULTS)
    for sensor, channel in (("open_led", 5), ("shorted_led", 9)):
        watcher.wait(f"{ROOT}/panel/{sensor}", "ON")
        watcher.wait_json(f"{ROOT}/panel/{sensor}/attributes", channels=[channel], untested=[])

    watcher.send(f"{ROOT}/desk/notification_dismiss_notifications/set", "OFF")
    for light, identifier in (("lamp", "plain"), ("spot", SPOTS_NOTIFICATION)):
        watcher.send(f"{ROOT}/desk/action/dismiss", {"light": light, "id": identifier})
    await assert_uncovered(running.chips["desk"])
    watcher.send(f"{ROOT}/desk/light/ring/set", {"effect": "Wipe", "brightness": 255})
    await shows(running.chips["desk"], 1, pixels(DESK, *[YELLOW] * 3), pixels(DESK, *[CYAN] * 3))


async def test_every_topic_and_unique_id_stays(upgraded):
    _, watcher = upgraded
    await RELEASE.assert_topics_and_unique_ids_stay(watcher)


async def test_the_config_entries_and_their_stores_open_whole(hass, hass_storage, ddp_port):
    chips = await RELEASE.set_up_entries(hass, hass_storage, ddp_port)
    await assert_restored(chips, ddp_port)
    for light, effect in OWN_EFFECTS.items():
        await state_is(hass, f"light.desk_{light}", "on", effect=effect)
    await state_is(hass, "light.desk_ring", "on", brightness=200)
    await state_is(hass, "light.desk_lamp", "on", brightness=60, rgb_color=MAGENTA)
    await state_is(hass, "light.desk_door", "off")
    for switch, state in SWITCHES.items():
        await state_is(hass, f"switch.desk_{switch}", state)
    for entity_id, name in (
        ("light.desk_active_notifications", "Desk Active notifications"),
        ("switch.desk_dismiss_notifications", "Desk Dismiss notifications"),
    ):
        await state_is(hass, entity_id, "on", friendly_name=name)
    await state_is(hass, "sensor.panel_faulty_leds", FAULTS)
    await state_is(hass, "binary_sensor.panel_open_led", "on", channels=[5], untested=[])
    await state_is(hass, "binary_sensor.panel_shorted_led", "on", channels=[9], untested=[])

    await call(hass, "switch.turn_off", "switch.desk_dismiss_notifications")
    for light, identifier in (("lamp", "plain"), ("spot", SPOTS_NOTIFICATION)):
        await call(hass, "is31fl.dismiss", f"light.desk_{light}", id=identifier)
    await assert_uncovered(chips["desk"])
    await call(hass, "light.turn_on", "light.desk_ring", effect="Wipe", brightness=255)
    await shows(chips["desk"], 1, pixels(DESK, *[YELLOW] * 3), pixels(DESK, *[CYAN] * 3))


def test_a_library_script_sees_the_same(ddp_port):
    seen = RELEASE.run_script(ddp_port)
    assert seen.pop("piglow") == approx(piglow_with(7, 18, 1))
    effects = {"progress": MAGENTA, "Wipe": YELLOW}
    for step, color in (effects | {"declared": CYAN, "ad hoc": RED, "beneath": YELLOW}).items():
        assert seen.pop(step) == approx(pixels("IS31FL3235A", color, color, 255)), step
    total, estimate = seen.pop("budget")
    assert_fills_the_budget(total)
    assert estimate == approx(total, abs=0.05)
    assert seen.pop("stream") == approx([0, FULL["IS31FL3207"], 0])
    assert seen == {
        "rings": ["Red", "Orange", "Yellow", "Green", "Blue", "White"],
        "switch": [True, False],
        "notify": {"id": "alarm"},
        "dismiss": ["alarm", "dismiss_notifications"],
        "faulty_leds": "OK",
    }

"""Someone with only a bridge gets the actions, sends a notification, and dismisses it."""

import re

from playwright.sync_api import expect

from tests.support.mosquitto import eventually

SENSOR = "sensor.panel_active_notifications"


def panel_device(user):
    devices = user.websocket(type="config/device_registry/list")
    return next(each["id"] for each in devices if each["name"] == "Panel")


def confirm_the_bridge(user):
    user.see("Bridge hall")
    user.picture("discovered", phone=False, width=760, height=480)
    user.press(re.compile("^Add$"))
    user.see("Use actions on bridged lights")
    user.picture("confirm-bridge")
    user.press("Submit")
    user.press(re.compile("finish", re.IGNORECASE))


def notify(user):
    user.page.locator("ha-service-picker").click()
    user.scroll_to("Covers a light for a while").click()
    user.press("Add target")
    user.scroll_to("RGB 2").click()
    user.press("Perform action")


def see_it_counted_and_dismiss_it(user, server, panel):
    eventually(lambda: server.states()[SENSOR]["state"] == "1")
    assert [n for n, current in enumerate(panel.currents(), 1) if current] == [4, 5, 6]
    user.picture("action-notify", height=1300)
    user.open(f"/config/devices/device/{panel_device(user)}")
    row = user.page.locator("hui-sensor-entity-row").filter(has_text="Active notifications")
    expect(row).to_contain_text("1")
    user.picture("notification-counted", phone=False)
    row = user.page.locator("hui-button-entity-row").filter(has_text="Dismiss notifications")
    row.get_by_role("button", name="Press").click()
    eventually(lambda: server.states()[SENSOR]["state"] == "0" and not any(panel.currents()))


def pick_a_look(user, server):
    """Fill the rest of the form in, with its colour picker, list of effects and duration."""
    user.open("/config/tools/action")  # It remembers the last action.
    rows = user.page.locator("ha-service-control ha-settings-row")
    rows.filter(has_text="Default: the light's own").locator("ha-checkbox").click()
    user.page.locator("ha-selector-color_rgb input").fill("#0000ff")
    rows.filter(has_text="Default: steady").locator("ha-checkbox").click()
    user.page.locator("ha-selector-state").click()
    user.see("Candle")
    user.picture("action-notify-effects", phone=False)
    user.pick("Blink")
    rows.filter(has_text="until it is dismissed").locator("ha-checkbox").click()
    user.page.locator("ha-selector-duration input[name=seconds]").fill("3")
    user.page.keyboard.press("Tab")
    user.press("Perform action")
    (sent,) = eventually(lambda: server.states()[SENSOR]["attributes"]["notifications"])
    assert (sent["color"], sent["effect"], sent["duration"]) == ([0, 0, 255], "Blink", 3)
    eventually(lambda: server.states()[SENSOR]["state"] == "0")


def exclude_a_light(user):
    """Only the newest releases can take something out of a target."""
    for included in ({"device_id": panel_device(user)}, {"entity_id": "all"}):
        target = included | {"exclude": {"entity_id": "light.panel_rgb_3"}}
        call = {"domain": "is31fl", "service": "dismiss", "return_response": True}
        reached = user.websocket(type="call_service", target=target, **call)["response"]
        assert sorted(reached) == [f"light.panel_rgb_{n}" for n in (1, 2, 4, 5, 6)]

"""Using the chips: the example dashboard, device pages, actions, and the README's picture."""

from pathlib import Path

import yaml

from tests.browser.server import ROOT
from tests.support.datasheets import FULL
from tests.support.mosquitto import eventually

RINGS = ("red", "orange", "yellow", "green", "blue")


def open_dashboard(user, path, text):
    user.websocket(type="lovelace/dashboards/create", url_path=path, title="LEDs")
    user.websocket(type="lovelace/config/save", url_path=path, config=yaml.safe_load(text))
    user.open(f"/{path}")


def use_the_example(user, server, panel):
    def pick_color(tile, favourite):
        """Choose one of the colours that the light's dialog offers."""
        card = user.page.locator("hui-tile-card").nth(tile).locator("ha-card")
        card.click(position={"x": 150, "y": 25})
        user.page.locator("ha-favorite-color-button").nth(favourite).click()
        user.picture(f"light-dialog-{tile}", phone=False)
        user.page.keyboard.press("Escape")

    def pick_option(row, option):
        user.page.locator("hui-select-entity-row").nth(row).locator("ha-select").click()
        user.pick(option)

    def shows_color(entity_id, model, currents):
        color = server.states()[entity_id]["attributes"].get("rgb_color") or []
        wanted = [FULL[model] * (level / 255) ** 2.2 for level in color]
        close = all(abs(a - b) < 0.1 for a, b in zip(currents, wanted, strict=False))
        return len(set(color)) > 1 and close

    def first_pixel():
        green, red, blue = server.currents("Desk")[:3]
        return red, green, blue

    example = (ROOT / "examples/home-assistant/dashboard.yaml").read_text()
    for theirs, ours in (("ring", "mail"), ("left", "ring"), ("right", "strip"), ("shelf", "door")):
        example = example.replace(f"desk_{theirs}", f"desk_{ours}")
    open_dashboard(user, "my-leds", example)
    user.see("Open LED")
    pick_color(0, 4)
    eventually(lambda: shows_color("light.desk_ring", "IS31FL3236A", first_pixel()), first_pixel)
    pick_color(4, 7)
    eventually(lambda: shows_color("light.panel_rgb_1", "IS31FL3207", panel.currents()))
    pick_option(0, "3 kHz")
    eventually(lambda: server.diagnostics("Desk")["registers"].get("4Bh") == "00")
    pick_option(1, "4 kHz, 12-bit")
    eventually(lambda: panel.register(0x00) == 0x05)
    panel.open_outputs = {2}
    user.see("Problem")
    user.picture("example-dashboard", phone=False, height=530)


def visit_devices(user):
    for device in user.websocket(type="config/device_registry/list"):
        if device["name"] in ("Desk", "Panel"):
            user.open(f"/config/devices/device/{device['id']}")
            user.see(device["hw_version"])
            user.picture(f"device-{device['name'].lower()}", phone=False, width=760, height=1400)


def visit_actions(user):
    def open_action(name, text):
        user.open(f"/config/tools/action?service=is31fl.{name}")
        user.see(text)

    open_action("set_pixels", "Example: [red, gold")
    user.picture("action-set-pixels")
    open_action("play_frames", "Play frames")
    user.page.locator("ha-device-picker").click()
    user.see("Keys")
    assert not user.page.get_by_text("Desk", exact=True).filter(visible=True).count()
    user.picture("action-play-frames", phone=False)
    open_action("breathe", "Example: rise")
    user.press("Add target")
    user.see("Badge")
    user.picture("action-breathe", phone=False)


def show_off(user, server):
    """Light the chips as a home would, and take the README's picture."""
    for action, entity_id, data in (
        ("light/turn_on", "light.desk_ring", {"effect": "Rainbow", "rgb_color": [170, 60, 255]}),
        ("light/turn_on", "light.desk_strip", {"color_temp_kelvin": 3000, "brightness_pct": 70}),
        ("light/turn_on", "light.desk_washer", {"effect": "Breathe"}),
        ("light/turn_on", "light.desk_mail", {"brightness_pct": 60}),
        ("light/turn_on", "light.desk_door", {}),
        ("light/turn_on", [f"light.piglow_{ring}" for ring in RINGS], {"brightness_pct": 40}),
        ("switch/turn_on", "switch.desk_parcel", {}),
        ("select/select_option", "select.desk_pwm_frequency", {"option": "22 kHz"}),
    ):
        server.call(f"/api/services/{action}", {"entity_id": entity_id, **data})
    open_dashboard(user, "my-home", Path(__file__).with_name("home.yaml").read_text())
    user.see("Rainbow")
    assert not user.page.locator("hui-warning, hui-error-card").count()
    user.picture("dashboard", phone=False, width=1200, height=460)

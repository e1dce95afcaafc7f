"""What a new user does in the browser."""

import yaml

from tests.browser.server import ROOT, URL
from tests.support.datasheets import FULL
from tests.support.mosquitto import eventually


class Journey:
    def __init__(self, page, server, pictures):
        self.page, self.server, self.pictures = page, server, pictures

    def picture(self, name, height=900):
        self.page.set_viewport_size({"width": 1100, "height": height})
        self.page.wait_for_timeout(1200)  # Lets the frontend's animations end.
        self.page.screenshot(path=self.pictures / f"{name}.png")
        self.page.set_viewport_size({"width": 1100, "height": 900})

    def websocket(self, **message):
        script = "message => document.querySelector('home-assistant').hass.callWS(message)"
        return self.page.evaluate(script, message)

    def see(self, text):
        found = self.page.get_by_text(text).filter(visible=True).last
        found.wait_for()
        return found

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).last.click()

    def add_chip(self):
        """An IS31FL3236A named Desk, with twelve RGB lights."""
        self.page.goto(f"{URL}/config/integrations/dashboard/add?domain=is31fl")
        self.press("OK")
        self.see("Add an LED driver")
        self.page.locator("ha-selector-text input").fill("Desk")
        assert not self.page.get_by_text("IS31FL3196A").filter(visible=True).count(), "a guess"
        for index, option in ((0, "IS31FL3236A"), (2, "All RGB")):
            self.page.locator("ha-selector-select").nth(index).click()
            self.page.get_by_text(option, exact=True).filter(visible=True).last.click()
        self.picture("add-chip")
        self.press("Submit")
        self.see("0x3D (AD to SCL)").click()
        self.picture("address")
        self.press("Submit")
        eventually(lambda: "light.desk_rgb_12" in self.server.states())
        (entry,) = self.server.call("/api/config/config_entries/entry?domain=is31fl")
        self.entry = entry["entry_id"]

    def desk_currents(self):
        report = self.server.call(f"/api/diagnostics/config_entry/{self.entry}")
        return report["data"]["simulated_milliamps"], report["data"]["registers"]

    def visit_options(self, entry, *choices):
        for choice in choices:
            self.page.goto(f"{URL}/config/integrations/integration/is31fl")
            row = self.page.locator("ha-config-entry-row").filter(has_text=entry)
            row.get_by_role("button", name="Configure").click()
            self.see("Each change takes effect")
            if choice:
                self.see(choice).click()
            self.picture(f"options-{entry}-{choice or 'menu'}".lower().replace(" ", "-"))

    def visit_reconfigure(self, entry):
        self.page.goto(f"{URL}/config/integrations/integration/is31fl")
        row = self.page.locator("ha-config-entry-row").filter(has_text=entry)
        row.get_by_role("button", name="Menu").first.click()
        self.see("Reconfigure").click()
        self.see("Move the chip")
        self.picture("reconfigure")

    def visit_devices(self):
        for device in self.websocket(type="config/device_registry/list"):
            if device["manufacturer"] == "Lumissil":
                self.page.goto(f"{URL}/config/devices/device/{device['id']}")
                self.see("Lumissil")
                self.picture(f"device-{device['name'].lower()}", height=1400)

    def open_dashboard(self):
        example = (ROOT / "examples/home-assistant/dashboard.yaml").read_text()
        for number, name in enumerate(("left", "right", "ring", "shelf"), 1):
            example = example.replace(f"desk_{name}", f"desk_rgb_{number}")
        self.websocket(type="lovelace/dashboards/create", url_path="my-leds", title="LEDs")
        self.websocket(
            type="lovelace/config/save", url_path="my-leds", config=yaml.safe_load(example)
        )
        self.page.goto(f"{URL}/my-leds")
        self.see("Open LED")

    def pick_color(self, tile, favourite):
        """Choose one of the colours that the light's dialog offers."""
        self.page.locator("hui-tile-card").nth(tile).locator("ha-card").click(
            position={"x": 150, "y": 25}
        )
        self.page.locator("ha-favorite-color-button").nth(favourite).click()
        self.picture(f"light-dialog-{tile}")
        self.page.keyboard.press("Escape")

    def pick_option(self, row, option):
        self.page.locator("hui-select-entity-row").nth(row).locator("ha-select").click()
        self.page.get_by_text(option, exact=True).filter(visible=True).last.click()

    def shows_color(self, entity_id, model, currents):
        def matches():
            color = self.server.states()[entity_id]["attributes"].get("rgb_color") or []
            wanted = [FULL[model] * (level / 255) ** 2.2 for level in color]
            close = all(abs(a - b) < 0.1 for a, b in zip(currents(), wanted, strict=False))
            return len(set(color)) > 1 and close

        eventually(matches, currents)

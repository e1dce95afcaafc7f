"""The end-to-end run in a whole Home Assistant server. scripts/browser-test starts it."""

import json
import re
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.journey import Journey
from tests.browser.server import CLIENT, URL, home_assistant
from tests.support.bridges import RunningBridge, write_config
from tests.support.mosquitto import Mosquitto, eventually

PANEL = {"name": "Panel", "model": "IS31FL3207", "layout": "rgb", "poll_interval": 0.5}
FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]


def travel(journey, server, panel):
    journey.add_chip()
    print("Added a chip through the integration's forms")
    eventually(lambda: server.states().get("light.panel_rgb_6", {}).get("state") == "off")
    print("A bridged chip arrived by discovery")

    journey.open_dashboard()
    journey.pick_color(0, 4)
    journey.shows_color("light.desk_rgb_1", "IS31FL3236A", lambda: journey.desk_currents()[0])
    journey.pick_color(4, 7)
    journey.shows_color("light.panel_rgb_1", "IS31FL3207", panel.currents)
    journey.pick_option(0, "3 kHz")
    eventually(lambda: journey.desk_currents()[1].get("4Bh") == "00")
    journey.pick_option(1, "4 kHz, 12-bit")
    eventually(lambda: panel.register(0x00) == 0x05)
    print("Colours and selects from the dashboard reached the simulated outputs")

    panel.open_outputs = {2}
    journey.see("Problem")
    journey.picture("dashboard", height=530)

    for model in ("IS31FL3216", "IS31FL3196A"):
        flows = "/api/config/config_entries/flow"
        flow = f"{flows}/{server.call(flows, {'handler': 'is31fl'})['flow_id']}"
        server.call(flow, {"name": model[6:], "model": model, "bus": "sim", "layout": "rgb"})
        server.call(flow, {})
    journey.visit_options("Desk", "", "Add a light", "Edit a", "Remove", "Blink", "Chip options")
    journey.visit_options("3216", "Add an input", "Add an output", "Starting values")
    journey.visit_reconfigure("Desk")
    journey.visit_devices()


def main(python, pictures):
    pictures.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = Mosquitto(folder / "broker").start()
        stack.callback(broker.close)
        bridge = RunningBridge(write_config(folder, broker.port, [PANEL], state_file="state.json"))
        stack.callback(bridge.stop)
        stack.callback(shutil.copy, folder / "config/output", pictures / "home-assistant.log")
        server = stack.enter_context(home_assistant(python, folder / "config"))
        server.add_mqtt(broker.port)
        chromium = stack.enter_context(sync_playwright()).chromium
        browser = chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": 1100, "height": 900})
        login = server.tokens | {"hassUrl": URL, "clientId": CLIENT["client_id"]}
        login["expires"] = (time.time() + login["expires_in"]) * 1000
        page.add_init_script(
            f"localStorage.hassTokens = {json.dumps(json.dumps(login))};"
            "localStorage.dockedSidebar = '\"always_hidden\"'"
        )
        try:
            travel(Journey(page, server, pictures), server, bridge.chip)
        except BaseException:
            page.screenshot(path=pictures / "failure.png")
            raise
        version = server.call("/api/config")["version"]
    log = (pictures / "home-assistant.log").read_text()
    ours = re.findall(r".*(?:WARNING|ERROR).*(?:is31fl|mqtt).*", log)
    surprises = [line for line in ours if "has not been tested" not in line]
    assert not surprises, "\n".join(surprises)
    print(f"Passed on Home Assistant {version}. Pictures and its log are in {pictures}")


main(sys.argv[1], Path(sys.argv[2]))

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

from tests.browser import dashboard, pairing, set_up, wizard
from tests.browser.server import CLIENT, ROOT, URL, home_assistant
from tests.browser.user import User
from tests.support.bridges import RunningBridge, cli, write_config
from tests.support.mosquitto import Mosquitto, eventually
from tests.support.owner import HALLWAY

PANEL = {"name": "Panel", "model": "IS31FL3207", "layout": "rgb", "poll_interval": 0.5}
STAIRS = [
    {"name": "Bar", "type": "rgb", "channels": "1-18", "order": "bgr", "reverse": True},
    {"name": "Downlight", "type": "rgbw", "channels": "19-22"},
    {"name": "Whites", "type": "cct", "channels": "25-26", "order": "wc"},
    {"name": "Mail", "type": "mono", "channels": "27"},
    {"name": "Door", "type": "mono", "channels": "28"},
    {"name": "Washer", "type": "mono", "channels": "29"},
]
IN_DOCS = {
    "add-chip": "add-chip",
    "options": "options",
    "device-panel": "device",
    "dashboard": "dashboard",
    "discovered": "discovered",
    "wizard-look-stairs": "wizard-look",
    "wizard-group-stairs": "wizard-name",
}
FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]


def travel(user, server, panel):
    eventually(lambda: server.states().get("light.panel_rgb_6", {}).get("state") == "off")
    print("A bridged chip arrived by discovery")
    with user.task("Confirming the discovered bridge", most=3):
        pairing.confirm_the_bridge(user)
    with user.task("A notification on a bridged light", most=6, start="/config/tools/action"):
        pairing.notify(user)
    pairing.see_it_counted_and_dismiss_it(user, server, panel)
    pairing.pick_a_look(user, server)
    pairing.exclude_a_light(user)

    with user.task("A ring, a strip and four LEDs, with the wiring known", most=40):
        set_up.with_the_wiring_known(user)
    with user.task("The same with the wizard", most=60):
        wizard.find_the_lights(user, server, "Hall", wizard.DESK)
    known, found = (server.diagnostics(name)["options"]["lights"] for name in ("Desk", "Hall"))
    assert known == found
    assert [light["channels"] for light in found] == ["1-30", "31-32", "33", "34", "35", "36"]
    with user.task("A reversed bar, a downlight, two whites and three LEDs", most=45):
        wizard.find_the_lights(user, server, "Stairs", HALLWAY)
    found = server.diagnostics("Stairs")["options"]["lights"]
    assert [{key: light[key] for key in light.keys() - {"id"}} for light in found] == STAIRS, found
    with user.task("A PiGlow", most=6):
        set_up.add_a_piglow(user)
    assert "light.piglow_orange" in server.states()
    server.add_chip("Keys", "IS31FL3216")
    server.add_chip("Badge", "IS31FL3196A")
    set_up.add_notifications(user, server)
    set_up.visit_the_other_forms(user)

    dashboard.use_the_example(user, server, panel)
    print("Colours and selects from the dashboard reached the simulated outputs")
    dashboard.visit_actions(user)
    dashboard.show_off(user, server)
    dashboard.visit_devices(user)


def forget_the_bridge(server, bridge, path):
    def device():
        return server.call("/api/template", {"template": "{{ device_id('Panel') | tojson }}"})

    assert device()
    bridge.stop()
    assert cli("forget", "-c", path).returncode == 0
    eventually(lambda: device() is None)
    print("forget took the bridged chip away")


def main(python, pictures, update_docs):
    pictures.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = Mosquitto(folder / "broker").start()
        stack.callback(broker.close)
        path = write_config(folder, broker.port, [PANEL], state_file="state.json")
        bridge = RunningBridge(path)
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
            travel(User(page, pictures), server, bridge.chip)
        except BaseException:
            page.screenshot(path=pictures / "failure.png")
            raise
        forget_the_bridge(server, bridge, path)
        version = server.call("/api/config")["version"]
    log = (pictures / "home-assistant.log").read_text()
    ours = re.findall(r".*(?:WARNING|ERROR).*(?:is31fl|mqtt).*", log)
    surprises = [line for line in ours if "has not been tested" not in line]
    assert not surprises, "\n".join(surprises)
    for name, in_docs in IN_DOCS.items() if update_docs else ():
        shutil.copy(pictures / f"{name}.png", ROOT / f"docs/images/{in_docs}.png")
    print(f"Passed on Home Assistant {version}. Pictures and its log are in {pictures}")


main(sys.argv[1], Path(sys.argv[2]), "--update-docs" in sys.argv)

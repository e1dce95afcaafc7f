"""A new Home Assistant server, with the integration copied in as the Marketplace would copy it."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from tests.support.mosquitto import eventually

ROOT = Path(__file__).parents[2]
URL = "http://127.0.0.1:8123"
CLIENT = {"client_id": f"{URL}/"}


class Server:
    def __init__(self):
        self.tokens = {}

    def call(self, path, data=None, *, form=False):
        body = None if data is None else (urlencode if form else json.dumps)(data).encode()
        headers = {"Authorization": f"Bearer {self.tokens['access_token']}"} if self.tokens else {}
        with build_opener(ProxyHandler({})).open(Request(URL + path, body, headers)) as response:
            return json.load(response)

    def onboard(self):
        def answers():
            try:
                return self.call("/api/onboarding")
            except OSError:
                return None

        eventually(answers, seconds=300)  # A first start compiles all of Home Assistant.
        user = {"name": "Test", "username": "test", "password": "test", "language": "en"}
        code = self.call("/api/onboarding/users", user | CLIENT)["auth_code"]
        grant = {"grant_type": "authorization_code", "code": code}
        self.tokens = self.call("/auth/token", grant | CLIENT, form=True)
        for step in ("core_config", "analytics"):
            self.call(f"/api/onboarding/{step}", {})
        self.call("/api/onboarding/integration", CLIENT | {"redirect_uri": f"{URL}/"})
        eventually(lambda: self.call("/api/config")["state"] == "RUNNING")

    def add_mqtt(self, port):
        form = self.call("/api/config/config_entries/flow", {"handler": "mqtt"})
        data = {"broker": "127.0.0.1", "port": port}
        if any(field["name"] == "other_settings" for field in form["data_schema"]):
            data["other_settings"] = {"set_ca_cert": "off", "set_client_cert": False}
        done = self.call(f"/api/config/config_entries/flow/{form['flow_id']}", data)
        assert done["type"] == "create_entry", done

    def add_chip(self, name, model):
        flows = "/api/config/config_entries/flow"
        flow = f"{flows}/{self.call(flows, {'handler': 'is31fl'})['flow_id']}"
        self.call(flow, {"name": name, "model": model, "bus": "sim"})
        self.call(flow, {})

    def diagnostics(self, name):
        entries = self.call("/api/config/config_entries/entry?domain=is31fl")
        (entry,) = (each["entry_id"] for each in entries if each["title"] == name)
        return self.call(f"/api/diagnostics/config_entry/{entry}")["data"]

    def currents(self, name):
        return self.diagnostics(name)["simulated_milliamps"]

    def lit(self, name):
        return [channel for channel, current in enumerate(self.currents(name), 1) if current]

    def states(self):
        return {state["entity_id"]: state for state in self.call("/api/states")}


@contextmanager
def home_assistant(python, folder):
    shutil.copytree(ROOT / "custom_components", folder / "custom_components")
    (folder / "configuration.yaml").write_text("frontend:\nconfig:\ndiagnostics:\n")
    command = [python, "-P", Path(__file__).with_name("stand_in.py"), "-c", folder, "--skip-pip"]
    with (
        (folder / "output").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            server = Server()
            server.onboard()
            yield server
        finally:
            process.terminate()

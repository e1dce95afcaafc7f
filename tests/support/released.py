"""Open the files that a release wrote, which are in a folder of `tests/released`."""

import json
import shutil
import subprocess
import sys
from contextlib import asynccontextmanager
from pathlib import Path

from homeassistant.helpers import entity_registry as er
from pytest import approx
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.support.bridges import RunningBridge
from tests.support.home_assistant import chip_of, until
from tests.support.mosquitto import PATIENCE

ROOT = "is31fl/my-hall"
DDP_PORT = 4048  # In the files. Tests run side by side, so each puts a free port in its place.


def assert_holds(now, then, path):
    """All that `then` had is in `now`. Mappings and lists may have grown."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now.get(key), value, f"{path}/{key}")
    elif isinstance(then, list):
        assert [each for each in then if each not in now] == [], path
    else:
        assert now == then, path


async def shows(chip, first, *looks):
    """Wait for each look in turn, as currents from the output `first` on."""
    for look in looks:
        await until(
            lambda look=look: chip.currents()[first - 1 :][: len(look)] == approx(look),
            lambda look=look: f"{look} from OUT{first} on, in {chip.currents()}",
        )


class Release:
    def __init__(self, version):
        self.folder = Path(__file__).parents[1] / "released" / f"v{version}"

    def written(self, name):
        return json.loads((self.folder / f"{name}.json").read_text("utf-8"))

    @asynccontextmanager
    async def bridge(self, hass, broker, tmp_path, monkeypatch, ddp_port=None, *, edits=None):
        """Run the bridge on the old file and the old state file. Give it, and a watcher.

        `edits` has texts of the file, each with what its owner has put in its place.
        """
        monkeypatch.setenv("IS31FL_MQTT_PORT", str(broker.port))
        monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
        shutil.copy(self.folder / "state.json", tmp_path / "my-hall.json")
        text, path = (self.folder / "is31fl.yaml").read_text("utf-8"), tmp_path / "is31fl.yaml"
        for old, new in {f"ddp_port: {DDP_PORT}": f"ddp_port: {ddp_port}", **(edits or {})}.items():
            text = text.replace(old, new)
        path.write_text(text, "utf-8")
        watcher = broker.watch()
        running = RunningBridge(path)
        try:
            await until(lambda: watcher.last.get(f"{ROOT}/status") == "online")
            yield running, watcher
        finally:
            await hass.async_add_executor_job(running.stop)
        assert running.failure is None

    async def assert_topics_and_unique_ids_stay(self, watcher):
        discovery = self.written("discovery")
        topics = {*self.written("topics"), *discovery}
        await until(lambda: topics <= watcher.last.keys(), lambda: topics - watcher.last.keys())
        for topic, then in discovery.items():
            del then["origin"]["sw_version"]
            then["device"].pop("sw_version", None)
            for component in then["components"].values():
                component.pop("enabled_by_default", None)  # It matters only to a new entity.
            assert_holds(json.loads(watcher.last[topic]), then, topic)

    async def set_up_entries(self, hass, hass_storage, ddp_port=None):
        """Start the old entries on their stores, and check their ids. Give the chips by name."""
        hass_storage.update(self.written("stores"))
        entries = []
        for keys in self.written("entries"):
            if "ddp_port" in keys["options"]:
                keys["options"]["ddp_port"] = float(ddp_port)  # As the form stores it.
            entries.append(MockConfigEntry(**keys))
            entries[-1].add_to_hass(hass)
        assert await hass.config_entries.async_setup(entries[0].entry_id)
        await hass.async_block_till_done()
        registry = er.async_get(hass)
        for entity_id, then in self.written("entities").items():
            assert registry.async_get(entity_id).unique_id == then["unique_id"]
        return {entry.title.lower(): chip_of(hass, entry) for entry in entries if entry.data}

    def run_script(self, *arguments):
        """Give what the library script saw."""
        command = [sys.executable, self.folder / "script.py", *map(str, arguments)]
        return json.loads(subprocess.check_output(command, timeout=PATIENCE))

"""The bridge from a real file: on a thread, where its chips can be seen, or as a process."""

import subprocess
import sys
import threading

import yaml

from is31fl.config import read_chip
from is31fl.engine.hardware import Hardware
from is31fl2mqtt.config import load_config
from is31fl2mqtt.service import Bridge

COMMAND = [sys.executable, "-m", "is31fl2mqtt"]
DESK = {
    "name": "Desk",
    "model": "IS31FL3236A",
    "transition": 0,
    "lights": [
        {"name": "Left", "type": "rgb", "channels": "1-3"},
        {"name": "Shelf", "channels": 4},
    ],
}


def write_config(folder, port, chips=(DESK,), name="hall", mqtt=None, **keys):
    path = folder / f"{name}.yaml"
    data = {"name": name, "mqtt": {"host": "127.0.0.1", "port": port, **(mqtt or {})}, **keys}
    data["chips"] = [{"bus": "sim", **chip} for chip in chips]
    draft = path.with_suffix(".new")  # A bridge that is reloading must not read half of it.
    draft.write_text(yaml.safe_dump(data, allow_unicode=True), "utf-8")
    return draft.replace(path)


def cli(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


class RunningBridge:
    def __init__(self, path, hardware=None):
        self.path, self.config = path, load_config(path)
        self.hardware = hardware or Hardware(record=True)
        self.chips = {c.id: self.hardware.simulate(c) for c in self.config.chips if c.simulated}
        self.chip = next(iter(self.chips.values()), None)
        self.failure = None
        self._bridge = Bridge(self.config, self.hardware)
        self.thread = threading.Thread(target=self._run, name="bridge under test")
        self.thread.start()

    def _run(self):
        try:
            self._bridge.run()
        except Exception as error:  # noqa: BLE001 - the test looks at it.
            self.failure = error

    def reload(self, *chips, **keys):
        """Write the file anew, if there are chips for it, and ask the bridge to read it."""
        if chips:
            write_config(self.path.parent, self.config.mqtt.port, chips, **keys)
        self._bridge.reload(self.path)

    def simulated(self, chip):
        """Give the simulated chip for these keys of a file."""
        return self.hardware.simulate(read_chip({"bus": "sim", **chip}))

    def stop(self):
        self._bridge.stop()
        self.thread.join()
        assert [rule for chip in self.chips.values() for rule in chip.violations] == []

"""Start Home Assistant with a stand-in for an I2C adapter: a simulated bus that is found.

It runs in the server's Python, in its configuration folder, and imports nothing of the tests.
"""

import runpy
import sys
from importlib.abc import MetaPathFinder
from importlib.machinery import PathFinder

ANSWERING = (0x3D, 0x3E, 0x3F, 0x54)


def replace_survey(survey):
    adapter = survey.Adapter("/dev/i2c-1", "stand-in adapter", setting="sim1")
    survey.find_adapters = lambda: [adapter]
    survey.describe = lambda bus: adapter
    survey.survey = lambda path, never_read, addresses: survey.Scan(
        [address for address in addresses if address in ANSWERING], [], []
    )


class Finder(MetaPathFinder):
    """Waits for Home Assistant to import the integration, which it must do by itself."""

    def find_spec(self, name, path, target=None):
        if name != "custom_components.is31fl.core.bus.survey":
            return None
        spec = PathFinder.find_spec(name, path)
        load = spec.loader.exec_module
        spec.loader.exec_module = lambda module: (load(module), replace_survey(module))
        return spec


sys.meta_path.insert(0, Finder())
runpy.run_module("homeassistant", run_name="__main__")

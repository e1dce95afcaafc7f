import gc
import logging
import sys

import pytest
from hypothesis import HealthCheck, settings

import custom_components  # noqa: F401 - before the test plugin's folder of that name can win.
from tests.support.bridges import DESK, RunningBridge, write_config
from tests.support.kernel import Kernel
from tests.support.mosquitto import Mosquitto
from tests.support.rig import Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Home Assistant's plugin runs the event loop in debug mode, to catch calls from a wrong thread.
# That mode also copies the stack for each future, and the whole of pytest's is slow to copy.
sys.tracebacklimit = 10


def pytest_collection_finish():
    gc.freeze()  # The plugin collects garbage after each file. This spares it all that is imported.


@pytest.fixture(autouse=True)
def _no_broker_from_the_environment(monkeypatch, tmp_path):
    for key in ("HOST", "PORT", "USERNAME", "PASSWORD"):
        monkeypatch.delenv(f"IS31FL_MQTT_{key}", raising=False)
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture(autouse=True)
def _log_levels_back_after_the_cli():
    yield
    for package in ("is31fl", "is31fl2mqtt"):
        logging.getLogger(package).setLevel(logging.NOTSET)


@pytest.fixture
def rig(caplog):
    """Build simulated chips on a fake clock. No test may make a driver break a chip's rule."""
    made = []

    def make(model=None, **options):
        made.append(Rig(model, **options))
        return made[-1]

    yield make
    for each in made:
        each.controller.close()
        assert [rule for chip in each.chips for rule in chip.violations] == []
    assert [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []


@pytest.fixture
def mosquitto(socket_enabled, tmp_path):
    """Make brokers that are not started yet."""
    made = []

    def make():
        made.append(Mosquitto(tmp_path / f"mosquitto{len(made)}"))
        return made[-1]

    yield make
    for each in made:
        each.close()


@pytest.fixture
def broker(mosquitto):
    return mosquitto().start()


@pytest.fixture
def bridge(socket_enabled, tmp_path):
    """Start bridges on threads, from the keys of a file."""
    made = []

    def start(port, *chips, hardware=None, **keys):
        path = write_config(tmp_path, port, chips or (DESK,), **keys)
        made.append(RunningBridge(path, hardware))
        return made[-1]

    yield start
    for each in made:
        each.stop()
        assert each.failure is None


@pytest.fixture
def kernel(monkeypatch, tmp_path):
    """A /dev/i2c-1 in a temporary folder, with simulated chips behind its ioctls."""
    return Kernel(tmp_path, monkeypatch)

"""Take the measurements named on the command line, or all of them."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import measures
from tests.benchmarks.bench import Bench
from tests.benchmarks.outage import outage
from tests.benchmarks.reloads import reloads
from tests.support.mosquitto import Mosquitto


def integration(bench):
    """It needs Home Assistant, so it runs in the tests' environment."""
    command = [".venv/bin/python", "-m", "tests.benchmarks.integration"]
    yield from subprocess.check_output(command, text=True).splitlines()


ALL = measures.ALL | {each.__name__: each for each in (outage, reloads, integration)}

if set(sys.argv[1:]) - set(ALL):
    sys.exit(f"Choose from: {' '.join(ALL)}")
for name in [name for name in os.environ if name.startswith("IS31FL_MQTT_")]:
    del os.environ[name]  # They would point the bridge at another broker.
print(f"Python {platform.python_version()}, {os.cpu_count()} cores, simulated bus")
with tempfile.TemporaryDirectory() as folder:
    # Or the broker's own Nagle delay would be counted against the bridge.
    broker = Mosquitto(Path(folder, "broker")).start("set_tcp_nodelay true")
    try:
        bench = Bench(broker)
        for name in sys.argv[1:] or ALL:
            print(name)
            for line in ALL[name](bench):
                print(f"  {line}", flush=True)
    finally:
        broker.close()

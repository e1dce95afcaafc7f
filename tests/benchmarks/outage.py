"""The bridge's memory while its broker takes nothing, and while it is gone."""

import json
import time
from pathlib import Path

from tests.benchmarks.bench import HERE, Bench
from tests.support.bridges import write_config
from tests.support.mosquitto import Mosquitto
from tests.support.proxy import Proxy


class _Proxied(Bench):
    def __init__(self, broker, port):
        super().__init__(broker)
        self._port = port

    def bridge(self, name):
        folder = self.broker.folder
        path = write_config(folder, self._port, name=name, state_file=str(folder / "state.json"))
        return self.program(name, HERE / "subject.py", path, 400_000)


def outage(bench):
    """Commands still reach the bridge through a proxy that passes none of its answers on."""
    broker = Mosquitto(Path(bench.broker.folder, "outage")).start()
    proxy = Proxy(broker.port)
    try:
        with _Proxied(broker, proxy.port).bridge("outage") as ours:
            watcher = broker.watch("nothing")
            time.sleep(3)
            proxy.reading.clear()
            sizes = [ours.megabytes()]
            for _ in range(4):
                for count in range(2000):
                    command = json.dumps({"brightness": 1 + count % 200})
                    watcher.send(f"{ours.root}/desk/light/shelf/set", command)
                    watcher.send(f"{ours.root}/desk/{'x' * 2000}/set", "1")  # Refused aloud.
                    time.sleep(0.001)
                ours.report()  # Clears the latches that the benchmark itself records.
                sizes.append(ours.megabytes())
            yield f"slow: MB before, and after each 4,000 commands: {_listed(sizes)}"
            proxy.close()
            sizes = []
            for _ in range(4):
                time.sleep(15)
                sizes.append(ours.megabytes())
            yield f"away: MB after each 15 s: {_listed(sizes)}"
    finally:
        proxy.close()
        broker.close()


def _listed(sizes):
    return ", ".join(f"{size:.1f}" for size in sizes)

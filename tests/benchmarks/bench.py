"""Start the programs under test, command them, and read their cost from /proc."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.bridges import write_config

HERE = Path(__file__).parent


class Program:
    def __init__(self, bench, name, arguments):
        self.root, self._bench = f"is31fl/{name}", bench
        watcher = bench.broker.watch(f"{self.root}/status")
        watcher.last.clear()
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": str(HERE.parents[1])},
        )
        watcher.wait(f"{self.root}/status", "online")
        self.online = time.monotonic()
        watcher.close()

    def send(self, light, **command):
        """Publish a command, and give the time just before."""
        chip, light = light.split("/")
        topic, payload = f"{self.root}/{chip}/light/{light}/set", json.dumps(command)
        sent = time.monotonic()
        self._bench.publisher.publish(topic, payload)
        while self._bench.publisher.want_write():
            self._bench.publisher.loop_write()
        return sent

    def report(self):
        self.process.send_signal(signal.SIGUSR1)
        return json.loads(self.process.stdout.readline())

    def _threads(self, file, pattern):
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int(re.search(pattern, (task / file).read_text())[1]) for task in tasks)

    def cpu_seconds(self):
        return self._threads("schedstat", r"^(\d+)") / 1e9

    def sleeps(self):
        return self._threads("status", r"\nvoluntary_ctxt_switches:\s+(\d+)")

    def megabytes(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


class Bench:
    def __init__(self, broker):
        self.broker = broker
        self.publisher = Client(CallbackAPIVersion.VERSION2)
        self.publisher.connect("127.0.0.1", broker.port, keepalive=3600)
        self.publisher.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def floor(
        self,
    ):
        return self.program("floor", HERE / "floor.py", self.broker.port)

    def bridge(self, name, chips, speed=400_000, *flags):
        state = str(self.broker.folder / f"{name}.json")
        path = write_config(self.broker.folder, self.broker.port, chips, name, state_file=state)
        return self.program(name, HERE / "subject.py", path, speed, *flags)

    @contextmanager
    def program(self, name, *arguments):
        program = Program(self, name, arguments)
        with program.process:
            try:
                yield program
            finally:
                program.process.terminate()

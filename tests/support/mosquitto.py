"""A real Mosquitto on a free loopback port, and a client that watches it."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

PATIENCE = 30


def eventually(check, what=None, seconds=PATIENCE):
    """Give the first true result of `check`. The limit only ends a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"never happened: {what() if what else check}"
        time.sleep(0.005)
    return result


def program(name):
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/usr/local/sbin"])
    found = shutil.which(name, path=path)
    assert found, f"{name} is not installed; scripts/test installs it"
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mosquitto:
    def __init__(self, folder):
        folder.mkdir(parents=True)
        self.folder = folder
        self.port = free_port()
        self.process = None
        self._watchers = []

    def start(self, *lines):
        """Start with nothing retained. `lines` go after the first listener, which is open."""
        config = self.folder / "mosquitto.conf"
        head = [f"user {getpass.getuser()}", "per_listener_settings true"]
        head += [f"listener {self.port} 127.0.0.1", "allow_anonymous true"]
        config.write_text("\n".join([*head, *lines, ""]))
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen([program("mosquitto"), "-c", config], stderr=log)
        eventually(self._listening)
        return self

    def _listening(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        for watcher in self._watchers:
            watcher.close()
        self._watchers.clear()
        if self.process:
            self.process.kill()
            self.process.wait()

    close = stop

    def watch(self, topic="#"):
        self._watchers.append(Watcher(self.port, topic))
        return self._watchers[-1]

    def retained(self):
        watcher = self.watch()
        watcher.sync()
        watcher.close()
        self._watchers.remove(watcher)  # Its sockets go with it.
        return {topic: payload for topic, payload, retained in watcher.messages if retained}


class Watcher:
    """Records every message, as text."""

    def __init__(self, port, topic):
        self.messages = []
        self.last = {}
        self._barrier = f"barrier/{os.urandom(4).hex()}"
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_message = self._note
        self._client.connect("127.0.0.1", port)
        self._client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client.subscribe([(f, 0) for f in {topic, "#" if topic == "#" else self._barrier}])
        self._client.loop_start()
        self.sync()

    def _note(self, client, data, message):
        text = message.payload.decode(errors="replace")
        if not message.topic.startswith("barrier/"):
            self.messages.append((message.topic, text, message.retain))
        self.last[message.topic] = text

    def subscribe(self, topics):
        self._client.subscribe([(topic, 0) for topic in topics])
        self.sync()

    def sync(self):
        """Wait until the broker has handled all that this client sent."""
        token = os.urandom(4).hex()
        self.send(self._barrier, token)
        self.wait(self._barrier, token)

    def send(self, topic, payload, retain=False):
        data = json.dumps(payload) if isinstance(payload, dict) else payload
        self._client.publish(topic, data, retain=retain)

    def on(self, topic):
        return [payload for each, payload, _ in list(self.messages) if each == topic]

    def wait(self, topic, payload):
        eventually(
            lambda: self.last.get(topic) == payload,
            lambda: f"{payload!r} on {topic}, which has {self.last.get(topic)!r}",
        )

    def wait_json(self, topic, **wanted):
        def matching():
            found = json.loads(self.last.get(topic) or "{}")
            return found if wanted.items() <= found.items() else None

        return eventually(matching, lambda: f"{wanted} on {topic}: {self.last.get(topic)!r}")

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()

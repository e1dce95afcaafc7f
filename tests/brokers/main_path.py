"""The bridge, as a process, on real brokers besides Mosquitto. scripts/broker-test runs this."""

import subprocess
import time
from contextlib import ExitStack, closing, contextmanager

import pytest

from tests.bridge.test_calls import ask
from tests.bridge.test_connections import CONFIG, PANEL, ROOT, SHELF, STATUS, obeys
from tests.brokers import servers
from tests.support.bridges import COMMAND, DESK, cli, write_config
from tests.support.mosquitto import Watcher, eventually

ONE_LIGHT = DESK | {"lights": DESK["lights"][:1]}


@contextmanager
def running(path):
    with subprocess.Popen(
        [*COMMAND, "run", "-c", path], stderr=subprocess.PIPE, text=True
    ) as bridge:
        try:
            yield bridge
        finally:
            bridge.terminate()
        log = bridge.stderr.read()
    assert [line for line in log.splitlines() if " INFO " not in line] == []


def retained(port, watcher):
    """Give those of the topics so far that hold a message. Each is asked for by its name."""
    with closing(Watcher(port, STATUS)) as asker:
        asker.subscribe({topic for topic, _, _ in list(watcher.messages)})
        time.sleep(1)
        return {topic for topic, payload, retain in asker.messages if retain and payload}


@pytest.mark.timeout(400)
@pytest.mark.parametrize("server", [servers.rabbitmq, servers.aedes])
def test_the_main_path(socket_enabled, tmp_path, server):
    with ExitStack() as held:
        port = held.enter_context(server(tmp_path))
        watcher = held.enter_context(closing(Watcher(port, "#")))
        path = write_config(tmp_path, port, [DESK, PANEL])
        check = cli("check", "--connect", "-c", path)
        assert check.returncode == 0, check.stdout

        with running(path) as bridge:
            obeys(watcher)
            for count in range(1, 6):  # An answer must not cost its caller the state before it.
                data = {"light": "left", "color": "red", "id": str(count)}
                ask(watcher, str(count), action="notify", data=data)
                assert watcher.last[f"{ROOT}/desk/active_notifications"] == str(count)
            eventually(lambda: list(tmp_path.rglob("*.json")))  # The state has been saved.
            bridge.kill()
            watcher.wait(STATUS, "offline")  # The last will.
        assert {CONFIG, SHELF, CONFIG.replace("desk", "panel")} <= retained(port, watcher)

        with running(write_config(tmp_path, port, [ONE_LIGHT])):
            eventually(
                lambda: not [t for t in retained(port, watcher) if "panel" in t or t == SHELF]
            )
            assert CONFIG in retained(port, watcher)
            heard = len(watcher.messages)
            time.sleep(5)
            assert watcher.messages[heard:] == []

        done = cli("forget", "-c", path)
        assert (done.returncode, "Removed 1 device" in done.stdout) == (0, True), done.stderr
        assert retained(port, watcher) == set()

"""Real brokers besides Mosquitto. Each listens on loopback only, with its files in a folder."""

import os
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.mosquitto import free_port

STARTS_WITHIN = 180
AEDES = """
import { Aedes } from "aedes";
import { createServer } from "node:net";
createServer((await Aedes.createBroker()).handle).listen(Number(process.argv[1]), "127.0.0.1");
"""


@contextmanager
def _serving(command, port, log, **options):
    with log.open("w") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        deadline = time.monotonic() + STARTS_WITHIN
        while not _listens(port):
            assert (process.poll(), time.monotonic() < deadline) == (None, True), log.read_text()
            time.sleep(0.2)
        yield port
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def aedes(folder):
    port, modules = free_port(), Path(__file__).parents[2] / "build/aedes"
    command = ["node", "--input-type=module", "--eval", AEDES, str(port)]
    return _serving(command, port, folder / "log", cwd=modules)


@contextmanager
def rabbitmq(folder):
    port, mapper_port = free_port(), free_port()
    (folder / "plugins").write_text("[rabbitmq_mqtt].")
    (folder / "rabbitmq.conf").write_text(
        f"listeners.tcp = none\nmqtt.listeners.tcp.1 = 127.0.0.1:{port}\n"
        "distribution.listener.interface = 127.0.0.1\n"
    )
    environment = os.environ | {
        "HOME": str(folder),
        "ERL_EPMD_ADDRESS": "127.0.0.1",
        "ERL_EPMD_PORT": str(mapper_port),
        "RABBITMQ_NODENAME": "is31fl@localhost",
        "RABBITMQ_DIST_PORT": str(free_port()),
        "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
        "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
        "RABBITMQ_MNESIA_BASE": str(folder / "data"),
        "RABBITMQ_LOG_BASE": str(folder),
    }
    with ExitStack() as running:
        # Erlang would start its port mapper as a daemon, and leave it behind.
        running.enter_context(_serving(["epmd"], mapper_port, folder / "epmd", env=environment))
        server = ["/usr/lib/rabbitmq/bin/rabbitmq-server"]
        yield running.enter_context(_serving(server, port, folder / "log", env=environment))

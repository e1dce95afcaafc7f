"""What the checks in the guest share: commands, the service and the broker."""

import subprocess
import time
from pathlib import Path

CONFIG = Path("/etc/is31fl2mqtt/is31fl.yaml")
PATIENCE = 60  # The guest's CPU may be emulated.


def shell(command, *, succeeds=True, **options):
    """Give all that a command printed."""
    options.setdefault("stdin", subprocess.DEVNULL)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(command, shell=True, check=False, **streams, **options)
    assert (done.returncode == 0) == succeeds, f"{command} gave {done.returncode}:\n{done.stdout}"
    return done.stdout.strip()


def service(name):
    return shell(f"systemctl show --value -p {name} is31fl2mqtt")


def log():
    """Give the log of the service's present run."""
    return shell(f"journalctl -o cat _SYSTEMD_INVOCATION_ID={service('InvocationID')}")


def send(topic, payload):
    shell(f"mosquitto_pub -t is31fl/guest/{topic}/set -m '{payload}'")


def retained(topic):
    return shell(f"mosquitto_sub -t is31fl/guest/{topic} -C 1 -W 2 || true")


def wait_for(check):
    deadline = time.monotonic() + PATIENCE
    while not check():
        assert time.monotonic() < deadline, f"That never happened. The log:\n{log()}"
        time.sleep(0.3)

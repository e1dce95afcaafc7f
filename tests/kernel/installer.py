"""scripts/install, in the guest. Each check starts on a system without the bridge."""

import os
import pty
import shutil
import unittest
from pathlib import Path

from tests.kernel.system import CONFIG, log, retained, send, service, shell, wait_for

FLAGS = "--model IS31FL3236A --bus sim"
LIGHT = "leds/light/channel_1"
UNIT = Path("/etc/systemd/system/is31fl2mqtt.service")
PIPE = Path("/run/is31fl2mqtt/reload")
# The steps of release 0.1.0's manual. On Debian they also took a group i2c.
BY_HAND = f"""set -e
cd /root/released
python3 -m venv /opt/is31fl
/opt/is31fl/bin/pip install -q .
/opt/is31fl/bin/is31fl2mqtt init {FLAGS} --host localhost
groupadd --force --system i2c
useradd --system --no-create-home is31fl
install -D -o is31fl -m 600 is31fl.yaml {CONFIG}
cp deploy/is31fl2mqtt.service /etc/systemd/system/
systemctl enable --now is31fl2mqtt
"""
# A release that gets as far as saving its state in a new form.
FAILS_TO_RUN = """import os, pathlib
def main(arguments):
    for file in pathlib.Path(os.environ["STATE_DIRECTORY"]).iterdir():
        file.write_text('{"version": 99}')
    return 1
"""
# The guest has no network. This notes what was asked for, and brings python3-venv back.
APT_GET = """#!/bin/sh
echo "$*" >>/root/apt.log
case $* in *python3-venv) mv /root/ensurepip {library} ;; esac
"""


def dim():
    wait_for(lambda: retained("status") == "online")
    send(LIGHT, '{"brightness": 77}')
    wait_for(lambda: "77" in retained(LIGHT))


def assert_restored():
    """Have the state published anew, so that it can only have come from the service."""
    shell(f"mosquitto_pub -r -n -t is31fl/guest/{LIGHT}; systemctl restart is31fl2mqtt")
    wait_for(lambda: "77" in retained(LIGHT))
    assert "state file" not in log()


class Checks(unittest.TestCase):
    def tearDown(self):
        shell("scripts/install --purge")
        assert shell("find /etc /opt /usr/local /var/lib /var/tmp -name '*is31fl*'") == ""
        shell("id is31fl", succeeds=False)

    def test_a_first_installation_with_no_venv_module_and_no_gpiod_wheel(self):
        library = Path(os.__file__).parent
        shell(f"mv {library}/ensurepip /root; mkdir /root/bin")
        shell("cp -r /mnt/wheels /root; rm /root/wheels/gpiod*")
        Path("/root/bin/apt-get").write_text(APT_GET.format(library=library))
        Path("/root/bin/apt-get").chmod(0o755)
        keyboard, terminal = pty.openpty()
        os.write(keyboard, b"\n" * 20)  # Take each default.
        variables = "PATH=/root/bin:$PATH PIP_FIND_LINKS=/root/wheels IS31FL_MQTT_HOST=localhost"
        said = shell(f"umask 077; {variables} scripts/install {FLAGS}", stdin=terminal)
        os.close(keyboard)
        os.close(terminal)
        print(f"\n{said}")
        assert "All works but sdb_pin" in said
        assert {"python3-venv", "gcc", "python3-dev"} <= set(shell("cat /root/apt.log").split())
        assert (service("ActiveState"), service("UnitFileState")) == ("active", "enabled")
        assert shell(f"stat -c '%U %a' {CONFIG}") == "is31fl 600"
        assert "/var/lib/is31fl2mqtt/guest.json" in shell(f"sudo is31fl2mqtt check -c {CONFIG}")
        assert "exists already" in shell(f"scripts/install {FLAGS}", succeeds=False)
        assert shell("find . -name build -o -name '*.egg-info'") == ""

    def test_a_reload_succeeds_only_if_the_bridge_has_followed_the_file(self):
        shell(f"scripts/install {FLAGS} --host localhost")
        dim()
        written, process = CONFIG.read_text(), service("MainPID")
        refused = {
            written.replace("IS31FL3236A", "IS31FL9999"): "not a supported model",
            written.replace("localhost", "127.0.0.1"): "mqtt: has changed, so restart the bridge",
        }
        for text, cause in refused.items():
            CONFIG.write_text(text)
            print(shell("systemctl reload is31fl2mqtt", succeeds=False))
            wait_for(lambda cause=cause: cause in shell("systemctl status -l is31fl2mqtt"))
        CONFIG.write_text(written.replace("LEDs", "Porch"))
        shell("for n in 1 2 3 4 5; do systemctl reload is31fl2mqtt || exit; done")
        wait_for(lambda: retained("porch/status") == "online")
        assert (service("ActiveState"), service("MainPID")) == ("active", process)

        # A stop that comes while a reload waits for the bridge.
        shell(f"rm {PIPE}; kill -STOP {process}; systemctl reload --no-block is31fl2mqtt")
        wait_for(PIPE.exists)
        shell("systemctl stop is31fl2mqtt")
        ended = service("ActiveState"), service("Result")
        assert ended == ("inactive", "success"), shell("journalctl -n 20 -u is31fl2mqtt")

    def test_upgrades_of_an_installation_made_by_hand(self):
        shell(BY_HAND)
        dim()
        written, process = CONFIG.read_text(), service("MainPID")
        said = shell("PIP_FIND_LINKS=/nowhere scripts/install", succeeds=False)
        assert ("old version is kept" in said, service("MainPID")) == (True, process)

        shutil.copytree(".", "/root/broken")
        Path("/root/broken/bridge/commands/run.py").write_text(FAILS_TO_RUN)
        said = shell("/root/broken/scripts/install", succeeds=False)
        print(f"\n{said}")
        assert "old version is kept, and is active" in said
        assert_restored()

        print(shell("scripts/install"))
        assert UNIT.read_text() == Path("deploy/is31fl2mqtt.service").read_text()
        shell("cmp bridge/commands/run.py /opt/is31fl/lib/*/*/is31fl2mqtt/commands/run.py")
        shell("/opt/is31fl/bin/python -c 'import gpiod, is31fl.engine'")
        assert_restored()

        UNIT.write_text(UNIT.read_text().replace("RestartSec=5", "RestartSec=7"))
        assert "installed already" in shell("systemctl daemon-reload; scripts/install")
        assert service("RestartUSec") == "7s"

        shell("scripts/install --uninstall")
        assert (service("LoadState"), list(Path("/opt").iterdir())) == ("not-found", [])
        assert CONFIG.read_text() == written
        shell(f"mv {CONFIG} /root/mine.yaml; cd /root; checkout/scripts/install -c mine.yaml")
        assert_restored()

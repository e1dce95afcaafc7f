"""On an emulated Pi: finish the installation, and use the service on the kernel's I2C driver."""

import errno
import json
import re
import socket
import time
from pathlib import Path

from smbus2 import SMBus

from is31fl.bus.linux import LinuxBus
from is31fl.errors import ChipTakenError, NoAnswerError
from tests.kernel.system import CONFIG, log, retained, send, service, shell, wait_for
from tests.pi.steps import CHIPS, MARK_REGISTER, MARKS, STEPS

NOBODY = 0x51


def failure_of(call, *arguments):
    try:
        call(*arguments)
    except Exception as error:  # noqa: BLE001 - the caller checks which it is.
        return error
    return None


def install():
    said = shell("scripts/install --model IS31FL3236A --layout rgb --host localhost")
    assert "The service is running" in said, said
    wait_for(lambda: retained("leds/status") == "online")
    shell("systemctl stop is31fl2mqtt")
    assert shell("stat -c %G /dev/i2c-1 /dev/gpiochip0").split() == ["i2c", "gpio"]
    found = shell("is31fl2mqtt scan")
    assert all(f"0x{chip['address']:02X}" in found for chip in CHIPS), found
    print("The installer started the service, and scan finds the chips.")


def use_the_bus(bus):
    longest = bytes(range(bus.max_write))
    bus.write(MARKS, 0, longest)
    assert bus.read(MARKS, 0, len(longest)) == longest
    assert isinstance(failure_of(bus.write, NOBODY, 0, longest), NoAnswerError)
    assert isinstance(failure_of(bus.read, NOBODY, 0, 1), NoAnswerError)
    with SMBus(1) as plain:
        assert failure_of(plain.read_byte, NOBODY).errno == errno.EREMOTEIO
    bus.claim(MARKS)
    assert isinstance(failure_of(LinuxBus(bus.name).claim, MARKS), ChipTakenError)
    print("The longest write reads back, a NACK is recognised, and a claim holds.")


def take_the_steps(bus):
    chips = [chip | {"bus": 1, "poll_interval": 86400, "transition": 0} for chip in CHIPS]
    CONFIG.write_text(json.dumps({"mqtt": {"host": "localhost"}, "chips": chips}))
    shell(f"is31fl2mqtt check --connect -c {CONFIG}")
    shell("systemctl start is31fl2mqtt")
    wait_for(lambda: retained("status") == "online")
    bus.write(MARKS, MARK_REGISTER, b"\0")
    for step in STEPS:
        if step.light is None:
            shell("systemctl restart is31fl2mqtt")
            wait_for(lambda: retained("status") == "online")
        else:
            send(step.light.replace("/", "/light/"), json.dumps(step.command))
        time.sleep(2)
        bus.write(MARKS, MARK_REGISTER, b"\0")
    assert json.loads(retained("desk/light/dot"))["brightness"] == 200
    assert re.search(r"is31fl.* out hi", Path("/sys/kernel/debug/gpio").read_text())
    assert (service("NRestarts"), "Traceback" in log()) == ("0", False), log()
    print("The service took every step, with SDB high.")


if __name__ == "__main__":
    assert Path.cwd() == Path("/mnt"), "This changes the system. Start it through tests/pi/run."
    print(shell("uname -srm; dpkg --print-architecture; python3 -V").replace("\n", ", "))
    socket.sethostname("guest")  # The bridge takes its name from it.
    install()
    opened = LinuxBus("/dev/i2c-1")
    use_the_bus(opened)
    take_the_steps(opened)

"""`is31fl2mqtt run`, on a simulated bus with wire time. SIGUSR1 prints and clears its latches."""

import json
import signal
import sys
import time

import smbus2  # noqa: F401 - a real bus would need it.

from is31fl.engine import controller
from is31fl2mqtt import cli

path, speed, *flags = sys.argv[1:]
latches = {}


class Wired(controller.Hardware):
    def simulate(self, spec):
        chip = super().simulate(spec)
        record = latches.setdefault(spec.id, [])
        chip.on_latch = lambda: record.append((time.monotonic(), chip.register(0x01)))
        return chip


def report(number, frame):
    busy = sum(bus.busy_time for bus in hardware.sim_buses.values())
    sent = sum(bus.bytes_sent for bus in hardware.sim_buses.values())
    print(json.dumps({"latches": latches, "busy": busy, "bytes": sent}), flush=True)
    for record in latches.values():
        record.clear()


if "nagle" in flags:
    import socket

    socket.socket.setsockopt = lambda *arguments: None
hardware = Wired(speed=int(speed))
controller.Hardware = lambda: hardware
signal.signal(signal.SIGUSR1, report)
sys.exit(cli.main(["run", "-c", path]))

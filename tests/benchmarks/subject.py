"""`is31fl2mqtt run`, on a simulated bus with wire time. SIGUSR1 prints and clears its latches."""

import json
import signal
import sys
import time

import smbus2  # A real bus would need it.

from is31fl.engine import controller
from is31fl2mqtt import cli

path, speed, *flags = sys.argv[1:]
latches, marks = {}, []


class Wired(controller.Hardware):
    def simulate(self, spec):
        chip = super().simulate(spec)
        record = latches.setdefault(spec.id, [])
        chip.on_latch = lambda: record.append((time.monotonic(), chip.register(0x01)))
        return chip


def report(number, frame):
    busy = sum(bus.busy_time for bus in hardware.sim_buses.values())
    sent = sum(bus.bytes_sent for bus in hardware.sim_buses.values())
    print(json.dumps({"latches": latches, "busy": busy, "bytes": sent, "marks": marks}), flush=True)
    for record in latches.values():
        record.clear()


if "stages" in flags:
    from tests.benchmarks.stages import marks
if "ioctl" in flags:  # One IS31FL3236A on a bus whose kernel only takes the wire time.
    first_code = [0]

    def ioctl(descriptor, request, argument):
        if request == 0x0705:
            argument.value = 1
        elif request == 0x0707:
            data = bytes(argument.msgs[0])
            time.sleep((1 + len(data)) * 9 / int(speed))
            if data[0] == 0x01:
                first_code[0] = data[1]
            elif data[0] == 0x25:
                latches.setdefault("c0", []).append((time.monotonic(), first_code[0]))

    smbus2.smbus2.ioctl = ioctl
if "nagle" in flags:
    import socket

    socket.socket.setsockopt = lambda *arguments: None
hardware = Wired(speed=int(speed))
controller.Hardware = lambda: hardware
signal.signal(signal.SIGUSR1, report)
sys.exit(cli.main(["run", "-c", path]))

"""CPU for each frame of what moves, through smbus2, beside a bare loop that sends the same bytes.

Only the kernel is stood in for: its ioctl sleeps for the wire time at 400 kHz.
"""

import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, nullcontext
from statistics import median
from unittest.mock import patch

import smbus2

from is31fl.bus.linux import LinuxBus
from is31fl.config import read_chip
from is31fl.device.painter import Painter
from is31fl.engine.controller import Controller
from is31fl.engine.schedule import Schedule
from is31fl.light.budget import Budget
from tests.support.ddp import free_udp_port

SECONDS, ROUNDS, SPEED = 2, 5, 400_000
FUNCS, RDWR, LATCH = 0x0705, 0x0707, 0x25
RING = {"lights": [{"name": "Ring", "type": "rgb", "channels": "1-36"}]}
SENDER = """
import socket, sys, time
sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
start = time.monotonic()
for n in range(60 * 120):
    data = bytes((n * 3 + 7 * i) % 256 for i in range(36))
    header = bytes([0x41, 0, 0x0B, 1, 0, 0, 0, 0, 0, 36])
    sock.sendto(header + data, ("127.0.0.1", int(sys.argv[1])))
    time.sleep(max(0, start + (n + 1) / 60 - time.monotonic()))
"""


def every_light(first, then):
    def play(device):
        for command in ({"transition": 0, **first}, {"transition": SECONDS + 0.3, **then}):
            for light in device.spec.lights:
                device.command(light.id, command)

    return play


def dim_lights(device):
    for number, light in enumerate(device.spec.lights, 1):
        device.command(light.id, {"transition": 0, "brightness": number})
        device.command(light.id, {"transition": SECONDS + 0.3, "brightness": 62})


def notification(device):
    device.command("ring", {"transition": 0})
    device.action("notify", {"light": "ring", "color": "white", "effect": "Candle"})


CASES = {
    "36 fading lights": ({}, every_light({"brightness": 100}, {"brightness": 255})),
    "a colour fade on a ring": (RING, every_light({"color": "red"}, {"color": "aqua"})),
    "36 candles": ({}, every_light({"effect": "Candle"}, {"state": "ON"})),
    "a rainbow": (RING, every_light({"effect": "Rainbow"}, {"state": "ON"})),
    "36 lights fading at the dim end": ({}, dim_lights),
    "a colour fade at the dim end": (
        RING,
        every_light({"brightness": 40, "color": "orange"}, {"brightness": 62, "color": "aqua"}),
    ),
    "a stream": (
        RING | {"ddp_listen": "127.0.0.1"},
        every_light({"effect": "Stream"}, {"state": "ON"}),
    ),
    "a notification under a budget": (
        RING | {"r_ext": 3300, "max_total_current": 200},
        notification,
    ),
}


class Wire:
    def __init__(self):
        self.sent = []

    def ioctl(self, descriptor, request, argument):
        if request == FUNCS:
            argument.value = 1
        elif request == RDWR:
            data = bytes(argument.msgs[0])
            self.sent.append(data)
            time.sleep((1 + len(data)) * 9 / SPEED)

    def frames(self):
        frames = [[]]
        for data in self.sent:
            frames[-1].append(data)
            if data[0] == LATCH:
                frames.append([])
        return frames[:-1]


@contextmanager
def streaming(port):
    with subprocess.Popen([sys.executable, "-c", SENDER, str(port)]) as sender:
        try:
            yield
        finally:
            sender.kill()


def ours(wire, path, keys, play, parts=None):
    """Give the CPU seconds of all threads, and the frames that were sent in that time."""
    controller = Controller()
    chip = {"name": "A", "model": "3236A", "bus": path, "poll_interval": 86400, **keys}
    play(controller.add(read_chip(chip)))
    time.sleep(0.15)
    wire.sent.clear()
    if parts is not None:
        parts.clear()
    before = time.process_time()
    time.sleep(SECONDS)
    spent, frames = time.process_time() - before, wire.frames()
    if parts is not None:
        parts["seen"] = Counter(parts)
    controller.close()
    return spent, frames


def profile(wire, path, keys, play):
    """Say where one more round's CPU time goes. The probes add a little."""
    parts = Counter()

    def probed(function):
        def run(*arguments, **options):
            before = time.thread_time()
            result = function(*arguments, **options)
            parts[function.__name__] += time.thread_time() - before
            return result

        return run

    probes = (Schedule, "step"), (Painter, "picture"), (Budget, "codes"), (LinuxBus, "write")
    with ExitStack() as patches:
        for owner, name in probes:
            patches.enter_context(patch.object(owner, name, probed(getattr(owner, name))))
        spent, _ = ours(wire, path, keys, play, parts)
    step, picture, codes, write = (parts["seen"][name] / spent for _, name in probes)
    return (
        f"lights {picture - codes:.0%}, rounding {codes:.0%}, registers "
        f"{step - picture - write:.0%}, bus {write:.0%}, threads {1 - step:.0%}"
    )


def bare(path, frames, port):
    """A stream's floor waits for each packet; the others keep the same rate by sleeping."""
    with smbus2.SMBus(path) as bus, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.bind(("127.0.0.1", port or 0))
        before, start = time.process_time(), time.monotonic()
        for count, frame in enumerate(frames, 1):
            for data in frame:
                bus.i2c_rdwr(smbus2.i2c_msg.write(0x3C, data))
            if port:
                sock.recv(2048)
            else:
                time.sleep(max(0, start + count * SECONDS / len(frames) - time.monotonic()))
        return time.process_time() - before


def frames(bench, cases=CASES):
    wire = Wire()
    with tempfile.NamedTemporaryFile() as node, patch("smbus2.smbus2.ioctl", wire.ioctl):
        for name in cases:
            keys, play = CASES[name]
            port = free_udp_port() if "ddp_listen" in keys else None
            runs = []
            with streaming(port) if port else nullcontext():
                for _ in range(ROUNDS):
                    spent, sent = ours(wire, node.name, keys | {"ddp_port": port}, play)
                    runs.append(
                        (spent / len(sent), bare(node.name, sent, port) / len(sent), len(sent))
                    )
                shares = profile(wire, node.name, keys | {"ddp_port": port}, play)
            own, floor, count = (median(column) for column in zip(*runs, strict=True))
            ratios = sorted(own / floor for own, floor, _ in runs)
            yield (
                f"{name}: {count / SECONDS:.0f} frames/s, {own * 1e6:.0f} us a frame, floor "
                f"{floor * 1e6:.0f} us, {median(ratios):.2f}x ({ratios[0]:.2f} to {ratios[-1]:.2f})"
                f"; {shares}"
            )

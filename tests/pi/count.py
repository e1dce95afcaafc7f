"""On the emulated Pi Zero: count the ARM instructions that the bridge needs, the kernel's included.

QEMU's -icount makes each instruction take one nanosecond, so the guest's clocks are the counters.
Files are cached, and the wire takes no time. With the argument `profile`, the bridge runs under
probes.py, and this says where the instructions go.
"""

import ctypes
import json
import queue
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from paho.mqtt.client import CallbackAPIVersion, Client

TRACING = Path("/sys/kernel/tracing")
LOG = Path("/run/count.log")
LATCH = "25"  # The IS31FL3236A's Update register, as the kernel's trace writes it.
RING = {"lights": [{"name": "Ring", "type": "rgb", "channels": "1-36"}]}
RGB_LIGHT = "is31fl/rgb/a/light/rgb_1/set"
DDP_PORT = 4048
PROFILING = sys.argv[1:] == ["profile"]
COMMANDS = 60
WINDOW = 1.5  # Seconds over which frames are counted.


class Probe:
    """Plays Home Assistant, and watches the bus through the kernel's trace."""

    def __init__(self):
        (TRACING / "trace_clock").write_text("mono")
        (TRACING / "events/i2c/i2c_write/enable").write_text("1")
        self.came_online = queue.SimpleQueue()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_message = self._heard
        self._client.connect("127.0.0.1")
        self._client.subscribe([("is31fl/+/status", 0), ("floor/state", 0)])
        self._client.loop_start()

    def _heard(self, _client, _data, message):
        if message.payload == b"online" and not message.retain:
            self.came_online.put(time.monotonic())

    def send(self, topic, **command):
        self._client.publish(topic, json.dumps(command))

    def latches(self):
        """Give the time of each latch since the last call."""
        found = re.findall(rf"([\d.]+): i2c_write.*\[{LATCH}-", (TRACING / "trace").read_text())
        (TRACING / "trace").write_text("")
        return [float(each) for each in found]


class Program:
    """The bridge or the floor, from its start until it is online."""

    def __init__(self, process, began):
        self._process, self._pid = process, process.pid
        probe.came_online.get(timeout=120)
        self.first_latch = probe.latches()[0] - began
        time.sleep(3.5)  # Outlasts the bridge's sweep of old topics, and its first save.

    def cpu(self):
        clock = ctypes.c_int()
        ctypes.CDLL(None).clock_getcpuclockid(self._pid, ctypes.byref(clock))
        return time.clock_gettime(clock.value)

    @contextmanager
    def profiled(self, name):
        """Print each part's share of the CPU that is used meanwhile, if the program has probes."""
        if self._process.stdout is None:
            yield
            return
        self._parts()
        before = self.cpu()
        yield
        used, parts = self.cpu() - before, self._parts()
        parts["the rest"] = used - sum(parts.values())
        print(f"Profile of {name}:", ", ".join(f"{k} {v / used:.0%}" for k, v in parts.items()))

    def _parts(self):
        self._process.send_signal(signal.SIGUSR1)
        return json.loads(self._process.stdout.readline())

    def megabytes(self):
        status = Path(f"/proc/{self._pid}/status").read_text()
        return int(re.search(r"VmRSS:\s+(\d+)", status)[1]) / 1024


@contextmanager
def running(*command, stdout=None):
    probe.latches()
    began = time.monotonic()
    with LOG.open("w") as log, subprocess.Popen(command, stdout=stdout, stderr=log) as process:
        try:
            yield Program(process, began)
        except Exception:
            print(LOG.read_text())
            raise
        finally:
            process.terminate()


def floor():
    return running(sys.executable, "-P", Path(__file__).with_name("floor.py"))


def bridge(name, **keys):
    chips = [{"name": "a", "model": "IS31FL3236A", "bus": 1, **keys}]
    config = {"name": name, "state_file": f"/tmp/{name}", "mqtt": {"host": "127.0.0.1"}}
    Path("/tmp/config").write_text(json.dumps(config | {"chips": chips}))
    arguments = "run", "-c", "/tmp/config"
    if PROFILING:
        probes = Path(__file__).with_name("probes.py")
        return running(sys.executable, "-P", probes, *arguments, stdout=subprocess.PIPE)
    return running("/opt/is31fl/bin/is31fl2mqtt", *arguments)


def commands(program, topic):
    """Give the program's own cost of a command, and the median time from publish to latch."""
    probe.latches()
    before, sent = program.cpu(), []
    for number in range(COMMANDS):
        color = {"r": 255, "g": 100 + 2 * number, "b": 250 - 2 * number}
        sent.append(time.monotonic())
        probe.send(topic, state="ON", brightness=255, color=color, transition=0)
        time.sleep(0.1)
    used, latches = program.cpu() - before, probe.latches()
    assert len(latches) >= COMMANDS
    return used / COMMANDS, median(next(t for t in latches if t > each) - each for each in sent)


def millions(seconds):
    count = seconds * 1000
    return f"{count:.{0 if count > 100 else 2}f} M"


def against_the_floor():
    figures = []
    for start, topic in (
        (floor, "floor/set"),
        (lambda: bridge("rgb", layout="rgb"), RGB_LIGHT),
    ):
        with start():
            pass  # The first start fills the caches.
        with start() as program:
            figures.append((*commands(program, topic), program.first_latch, program.megabytes()))
    for name, show, base, own in zip(
        ("A command", "Publish to latch", "Start to the first latch", "Memory"),
        (millions, millions, millions, "{:.1f} MB".format),
        *figures,
        strict=True,
    ):
        print(f"{name}: {show(own)}; floor {show(base)}; {own / base:.2f}x")


def count_frames(name, program, wait=time.sleep):
    wait(1.2)
    with program.profiled(name):
        probe.latches()
        before, began = program.cpu(), time.monotonic()
        wait(WINDOW)
        used, took, frames = program.cpu() - before, time.monotonic() - began, len(probe.latches())
    rate = f"{frames / took:.0f} frames and {millions(used / took)} a second"
    print(f"A frame of {name}: {millions(used / frames)}; {rate}")


def stream(seconds):
    """Send twelve pixels of DDP, 60 times a second. All of them change each time."""
    header, began = bytes([0x41, 0, 0x0B, 1, 0, 0, 0, 0, 0, 36]), time.monotonic()
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for frame in range(round(seconds * 60)):
            data = bytes((3 * frame + 7 * index) % 256 for index in range(36))
            sender.sendto(header + data, ("127.0.0.1", DDP_PORT))
            time.sleep(max(0, began + (frame + 1) / 60 - time.monotonic()))


def frames():
    def every_light(**command):
        for number in range(1, 37):
            probe.send(f"is31fl/mono/a/light/channel_{number}/set", **command)

    with bridge("mono") as program:
        every_light(brightness=255, transition=0)
        time.sleep(1)
        every_light(brightness=90, transition=3)
        count_frames("36 fading lights", program)
        time.sleep(1)
        every_light(brightness=255, effect="Candle", transition=0)
        time.sleep(4)  # The state is saved meanwhile.
        count_frames("36 candles", program)
    with bridge("ring", **RING, ddp_port=DDP_PORT, ddp_listen="127.0.0.1") as program:
        for name, effect, wait in (
            ("a rainbow", "Rainbow", time.sleep),
            ("a stream", "Stream", stream),
        ):
            probe.send("is31fl/ring/a/light/ring/set", effect=effect, transition=0)
            time.sleep(4)
            count_frames(name, program, wait)


if __name__ == "__main__":
    probe = Probe()
    if PROFILING:
        with bridge("rgb", layout="rgb") as program, program.profiled("a command"):
            commands(program, RGB_LIGHT)
    else:
        against_the_floor()
    frames()

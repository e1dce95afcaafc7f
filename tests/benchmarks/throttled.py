"""The bridge with a twentieth of a core: a stand-in for a Pi Zero, not a measurement of one."""

import signal
import tempfile
import threading
import time
from contextlib import contextmanager
from statistics import median

from tests.benchmarks.measures import SETTLE, ms

SHARE = 1 / 20
BURST = 0.0005  # The CPU seconds that it may have in hand.
FADE = 3


@contextmanager
def throttled(program):
    """Stop the process whenever it has had more than its share, until time has made up for it."""
    done = threading.Event()

    def govern():
        credit, used, then = BURST, program.cpu_seconds(), time.monotonic()
        while not done.wait(0.0005):
            total, now = program.cpu_seconds(), time.monotonic()
            credit = min(BURST, credit + (now - then) * SHARE) - (total - used)
            used, then = total, now
            if credit < 0:
                program.process.send_signal(signal.SIGSTOP)
                time.sleep(-credit / SHARE)
                program.process.send_signal(signal.SIGCONT)

    thread = threading.Thread(target=govern)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def slow(bench):
    """One light takes commands while 35 others fade, through smbus2 at 400 kHz."""
    lights = [{"name": "dot", "channels": 1, "gamma": 1, "min_power": 0, "transition": 0}]
    with tempfile.NamedTemporaryFile() as node:
        chip = {
            "name": "c0",
            "model": "3236A",
            "bus": node.name,
            "layout": "mono",
            "lights": lights,
        }
        with bench.bridge("slow", [chip | {"poll_interval": 86400}], 400_000, "ioctl") as ours:
            time.sleep(SETTLE)
            rates, ends, waits, loads = [], [], [], []
            for level in (255, 100) * 3:
                ours.report()
                with throttled(ours):
                    cpu = ours.cpu_seconds()
                    for n in range(2, 37):
                        asked = ours.send(f"c0/channel_{n}", brightness=level, transition=FADE)
                        time.sleep(0.02)  # As a scene's commands come.
                    sent = []
                    for code in range(20 + level // 2, 30 + level // 2):
                        time.sleep(0.19)
                        sent.append((ours.send("c0/dot", brightness=code), code))
                    loads.append((ours.cpu_seconds() - cpu) / (time.monotonic() - asked + 0.7))
                    time.sleep(asked + FADE + 1 - time.monotonic())
                latches = ours.report()["latches"]["c0"]
                rates.append(sum(asked + 0.5 < t < asked + 2 for t, _ in latches) / 1.5)
                ends.append(latches[-1][0] - asked - FADE)
                waits += [
                    next(t for t, c in latches if t > at and c == code) - at for at, code in sent
                ]
    yield f"{median(loads):.1%} of a core, {min(rates):.0f} to {max(rates):.0f} frames/s"
    yield f"fades end {ms(min(ends))} to {ms(max(ends))} after the asked time"
    yield f"a command shows after {ms(median(waits))}, and within {ms(max(waits))}"

"""What a thousand reloads leave behind in a real process."""

import os
import signal
import time
from pathlib import Path
from statistics import median
from unittest.mock import patch

from tests.benchmarks.measures import chips, ms
from tests.support.bridges import write_config
from tests.support.ddp import udp_socket


def reloads(bench):
    """Lights change, a chip moves, and a bus and a stream come and go. Each fifth file is bad."""
    with udp_socket() as free:
        stream = {"ddp_port": free.getsockname()[1], "ddp_listen": "127.0.0.1"}
    first, second, third = chips(3)
    files = [
        [first | {"layout": "rgb"}, second, third | {"bus": "sim7"} | stream],
        [first | {"model": "9999"}],
        [first | {"gamma": 1}, second | {"address": "vcc"}],
        [second, third],
        [first, second],
    ]
    folder = bench.broker.folder

    def write(listed):
        return write_config(folder, bench.broker.port, listed, "reloads", state_file="reloads.json")

    os.mkfifo(folder / "reload")
    with (
        patch.dict(os.environ, RUNTIME_DIRECTORY=str(folder)),
        (folder / "reload").open("r+b", buffering=0) as answers,
        bench.program("reloads", "-m", "is31fl2mqtt", "run", "-c", write(files[-1])) as ours,
    ):
        status, times = Path(f"/proc/{ours.process.pid}"), []
        for count in range(1, 1001):
            write(files[(count - 1) % len(files)])
            sent = time.monotonic()
            ours.process.send_signal(signal.SIGHUP)
            assert answers.readline() == (b"2\n" if count % len(files) == 2 else b"0\n")
            times.append(time.monotonic() - sent)
            if count in (100, 250, 500, 750, 1000):
                time.sleep(12)  # For the last removals.
                threads, open_files = (len(list((status / n).iterdir())) for n in ("task", "fd"))
                yield (
                    f"after {count}: {threads} threads, {open_files} descriptors, "
                    f"{ours.megabytes():.1f} MB"
                )
    yield f"a reload takes {ms(median(times))}, at most {ms(max(times))}"

"""The command line on a real pseudo-terminal. As a program, it runs it on a simulated kernel."""

import fcntl
import json
import os
import pty
import select
import subprocess
import sys
import termios
import time
from pathlib import Path

from is31fl2mqtt.cli import main

ROOT = Path(__file__).parents[2]


def call(*arguments):
    return main([str(each) for each in arguments])


class Session:
    """A command, with one simulated chip on the bus `folder`/dev/i2c-1."""

    def __init__(self, folder, model, address, *arguments):
        self._folder = folder
        self._ours, self._theirs = pty.openpty()
        self._mode = termios.tcgetattr(self._theirs)
        self._received, self._position = b"", 0
        command = [sys.executable, "-m", __name__, folder, model, address, *arguments]
        self.process = subprocess.Popen(
            [str(part) for part in command],
            **dict.fromkeys(("stdin", "stdout", "stderr"), self._theirs),
            cwd=ROOT,
            start_new_session=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)
        os.close(self._theirs)

    @property
    def screen(self):
        return self._received.decode().replace("\r\n", "\n")

    def answer(self, prompt, keys=""):
        """Wait for a prompt that comes after the last one, and type."""
        deadline = time.monotonic() + 60
        while (found := self._received.find(prompt.encode(), self._position)) < 0:
            alive = self.process.poll() is None and time.monotonic() < deadline
            assert self._receive(0.1) or alive, f"no {prompt!r} in:\n{self.screen}"
        self._position = found + len(prompt.encode())
        os.write(self._ours, keys.encode())

    def finish(self):
        """Give the exit status. The terminal must be as it was, and `history` is the chip's."""
        while self.process.poll() is None:
            self._receive(0.05)
        while self._receive(0.05):
            pass
        assert "Traceback" not in self.screen
        assert termios.tcgetattr(self._theirs) == self._mode
        self.history = json.loads((self._folder / "history.json").read_text())
        return self.process.returncode

    def _receive(self, seconds):
        if ready := select.select([self._ours], [], [], seconds)[0]:
            self._received += os.read(self._ours, 65536)
        return bool(ready)


def _run(folder, model, address, *arguments):
    import signal
    from types import SimpleNamespace

    from tests.support.kernel import Kernel

    fcntl.ioctl(0, termios.TIOCSCTTY, 0)  # So that Ctrl-C becomes a signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    kernel = Kernel(Path(folder), SimpleNamespace(setattr=setattr))
    chip = kernel.bus.attach(model, int(address))
    status = main(arguments)
    Path(folder, "history.json").write_text(json.dumps([each for _, each in chip.history]))
    return status


if __name__ == "__main__":
    sys.exit(_run(*sys.argv[1:]))

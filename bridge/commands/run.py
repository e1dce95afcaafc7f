"""`run`: the bridge itself."""

import signal
from argparse import Namespace

from ..config import load_config
from ..service import Bridge


def main(arguments: Namespace) -> int:
    """Serve until SIGTERM or Ctrl-C, and reload the file on SIGHUP."""
    bridge = Bridge(load_config(arguments.config))
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda _number, _frame: bridge.stop())
    signal.signal(signal.SIGHUP, lambda _number, _frame: bridge.reload(arguments.config))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGHUP])
    bridge.run()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # Python drops its handlers as it exits.
    return 0

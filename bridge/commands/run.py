"""`run`: the bridge itself."""

import signal
from argparse import Namespace

from ..config import load_config
from ..service import Bridge


def main(arguments: Namespace) -> int:
    """Serve until SIGTERM or Ctrl-C."""
    bridge = Bridge(load_config(arguments.config))
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda _number, _frame: bridge.stop())
    bridge.run()
    return 0

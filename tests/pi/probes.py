"""`is31fl2mqtt`, with a clock on each part. SIGUSR1 prints their CPU seconds, and clears them."""

import json
import signal
import sys
import time
from collections import Counter

from is31fl.chips.driver import Driver
from is31fl.chips.rounding import Rounding
from is31fl.device.painter import Painter
from is31fl.engine import stream
from is31fl2mqtt import cli
from is31fl2mqtt.mqtt.outbox import Outbox
from is31fl2mqtt.mqtt.router import Router
from is31fl2mqtt.store import Store

spent = Counter()


def clock(part, owner, name):
    real = getattr(owner, name)

    def clocked(*arguments, **options):
        before = time.thread_time()
        result = real(*arguments, **options)
        spent[part] += time.thread_time() - before
        return result

    setattr(owner, name, clocked)


def report(_number, _frame):
    print(json.dumps(spent), flush=True)
    spent.clear()


clock("input", Router, "handle")
clock("input", stream, "deliver")
clock("lights", Painter, "_paint_lights")
clock("rounding", Rounding, "codes")
clock("bus", Driver, "show")
clock("report", Outbox, "_put")
clock("state file", Store, "_save")
signal.signal(signal.SIGUSR1, report)
sys.exit(cli.main())

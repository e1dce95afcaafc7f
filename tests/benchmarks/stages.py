"""Time stamps in the bridge's process, each named for the stage that it ends."""

import time

from is31fl.engine.schedule import Schedule
from is31fl.engine.worker import Worker
from is31fl.sim import SimBus
from is31fl2mqtt.mqtt.router import Router

marks = []


def _stamp(owner, method, stage):
    real = getattr(owner, method)

    def stamped(*arguments, **options):
        marks.append((time.monotonic(), stage))
        return real(*arguments, **options)

    setattr(owner, method, stamped)


_stamp(Router, "handle", "broker and paho")
_stamp(Worker, "wake", "decode, validate and apply")
_stamp(Schedule, "step", "hand over to the worker")
_stamp(SimBus, "write", "mix, and compare with the image")

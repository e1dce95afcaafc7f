"""See a thread begin to wait. That proves that it rests, which a quiet moment cannot."""

import threading
from types import SimpleNamespace


def record_waits(monkeypatch, module):
    """Give a list that gains the timeout of each wait on an event that `module` makes from now."""
    timeouts = []

    class Event(threading.Event):
        def wait(self, timeout=None):
            timeouts.append(timeout)
            return super().wait(timeout)

    monkeypatch.setattr(module, "threading", SimpleNamespace(**vars(threading) | {"Event": Event}))
    return timeouts

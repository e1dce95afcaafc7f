"""The `instance` topic, on which a process asks whether a bridge with its name is running."""

import os

from .payloads import read_mapping, to_json

ANSWER_TIME = 2.0  # For a bridge to answer, and for retained messages to arrive.
REORDERING = 0.25  # A broker keeps order within a topic only. This is the slack between topics.


class Instance:
    """One process's messages on that topic."""

    def __init__(self) -> None:
        self._token = os.urandom(8).hex()

    def message(self, role: str) -> str:
        """Give a message. A `bridge` and a `tool` ask, and a bridge gives an `answer`."""
        return to_json({"token": self._token, "host": os.uname().nodename, "role": role})

    def read(self, payload: bytes) -> tuple[str, str]:
        """Give the role and host of a message. Our own has the role `echo`."""
        heard = read_mapping(payload)
        role = "echo" if heard.get("token") == self._token else heard.get("role")
        return str(role), str(heard.get("host"))[:100]

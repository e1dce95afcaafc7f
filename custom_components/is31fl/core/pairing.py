"""What the integration and a bridge tell each other. Writers and readers stand side by side.

1. With each announcement, a bridge publishes its name on its topic `is31fl2mqtt`. The manifest
   listens for that, which lists the bridge under Discovered.
2. The bridge puts each chip's topic at the end of the chip's firmware line (`sw_version`), so the
   integration finds it in the device registry. It accepts only a topic that ends with the same
   bridge id and chip id as the device's identifier. An older bridge's line has no topic.
3. At its first call, the integration subscribes to the bridge's `answer` and `status`. That takes
   a moment, so it sends calls with no action until one is answered.
4. It sends the real call once, to the chip's `action/call`. The bridge runs it, publishes the
   changed states, and then answers under the call's id.
5. A call must not show after its caller has given up, and the two machines' clocks may differ. So
   an answer tells the `time` on the bridge's own clock, and a call has a `deadline` on that clock.
   An older bridge tells no time, and gets no deadline.

The bridge and the integration may be of different releases, so readers ignore unknown keys.
Anyone on the broker may have written a message: each reader raises `ValueError` with the cause.
"""

import json
import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import values
from .errors import Is31flError
from .fields import normal_key

CALL = "call"  # Stands in a topic where the name of an action would.
ANSWER = "answer"
TOO_LATE = "TooLate"  # The `kind` of the answer to a call that came after its deadline.
HELLO = "is31fl2mqtt"  # The integration's manifest listens for topics that end so.
DEVICE_PREFIX = "is31fl-"
MAX_BYTES = 64 * 1024

_ID = r"[a-z0-9_][a-z0-9_-]*"
_BEFORE_TOPIC = ", topic "
_FIRMWARE = re.compile(rf"is31fl2mqtt \S+ on (.+{_BEFORE_TOPIC}.+)", re.DOTALL)
_CHIP_TOPIC = re.compile(rf"([^$+#][^+#]{{0,999}}/({_ID}))/({_ID})")


class Route(NamedTuple):
    """The way to a bridged chip."""

    bridge_name: str
    root: str  # The bridge's own topics are below this one.
    chip: str


class Call(NamedTuple):
    """A request to run an action. With no action, it only asks for an answer."""

    id: str
    action: str | None = None
    data: Mapping[Any, object] | None = None
    deadline: float | None = None


class Answer(NamedTuple):
    """What came of a call: a result, or an error."""

    id: str
    result: Mapping[str, Any] | None = None
    error: str | None = None
    kind: str | None = None  # The name of the error's class.
    bus: str | None = None
    address: str | None = None
    skipped: bool = False  # The chip was unavailable, so the action was not tried.
    time: float | None = None

    @classmethod
    def of_error(cls, call: Call, error: Is31flError) -> "Answer":
        """Give the answer to a call that failed."""
        return cls(call.id, error=str(error), kind=type(error).__name__)


def device_id(bridge: str, chip: str) -> str:
    """Give a bridged chip's identifier.

    Each - in an id is doubled, so that bridge `a-b` with chip `c` differs from `a` with `b-c`.
    """
    return f"{DEVICE_PREFIX}{bridge.replace('-', '--')}-{chip.replace('-', '--')}"


def write_route(route: Route, version: str) -> str:
    """Give a bridged chip's firmware line, which the integration reads in the device registry."""
    return f"is31fl2mqtt {version} on {route.bridge_name}{_BEFORE_TOPIC}{route.root}/{route.chip}"


def read_route(firmware: str, identifier: str) -> Route | None:
    """Read the route to the device with this identifier. Give None for an older bridge."""
    if not (parts := _FIRMWARE.fullmatch(firmware)):
        return None
    name, text = _split_name_and_topic(parts[1], identifier)
    topic = _CHIP_TOPIC.fullmatch(text)
    if not topic or not text.isprintable() or device_id(topic[2], topic[3]) != identifier:
        raise ValueError(f"{values.quote(text)} is not this chip's topic")
    return Route(values.name(name), topic[1], topic[3])


def _split_name_and_topic(text: str, identifier: str) -> tuple[str, str]:
    """Both may hold the words that part them. The true name is the one that gives the id."""
    chip = text.rpartition("/")[2]
    for cut in re.finditer(_BEFORE_TOPIC, text[: values.MAX_NAME + len(_BEFORE_TOPIC)]):
        if device_id(values.bridge_id(name := text[: cut.start()]), chip) == identifier:
            return name, text[cut.end() :]
    name, _, topic = text.rpartition(_BEFORE_TOPIC)
    return name, topic


def write_hello(bridge_name: str) -> str:
    """Give the message that gets a bridge listed under Discovered.

    No two are alike, because Home Assistant drops a message that repeats the one before it.
    """
    return json.dumps({"name": bridge_name, "nonce": os.urandom(4).hex()})


def read_hello(payload: str | bytes | bytearray) -> str:
    """Give the name of the bridge."""
    return values.name(_read(payload).get("name"))


def write_call(call: Call) -> str:
    """Give a call as JSON. Whatever JSON has no form for goes as text, for the bridge to judge."""
    # YAML makes False of the key `off`, which JSON would spell "false".
    data = {k if isinstance(k, str) else normal_key(k): v for k, v in (call.data or {}).items()}
    text = json.dumps(call._replace(data=data)._asdict(), default=str, skipkeys=True)
    if len(text) > MAX_BYTES:
        raise ValueError(f"the data has {len(text)} bytes; a bridge takes up to 64 KiB")
    return text


def read_call(payload: str | bytes | bytearray) -> Call:
    """Read a call. Its data is for the action to check."""
    found = _read(payload)
    action, data = _part(found, "action", str), _part(found, "data", dict)
    return Call(_read_id(found), action, data, _read_time(found, "deadline"))


def write_answer(answer: Answer) -> str:
    """Give an answer as JSON, with only the parts that it has."""
    parts = answer._asdict().items()
    return json.dumps({key: part for key, part in parts if part is not None and part is not False})


def read_answer(payload: str | bytes | bytearray) -> Answer:
    """Read an answer that is safe to hand on to a caller."""
    found = _read(payload)
    error, kind, bus, address = (_part(found, k, str) for k in ("error", "kind", "bus", "address"))
    result = _part(found, "result", dict)
    if (result is None) == (error is None):
        raise ValueError("it needs either a result or an error")
    for value in (result or {}).values():
        if any(isinstance(item, dict | list) for item in values.items(value)):
            raise ValueError("its result is nested too deep")
    skipped, time = bool(found.get("skipped")), _read_time(found, "time")
    answer = Answer(_read_id(found), result, error, kind, bus, address, skipped, time)
    try:
        json.dumps(answer, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        raise ValueError("it holds a number or a character that JSON cannot") from None
    return answer


def _read(payload: str | bytes | bytearray) -> dict[str, Any]:
    if len(payload) > MAX_BYTES:
        raise ValueError("it is larger than 64 KiB")
    try:
        found = json.loads(payload)
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise ValueError("it is not a JSON object")
    return found


def _part(found: Mapping[str, Any], key: str, kind: type) -> Any:
    if (part := found.get(key)) is not None and not isinstance(part, kind):
        raise ValueError(f"its {key} has the wrong type")
    return part


def _read_time(found: Mapping[str, Any], key: str) -> float | None:
    if (time := found.get(key)) is None:
        return None
    if type(time) not in (int, float) or not abs(time) < 1e12:
        raise ValueError(f"its {key} is no number of seconds")
    return float(time)


def _read_id(found: Mapping[str, Any]) -> str:
    identifier = found.get("id")
    if not isinstance(identifier, str) or not 0 < len(identifier) <= values.MAX_NAME:
        raise ValueError(f"it needs an id, which is text of up to {values.MAX_NAME} characters")
    return identifier

"""Hand commands to devices, and report those that are refused."""

import logging
import math
import time
from collections.abc import Callable

from is31fl.device.actions import DISMISS
from is31fl.device.device import Device
from is31fl.errors import BusError, CommandError
from is31fl.fields import normal_key
from is31fl.pairing import CALL, TOO_LATE, Answer, Call, read_call
from is31fl.values import quote, unknown

from . import payloads
from .link import Link
from .topics import Topics

LOG_BURST = 5
LOG_WINDOW = 60.0
OWN_FAULT = "the bridge failed on this command; please report its log"

_LOGGER = logging.getLogger(__name__)


class Router:
    """The command topics of one bridge."""

    def __init__(self, link: Link, topics: Topics, answer: Callable[[Answer], None]) -> None:
        self.devices: dict[str, Device] = {}  # By id. A reload replaces the whole of it.
        self._send_answer = answer
        self._link = link
        self._topics = topics
        self._prefix = f"{topics.root}/"
        self._retained: set[str] = set()
        self._window_start = -math.inf
        self._refusals = 0

    def handle(self, topic: str, payload: bytes, *, retained: bool) -> bool:
        """Carry out a command. Tell whether the topic is a command topic at all."""
        match topic.removeprefix(self._prefix).split("/") if topic.startswith(self._prefix) else []:
            case [chip, "light", name, "set"]:
                kind = "light"
            case [chip, "action", name]:
                kind = "call" if name == CALL else "action"
            case [chip, name, "set"] if name != "light":  # A light may be called "set".
                kind = "setting"
            case _:
                return False
        if retained and payload:
            self._ignore_retained(topic)
        elif payload:  # An empty one only clears a retained message.
            call = None
            try:
                if kind == "call":
                    self._serve(chip, call := _read_call(payload))
                else:
                    self._carry_out(topic, chip, kind, name, payloads.read_text(payload))
            except CommandError as error:
                self._refuse(topic, error, call)
            except Exception:
                _LOGGER.exception("A command on %r failed", topic[:200])
                self._refuse(topic, CommandError(OWN_FAULT), call)
        return True

    def _serve(self, chip: str, call: Call) -> None:
        """Run the integration's call, and answer once the chip shows it."""
        if (action := call.action) is None:
            self._answer(Answer(call.id, {}))
            return
        device = self._device(chip)
        result: dict[str, object] = {}
        within = math.inf if call.deadline is None else call.deadline - time.monotonic()

        def failure(error: BusError) -> Answer:
            bus, address = device.spec.bus, f"0x{device.spec.address:02X}"
            return Answer.of_error(call, error)._replace(bus=bus, address=address)

        if action == DISMISS:
            within = math.inf
        elif within <= 0:
            self._answer(Answer(call.id, error="the call was held up on its way", kind=TOO_LATE))
            return
        elif error := device.error:
            self._answer(failure(error)._replace(skipped=True))
            return
        device.call(
            lambda: result.update(device.action(action, call.data or {})),
            lambda error: self._answer(failure(error) if error else Answer(call.id, result)),
            within,
        )

    def _answer(self, answer: Answer) -> None:
        self._send_answer(answer._replace(time=round(time.monotonic(), 3)))

    def _carry_out(self, topic: str, chip: str, kind: str, name: str, text: str) -> None:
        device = self._device(chip)
        if kind == "light":
            device.command(name, payloads.read_light_command(text))
        elif kind == "setting":
            device.set(name if name in device.spec.entities else normal_key(name), text)
        elif result := device.action(normal_key(name), payloads.read_json(text)):
            self._tell(f"{topic}/result", result)

    def _device(self, name: str) -> Device:
        """Find a chip by its id, or by the name that Home Assistant shows, in any letter case."""
        if name in (devices := self.devices):
            return devices[name]
        typed = name.casefold()
        named = [each for each in devices.values() if each.spec.name.casefold() == typed]
        if len(named) > 1:
            ids = " or ".join(each.spec.id for each in named)
            raise CommandError(f"several chips are named {quote(name)}; use an id: {ids}")
        if device := named[0] if named else devices.get(typed):
            return device
        raise CommandError(unknown("chip", name, devices))

    def _ignore_retained(self, topic: str) -> None:
        if topic not in self._retained:
            self._retained.add(topic)
            _LOGGER.warning(
                "Ignored the retained command on %r. Publish an empty retained message there to "
                "clear it, and send commands without retain",
                topic[:200],
            )

    def _refuse(self, topic: str, error: CommandError, call: Call | None) -> None:
        cause = str(error)
        if call is not None:
            self._answer(Answer.of_error(call, error))
        self._tell(self._topics.error, {"topic": topic, "error": cause})
        now = time.monotonic()
        if now - self._window_start > LOG_WINDOW:
            self._window_start, self._refusals = now, 0
        self._refusals += 1
        if self._refusals == LOG_BURST:
            cause += " (for a minute, further refusals go only to the error topic)"
        if self._refusals <= LOG_BURST:
            _LOGGER.warning("Refused a command on %r: %s", topic[:200], cause)

    def _tell(self, topic: str, message: dict[str, object]) -> None:
        if self._link.ready:  # While the broker is behind, these are dropped and not queued.
            self._link.publish(topic, payloads.to_json(message), retain=False)


def _read_call(payload: bytes) -> Call:
    try:
        return read_call(payload)
    except ValueError as error:
        raise CommandError(f"this is no call of the integration: {error}") from None

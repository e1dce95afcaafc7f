"""Hand commands to devices, and report those that are refused."""

import logging
import math
import time
from collections.abc import Iterable

from is31fl.device.device import Device
from is31fl.errors import CommandError
from is31fl.fields import normal_key
from is31fl.values import quote, unknown

from . import payloads
from .link import Link
from .topics import Topics

LOG_BURST = 5
LOG_WINDOW = 60.0

_LOGGER = logging.getLogger(__name__)


class Router:
    """The command topics of one bridge."""

    def __init__(self, link: Link, topics: Topics, devices: Iterable[Device]) -> None:
        self._link = link
        self._topics = topics
        self._devices = {device.spec.id: device for device in devices}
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
                kind = "action"
            case [chip, name, "set"] if name != "light":  # A light may be called "set".
                kind = "setting"
            case _:
                return False
        if retained:
            self._ignore_retained(topic)
        elif payload:  # An empty one only clears a retained message.
            try:
                self._carry_out(topic, chip, kind, name, payloads.read_text(payload))
            except CommandError as error:
                self._refuse(topic, str(error))
            except Exception:
                _LOGGER.exception("A command on %r failed", topic[:200])
                self._refuse(topic, "the bridge failed on this command; please report its log")
        return True

    def _carry_out(self, topic: str, chip: str, kind: str, name: str, text: str) -> None:
        device = self._devices.get(chip) or self._device_named(chip)
        if kind == "light":
            device.command(name, payloads.read_light_command(text))
        elif kind == "setting":
            device.set(name if name in device.spec.entities else normal_key(name), text)
        elif result := device.action(normal_key(name), payloads.read_json(text)):
            self._tell(f"{topic}/result", result)

    def _device_named(self, name: str) -> Device:
        """Find a chip by the name that Home Assistant shows, or by its id in any letter case."""
        typed = name.casefold()
        named = [each for each in self._devices.values() if each.spec.name.casefold() == typed]
        if len(named) > 1:
            ids = " or ".join(each.spec.id for each in named)
            raise CommandError(f"several chips are named {quote(name)}; use an id: {ids}")
        if device := named[0] if named else self._devices.get(typed):
            return device
        raise CommandError(unknown("chip", name, self._devices))

    def _ignore_retained(self, topic: str) -> None:
        if topic not in self._retained:
            self._retained.add(topic)
            _LOGGER.warning(
                "Ignored the retained command on %r. Publish an empty retained message there to "
                "clear it, and send commands without retain",
                topic[:200],
            )

    def _refuse(self, topic: str, cause: str) -> None:
        self._tell(self._topics.error, {"topic": topic, "error": cause})
        now = time.monotonic()
        if now - self._window_start > LOG_WINDOW:
            self._window_start, self._refusals = now, 0
        self._refusals += 1
        if self._refusals <= LOG_BURST:
            more = " (for a minute, further refusals go only to the error topic)"
            last = self._refusals == LOG_BURST
            _LOGGER.warning("Refused a command on %r: %s%s", topic[:200], cause, more * last)

    def _tell(self, topic: str, message: dict[str, object]) -> None:
        if self._link.ready:  # A broker that is behind gets no backlog of these.
            self._link.publish(topic, payloads.to_json(message), retain=False)

"""Calls to the bridges and their answers, through Home Assistant's MQTT integration."""

import asyncio
import logging
import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from homeassistant.components import mqtt
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .core.device.actions import DISMISS
from .core.entities import STATUS
from .core.errors import CommandError
from .core.pairing import ANSWER, CALL, TOO_LATE, Answer, Call, Route, read_answer, write_call
from .entries import async_is_in_use

TIMEOUT = 5
RETRY_INTERVAL = 0.2
WAY_BACK = 0.1  # The share of the time left that is kept for the answer's way back.
DRIFT = 2e-4  # Two machines' clocks drift apart more slowly than this.

_LINKS: HassKey[dict[str, "_Link"]] = HassKey(f"{DOMAIN}_bridges")
"""The bridges that have been called, by their root topics."""

_LOGGER = logging.getLogger(__name__)


class BridgeOfflineError(HomeAssistantError):
    """The broker says that the bridge is offline."""


async def async_ask(
    hass: HomeAssistant, route: Route, action: str, data: Mapping[str, Any]
) -> Answer:
    """Have a bridge run an action. Raises `HomeAssistantError` if no answer can be had."""
    deadline = time.monotonic() + TIMEOUT
    if not async_is_in_use(hass):
        raise _failure("no_entry", route)
    try:
        async with asyncio.timeout(TIMEOUT):
            # async_wait_for_mqtt_client waits only for the entry, not for its connection.
            while not _has_broker(hass):  # noqa: ASYNC110 - no one event tells of both conditions.
                await asyncio.sleep(RETRY_INTERVAL)
            links = hass.data.setdefault(_LINKS, {})
            if route.root not in links:
                links[route.root] = _Link(hass, route)
            answer = await links[route.root].async_ask(route, action, data, deadline)
    except TimeoutError:
        raise _failure("bridge_silent" if _has_broker(hass) else "no_broker", route) from None
    if answer is None:
        raise _failure("bridge_offline", route, BridgeOfflineError)
    return answer


@callback
def async_close_links(hass: HomeAssistant) -> None:
    """Stop listening to the bridges. The next call to one begins again."""
    for link in hass.data.pop(_LINKS, {}).values():
        link.async_close()


def _has_broker(hass: HomeAssistant) -> bool:
    """Tell whether the MQTT integration is loaded and connected."""
    return bool(hass.config_entries.async_loaded_entries(mqtt.DOMAIN)) and mqtt.is_connected(hass)


def _failure(
    key: str, route: Route, kind: type[HomeAssistantError] = HomeAssistantError
) -> HomeAssistantError:
    return kind(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={"bridge": route.bridge_name},
    )


class _Link:
    """Listens to one bridge, and hands each answer to the call that waits for it."""

    def __init__(self, hass: HomeAssistant, route: Route) -> None:
        self._hass = hass
        self._root = route.root
        self._subscriptions: list[CALLBACK_TYPE] = []
        self._waiting: dict[str, asyncio.Future[Answer | None]] = {}  # By the call's id.
        self._greeting = asyncio.Lock()
        self._has_answered = False  # Since the connection or the bridge's status last changed.
        self._times: tuple[float, float] | None = None  # Of its last answer: ours, and its own.
        self._offline = False
        self._complaints: set[str] = set()

    async def async_ask(
        self, route: Route, action: str, data: Mapping[str, Any], deadline: float
    ) -> Answer | None:
        """Have a call run once, and give its answer, or None if the bridge is offline.

        The bridge does not show the call after `deadline`, a time on this machine's clock.
        """
        try:
            async with self._greeting:
                await self._async_greet(route)
        except asyncio.CancelledError:
            if action == DISMISS:  # Nobody waits for it now, but it may still get through.
                with suppress(ValueError, HomeAssistantError):
                    await self._async_send(route, write_call(Call("unheard", action, data)))
            raise
        while True:
            call = Call(secrets.token_hex(8), action, data, self._on_its_clock(deadline))
            answer = await self._async_exchange(route, call)
            if answer is None or answer.kind != TOO_LATE:
                return answer
            # There is time left, so its clock was misjudged. That answer has told its time anew.

    def _on_its_clock(self, deadline: float) -> float | None:
        """Give a deadline on the bridge's clock, too early rather than too late."""
        if self._times is None:
            return None
        now, (ours, its) = time.monotonic(), self._times
        return round(its + (now - ours) * (1 - DRIFT) + (deadline - now) * (1 - WAY_BACK), 3)

    @callback
    def async_close(self) -> None:
        while self._subscriptions:
            self._subscriptions.pop()()

    async def _async_greet(self, route: Route) -> None:
        """Subscribe, and send empty calls until one is answered with the bridge's time.

        Home Assistant subscribes after a delay, so the answer to a real call could be missed.
        Sending that call again instead would run its action twice.
        """
        if not self._subscriptions:
            hass, root = self._hass, self._root
            self._subscriptions = [
                mqtt.async_subscribe_connection_status(hass, self._on_connection),
                await mqtt.async_subscribe(
                    hass, f"{root}/{ANSWER}", self._on_answer, encoding=None
                ),
                # The bridge's entities read this topic as text. Older releases of Home Assistant
                # decode a message once for all its subscribers, so this must ask for text too.
                await mqtt.async_subscribe(hass, f"{root}/{STATUS}", self._on_status),
            ]
        while not (self._has_answered or self._offline):
            with suppress(TimeoutError):
                greeting = self._async_exchange(route, Call(secrets.token_hex(8)))
                await asyncio.wait_for(greeting, RETRY_INTERVAL)

    async def _async_send(self, route: Route, payload: str) -> None:
        await mqtt.async_publish(self._hass, f"{self._root}/{route.chip}/action/{CALL}", payload)

    async def _async_exchange(self, route: Route, call: Call) -> Answer | None:
        if self._offline:
            return None
        try:
            payload = write_call(call)
        except ValueError as error:
            return Answer.of_error(call, CommandError(error))
        answer: asyncio.Future[Answer | None] = self._hass.loop.create_future()
        self._waiting[call.id] = answer
        try:
            await self._async_send(route, payload)
            return await answer
        finally:
            del self._waiting[call.id]

    @callback
    def _on_connection(self, _connected: bool) -> None:
        self._has_answered = self._offline = False

    @callback
    def _on_status(self, message: mqtt.ReceiveMessage) -> None:
        # A bridge that comes online may have been rebooted, and have another clock.
        self._has_answered, self._offline = False, message.payload == "offline"
        for identifier in self._waiting if self._offline else ():
            self._resolve(identifier, None)

    @callback
    def _on_answer(self, message: mqtt.ReceiveMessage) -> None:
        try:
            answer = read_answer(message.payload)
        except ValueError as error:
            if (cause := str(error)) not in self._complaints:  # There are only a few causes.
                self._complaints.add(cause)
                _LOGGER.warning(
                    "Ignored a message on %r, as %s. Only the bridge should publish there",
                    message.topic,
                    cause,
                )
            return
        self._has_answered = True
        self._times = None if answer.time is None else (time.monotonic(), answer.time)
        self._resolve(answer.id, answer)

    def _resolve(self, identifier: str, answer: Answer | None) -> None:
        """End a call's wait. Its caller may have given up, or be another Home Assistant."""
        if (waiting := self._waiting.get(identifier)) and not waiting.done():
            waiting.set_result(answer)

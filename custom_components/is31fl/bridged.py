"""Bridged chips and lights as targets of actions. Their entities are the MQTT integration's."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from homeassistant.components import mqtt
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.util.hass_dict import HassKey

from .bridge_link import async_ask
from .const import DOMAIN
from .core.device.actions import aimed_at
from .core.pairing import DEVICE_PREFIX, Answer, read_route
from .errors import of_answer

_MISANNOUNCED: HassKey[set["BridgedChip"]] = HassKey(f"{DOMAIN}_misannounced")
"""The chips whose wrong topic is in the log already."""

_LOGGER = logging.getLogger(__name__)


class BridgedChip(NamedTuple):
    """A device that a bridge announced."""

    name: str
    identifier: str
    firmware: str

    async def async_ask(self, hass: HomeAssistant, action: str, data: Mapping[str, Any]) -> Answer:
        """Have its bridge run an action."""
        key = "bridge_outdated"
        try:
            route = read_route(self.firmware, self.identifier)
        except ValueError as error:
            if self not in (logged := hass.data.setdefault(_MISANNOUNCED, set())):
                logged.add(self)
                _LOGGER.warning("Ignored the topic that was announced for %r: %s", self.name, error)
            key, route = "bridge_misannounced", None
        if route is None:
            raise HomeAssistantError(
                translation_domain=DOMAIN,
                translation_key=key,
                translation_placeholders={"target": self.name},
            )
        return await async_ask(hass, route, action, data)


class BridgedLight(Entity):
    """Stands in for an MQTT light during one call. It is never added to Home Assistant."""

    _attr_should_poll = False

    def __init__(self, hass: HomeAssistant, entity_id: str, chip: BridgedChip, light: str) -> None:
        self.hass = hass
        self.entity_id = entity_id
        self._chip = chip
        self._light = light

    async def async_run_action(self, name: str, data: dict[str, Any]) -> dict[str, Any] | None:
        """Run one of the integration's actions on this light. None if its chip is unavailable."""
        answer = await self._chip.async_ask(self.hass, name, aimed_at(self._light, name, data))
        return None if answer.skipped else result_of(answer, self.entity_id)


def result_of(answer: Answer, entity_id: str | None = None) -> dict[str, Any]:
    """Give an answer's result, or raise its error."""
    if answer.result is None:
        raise of_answer(answer, entity_id)
    return dict(answer.result)


@callback
def async_bridged_chip(hass: HomeAssistant, device_id: str | None) -> BridgedChip | None:
    """Give the chip that a device is, if a bridge announced it."""
    device = dr.async_get(hass).async_get(device_id or "")
    if not isinstance(device, dr.DeviceEntry):
        return None
    for domain, identifier, *_ in device.identifiers:
        if domain == mqtt.DOMAIN and identifier.startswith(DEVICE_PREFIX):
            name = device.name_by_user or device.name or identifier
            return BridgedChip(name, identifier, device.sw_version or "")
    return None


@callback
def async_bridged_light(hass: HomeAssistant, entity_id: str) -> BridgedLight | None:
    """Give the light that an entity is, if a bridge announced it and it is enabled."""
    entity = er.async_get(hass).async_get(entity_id)
    if entity is None or (entity.platform, entity.domain) != (mqtt.DOMAIN, "light"):
        return None
    if entity.disabled or (chip := async_bridged_chip(hass, entity.device_id)) is None:
        return None
    # Users can put MQTT lights of their own on the chip's device.
    other, _, light = entity.unique_id.partition(f"{chip.identifier}-light-")
    return None if other else BridgedLight(hass, entity_id, chip, light)

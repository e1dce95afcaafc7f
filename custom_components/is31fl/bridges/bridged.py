"""Bridged chips as targets of actions. Their entities are the MQTT integration's."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from homeassistant.components import mqtt
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..core.pairing import DEVICE_PREFIX, Answer, read_route
from ..errors import of_answer
from .bridge_link import async_ask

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
        answer = route and await async_ask(hass, route, action, data)
        if answer is None or str(answer.error).startswith("unknown action"):
            raise HomeAssistantError(
                translation_domain=DOMAIN,
                translation_key=key,
                translation_placeholders={"target": self.name},
            )
        return answer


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


def bridged_light_id(chip: BridgedChip, entity: er.RegistryEntry) -> str | None:
    """Give the id of the light that an entity is. Users can add MQTT lights of their own."""
    other, _, light = entity.unique_id.partition(f"{chip.identifier}-light-")
    return light if entity.platform == mqtt.DOMAIN and not other else None

"""Add the one entry for all MQTT bridges: when one says hello, or by hand."""

import logging

from homeassistant.components import mqtt
from homeassistant.config_entries import ConfigFlow, ConfigFlowResult
from homeassistant.helpers.service_info.mqtt import MqttServiceInfo

from ..core.pairing import read_hello
from ..entries import BRIDGES, async_is_in_use
from ..errors import escape
from .editor import Input

TITLE = "MQTT bridges"

_LOGGER = logging.getLogger(__name__)


class BridgeSteps(ConfigFlow):
    """The part of the config flow that is not about a local chip."""

    _bridge_name = ""

    async def async_step_mqtt(self, discovery_info: MqttServiceInfo) -> ConfigFlowResult:
        """List the first bridge that is heard under Discovered, unless an entry exists already."""
        await self.async_set_unique_id(BRIDGES)
        self._abort_if_unique_id_configured()
        if async_is_in_use(self.hass):
            return self.async_abort(reason="has_actions")
        try:
            self._bridge_name = read_hello(discovery_info.payload)
        except ValueError as error:
            _LOGGER.warning("Ignored a message on %r: %s", discovery_info.topic[:200], error)
            return self.async_abort(reason="not_a_bridge")
        self.context["title_placeholders"] = {"name": self._bridge_name}
        return await self.async_step_bridges()

    async def async_step_bridges(self, user_input: Input = None) -> ConfigFlowResult:
        if user_input is not None:
            return await self.async_add_bridges()
        self._set_confirm_only()
        placeholders = {"bridge": escape(self._bridge_name)}
        return self.async_show_form(step_id="bridges", description_placeholders=placeholders)

    async def async_add_bridges(self) -> ConfigFlowResult:
        """Make the entry. It takes the place of a discovery that waits, or that was ignored."""
        if not mqtt.mqtt_config_entry_enabled(self.hass):
            return self.async_abort(reason="no_mqtt")
        await self.async_set_unique_id(BRIDGES, raise_on_progress=False)
        self._abort_if_unique_id_configured(error="has_actions")
        return self.async_create_entry(title=TITLE, data={})

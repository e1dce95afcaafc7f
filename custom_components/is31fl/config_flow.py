"""Add a chip in two forms, or move one to another bus or address."""

from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.core import callback
from homeassistant.helpers.translation import async_get_translations

from . import forms
from .const import DOMAIN
from .core import values
from .core.bus.survey import find_adapters
from .core.chips import MODELS
from .core.config import read_chip
from .core.config.lights import layout_entries
from .core.errors import BusError
from .errors import describe
from .options_flow import Is31flOptionsFlow
from .shared import async_get_controller


def _place(data: dict[str, Any]) -> str:
    return f"{data['bus']}:{data['address']}"


class Is31flConfigFlow(ConfigFlow, domain=DOMAIN):
    """An entry's data says where the chip is. Its options are the file's other keys for a chip."""

    VERSION = 1

    def __init__(self) -> None:
        self._first: dict[str, Any] = {}

    @staticmethod
    @callback
    def async_get_options_flow(config_entry: ConfigEntry) -> Is31flOptionsFlow:
        return Is31flOptionsFlow()

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        errors = {}
        if user_input is not None:
            try:
                self._first = user_input | {"name": values.name(user_input["name"])}
            except ValueError:
                errors["name"] = "invalid_name"
            else:
                return await self.async_step_address()
        adapters = await self.hass.async_add_executor_job(find_adapters)
        texts = await async_get_translations(
            self.hass, self.hass.config.language, "exceptions", {DOMAIN}
        )
        advice = "" if adapters else texts[f"component.{DOMAIN}.exceptions.no_bus.message"]
        return self._form("user", forms.first_fields(adapters), user_input, errors, advice=advice)

    async def async_step_address(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        model, layout = MODELS[self._first["model"]], self._first["layout"]
        errors: dict[str, str] = {}
        details: dict[str, str] = {}
        if user_input is not None:
            data = {"model": model.name, "bus": self._first["bus"], **user_input}
            errors, details = await self._async_try(data)
            if not errors:
                await self.async_set_unique_id(_place(data), raise_on_progress=False)
                self._abort_if_unique_id_configured()
                entries = () if layout == forms.NO_LAYOUT else layout_entries(model, layout)
                lights = [{"id": values.slug(entry["name"]), **entry} for entry in entries]
                return self.async_create_entry(
                    title=self._first["name"], data=data, options={"lights": lights}
                )
        fields = forms.address_field(model)
        return self._form("address", fields, user_input, errors, model=model.name, **details)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        entry = self._get_reconfigure_entry()
        errors: dict[str, str] = {}
        details: dict[str, str] = {}
        if user_input is not None:
            data = {**entry.data, **user_input}
            if data != entry.data:
                errors, details = await self._async_try(data)
            if not errors:
                return self.async_update_reload_and_abort(entry, unique_id=_place(data), data=data)
        adapters = await self.hass.async_add_executor_job(find_adapters)
        fields = forms.bus_field(adapters, entry.data["bus"])
        fields |= forms.address_field(MODELS[entry.data["model"]], entry.data["address"])
        return self._form("reconfigure", fields, user_input, errors, **details)

    async def _async_try(self, data: dict[str, Any]) -> tuple[dict[str, str], dict[str, str]]:
        """Refuse a duplicate, and see that the chip answers. Give errors and placeholders."""
        self._async_abort_entries_match({"bus": data["bus"], "address": data["address"]})
        spec = read_chip({**data, "name": data["model"]})
        try:
            await self.hass.async_add_executor_job(async_get_controller(self.hass).probe, spec)
        except BusError as error:
            key, placeholders = describe(error, spec)
            return {"base": key}, placeholders
        return {}, {}

    def _form(
        self,
        step: str,
        fields: forms.Fields,
        typed: dict[str, Any] | None,
        errors: dict[str, str],
        **placeholders: str,
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), typed),
            errors=errors,
            description_placeholders=placeholders,
        )

"""Add a board, a chip or the bridges in one or two forms, or move a chip to another place."""

from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.setup import async_setup_component

from .automatic import automatic_lights
from .const import DOMAIN
from .core import values
from .core.bus.survey import find_adapters
from .core.chips import MODELS
from .core.config import read_chip
from .core.config.boards import BOARDS
from .core.config.lights import TYPES
from .core.errors import BusError
from .entries import BRIDGES, Is31flEntry, async_chip_entries, is_chip
from .errors import describe
from .flows import places
from .flows.bridges import BridgeSteps
from .flows.editor import Input
from .flows.form import TEXT, Form, choose, labelled
from .flows.texts import async_sentence
from .options_flow import Is31flOptionsFlow
from .shared import async_get_controller
from .uninterrupted import uninterrupted

NO_LAYOUT = "none"

Failure = tuple[dict[str, str], dict[str, str]]  # A form's errors, and their placeholders.


def _place(data: dict[str, Any]) -> str:
    return f"{data['bus']}:{data['address']}"


def _answers(entry: Is31flEntry) -> bool:
    return entry.state is ConfigEntryState.LOADED and entry.runtime_data.device.available


class Is31flConfigFlow(BridgeSteps, domain=DOMAIN):
    """An entry's data says where the chip is. Its options are the file's other keys for a chip."""

    VERSION = 1

    def __init__(self) -> None:
        self._first: dict[str, Any] = {}
        self._name = ""

    @staticmethod
    @callback
    def async_get_options_flow(config_entry: Is31flEntry) -> Is31flOptionsFlow:
        return Is31flOptionsFlow()

    @classmethod
    @callback
    def async_supports_options_flow(cls, config_entry: Is31flEntry) -> bool:
        return is_chip(config_entry)

    async def async_step_user(self, user_input: Input = None) -> ConfigFlowResult:
        if user_input is None:
            return await self._async_first_form()
        if user_input["model"] == BRIDGES:
            return await self.async_add_bridges()
        self._first = user_input
        board = BOARDS.get(user_input["model"])
        model = MODELS[board.model if board else user_input["model"]]
        try:
            self._name = values.name(user_input.get("name") or (board or model).name)
        except ValueError:
            return await self._async_first_form(({"name": "invalid_name"}, {}))
        addresses = [board.address] if board else list(model.addresses.values())
        if len(addresses) > 1:
            return await self.async_step_address()
        data = self._data(places.address_text(addresses[0]))
        if failure := await self._async_try(data):
            return await self._async_first_form(failure)
        return await self._async_create(data)

    async def async_step_address(self, user_input: Input = None) -> ConfigFlowResult:
        model, failure = MODELS[self._first["model"]], None
        if user_input is not None:
            data = self._data(user_input["address"])
            if not (failure := await self._async_try(data)):
                return await self._async_create(data)
        entries = async_chip_entries(self.hass)
        findings = await self.hass.async_add_executor_job(
            places.look_at, self._first["bus"], model, entries
        )
        form = Form("address", places.address_field(model, findings))
        return self._show(form, user_input, failure, model=model.name)

    async def async_step_reconfigure(self, user_input: Input = None) -> ConfigFlowResult:
        entry, failure = self._get_reconfigure_entry(), None
        if not is_chip(entry):
            return self.async_abort(reason="nothing_to_move")
        if user_input is not None:
            data = {**entry.data, **user_input}
            if not (failure := await self._async_try(data, entry)):
                return self.async_update_reload_and_abort(entry, unique_id=_place(data), data=data)
        adapters = await self.hass.async_add_executor_job(find_adapters)
        fields = places.bus_field(adapters, entry.data["bus"])
        if len((model := MODELS[entry.data["model"]]).addresses) > 1:
            # Its own address counts as in use only while its chip answers there.
            entries = [e for e in async_chip_entries(self.hass) if e is not entry or _answers(e)]
            findings = await self.hass.async_add_executor_job(
                places.look_at, (user_input or entry.data)["bus"], model, entries
            )
            fields |= places.address_field(model, findings, entry.data["address"])
        return self._show(Form("reconfigure", fields), user_input, failure)

    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Go on to the menu with the wizard. Older releases never call this."""
        created: Any = result
        # A board, and the entry of the bridges, are ready as they are.
        if is_chip(created["result"]) and "board" not in created["data"]:
            menu = await self.hass.config_entries.options.async_init(created["result"].entry_id)
            created["next_flow"] = ("options_flow", menu["flow_id"])
        return result

    async def _async_first_form(self, failure: Failure | None = None) -> ConfigFlowResult:
        adapters = await self.hass.async_add_executor_job(find_adapters)
        models = {BRIDGES: await async_sentence(self.hass, "bridges_choice")}
        models |= {key: f"{board.title}: {board.summary}" for key, board in BOARDS.items()}
        models |= {name: f"{name}: {model.summary()}" for name, model in MODELS.items()}
        fields = {
            # The frontend would pick the first model, and a wrong one writes the wrong registers.
            vol.Required("model", description={"suggested_value": ""}): labelled(
                models, dropdown=True
            ),
            vol.Optional("name"): TEXT,
            **places.bus_field(adapters),
            vol.Optional("layout"): choose((*TYPES, NO_LAYOUT), "layout"),
        }
        advice = "" if adapters else await async_sentence(self.hass, "no_bus")
        return self._show(Form("user", fields), self._first, failure, advice=advice)

    def _data(self, address: str) -> dict[str, Any]:
        data = {"model": self._first["model"], "bus": self._first["bus"], "address": address}
        board = BOARDS.get(data["model"])
        return data | ({"board": board.key, "model": board.model} if board else {})

    async def _async_try(
        self, data: dict[str, Any], own: Is31flEntry | None = None
    ) -> Failure | None:
        """Refuse a duplicate, and see that the chip answers."""
        spec = read_chip({**data, "name": data["model"], "id": own and own.entry_id})
        entries = async_chip_entries(self.hass)
        chips = await self.hass.async_add_executor_job(places.chips_on, data["bus"], entries)
        if chips.get(spec.address) not in (None, own):
            raise AbortFlow("already_configured")
        try:
            await self.hass.async_add_executor_job(async_get_controller(self.hass).probe, spec)
        except BusError as error:
            key, placeholders = describe(error, spec)
            return {"base": key}, placeholders
        return None

    async def _async_create(self, data: dict[str, Any]) -> ConfigFlowResult:
        await self.async_set_unique_id(_place(data), raise_on_progress=False)
        self._abort_if_unique_id_configured()
        # Home Assistant forgets to save the new entry if it is cancelled in this first set-up.
        await uninterrupted(async_setup_component)(self.hass, DOMAIN, {})
        options = {}
        if layout := self._first.get("layout", None if "board" in data else "mono"):
            model = MODELS[data["model"]]
            options["lights"] = [] if layout == NO_LAYOUT else automatic_lights(model, layout)
        return self.async_create_entry(title=self._name, data=data, options=options)

    def _show(
        self, form: Form, typed: Input, failure: Failure | None, **placeholders: str
    ) -> ConfigFlowResult:
        errors, details = failure or ({}, {})
        return self.async_show_form(
            step_id=form.step,
            data_schema=form.schema(typed or {}),
            errors=errors,
            description_placeholders=placeholders | details,
        )

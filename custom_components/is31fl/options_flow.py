"""Edit a chip's lights, pins and options. Each form takes effect when it is sent."""

from itertools import count
from typing import Any

import voluptuous as vol
from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlow
from homeassistant.exceptions import HomeAssistantError

from . import forms
from .core import values
from .core.chips import MODELS
from .core.chips.driver import Driver
from .core.chips.features import (
    gpio_channels,
)
from .core.config import clashes
from .core.errors import ConfigError, Problem
from .runtime import Runtime
from .shared import async_other_specs, entry_spec

Input = dict[str, Any] | None

KINDS = {"lights": "light", "inputs": "input", "outputs": "output"}  # Option, and its step.
BLINK_SECONDS = 6


class Is31flOptionsFlow(OptionsFlow):
    """A menu that each change returns to, so that closing the dialog loses nothing."""

    def __init__(self) -> None:
        self._editing: str | None = None  # The id of the light or pin; None while adding one.

    @property
    def _options(self) -> dict[str, Any]:
        return dict(self.config_entry.options)

    @property
    def _model(self) -> type[Driver]:
        return MODELS[self.config_entry.data["model"]]

    def _members(self) -> dict[str, str]:
        """Label each light and pin, by its kind and id."""
        return {
            f"{kind}/{each['id']}": f"{each['name']} (OUT {each[where]})"
            for kind, where in zip(KINDS, ("channels", "channel", "channel"), strict=True)
            for each in self._options.get(kind, [])
        }

    async def async_step_init(self, user_input: Input = None) -> ConfigFlowResult:
        self._editing = None
        steps = ["light", *("input", "output") * bool(gpio_channels(self._model))]
        steps += ["edit", "remove"] * bool(self._members())
        steps += ["identify", "chip", "settings", "done"]
        return self.async_show_menu(step_id="init", menu_options=steps)

    async def async_step_done(self, user_input: Input = None) -> ConfigFlowResult:
        return self.async_create_entry(data=self._options)

    async def async_step_light(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("lights", user_input)

    async def async_step_input(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("inputs", user_input)

    async def async_step_output(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("outputs", user_input)

    async def async_step_edit(self, user_input: Input = None) -> ConfigFlowResult:
        if user_input is None:
            return self._form("edit", {vol.Required("member"): forms.labelled(self._members())})
        kind, _, self._editing = user_input["member"].partition("/")
        return await self._async_member(kind, None)

    async def async_step_remove(self, user_input: Input = None) -> ConfigFlowResult:
        choices = forms.labelled(self._members(), multiple=True)
        fields = {vol.Optional("members", default=[]): choices}
        if user_input is None:
            return self._form("remove", fields)
        options = self._options
        for kind in KINDS.keys() & options:
            gone = user_input["members"]
            options[kind] = [each for each in options[kind] if f"{kind}/{each['id']}" not in gone]
        return await self._async_apply("remove", fields, user_input, options)

    async def async_step_chip(self, user_input: Input = None) -> ConfigFlowResult:
        fields = forms.chip_fields(self._model)
        if user_input is None:
            return self._form("chip", fields, self._options)
        kept = {key: value for key, value in self._options.items() if key not in fields}
        return await self._async_apply("chip", fields, user_input, kept | user_input)

    async def async_step_settings(self, user_input: Input = None) -> ConfigFlowResult:
        fields = forms.settings_fields(self._model, self._options.get("max_current"))
        if user_input is None:
            return self._form("settings", fields, self._options.get("settings"))
        options = self._options | {"settings": user_input}
        return await self._async_apply("settings", fields, user_input, options)

    async def async_step_identify(self, user_input: Input = None) -> ConfigFlowResult:
        """Blink an output, and offer the next. An empty form goes back to the menu."""
        channels = self._model.channels
        fields = {vol.Optional("channel"): forms.choose(map(str, range(1, channels + 1)))}
        if self.config_entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="not_loaded")
        if user_input is None:
            return self._form("identify", fields)
        if "channel" not in user_input:
            return await self.async_step_init()
        channel = int(user_input["channel"])
        runtime: Runtime = self.config_entry.runtime_data
        try:
            await runtime.async_call(lambda chip: chip.identify(channel, BLINK_SECONDS, blink=True))
        except HomeAssistantError as error:
            return self._form("identify", fields, user_input, Problem((), str(error)))
        return self._form("identify", fields, {"channel": str(channel % channels + 1)})

    async def _async_member(self, kind: str, user_input: Input) -> ConfigFlowResult:
        """Add or edit a light or a pin. It keeps its id, and so its entity, when renamed."""
        fields = forms.member_fields(kind, self._model)
        members = {each["id"]: each for each in self._options.get(kind, [])}
        if user_input is None:
            return self._form(KINDS[kind], fields, members.get(self._editing))
        identifier = self._editing or self._new_id(user_input["name"])
        members[identifier] = {"id": identifier, **user_input}
        options = self._options | {kind: list(members.values())}
        return await self._async_apply(KINDS[kind], fields, user_input, options)

    def _new_id(self, name: str) -> str:
        stem = values.slug(name)[:80] or "unnamed"
        taken = {member.partition("/")[2] for member in self._members()}
        candidates = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        return next(candidate for candidate in candidates if candidate not in taken)

    async def _async_apply(
        self, step: str, fields: forms.Fields, typed: Input, options: dict[str, Any]
    ) -> ConfigFlowResult:
        """Save and reload if the options are valid, and else show the form again."""
        entry = self.config_entry
        try:
            spec = entry_spec(entry, options)
        except ConfigError as error:
            return self._form(step, fields, typed, *error.problems)
        if found := list(clashes(spec, async_other_specs(self.hass, entry))):
            return self._form(step, fields, typed, *(Problem((key,), why) for key, why in found))
        if self.hass.config_entries.async_update_entry(entry, options=options):
            await self.hass.config_entries.async_reload(entry.entry_id)
        return await self.async_step_init()

    def _form(
        self, step: str, fields: forms.Fields, shown: Input = None, *problems: Problem
    ) -> ConfigFlowResult:
        """Show a form. The first problem stands at its field, if this form has that field."""
        errors, placeholders = {}, {}
        for problem in problems[:1]:
            key = str(problem.path[-1]) if problem.path else "base"
            errors[key if key in fields else "base"] = "invalid"
            placeholders["reason"] = problem.message if key in fields else str(problem)
        return self.async_show_form(
            step_id=step,
            data_schema=self.add_suggested_values_to_schema(vol.Schema(fields), shown),
            errors=errors,
            description_placeholders=placeholders,
        )

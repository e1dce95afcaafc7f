"""What every step of the options flow does: show a form, and save what is valid."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from homeassistant.config_entries import ConfigEntryState, ConfigFlowResult, OptionsFlow

from ..core.config import clashes
from ..core.config.labels import names_label
from ..core.errors import ConfigError, KeyPath, Problem
from ..core.spec import ChipSpec
from ..runtime import Runtime
from ..shared import async_other_specs, entry_spec
from ..uninterrupted import uninterrupted
from .draft import Draft
from .form import Form, Values
from .texts import async_place, async_sentence
from .trials import async_try_pins, async_try_port

Input = dict[str, Any] | None


class Editor(OptionsFlow):
    """The base of the options flow's parts."""

    _notice = ""  # Markdown that the next menu shows, once.
    _opened: Values  # What the open form edits, as it was saved then. A new member has no id.

    async def async_step_init(self, user_input: Input = None) -> ConfigFlowResult:
        """Show the menu that each change returns to."""
        raise NotImplementedError

    @property
    def _draft(self) -> Draft:
        return Draft.of(self.hass, self.config_entry)

    @property
    def _spec(self) -> ChipSpec | None:
        """The chip as it is saved, unless its options are not valid."""
        with suppress(ConfigError):
            return entry_spec(self.config_entry)
        return None

    @property
    def _runtime(self) -> Runtime | None:
        entry = self.config_entry
        return entry.runtime_data if entry.state is ConfigEntryState.LOADED else None

    async def _async_note_replaced(self, before: Draft, after: Draft) -> None:
        """Have the menu say which automatic lights gave way."""
        kept = {member.key for member in after.members()}
        if gone := [member.name for member in before.members() if member.key not in kept]:
            self._notice = await async_sentence(self.hass, "replaced", lights=names_label(gone))

    @uninterrupted
    async def _async_save(self, options: Values) -> Sequence[Problem]:
        """Save and reload if the options are valid and can be had. Else give the problems."""
        entry = self.config_entry
        if "lights" not in entry.options and options.get("lights") == self._draft.options.get(
            "lights"
        ):
            # A board's lights are copied into the entry only once one of them is changed.
            options = {key: value for key, value in options.items() if key != "lights"}
        try:
            spec = entry_spec(entry, options)
        except ConfigError as error:
            return error.problems
        others = async_other_specs(self.hass, entry)
        problems = [Problem((key,), why) for key, why in clashes(spec, others)]
        changed = {k for k in {*options, *entry.options} if options.get(k) != entry.options.get(k)}
        if changed & {"sdb_pin", "interrupt_pin"}:
            problems = problems or await async_try_pins(self.hass, spec)
        if spec.stream and changed & {"ddp_port", "ddp_listen"}:
            problems = problems or await async_try_port(self.hass, entry, spec.stream)
        if not problems and self.hass.config_entries.async_update_entry(entry, options=options):
            await self.hass.config_entries.async_reload(entry.entry_id)
        return problems

    async def _async_show(
        self,
        form: Form,
        shown: Values | None = None,
        problems: Sequence[Problem] = (),
        *,
        at: KeyPath = (),
        options: Values | None = None,
        placeholders: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        """Show a form, with its first problem.

        The problems are those of `options`, and the form holds the keys under the path `at`.
        """
        form, errors, reason = await async_place(self.hass, form, problems, at, options or {})
        return self.async_show_form(
            step_id=form.step,
            data_schema=form.schema(shown or {}),
            errors=errors,
            description_placeholders={"notice": "", **(placeholders or {}), **reason},
        )

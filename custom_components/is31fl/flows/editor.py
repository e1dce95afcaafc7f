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
from .draft import KINDS, Draft
from .form import Form, Values
from .trials import async_try_pins, async_try_port
from .wording import async_field_labels, async_sentence, reword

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
        errors, placeholders = {}, {"notice": "", **(placeholders or {})}
        for problem in problems[:1]:
            labels = await async_field_labels(self.hass, form.step)
            path, place = problem.path, None
            if path[: len(at)] == at:
                path = path[len(at) :]
                form = form.with_in_view(path[0]) if path else form
                if path and path[0] in form.fields:  # The error stands at its field.
                    place, path = str(path[0]), path[1:]
            reason = explain(path, problem.message, options or {}, labels)
            if len(path) > 2 and path[0] in KINDS and place is None:
                reason += f". Edit that {KINDS[str(path[0])]} first."
            errors[place or "base"] = "invalid"
            placeholders["reason"] = reason
        return self.async_show_form(
            step_id=form.step,
            data_schema=form.schema(shown or {}),
            errors=errors,
            description_placeholders=placeholders,
        )


def explain(path: KeyPath, message: str, options: Values, labels: Mapping[str, str]) -> str:
    """Say where a problem is, and what it is, in the words of the forms."""
    where, reason = ", ".join(_landmarks(path, options, labels)), reword(message, labels)
    return f"{where}: {reason}" if where else _sentence(reason)


def _landmarks(path: KeyPath, options: Values, labels: Mapping[str, str]) -> list[str]:
    """Name the way to a key: a member by its name, a step by number, a key by its label."""
    match path:
        case (str(kind), int(index), *rest) if kind in KINDS:
            member = f"The {KINDS[kind]} {options[kind][index].get('name', '')!r}"
            return [member, *_landmarks(tuple(rest), options, labels)]
    return [
        f"Step {part + 1}" if isinstance(part, int) else labels.get(part, part.capitalize())
        for part in path
    ]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]

"""What every step of the options flow does: show a form, and save what is valid."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from homeassistant.config_entries import ConfigFlowResult, OptionsFlow

from ..core.config.draft import Draft
from ..core.config.labels import names_label
from ..core.errors import KeyPath, Problem
from .form import Form, Values
from .local_target import LocalTarget
from .target import Target
from .texts import async_place, async_sentence

Input = dict[str, Any] | None


class Editor(OptionsFlow):
    """The base of the options flow's parts."""

    _notice = ""  # Markdown that the next menu shows, once.
    _opened: Values  # What the open form edits, as it was saved then. A new member has no id.

    async def async_step_init(self, user_input: Input = None) -> ConfigFlowResult:
        """Show the menu that each change returns to."""
        raise NotImplementedError

    @cached_property
    def _target(self) -> Target:
        return LocalTarget(self.hass, self.config_entry)

    @property
    def _draft(self) -> Draft:
        return self._target.load().draft

    async def _async_note_replaced(self, before: Draft, after: Draft) -> None:
        """Have the menu say which automatic lights gave way."""
        kept = {member.key for member in after.members()}
        if gone := [member.name for member in before.members() if member.key not in kept]:
            self._notice = await async_sentence(self.hass, "replaced", lights=names_label(gone))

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

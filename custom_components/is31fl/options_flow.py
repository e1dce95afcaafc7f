"""Edit what is on a chip, and its options. Each form takes effect when it is sent."""

from dataclasses import replace

from homeassistant.config_entries import ConfigFlowResult

from .core.chips.features import gpio_channels
from .core.config.draft import Draft, Member
from .core.config.labels import names_label, outputs_label
from .core.config.proposals import format_channels
from .core.spec import ChipSpec
from .errors import escape
from .flows import fields
from .flows.editor import Input
from .flows.form import rebased
from .flows.members import MemberSteps
from .flows.texts import async_sentence, async_warning
from .flows.wizard import WizardSteps


class Is31flOptionsFlow(MemberSteps, WizardSteps):
    """A menu that each change returns to, so that closing the dialog loses nothing."""

    async def async_step_init(self, user_input: Input = None) -> ConfigFlowResult:
        # If a wizard's browser tab was closed, that wizard still holds the lights dark.
        self._target.end_hold()
        (draft, spec, failure), notice, self._notice = self._target.load(), self._notice, ""
        steps = ["wizard", "add_light"] if draft.free_outputs() else ["add_light"]
        if gpio_channels(draft.model):
            steps += ["input", "output"]
        if draft.members("lights"):
            steps += ["notification", "effect"]
        if draft.members():
            steps += ["edit", "remove"]
        steps += ["identify", "chip", "settings", "done"]
        warnings = [await async_warning(self.hass, w) for w in (spec.warnings if spec else ())]
        if failure:
            warnings.append(await async_sentence(self.hass, "not_running", reason=failure))
        placeholders = {
            "notice": "\n\n".join([notice, *warnings]),
            "members": _overview(draft, spec),
            "free": outputs_label(draft.free_outputs()),
        }
        return self.async_show_menu(
            step_id="init", menu_options=steps, description_placeholders=placeholders
        )

    async def async_step_done(self, user_input: Input = None) -> ConfigFlowResult:
        return self.async_create_entry(data=self.config_entry.options)

    async def async_step_chip(self, user_input: Input = None) -> ConfigFlowResult:
        draft = self._draft
        form = fields.chip_form(draft.model, draft.options)
        if user_input is None:
            self._opened = draft.options
            return await self._async_show(form, self._opened)
        options = rebased(self._opened, form.merged(self._opened, user_input), draft.options)
        if problems := await self._target.save(replace(draft, options=options)):
            return await self._async_show(form, options, problems, options=options)
        return await self.async_step_init()

    async def async_step_settings(self, user_input: Input = None) -> ConfigFlowResult:
        draft = self._draft
        limit = draft.options.get("max_current", draft.presets.get("max_current"))
        form = fields.settings_form(draft.model, limit)
        if user_input is None:
            self._opened = draft.options.get("settings", {})
            return await self._async_show(form, self._opened)
        settings = rebased(self._opened, user_input, draft.options.get("settings", {}))
        options = {**draft.options, "settings": settings}
        if problems := await self._target.save(replace(draft, options=options)):
            at = ("settings",)
            return await self._async_show(form, user_input, problems, at=at, options=options)
        return await self.async_step_init()


def _overview(draft: Draft, spec: ChipSpec | None) -> str:
    """List the members in Markdown, with one line for all automatic lights."""
    streamed = spec.lights if spec and spec.stream else ()
    owners = [f"lights/{light.id}" for light in streamed for _ in light.pixels]

    def in_stream(*members: Member) -> str:
        keys = {member.key for member in members}
        pixels = [number for number, owner in enumerate(owners, 1) if owner in keys]
        noun = "pixels" if len(pixels) > 1 else "pixel"
        return f", stream {noun} {format_channels(pixels)}" if pixels else ""

    members = draft.members()
    lines = [
        f"- **{escape(m.label)}**: {escape(draft.summary(m))}{in_stream(m)}"
        for m in members
        if not m.automatic
    ]
    if automatic := [member for member in members if member.automatic]:
        outputs = outputs_label(channel for member in automatic for channel in member.channels)
        names = names_label([member.name for member in automatic])
        lines.append(f"- {names}: {outputs}, automatic{in_stream(*automatic)}")
    return "\n".join(lines)

"""Edit what is on a chip, and its options. Each form takes effect when it is sent."""

from homeassistant.config_entries import ConfigFlowResult

from .core.chips.features import gpio_channels
from .core.config.labels import names_label, outputs_label
from .core.config.proposals import format_channels
from .core.spec import ChipSpec
from .flows import fields
from .flows.draft import Draft, Member
from .flows.editor import Input
from .flows.form import rebased
from .flows.members import MemberSteps
from .flows.texts import async_sentence, async_warning
from .flows.wizard import WizardSteps
from .markdown import escape


class Is31flOptionsFlow(MemberSteps, WizardSteps):
    """A menu that each change returns to, so that closing the dialog loses nothing."""

    async def async_step_init(self, user_input: Input = None) -> ConfigFlowResult:
        # If a wizard's browser tab was closed, that wizard still holds the lights dark.
        if runtime := self._runtime:
            runtime.device.end_hold()
        draft, notice, self._notice = self._draft, self._notice, ""
        steps = ["wizard"] * bool(draft.free_outputs()) + ["add_light"]
        steps += ["input", "output"] * bool(gpio_channels(draft.model))
        steps += ["notification", "effect"] * bool(draft.members("lights"))
        steps += ["edit", "remove"] * bool(draft.members())
        steps += ["identify", "chip", "settings", "done"]
        spec = self._spec
        warnings = [await async_warning(self.hass, w) for w in (spec.warnings if spec else ())]
        if reason := self.config_entry.reason:
            warnings.append(await async_sentence(self.hass, "not_running", reason=reason))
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
        if problems := await self._async_save(options):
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
        if problems := await self._async_save(options):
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
        return f", stream pixel{'s' * (len(pixels) > 1)} {format_channels(pixels)}" * bool(pixels)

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

"""The steps of the wiring wizard: the core asks the questions, and these show them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partialmethod

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError

from ..core.config.labels import proposal_label, sights_label
from ..core.config.lights import TYPES, read_channels
from ..core.config.wiring import SIGHTS, Choose, Look, Wizard
from ..core.entities import OUTPUTS
from ..core.errors import Problem
from ..markdown import escape
from .draft import Draft
from .editor import Editor, Input
from .form import FLAG, TEXT, Fields, Form, Values, choose, labelled, optional
from .wording import async_sentence

LIT_SECONDS = 900  # A dialog can be left open, and the lights must come back.
BLINK_SECONDS = 6


class WizardSteps(Editor):
    """Each light is saved as it is named, and going back takes it out again."""

    _wizard = Wizard(())
    _start: Draft  # The options before the wizard's first light.
    _saved: Values  # The options as the wizard last left them.
    _lighting = False

    async def async_step_wizard(self, user_input: Input = None) -> ConfigFlowResult:
        self._start = draft = self._draft
        self._saved = self.config_entry.options
        names = tuple(light.name for light in draft.members("lights"))
        self._wizard = Wizard(tuple(draft.free_outputs()), names)
        return await self._async_ask()

    async def async_step_look(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_ask()

    async def async_step_retry(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_ask()

    async def async_step_leave(self, user_input: Input = None) -> ConfigFlowResult:
        self._wizard = Wizard(())  # It has nothing to ask.
        return await self._async_ask()

    async def _async_see(self, sight: str, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_go(self._wizard.see(sight))

    async def async_step_back(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_go(self._wizard.back())

    async def async_step_stop(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_go(self._wizard.stop())

    async def async_step_pattern(self, user_input: Input = None) -> ConfigFlowResult:
        look = self._wizard.question
        assert isinstance(look, Look)
        labels = {
            str(index): f"{sights_label(pattern.sights).capitalize()} (up to {pattern.most} pixels)"
            for index, pattern in enumerate(look.patterns)
        }
        fields = optional({"pixels": TEXT})
        fields[vol.Required("pattern", default="0")] = labelled(labels)
        form = Form("pattern", fields)
        if user_input is None:
            return await self._async_show(form)
        if not user_input.get("pixels"):
            return await self._async_ask()
        try:
            pattern = look.patterns[int(user_input["pattern"])]
            return await self._async_go(self._wizard.repeat(pattern, user_input["pixels"]))
        except ValueError as error:
            return await self._async_show(form, user_input, [Problem(("pixels",), str(error))])

    async def async_step_group(self, user_input: Input = None) -> ConfigFlowResult:
        wizard, question = self._wizard, self._wizard.question
        assert isinstance(question, Choose)
        sent = self._group_form(question).merged({}, user_input or {})
        if (choice := sent["proposal"]) in ("back", "stop"):
            return await self._async_go(wizard.back() if choice == "back" else wizard.stop())
        key = "channels"
        try:
            proposal = question.proposals[int(choice)]
            if sent.keys() & {"type", "channels"}:
                channels = read_channels(self._start.model, sent.get(key, proposal.channels))
                proposal = wizard.propose(sent.get("type", proposal.type), channels)
            key = "name"
            if key not in sent:
                return await self._async_go(wizard.skip(proposal))
            answered = wizard.accept(proposal, sent[key], split=sent.get("split", False))
        except ValueError as error:
            return await self._async_ask([Problem((key,), str(error))], sent)
        return await self._async_go(answered, sent)

    async def async_step_identify(self, user_input: Input = None) -> ConfigFlowResult:
        """Blink any one output. An empty form goes back to the menu."""
        outputs = {str(n): f"OUT{n}" for n in range(1, self._draft.model.channels + 1)}
        form = Form("identify", optional({"channel": labelled(outputs, dropdown=True)}))
        if user_input is None:
            return await self._async_show(form, placeholders={"notice": ""})
        if "channel" not in user_input:
            return await self.async_step_init()
        channel = user_input["channel"]
        if reason := await self._async_light(int(channel), BLINK_SECONDS, blink=True):
            problems = [Problem(("channel",), reason)]
            return await self._async_show(form, user_input, problems, placeholders={"notice": ""})
        notice = await async_sentence(self.hass, "blinking", output=channel)
        return await self._async_show(form, placeholders={"notice": notice})

    @callback
    def async_remove(self) -> None:
        """Give the lights back when the dialog is closed, and when the wizard ends."""
        entry = self.hass.config_entries.async_get_entry(self.handler)
        if self._lighting and entry is not None and (runtime := self._runtime):
            runtime.device.identify(None, 0, blink=False)
        self._lighting = False

    async def _async_go(self, wizard: Wizard, sent: Values | None = None) -> ConfigFlowResult:
        if wizard.lights != self._wizard.lights:
            if self.config_entry.options != self._saved:
                return self.async_abort(reason="changed_elsewhere")
            draft = replace(self._start, customised=self._draft.customised)
            for light in wizard.lights:
                draft = draft.with_member("lights", light)
            if problems := await self._async_save(draft.options):
                return await self._async_ask(problems, sent, draft.options)
            self._saved = self.config_entry.options
        self._wizard = wizard
        return await self._async_ask()

    async def _async_ask(
        self,
        problems: Sequence[Problem] = (),
        shown: Values | None = None,
        options: Values | None = None,
    ) -> ConfigFlowResult:
        question, reason = self._wizard.question, None
        if question is not None:
            self._lighting = True
            reason = await self._async_light(question.channel, LIT_SECONDS, blink=False)
        if reason and self._wizard.previous is not None:  # The answers so far are kept.
            return self.async_show_menu(
                step_id="retry",
                menu_options=["retry", "leave"],
                description_placeholders={"reason": escape(reason)},
            )
        if question is None or reason:
            self.async_remove()
            await self._async_note_replaced(self._start, self._draft)
            if reason:
                self._notice = await async_sentence(self.hass, "cannot_light", reason=reason)
            return await self.async_step_init()
        placeholders = {"output": str(question.channel)}
        if isinstance(question, Choose):
            form = self._group_form(question)
            return await self._async_show(
                form, shown, problems, options=options, placeholders=placeholders
            )
        notice = ""
        if question.expected is not None:
            notice = await async_sentence(
                self.hass, "check", color=sights_label([question.expected])
            )
        elif question.pattern_failed:
            notice = await async_sentence(self.hass, "check_failed")
        # The colours come first, so that they stay in their places from one output to the next.
        steps = [f"see_{sight}" for sight in SIGHTS] + ["pattern"] * bool(question.patterns)
        steps += ["back"] * (self._wizard.previous is not None) + ["stop"]
        return self.async_show_menu(
            step_id="look",
            menu_options=steps,
            description_placeholders=placeholders | {"notice": notice},
        )

    async def _async_light(self, channel: int, seconds: float, *, blink: bool) -> str | None:
        """Light an output, or give the reason why it cannot be lit."""
        if (runtime := self._runtime) is None:
            return "the chip is not running; mend the error shown on its entry first"
        if not runtime.device.report(OUTPUTS.key).value:
            return f"the chip's switch {OUTPUTS.name} is off; turn it on first"
        try:
            await runtime.async_call(lambda chip: chip.identify(channel, seconds, blink=blink))
        except HomeAssistantError as error:
            return str(error.__cause__)
        return None

    def _group_form(self, question: Choose) -> Form:
        seen = self._wizard.seen
        labels = {
            str(index): proposal_label(proposal, (seen[c] for c in sorted(proposal.pixels[0])))
            for index, proposal in enumerate(question.proposals)
        }
        labels |= {"back": "Go back one step", "stop": "Stop here"}
        fields: Fields = optional({"name": TEXT})
        fields[vol.Required("proposal", default="0")] = labelled(labels)
        other = {"split": FLAG, "type": choose(TYPES, "type"), "channels": TEXT}
        return Form("group", fields, {"other": optional(other)})


for _sight in SIGHTS:  # A menu can only lead to a step of its own for each choice.
    setattr(WizardSteps, f"async_step_see_{_sight}", partialmethod(WizardSteps._async_see, _sight))

"""The steps of the wiring wizard: the core asks the questions, and these show them."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import replace
from functools import partialmethod

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.core import callback

from ..core.config import wiring
from ..core.config.draft import Draft
from ..core.config.labels import outputs_label, proposal_label, sights_label
from ..core.config.lights import TYPES, read_channels
from ..core.config.proposals import SIGHTS
from ..core.config.survey import Glance, Repeat, Survey
from ..core.config.wiring import Extent, Name, Wizard
from ..core.errors import Problem
from ..errors import escape
from .editor import Editor, Input
from .form import FLAG, TEXT, Form, Rows, Values, choose, labelled, optional
from .texts import async_explain, async_sentence

LIT_SECONDS = 900  # A dialog can be left open, and the lights must come back.
BLINK_SECONDS = 6
DOUBLE_CLICK = 0.4  # Seconds. The next question waits this long.


class WizardSteps(Editor):
    """Each light is saved as it is named, and going back takes it out again."""

    _wizard = Wizard(Survey(()))
    _pattern: Repeat  # The one whose pixels are being counted.
    _start: Draft  # The options before the wizard's first light.
    _saved: Values  # The options as the wizard last left them.
    _holds_lights_dark = False
    _click: asyncio.Task[ConfigFlowResult] | None = None  # The last answer in a menu.

    async def async_step_wizard(self, user_input: Input = None) -> ConfigFlowResult:
        self._start = draft = self._draft
        self._saved = self._draft.options
        self._wizard = Wizard(Survey(tuple(draft.free_outputs())))
        return await self._async_once(self._async_ask)

    async def _async_ask_again(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_ask()

    async_step_look = async_step_extent = async_step_direction = _async_ask_again
    async_step_again = async_step_retry = _async_ask_again

    async def async_step_leave(self, user_input: Input = None) -> ConfigFlowResult:
        self._wizard = Wizard(Survey(()))  # It has nothing to ask.
        return await self._async_ask()

    async def _async_see(self, sight: str, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(lambda wizard: wizard.see(sight))

    async def async_step_back(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(Wizard.back)

    async def async_step_stop(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(Wizard.stop)

    async def async_step_nothing_more(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(Wizard.nothing_more)

    async def _async_answer(self, answer: str, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(lambda wizard: wizard.answer(answer))

    async def async_step_other_pixel(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_click(Wizard.other_pixel)

    async def _async_click(self, answer: Callable[[Wizard], Wizard]) -> ConfigFlowResult:
        return await self._async_once(lambda: self._async_go_to(answer(self._wizard)))

    async def _async_once(
        self, step: Callable[[], Awaitable[ConfigFlowResult]]
    ) -> ConfigFlowResult:
        """Run a menu's choice. The second click of a double click only gets the first's result."""

        async def go_on() -> ConfigFlowResult:
            result = await step()
            await asyncio.sleep(DOUBLE_CLICK)
            return result

        if self._click is None or self._click.done():
            self._click = self.hass.async_create_task(go_on())
        return await asyncio.shield(self._click)

    async def _async_repeat(self, kind: str, user_input: Input = None) -> ConfigFlowResult:
        look = self._wizard.question
        assert isinstance(look, Glance)
        self._pattern = next(pattern for pattern in look.patterns if pattern.type == kind)
        return await self._async_once(self.async_step_pattern)

    async def async_step_pattern(self, user_input: Input = None) -> ConfigFlowResult:
        problems = []
        if user_input is not None and not user_input.pop("again", False):
            if not (pixels := user_input.get("pixels")):
                return await self._async_ask()
            try:
                return await self._async_go_to(self._wizard.repeat(self._pattern, pixels))
            except ValueError as error:
                problems.append(Problem(("pixels",), str(error)))
        form, pixel = Form("pattern", optional({"pixels": TEXT, "again": FLAG})), self._pattern
        # If this fails, so does the next question, which says why.
        await self._target.identify(list(pixel.outputs), LIT_SECONDS, blink=False)
        placeholders = {
            "output": outputs_label(pixel.outputs),
            "colors": sights_label(pixel.sights),
        }
        return await self._async_show(form, user_input, problems, placeholders=placeholders)

    async def async_step_group(self, user_input: Input = None) -> ConfigFlowResult:
        wizard, question = self._wizard, self._wizard.question
        assert isinstance(question, Name)
        sent, proposal = _name_form(question).merged({}, user_input or {}), question.proposal
        if (choice := sent["proposal"]) == "again":
            return await self._async_ask(shown=sent | {"proposal": "light"})
        if choice in ("back", "stop"):
            return await self._async_go_to(wizard.back() if choice == "back" else wizard.stop())
        key = "channels"  # The field that is being read, and so the one that an error is shown at.
        try:
            if sent.keys() & {"type", "channels"}:
                channels = read_channels(self._start.model, sent.get(key, proposal.channels))
                reverse = proposal.reverse and key not in sent  # Typed outputs are in order.
                proposal = wizard.propose(sent.get("type", proposal.type), channels)
                proposal = proposal._replace(reverse=reverse)
            key = "name"
            if key not in sent:
                return await self._async_go_to(wizard.skip(proposal))
            # An automatic light that gives way to this one leaves its name free.
            others = self._draft_with([*wizard.lights, proposal.entry("")], wizard.unused)
            names = (
                name for light in others.members("lights") for name in (light.name, light.label)
            )
            wizard = replace(wizard, taken_names=tuple(names))
            answered = wizard.accept(proposal, sent[key], split=sent.get("split", False))
        except ValueError as error:
            return await self._async_ask([Problem((key,), str(error))], sent)
        return await self._async_go_to(answered, sent)

    async def async_step_identify(self, user_input: Input = None) -> ConfigFlowResult:
        """Blink any one output. An empty form goes back to the menu."""
        outputs = {str(n): f"OUT{n}" for n in range(1, self._draft.model.channels + 1)}
        form = Form("identify", optional({"channel": labelled(outputs, dropdown=True)}))
        if user_input is None:
            return await self._async_show(form)
        if "channel" not in user_input:
            return await self.async_step_init()
        channel = user_input["channel"]
        if reason := await self._target.identify([int(channel)], BLINK_SECONDS, blink=True):
            problems = [Problem(("channel",), reason)]
            return await self._async_show(form, user_input, problems)
        notice = await async_sentence(self.hass, "blinking", output=channel)
        return await self._async_show(form, placeholders={"notice": notice})

    @callback
    def async_remove(self) -> None:
        """Give the lights back when the dialog is closed, and when the wizard ends."""
        if self._holds_lights_dark:
            self._target.end_hold()
        self._holds_lights_dark = False

    async def _async_go_to(self, wizard: Wizard, sent: Values | None = None) -> ConfigFlowResult:
        """Go on with `wizard`: save its lights if they have changed, and ask its question."""
        ends = wizard.question is None
        if wizard.lights != self._wizard.lights or (ends and wizard.unused):
            if self._draft.options != self._saved:
                return self.async_abort(reason="changed_elsewhere")
            draft = self._draft_with(wizard.lights, wizard.unused)
            if problems := await self._target.save(draft):
                return await self._async_ask(problems, sent, draft.options)
            self._saved = self._draft.options
        self._wizard = wizard
        return await self._async_ask()

    def _draft_with(self, lights: Iterable[Values], unused: set[int]) -> Draft:
        """Give the options with some new lights, and no automatic light on unused outputs."""
        now = self._draft
        draft = replace(self._start, customised=now.customised, names=now.names)
        for light in lights:
            draft = draft.with_member("lights", light)
        return draft.without(
            light.key
            for light in draft.members("lights")
            if light.automatic and unused.issuperset(light.channels)
        )

    async def _async_ask(
        self,
        problems: Sequence[Problem] = (),
        shown: Values | None = None,
        options: Values | None = None,
    ) -> ConfigFlowResult:
        question, reason = self._wizard.question, None
        if question is not None:
            self._holds_lights_dark = True
            reason = await self._target.identify(question.lit, LIT_SECONDS, blink=False)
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
        placeholders = {"output": outputs_label(question.lit)}
        placeholders["notice"] = await self._async_notice(question)
        if isinstance(question, Name):
            return await self._async_show(
                _name_form(question), shown, problems, options=options, placeholders=placeholders
            )
        if problems:  # A menu has no place for an error.
            reason = await async_explain(self.hass, problems[0], options or {})
            placeholders["notice"] = await async_sentence(self.hass, "not_saved", reason=reason)
        if isinstance(question, Glance):
            # The colours come first, so that they stay in their places from one output to the next.
            step, choices = "look", [*(f"see_{sight}" for sight in SIGHTS), "nothing_more"]
            choices += [f"repeat_{pattern.type}" for pattern in question.patterns]
            if question.expected is not None:
                choices.append("other_pixel")
        else:
            step = "extent" if isinstance(question, Extent) else "direction"
            choices = [f"answer_{answer}" for answer in question.answers]
        choices += ["again", "back", "stop"] if self._wizard.previous else ["again", "stop"]
        return self.async_show_menu(
            step_id=step, menu_options=choices, description_placeholders=placeholders
        )

    async def _async_notice(self, question: wiring.Question) -> str:
        """Give the extra sentence to show with a question, or "" if it needs none."""
        match question:
            case Glance(expected=str(sight)):
                return await async_sentence(self.hass, "check", color=sights_label([sight]))
            case Glance(pattern_failed=True):
                return await async_sentence(self.hass, "check_failed")
            case Name(fits=False):
                return await async_sentence(self.hass, "no_light_fits")
            case Name(dead=dead) if dead:
                return await async_sentence(self.hass, "dead_led", output=outputs_label(dead))
        return ""


def _name_form(question: Name) -> Form:
    labels = {"light": proposal_label(question.proposal)}
    labels |= {
        "again": "Light it again",
        "back": "Go back one step",
        "stop": "Stop the wizard here",
    }
    fields: Rows = optional({"name": TEXT})
    fields[vol.Required("proposal", default="light")] = labelled(labels)
    other = {"split": FLAG, "type": choose(TYPES, "type"), "channels": TEXT}
    return Form("group", fields, {"other": optional(other)})


# Home Assistant runs a menu's choice as the step of that name, so each choice needs a method.
for _prefix, _method, _choices in (
    ("see", WizardSteps._async_see, SIGHTS),
    ("repeat", WizardSteps._async_repeat, TYPES),
    ("answer", WizardSteps._async_answer, wiring.ANSWERS),
):
    for _choice in _choices:
        setattr(WizardSteps, f"async_step_{_prefix}_{_choice}", partialmethod(_method, _choice))

"""The steps that add, edit and remove lights, pins, effects and notifications."""

import unicodedata
from collections.abc import Iterator, Sequence
from functools import partialmethod

import voluptuous as vol
from homeassistant.config_entries import ConfigFlowResult

from ..core.config.labels import outputs_label
from ..core.config.lights import TYPES
from ..core.config.proposals import format_channels
from ..core.errors import Problem
from ..core.light.notification import notification_effects
from ..core.spec import COLORS
from ..names import forget_users_name
from . import fields, status_fields
from .draft import KINDS, Draft
from .editor import Editor, Input
from .form import Form, Values, labelled, rebased
from .texts import async_sentence

AUTOMATIC = "automatic"  # Stands for all automatic lights in the list of what to remove.


class MemberSteps(Editor):
    """A member keeps its id, and so its entity, when it is renamed."""

    _shown: Values  # The member in the open form, as it was last sent.

    async def async_step_add_light(self, user_input: Input = None) -> ConfigFlowResult:
        """Ask for the type first, as a form cannot change with one of its own fields."""
        steps = [f"add_{kind}" for kind in TYPES]
        return self.async_show_menu(step_id="add_light", menu_options=[*steps, "init"])

    async def _async_add_light(self, kind: str, user_input: Input = None) -> ConfigFlowResult:
        free = self._draft.free_outputs()[: len(COLORS[kind])]
        return await self._async_open("lights", {"type": kind, "channels": format_channels(free)})

    async def async_step_light(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("lights", user_input)

    async def async_step_input(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("inputs", user_input)

    async def async_step_output(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("outputs", user_input)

    async def async_step_effect(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("effects", user_input)

    async def async_step_notification(self, user_input: Input = None) -> ConfigFlowResult:
        return await self._async_member("notifications", user_input)

    async def async_step_edit(self, user_input: Input = None) -> ConfigFlowResult:
        members = {member.key: member for member in self._draft.members()}
        if user_input is not None and (member := members.get(user_input["member"])):
            return await self._async_open(member.kind, {**member.entry, "name": member.label})
        choices = labelled(_labels(self._draft), dropdown=len(members) > 8)
        return await self._async_show(Form("edit", {vol.Required("member"): choices}))

    async def async_step_remove(self, user_input: Input = None) -> ConfigFlowResult:
        draft = self._draft
        automatic = [member.key for member in draft.members() if member.automatic]
        labels = _labels(draft)
        if len(automatic) > 1:
            labels = {AUTOMATIC: f"All {len(automatic)} automatic lights"} | labels
        choices = labelled(labels, multiple=True)
        form = Form("remove", {vol.Optional("members", default=[]): choices})
        if user_input is None:
            return await self._async_show(form)
        ticked = user_input["members"]
        rest = draft.without(ticked + automatic * (AUTOMATIC in ticked))
        problems: Sequence[Problem] = [
            Problem(
                (),
                f"the notification {user.name!r} uses {gone.label!r}; "
                "tick it too, or edit it first",
            )
            for user in rest.members("notifications")
            for gone in draft.members("lights", "effects")
            if gone.key in ticked and user.uses(gone)
        ]
        if problems := problems or await self._async_save(rest.options):
            return await self._async_show(form, user_input, problems, options=rest.options)
        return await self.async_step_init()

    def _form_of(self, kind: str, shown: Values) -> Form:
        if kind == "lights":
            return fields.light_form(self._draft.model, shown)
        if kind == "effects":
            return status_fields.effect_form()
        if kind == "notifications":
            lights = sorted(self._draft.members("lights"), key=lambda light: light.automatic)
            spec = self._spec
            effects = (
                [e for light in spec.lights for e in notification_effects(light)] if spec else []
            )
            return status_fields.notification_form(
                {light.entry["id"]: light.label for light in lights},
                dict.fromkeys(filter(None, [*effects, shown.get("effect")])),
            )
        return fields.pin_form(KINDS[kind], self._draft.model)

    async def _async_open(self, kind: str, entry: Values) -> ConfigFlowResult:
        self._opened = self._shown = entry
        return await self._async_show(self._form_of(kind, entry), entry)

    async def _async_member(self, kind: str, user_input: Input) -> ConfigFlowResult:
        if user_input is None:
            return await self._async_open(kind, {})
        entry = self._form_of(kind, self._shown).merged(self._shown, user_input)
        entry["name"] = _tidy(entry.get("name", ""))  # As the core reads it: effects go by name.
        usual_orders = [COLORS[each.get("type", "mono")] for each in (entry, self._shown)]
        if entry.get("order") in usual_orders or entry.get("type") == "mono":
            entry.pop("order", None)
        # The default is not stored, as any further key stops a light from counting as automatic.
        if entry.get("reverse") is False:
            del entry["reverse"]
        if entry.get("type") not in (self._shown.get("type"), "mono"):
            return await self._async_ask_for_order(entry)
        before = self._draft
        saved = {each["id"]: each for each in before.options.get(kind, [])}
        now = saved.get(entry.get("id"), self._opened)
        after = before.with_member(kind, rebased(self._opened, entry, now))
        ids = [each["id"] for each in after.options[kind]]
        at = (kind, ids.index(entry.get("id") or (set(ids) - saved.keys()).pop()))
        problems: Sequence[Problem] = list(self._conflicts(after, *at, entry["name"]))
        if problems := problems or await self._async_save(after.options):
            self._shown = entry
            form = self._form_of(kind, entry)
            return await self._async_show(form, entry, problems, at=at, options=after.options)
        if kind == "lights" and entry["name"] != _tidy(self._opened.get("name", "")):
            forget_users_name(self.hass, self.config_entry, ids[at[1]])
        await self._async_note_replaced(before, after)
        return await self.async_step_init()

    async def _async_ask_for_order(self, light: Values) -> ConfigFlowResult:
        """Show a light's form again with the fields of its new type, before it is saved."""
        self._shown = {key: value for key, value in light.items() if key != "order"}
        form, notice = (
            self._form_of("lights", self._shown),
            await async_sentence(self.hass, "check_order"),
        )
        return await self._async_show(form, self._shown, placeholders={"notice": notice})

    def _conflicts(self, draft: Draft, kind: str, index: int, name: str) -> Iterator[Problem]:
        """Find a name or an output that is taken. The core might blame the other member."""
        own = draft.members(kind)[index]
        # An entry of an earlier release may have one name twice, and can keep it.
        renamed = _folded(name) != _folded(self._opened.get("name", ""))
        for other in draft.members():
            if other.key == own.key:
                continue
            holder = f"the {KINDS[other.kind]} {other.label!r}"
            # A light whose entity was renamed holds both names, as the user may undo the renaming.
            verbs = {_folded(other.name): "was set up with", _folded(other.label): "has"}
            if renamed and other.kind == kind and (verb := verbs.get(_folded(name))):
                yield Problem((kind, index, "name"), f"{holder} {verb} this name; choose another")
            if shared := set(own.channels).intersection(other.channels):
                yield Problem(
                    (kind, index, "channels" if kind == "lights" else "channel"),
                    f"{holder} has {outputs_label(shared)}; choose other outputs, "
                    "or edit or remove it first",
                )


for _type in TYPES:  # A menu can only lead to a step of its own for each choice.
    setattr(
        MemberSteps, f"async_step_add_{_type}", partialmethod(MemberSteps._async_add_light, _type)
    )


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _folded(name: str) -> str:
    return _tidy(name).casefold()


def _labels(draft: Draft) -> dict[str, str]:
    """Label members for a list, with the user's own first."""
    ordered = sorted(draft.members(), key=lambda member: member.automatic)
    return {member.key: f"{member.label} ({draft.summary(member)})" for member in ordered}

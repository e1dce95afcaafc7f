"""A chip's options as a list of members: lights, pins, effects and notifications."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from .. import values
from ..chips.driver import Driver
from ..spec import COLORS
from .automatic import is_unchanged, own_lights_first
from .boards import Board
from .labels import outputs_label, type_label
from .lights import DEFAULTS, read_channels

KINDS = {
    "lights": "light",
    "inputs": "input",
    "outputs": "output",
    "effects": "effect",
    "notifications": "notification",
}
"""Each option that is a list, with the step that edits one of its entries."""
_PINS = ("inputs", "outputs")  # They share their ids.


class Member(NamedTuple):
    """One entry of a list in the options."""

    kind: str
    entry: Mapping[str, Any]
    channels: tuple[int, ...]
    automatic: bool  # It gives way to a light or pin that wants its outputs.
    label: str  # Its name, or the one that the user gave its entity.

    @property
    def key(self) -> str:
        """What tells it from every other member."""
        return f"{self.kind}/{self.entry['id']}"

    @property
    def name(self) -> str:
        """The name that the user gave."""
        return str(self.entry.get("name", ""))

    def uses(self, other: "Member") -> bool:
        """Tell whether this is a notification that needs a light or an effect."""
        needs = {("lights", self.entry.get("light")), ("effects", self.entry.get("effect"))}
        return (other.kind, other.name if other.kind == "effects" else other.entry["id"]) in needs


@dataclass(frozen=True)
class Draft:
    """Options that need not be valid, so that the forms can mend a chip that does not load."""

    model: type[Driver]
    options: Mapping[str, Any]
    presets: Mapping[str, Any]  # A board's values, for keys that the options lack.
    customised: frozenset[str] = frozenset()  # Ids of lights whose entity the user changed.
    # The names that the user gave to lights' entities, by light id.
    names: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, model: type[Driver], board: Board | None, given: Mapping[str, Any]) -> "Draft":
        """Give a chip's options, with its board's lights unless it has its own."""
        options = own_lights_first(model, given)
        if board and "lights" not in options:
            # The reader adds a light's scaling, beneath the user's defaults for all lights.
            options["lights"] = [
                {"id": values.slug(light["name"]), "type": "mono"}
                | {key: value for key, value in light.items() if key not in DEFAULTS}
                for light in board.lights
            ]
        return cls(model, options, board.keys if board else {})

    def members(self, *kinds: str) -> list[Member]:
        """Give the members of some kinds, or of all."""
        wanted = self.customised | {n.get("light") for n in self.options.get("notifications", [])}
        return [
            Member(
                kind,
                entry,
                self.channels_of(entry),
                is_unchanged(self.model, entry) and entry["id"] not in wanted,
                (kind == "lights" and self.names.get(entry["id"])) or str(entry.get("name", "")),
            )
            for kind in kinds or KINDS
            for entry in self.options.get(kind, [])
        ]

    def summary(self, member: Member) -> str:
        """Say what a member is, and where."""
        what = KINDS[member.kind]
        if member.kind == "lights":
            kind = member.entry.get("type", "mono")
            what = type_label(kind, len(member.channels) // len(COLORS[kind]))
        if member.kind == "notifications":
            return "".join(
                [what, *(f" on {m.label}" for m in self.members("lights") if member.uses(m))]
            )
        return f"{outputs_label(member.channels)}, {what}" if member.channels else what

    def channels_of(self, entry: Mapping[str, Any]) -> tuple[int, ...]:
        """Give an entry's outputs, or none if they cannot be read."""
        with suppress(ValueError):
            return tuple(read_channels(self.model, entry.get("channels", entry.get("channel"))))
        return ()

    def free_outputs(self) -> list[int]:
        """Give the outputs that have nothing on them but an automatic light."""
        held = {c for member in self.members() if not member.automatic for c in member.channels}
        return [channel for channel in range(1, self.model.channels + 1) if channel not in held]

    def without(self, keys: Iterable[str]) -> "Draft":
        """Remove members."""
        gone, options = set(keys), dict(self.options)
        for kind in KINDS.keys() & options:
            options[kind] = [dict(m.entry) for m in self.members(kind) if m.key not in gone]
        return replace(self, options=options)

    def with_member(self, kind: str, entry: Mapping[str, Any]) -> "Draft":
        """Replace the member with this id, or add one. Automatic lights in its way go."""
        wanted = set(self.channels_of(entry))
        rest = self.without(
            member.key
            for member in self.members("lights")
            if member.automatic
            and member.key != f"{kind}/{entry.get('id')}"
            and wanted.intersection(member.channels)
        )
        entries = {each["id"]: each for each in rest.options.get(kind, [])}
        identifier = entry.get("id") or self._new_id(kind, entry.get("name", ""))
        before, entries[identifier] = entries.get(identifier), {"id": identifier, **entry}
        options = {**rest.options, kind: list(entries.values())}
        if kind == "effects" and before and "notifications" in options:  # They know it by name.
            options["notifications"] = [
                each | {"effect": entry.get("name")}
                if each.get("effect") == before["name"]
                else each
                for each in options["notifications"]
            ]
        return replace(self, options=own_lights_first(self.model, options))

    def _new_id(self, kind: str, name: str) -> str:
        stem = values.slug(name)[:80] or "unnamed"
        taken = {
            member.entry["id"] for member in self.members(*(_PINS if kind in _PINS else [kind]))
        }
        candidates = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        return next(candidate for candidate in candidates if candidate not in taken)

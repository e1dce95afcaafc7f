"""An entry's options as a list of members: its lights and pins. Nothing here is saved."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..core import values
from ..core.chips import MODELS
from ..core.chips.driver import Driver
from ..core.config.boards import BOARDS
from ..core.config.lights import TYPES, layout_entries, read_channels
from ..core.spec import COLORS
from .labels import outputs_label, type_label

KINDS = {"lights": "light", "inputs": "input", "outputs": "output"}
"""Each option that is a list, with the step that edits one of its entries."""


def automatic_lights(model: type[Driver], layout: str) -> list[dict[str, str]]:
    """Give the lights that set-up stores for a layout. Unchanged, they count as automatic."""
    return [{"id": values.slug(each["name"]), **each} for each in layout_entries(model, layout)]


class Member(NamedTuple):
    """One entry of a list in the options."""

    kind: str
    entry: Mapping[str, Any]
    channels: tuple[int, ...]
    automatic: bool  # It gives way to a light or pin that wants its outputs.

    @property
    def key(self) -> str:
        """What tells it from every other member."""
        return f"{self.kind}/{self.entry['id']}"

    @property
    def name(self) -> str:
        """The name that the user gave."""
        return str(self.entry.get("name", ""))

    @property
    def summary(self) -> str:
        """What it is, and where."""
        what = KINDS[self.kind]
        if self.kind == "lights":
            kind = self.entry.get("type", "mono")
            what = type_label(kind, len(self.channels) // len(COLORS[kind]))
        return f"{outputs_label(self.channels)}, {what}"


@dataclass(frozen=True)
class Draft:
    """Options that need not be valid, so that the forms can mend an entry that does not load."""

    model: type[Driver]
    options: Mapping[str, Any]
    customised: frozenset[str]  # The ids of lights whose entity the user has made their own.
    presets: Mapping[str, Any]  # A board's values, for keys that the options lack.

    @classmethod
    def of(cls, hass: HomeAssistant, entry: ConfigEntry) -> "Draft":
        """Give an entry's options, with its board's lights unless it has its own."""
        prefix = f"{entry.entry_id}-light-"
        lights = {
            entity.unique_id.removeprefix(prefix): entity
            for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
            if entity.unique_id.startswith(prefix)
        }
        customised = frozenset(
            light
            for light, entity in lights.items()
            if any((entity.name, entity.icon, entity.area_id, entity.labels))
            or any(isinstance(alias, str) for alias in entity.aliases)
            or light not in entity.entity_id
        )
        options = dict(entry.options)
        if (board := BOARDS.get(entry.data.get("board", ""))) and "lights" not in options:
            # The user's defaults for all lights go over what the board says of one.
            options["lights"] = [
                {"id": values.slug(light["name"]), "type": "mono"}
                | {key: value for key, value in light.items() if key not in options}
                for light in board.lights
            ]
        return cls(MODELS[entry.data["model"]], options, customised, board.keys if board else {})

    def members(self, *kinds: str) -> list[Member]:
        """Give the members of some kinds, or of all."""
        stock = [light for layout in TYPES for light in automatic_lights(self.model, layout)]
        return [
            Member(
                kind,
                entry,
                self.channels_of(entry),
                entry in stock and entry["id"] not in self.customised,
            )
            for kind in kinds or KINDS
            for entry in self.options.get(kind, [])
        ]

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
        identifier = entry.get("id") or self._new_id(entry.get("name", ""))
        entries[identifier] = {"id": identifier, **entry}
        return replace(self, options={**rest.options, kind: list(entries.values())})

    def _new_id(self, name: str) -> str:
        stem = values.slug(name)[:80] or "unnamed"
        taken = {member.entry["id"] for member in self.members()}
        candidates = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        return next(candidate for candidate in candidates if candidate not in taken)

"""A light that replaces another on the same outputs takes over its saved state.

This is what happens when a user renames a light that has no `id`, as its id is made from its name.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..spec import ChipSpec, LightSpec

_KEY = "light_outputs"


class Takeover(NamedTuple):
    """A light that did not run last time, and the id of the one with exactly its outputs."""

    light: LightSpec
    old_id: str
    is_new: bool  # False if the light itself ran at some earlier time.


def save_outputs(spec: ChipSpec) -> dict[str, Any]:
    """Give the part of the saved form that says which lights ran, and on which outputs."""
    return {_KEY: {light.id: sorted(light.channels) for light in spec.lights}}


def takeovers(spec: ChipSpec, saved: object) -> Iterator[Takeover]:
    """Find the lights that have replaced another since a state was saved."""
    if not isinstance(saved, Mapping):
        return
    ran, states = saved.get(_KEY), saved.get("lights")
    if not (isinstance(ran, Mapping) and isinstance(states, Mapping)):
        return
    gone = [old for old in ran if old in states and all(old != each.id for each in spec.lights)]
    for light in spec.lights:
        for old_id in gone:
            if light.id not in ran and ran[old_id] == sorted(light.channels):
                yield Takeover(light, old_id, is_new=light.id not in states)


def after_takeovers(spec: ChipSpec, saved: object) -> object:
    """Give a saved state in which each replacing light has what was saved for the old one."""
    new_ids = {each.old_id: each.light.id for each in takeovers(spec, saved)}
    if not (new_ids and isinstance(saved, Mapping)):
        return saved

    def copied(by_light: Mapping[str, object]) -> dict[str, object]:
        """Keep the old light's part too, as that light may come back on other outputs."""
        kept = {light: part for light, part in by_light.items() if light not in new_ids.values()}
        return kept | {new: by_light[old] for old, new in new_ids.items() if old in by_light}

    def moved(notification: Mapping[str, object]) -> dict[str, object]:
        light = str(notification.get("light"))
        return {**notification, "light": new_ids.get(light, light)}

    return {
        **saved,
        "lights": copied(saved["lights"]),
        "frames": list(map(copied, _mappings(saved.get("frames")))),
        "notifications": list(map(moved, _mappings(saved.get("notifications")))),
    }


def _mappings(listed: object) -> list[Mapping[str, object]]:
    return (
        [each for each in listed if isinstance(each, Mapping)] if isinstance(listed, list) else []
    )

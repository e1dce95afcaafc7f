"""The discovery messages that remove some of a device's entities, and harm no other.

Home Assistant removes an entity when it sees its slot with nothing but a platform: a tombstone.
That is not enough in two cases.

- It ignores the tombstone of an entity that it has not seen announced since it started. So the
  entity is first announced again, as an unavailable placeholder.
- Its releases disagree about an entity that is disabled by default, and the bridge cannot tell
  which one is listening. `_disabled_steps` gives one series of messages that suits them all.
"""

from typing import Any

from .discovery import describe_bare
from .payloads import to_json
from .record import Components, without
from .topics import Topics

STEP = 0.5  # Seconds between two discovery messages for one device.


def messages(
    topics: Topics, topic: str, config: dict[str, Any] | None, gone: Components, *, restarted: bool
) -> list[str]:
    """Give the messages that remove the entities `gone`. The last one is to be retained.

    That is the device's `config`, or empty if the whole device goes. In 2026.12 a device stays
    while it has disabled entities, so those are removed first. `restarted` says that Home Assistant
    has started since the entities were announced.
    """
    device = topics.device_of(topic) or ""
    disabled = {slot: e for slot, e in gone.items() if e.get("enabled_by_default") is False}
    enabled = without(gone, disabled)
    steps = _disabled_steps(topics, device, disabled)
    if config and enabled:
        steps = [_tombstones(enabled) | step for step in steps or [{}]]
    if restarted and enabled:
        steps.insert(0, _placeholders(topics, device, enabled))
    base = config or describe_bare(device)
    sent = [to_json(base | {"components": step | base["components"]}) for step in steps]
    return [*sent, to_json(config) if config else ""]


def _disabled_steps(topics: Topics, device: str, gone: Components) -> list[Components]:
    """Remove entities that are disabled by default, so that they are disabled if they return.

    - Up to 2026.10, announcing a disabled entity sets a hook on its slot, which empties the
      device's topic when the entity is removed. That would delete the whole device. Announcing
      another entity in the slot, a stand-in, drops the hook.
    - After a stand-in, 2026.10 still knows the slot's disabled entity, but later releases do not.
      So for them it is announced and removed in a spare slot. The placeholder there is enabled by
      default, which makes 2026.10 ignore its tombstone.
    - Such a placeholder for an entity that has been removed already would enable it for good. So
      a disabled placeholder comes first, and 2026.10 removes the entity last.
    """
    if not gone:
        return []
    placeholders = _placeholders(topics, device, gone)
    stand_ins, tombstones = _placeholders(topics, f"{device}-removed", gone), _tombstones(gone)
    return [
        {slot: each | {"enabled_by_default": False} for slot, each in placeholders.items()},
        stand_ins,
        tombstones,
        _in_spare_slots(placeholders),
        _in_spare_slots(tombstones),  # Releases after 2026.10 remove the entity here.
        _in_spare_slots(stand_ins),
        _in_spare_slots(tombstones) | tombstones,  # 2026.10 removes it here.
    ]


def _in_spare_slots(components: Components) -> Components:
    return {f"spare-{slot}": each for slot, each in components.items()}


def _tombstones(gone: Components) -> Components:
    return {slot: {"platform": each["platform"]} for slot, each in gone.items()}


def _placeholders(topics: Topics, device: str, gone: Components) -> Components:
    """Give the least that Home Assistant takes as an entity on any of our platforms."""
    shared: dict[str, Any] = {
        "name": "Removed",
        "entity_category": "diagnostic",  # Kept from dashboards and voice assistants.
        "availability": [{"topic": topics.unused}],
        "state_topic": topics.unused,
        "command_topic": topics.unused,
    }
    needs: Components = {
        "light": {"schema": "json", "supported_color_modes": ["onoff"]},
        "select": {"options": ["-"]},
    }
    return {
        slot: {"platform": each["platform"], "unique_id": f"{device}-{slot}"}
        | shared
        | needs.get(each["platform"], {})
        for slot, each in gone.items()
    }

"""The discovery messages that remove some of a device's entities, and harm no other.

Home Assistant removes an entity when it sees its slot with nothing but a platform: a tombstone.
That is not enough in two cases.

- It ignores the tombstone of an entity that it has not seen announced since it started. So the
  entity is first announced again, as an unavailable placeholder.
- In 2026.10, the tombstone of an entity that is disabled by default also fires a hook that empties
  the device's topic, which deletes the whole device. Announcing another entity in the same slot
  drops that hook. One tombstone then removes this stand-in, and a second the disabled entity.
  Later releases forget the disabled entity instead, so it gets a placeholder afterwards.
"""

from typing import Any

from .discovery import describe_bare
from .leftovers import Components
from .payloads import to_json
from .topics import Topics

STEP = 0.5  # Between two discovery messages for one device.


def summary(components: Components) -> Components:
    """Keep what is needed to remove these entities later."""
    keys = ("platform", "enabled_by_default")
    return {slot: {k: each[k] for k in keys if k in each} for slot, each in components.items()}


def entity_steps(
    topics: Topics, device: str, gone: Components, *, restarted: bool
) -> list[Components]:
    """Give what to put before the remaining components, for each message in turn."""
    tombstones = {slot: {"platform": each["platform"]} for slot, each in gone.items()}
    steps = []
    if stand_ins := _stand_ins(topics, device, gone):
        steps += [tombstones | stand_ins, tombstones, tombstones]
    if forgotten := {slot: e for slot, e in gone.items() if restarted or slot in stand_ins}:
        steps.append(_placeholders(topics, device, forgotten))
    return [*steps, tombstones] if gone else []


def device_steps(topics: Topics, topic: str, gone: Components, *, restarted: bool) -> list[str]:
    """Give the messages to send on a device's topic before it is emptied.

    In 2026.12 a device stays while it has disabled entities, so those are removed first. Before
    2026.10 they cannot be, and the last stand-ins keep their hooks from emptying the topic again,
    each with a warning in Home Assistant's log.
    """
    device = topics.device_of(topic) or ""
    steps = [_placeholders(topics, device, gone)] if restarted else []
    if stand_ins := _stand_ins(topics, device, gone):
        disabled = {slot: gone[slot] for slot in stand_ins}
        steps += [*entity_steps(topics, device, disabled, restarted=False), stand_ins]
    return [to_json(describe_bare(device, step)) for step in steps]


def _stand_ins(topics: Topics, device: str, gone: Components) -> Components:
    disabled = {slot: e for slot, e in gone.items() if e.get("enabled_by_default") is False}
    return _placeholders(topics, f"{device}-removed", disabled)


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

"""The actions `notify` and `dismiss`, and how notifications are saved and restored."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from .. import values
from ..errors import CommandError
from ..fields import Fields
from ..light.effects import NO_EFFECT
from ..light.notification import LOOK_KEYS, read_look
from ..light.timing import NEVER
from ..spec import LightSpec, Notification
from .fitting import fit_color_field, fit_effect_field
from .intent import Intent
from .saved_light import fit_color
from .saved_times import TimeReader, TimeWriter


def notify(intent: Intent, data: object, now: float) -> dict[str, object]:
    """Show a notification. If its id is that of a configured one, that one gives the defaults."""
    fields, light, identifier = _read_light_and_id(intent, data, LOOK_KEYS)
    left_out = fit_color_field(fields, light) + fit_effect_field(fields, intent.spec, light)
    notification = read_look(fields, light, _defaults_for(intent, light.id, identifier))
    fields.refuse_if_wrong()
    if not identifier:
        # Make the id from the contents, so that the same call twice gives only one notification.
        notification = notification._replace(id=f"{zlib.crc32(repr(notification).encode()):08x}")
    intent.notify(notification, now)
    return {"id": notification.id} | ({"left_out": left_out} if left_out else {})


def dismiss(intent: Intent, data: object, now: float) -> dict[str, object]:
    """End one notification of a light, or all. One that is not there is no mistake."""
    _, light, identifier = _read_light_and_id(intent, data, ())
    return {"dismissed": intent.dismiss(light.id, identifier or None, now)}


def save(intent: Intent, times: TimeWriter) -> Iterator[dict[str, object]]:
    """Give the notifications to save, oldest first, each with what differs from its defaults."""
    unsaved = {(each.light, each.id) for each in intent.spec.when_disconnected}
    for light_id, light in intent.lights.items():
        for notification, until in light.notifications.items():
            if (light_id, notification.id) not in unsaved:
                base = _defaults_for(intent, light_id, notification.id)._asdict()
                differences = {k: v for k, v in notification._asdict().items() if v != base[k]}
                if "effect" in differences:
                    differences["effect"] = differences["effect"] or NO_EFFECT
                if until < NEVER:
                    differences["until"] = times.utc_of(until)
                yield {
                    "light": light_id,
                    "id": notification.id,
                    "declared": notification.name is not None,
                    **differences,
                    **times.effect(light.effect_clock(notification)),
                }


def restore(intent: Intent, saved: Iterable[object], times: TimeReader, now: float) -> None:
    """Show saved notifications again. A part that no longer fits the light is left out."""
    for entry in saved:
        fields = Fields(entry, ("light", "id", "declared", *LOOK_KEYS))
        identifier = fields.get("id", _read_id, None)
        if identifier is None or not isinstance(entry, Mapping):
            continue
        if (light_id := str(entry.get("light"))) in intent.painter.kept:
            continue
        if entry.get("declared"):
            # It goes to the light that the configuration names now. If the configuration no
            # longer has this notification, it is dropped.
            declared = intent.spec.notifications.get(Notification(identifier, light_id).key)
            light_id = declared.light if declared else ""
        if light := intent.lights.get(light_id):
            notification = read_look(
                fields, light.spec, _defaults_for(intent, light_id, identifier)
            )
            color = fields.get("color", partial(fit_color, light.spec), notification.color)
            notification = notification._replace(color=color)
            until = NEVER
            if notification.duration is not None or entry.keys() & {"until", "end"}:
                until = times.until(entry)  # Release 0.3.0's `end` does not outlast its process.
            with suppress(CommandError):
                intent.check_room_for(notification)
                light.restore_notification(notification, times.effect(entry), until, now)


def _read_light_and_id(
    intent: Intent, data: object, keys: tuple[str, ...]
) -> tuple[Fields, LightSpec, str]:
    fields = Fields(data, ("light", "id", *keys))
    name = fields.need("light", values.name, "Ring")
    identifier = fields.get("id", _read_id, "")
    fields.refuse_if_wrong()
    return fields, intent.light(name), identifier


def _read_id(value: object) -> str:
    """Read an id, or a name or entity id to make one from."""
    with suppress(ValueError):
        return values.identifier(value)
    if not (identifier := values.slug(values.name(value))[: values.MAX_NAME]):
        raise ValueError(f"{values.quote(value)} has no letter or digit to make an id from")
    return identifier


def _defaults_for(intent: Intent, light: str, identifier: str) -> Notification:
    """Give the light's configured notification with this id, or else a plain one."""
    plain = Notification(identifier, light)
    declared = intent.spec.notifications.get(plain.key)
    return declared if declared and declared.light == light else plain

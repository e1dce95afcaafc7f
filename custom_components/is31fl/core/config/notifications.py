"""Read the notifications that have a switch."""

from collections.abc import Sequence

from .. import values
from ..fields import Fields
from ..light.notification import LOOK_KEYS, read_look
from ..spec import LightSpec, Notification, find_light
from .roster import Roster, read_identity

NOTIFICATION_KEYS = ("name", "id", "light", *LOOK_KEYS, "when_disconnected")


def read_notifications(
    chip: Fields, lights: Sequence[LightSpec], roster: Roster
) -> tuple[dict[str, Notification], tuple[Notification, ...]]:
    """Read `notifications`. Give them all by key, and those that have `when_disconnected`."""
    found, when_disconnected = {}, []
    for fields in chip.entries("notifications", NOTIFICATION_KEYS):
        identity = read_identity(fields, "Mail")
        light = fields.need("light", lambda value: find_light(lights, value), "Ring")
        if identity is not None and light is not None:
            roster.enrol(fields, "notification", *identity)
            notification = read_look(
                fields, light, Notification(identity[0], light.id, identity[1])
            )
            found[notification.key] = notification
            if fields.get("when_disconnected", values.flag, False):
                when_disconnected.append(notification)
    return found, tuple(when_disconnected)

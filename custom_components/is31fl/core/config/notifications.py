"""Read the notifications that have a switch."""

from collections.abc import Sequence

from ..fields import Fields
from ..light.notification import LOOK_KEYS, read_look
from ..spec import LightSpec, Notification, find_light
from .roster import Roster, read_identity

NOTIFICATION_KEYS = ("name", "id", "light", *LOOK_KEYS)


def read_notifications(
    chip: Fields, lights: Sequence[LightSpec], roster: Roster
) -> dict[str, Notification]:
    """Read `notifications`, and give them by key."""
    found = {}
    for fields in chip.entries("notifications", NOTIFICATION_KEYS):
        identity = read_identity(fields, "Mail")
        light = fields.need("light", lambda value: find_light(lights, value), "Ring")
        if identity is not None and light is not None:
            roster.enrol(fields, "notification", *identity)
            notification = read_look(
                fields, light, Notification(identity[0], light.id, identity[1])
            )
            found[notification.key] = notification
    return found

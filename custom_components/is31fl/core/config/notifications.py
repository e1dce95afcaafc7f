"""Read the notifications that have a switch."""

from collections.abc import Sequence

from .. import values
from ..fields import Fields, Key, make, table
from ..light.notification import LOOK_KEYS
from ..spec import LightSpec, Notification, find_light
from .roster import Roster, identity_keys

NOTIFICATION_KEYS = table(
    *identity_keys("Mail"),
    Key("light", find_light, example="Ring", needs=("lights",)),
    *LOOK_KEYS.values(),
    Key("when_disconnected", values.flag, False, section=None),  # A local chip has no broker.
)


def read_notifications(
    chip: Fields, lights: Sequence[LightSpec], roster: Roster
) -> tuple[dict[str, Notification], tuple[Notification, ...]]:
    """Read `notifications`. Give them all by key, and those that have `when_disconnected`."""
    notifications, when_disconnected = {}, []
    for fields in chip.entries("notifications", NOTIFICATION_KEYS):
        found = fields.read(NOTIFICATION_KEYS, lights=lights)
        if roster.enrol(fields, "notification", found) and found["light"]:
            notification = make(Notification, found, light=found["light"].id)
            notifications[notification.key] = notification
            if found["when_disconnected"]:
                when_disconnected.append(notification)
    return notifications, tuple(when_disconnected)

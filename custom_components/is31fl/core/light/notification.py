"""Read what a notification shows: in the configuration, in an action, and from the saved state."""

from .. import values
from ..fields import Fields
from ..spec import LightSpec, Notification
from .colors import read_color, read_level
from .command import read_effect
from .effects import NO_EFFECT, effect_of

LOOK_KEYS = ("color", "brightness", "effect", "duration", "priority")
DURATION_LIMITS = (0.02, 7 * 86400)
PRIORITY_LIMITS = (-1000, 1000)


def notification_effects(light: LightSpec) -> list[str]:
    """List the effects that a notification can show: those that draw by themselves."""
    return [name for name in light.effects if effect_of(light, name).prepare]


def read_look(fields: Fields, light: LightSpec, base: Notification) -> Notification:
    """Give `base` with what the fields say."""

    def effect(value: object) -> str | None:
        drawn = notification_effects(light)
        if values.fold(str(value)) in (values.fold(e) for e in light.effects if e not in drawn):
            raise ValueError(
                "a notification cannot show a stream or a pattern; choose another effect"
            )
        name = read_effect(drawn, value)
        return None if name == NO_EFFECT else name

    get = fields.get
    return base._replace(
        color=get("color", lambda value: read_color(light, value), base.color),
        brightness=get("brightness", read_level, base.brightness),
        effect=get("effect", effect, base.effect),
        duration=get("duration", lambda v: values.seconds(v, *DURATION_LIMITS), base.duration),
        priority=get("priority", lambda v: values.whole(v, *PRIORITY_LIMITS), base.priority),
    )

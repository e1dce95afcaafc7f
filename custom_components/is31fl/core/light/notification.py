"""Read what a notification shows: in the configuration, in an action, and from the saved state."""

from .. import values
from ..fields import Fields, Key, table
from ..messages import mistake
from ..spec import LightSpec, Notification
from .colors import LEVEL_LIMITS, read_color, read_level
from .command import read_effect
from .effects import DRAWN_EFFECTS, EFFECTS, NO_EFFECT, effect_of


def notification_effects(light: LightSpec) -> list[str]:
    """List the effects that a notification can show: those that draw by themselves."""
    return [name for name in light.effects if effect_of(light, name).prepare]


def _read_effect(light: LightSpec, value: object) -> str | None:
    drawn, typed = notification_effects(light), values.fold(str(value))
    if typed in (values.fold(name) for name in light.effects if name not in drawn):
        raise ValueError("a notification cannot show a stream or a pattern; choose another effect")
    try:
        name = read_effect(drawn, value)
    except ValueError:
        code = "effect_not_offered"
        for effect in (EFFECTS[name] for name in DRAWN_EFFECTS if values.fold(name) == typed):
            if effect.picks_colors and not light.has_color:
                code = "effect_needs_color"
            elif effect.needs_pixels and len(light.pixels) == 1:
                code = "effect_needs_pixels"
        names = {"effect": values.quote(value), "light": values.quote(light.name)}
        raise mistake(code, options="; ".join(drawn), **names) from None
    return None if name == NO_EFFECT else name


LOOK_KEYS = table(
    Key("color", read_color, needs=("light",)),
    Key("effect", _read_effect, needs=("light",)),
    Key("duration", values.seconds, None, (0.02, 7 * 86400), "s"),
    Key("brightness", read_level, 255, LEVEL_LIMITS, section="more"),
    Key("priority", values.whole, 0, (-1000, 1000), section="more"),
)


def read_look(fields: Fields, light: LightSpec, base: Notification) -> Notification:
    """Give `base` with what the fields say."""
    return base._replace(**fields.read(LOOK_KEYS, base._asdict(), light=light))

"""The actions `fade` and `stop_fade`."""

from .. import values
from ..fields import Fields
from ..light.command import read_command
from .fitting import fit_color_field, fit_kelvin_field
from .intent import Intent

DURATION_LIMITS = (0, 7 * 86400)
TARGET_KEYS = ("brightness", "brightness_pct", "brightness_step_pct", "color", "color_temp_kelvin")


def fade(intent: Intent, data: object, now: float) -> dict[str, object]:
    """Fade a light's brightness or colour, for longer than a command's transition can be."""
    fields = Fields(data, ("light", "duration", *TARGET_KEYS))
    light = intent.light_named_in(fields)
    seconds = fields.need("duration", lambda v: values.seconds(v, *DURATION_LIMITS), "600")
    if not any(key in fields for key in TARGET_KEYS):
        fields.report(None, f"say where to fade to, with one of: {', '.join(TARGET_KEYS)}")
    left_out = fit_color_field(fields, light) + fit_kelvin_field(fields, light)
    fields.refuse_if_wrong()
    target = {key: fields.get(key, lambda value: value, None) for key in TARGET_KEYS}
    parts = {key: value for key, value in target.items() if value is not None}
    command = read_command(light, {"state": "ON", **parts})
    intent.command(light, command._replace(transition=seconds, color_on_the_way_out=True), now)
    return {"left_out": left_out} if left_out else {}


def stop_fade(intent: Intent, data: object, now: float) -> dict[str, object]:
    """Keep a light at what it shows. A light that is not fading is no mistake."""
    intent.stop_fade(intent.light_named_in(Fields(data, ("light",))), now)
    return {}

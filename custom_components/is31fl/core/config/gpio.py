"""Read the pins of a chip that are inputs or outputs instead of LEDs."""

from .. import values
from ..chips.driver import Driver
from ..chips.features import gpio_channels
from ..fields import Fields
from ..spec import GpioSpec
from .lights import POWER_ON
from .roster import Roster, read_identity

_COMMON_KEYS = ("name", "id", "channel", "invert")
GPIO_KEYS = {
    "inputs": (*_COMMON_KEYS, "device_class", "debounce"),
    "outputs": (*_COMMON_KEYS, "power_on"),
}
DEFAULT_DEBOUNCE = 0.02
DEBOUNCE_LIMITS = (0, 10)

# Home Assistant's binary sensor classes, as of the oldest supported release.
DEVICE_CLASSES = (
    *("battery", "battery_charging", "carbon_monoxide", "cold", "connectivity", "door"),
    *("garage_door", "gas", "heat", "light", "lock", "moisture", "motion", "moving", "occupancy"),
    *("opening", "plug", "power", "presence", "problem", "running", "safety", "smoke", "sound"),
    *("tamper", "update", "vibration", "window"),
)


def read_gpio(chip: Fields, key: str, model: type[Driver], roster: Roster) -> tuple[GpioSpec, ...]:
    """Read `inputs` or `outputs`."""
    usable = gpio_channels(model)
    pins = []
    for fields in chip.entries(key, GPIO_KEYS[key]):
        if not usable:
            chip.report(key, f"the {model.name} has no GPIO pins; remove this key")
            break
        identity = read_identity(fields, "Door")
        channel = fields.need("channel", lambda v: values.whole(v, usable[0], usable[-1]), "9")
        options = (
            fields.get("invert", values.flag, False),
            fields.get("device_class", lambda v: values.choice(v, DEVICE_CLASSES), None),
            fields.get("debounce", lambda v: values.seconds(v, *DEBOUNCE_LIMITS), DEFAULT_DEBOUNCE),
            fields.get("power_on", lambda v: values.choice(v, POWER_ON), "restore"),
        )
        if identity is not None and channel is not None:
            roster.enrol(fields, "gpio", *identity)
            roster.take(fields, "channel", [channel], f"the {key[:-1]} {identity[1]!r}")
            pins.append(GpioSpec(identity[0], identity[1], channel, *options))
    return tuple(pins)

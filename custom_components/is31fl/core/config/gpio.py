"""Read the pins of a chip that are inputs or outputs instead of LEDs."""

from .. import values
from ..chips.driver import Driver
from ..chips.features import gpio_channels
from ..fields import Fields, Key, make, table
from ..spec import GpioSpec
from .lights import POWER_ON
from .roster import Roster, identity_keys

# Home Assistant's binary sensor classes, as of the oldest supported release.
DEVICE_CLASSES = (
    *("battery", "battery_charging", "carbon_monoxide", "cold", "connectivity", "door"),
    *("garage_door", "gas", "heat", "light", "lock", "moisture", "motion", "moving", "occupancy"),
    *("opening", "plug", "power", "presence", "problem", "running", "safety", "smoke", "sound"),
    *("tamper", "update", "vibration", "window"),
)


def _read_channel(model: type[Driver], value: object) -> int:
    usable = gpio_channels(model)
    return values.whole(value, usable[0], usable[-1])


_COMMON_KEYS = (
    *identity_keys("Door"),
    Key("channel", _read_channel, example="9", needs=("model",)),
    Key("invert", values.flag, False),
)
GPIO_KEYS = {
    "inputs": table(
        *_COMMON_KEYS,
        Key("device_class", options=DEVICE_CLASSES),
        Key("debounce", values.seconds, 0.02, (0, 10), "s"),
    ),
    "outputs": table(*_COMMON_KEYS, POWER_ON),
}


def read_gpio(chip: Fields, key: str, model: type[Driver], roster: Roster) -> tuple[GpioSpec, ...]:
    """Read `inputs` or `outputs`."""
    pins = []
    for fields in chip.entries(key, GPIO_KEYS[key]):
        if not gpio_channels(model):
            chip.report(key, f"the {model.name} has no GPIO pins; remove this key")
            break
        found = fields.read(GPIO_KEYS[key], model=model)
        if roster.enrol(fields, "gpio", found) and found["channel"]:
            pins.append(pin := make(GpioSpec, found))
            roster.take(fields, "channel", [pin.channel], f"the {key[:-1]} {pin.name!r}")
    return tuple(pins)

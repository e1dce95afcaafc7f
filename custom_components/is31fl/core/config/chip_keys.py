"""The keys of a chip. Those of its lights, pins, effects and notifications are with their code."""

from collections.abc import Collection, Mapping
from functools import partial

from .. import values
from ..chips import MODELS
from ..chips.driver import Driver
from ..chips.features import gpio_channels
from ..chips.selected_current import SelectedCurrent
from ..entities import EFFECT_SPEED, OUTPUTS, Entity
from ..fields import Key, table
from ..messages import mistake
from .effects import EFFECT_KEYS, STEP_KEYS
from .gpio import GPIO_KEYS
from .lights import LIGHT_KEYS, SHARED_KEYS, TYPES
from .notifications import NOTIFICATION_KEYS
from .place import read_address, read_bus, read_pin
from .roster import identity_keys
from .stream import STREAM_KEYS

_OMEGA = "\N{GREEK SMALL LETTER OMEGA}"
_OHMS = {k + unit: 1000 if k else 1 for k in ("", "k") for unit in ("", "ohm", "ohms", _OMEGA)}
_MILLIAMPS = {"ma": 1, "a": 1000}


def _read_resistor(value: object) -> float:
    try:
        typed = "".join(value.split()) if isinstance(value, str) else value
        return values.number(typed, 1000, 1e6, _OHMS)
    except ValueError:
        raise mistake("not_resistance", value=values.quote(value)) from None


def _read_limit(
    model: type[Driver], r_ext: float | None, value: object, low: float, high: float
) -> float:
    milliamps = values.number(value, low, high, _MILLIAMPS)
    model.check_limit(milliamps, r_ext)
    return milliamps


def _knows_current(model: type[Driver]) -> bool:
    return model.milliamp_ohms is not None or issubclass(model, SelectedCurrent)


_RESISTOR = (lambda model: model.milliamp_ohms, "formula that ties its current to a resistor")
_no_form = partial(Key, section=None)  # Set-up asks for these, or they have forms of their own.
_current = partial(Key, unit="mA", section="limits", only_with=(_knows_current, "current formula"))

CHIP_KEYS = table(
    *(key._replace(section=None) for key in identity_keys("Desk")),
    _no_form("board"),
    _no_form("model"),
    _no_form("bus", read_bus, example="1"),
    _no_form("address", read_address, needs=("model",)),
    _no_form("layout", options=TYPES),
    *map(_no_form, ("lights", "inputs", "outputs", "effects", "notifications", "settings")),
    Key("on_exit", default="keep", options=("keep", "off")),
    Key("poll_interval", values.seconds, 10.0, (0.1, 86400), "s"),
    Key("r_ext", _read_resistor, section="limits", only_with=_RESISTOR),
    _current("max_current", _read_limit, None, (0.1, 100), needs=("model", "r_ext")),
    _current("max_total_current", partial(values.number, units=_MILLIAMPS), None, (1, 10000)),
    Key("sdb_pin", read_pin, section="pins"),
    Key("interrupt_pin", read_pin, section="pins", only_with=(gpio_channels, "INTB pin")),
    *STREAM_KEYS.values(),
    *(key._replace(section="defaults") for key in SHARED_KEYS.values()),
)


def declared_settings(model: type[Driver], max_current: float | None) -> tuple[Entity, ...]:
    """Give what `settings` can name: the model's own, and those of every chip."""
    return (*model.declare(max_current), OUTPUTS, EFFECT_SPEED)


def chip_places() -> Mapping[str, Collection[str]]:
    """Give the keys of each level, so that one at the wrong level can be shown its place."""
    settings = {e.key for model in MODELS.values() for e in declared_settings(model, None)}
    return {
        "under a chip": CHIP_KEYS,
        "under a chip's settings": settings,
        "under a light": LIGHT_KEYS,
        "under a notification": NOTIFICATION_KEYS,
        "under an effect": EFFECT_KEYS,
        "under a step of an effect": STEP_KEYS,
        "under an input": GPIO_KEYS["inputs"],
        "under an output": GPIO_KEYS["outputs"],
    }

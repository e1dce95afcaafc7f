"""How a chip's lights, settings and readings are declared. Both front ends render these."""

from collections.abc import Mapping
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple

from . import values

Value = str | int | bool
Settings = Mapping[str, Value]

MANUFACTURER = "Lumissil"
STATUS = "status"
"""The key under which a device reports whether its chip answers."""


class Platform(StrEnum):
    """The kinds of entity, by Home Assistant's names."""

    BINARY_SENSOR = "binary_sensor"
    BUTTON = "button"
    LIGHT = "light"
    NUMBER = "number"
    SELECT = "select"
    SENSOR = "sensor"
    SWITCH = "switch"


class Entity(NamedTuple):
    """One thing that a user sees of a chip. `key` is its topic."""

    platform: Platform
    key: str
    name: str
    category: str | None = "config"
    enabled: bool = True
    icon: str | None = None
    device_class: str | None = None
    default: Value | None = None  # Settings have one; nothing else does.
    options: tuple[str, ...] = ()
    limits: tuple[int, int] = (0, 100)
    unit: str | None = None
    state_class: str | None = None
    has_attributes: bool = False
    light: str | None = None  # The id of the light that this is, or that it reports on.
    named_by_user: bool = False  # If so, its name is never translated.

    def read(self, value: object) -> Value:
        """Read a user's value for this setting, or raise `ValueError`."""
        if self.platform is Platform.SELECT:
            return values.choice(value, self.options)
        if self.platform is Platform.NUMBER:
            return round(values.number(value, *self.limits, {str(self.unit).lower(): 1}))
        return values.flag(value)

    @property
    def slot(self) -> str:
        """What follows the chip's id in a unique id. Users' registries hold these for good."""
        return f"{self.platform}-{self.key.removeprefix('light/')}"

    @property
    def is_stored(self) -> bool:
        """Whether the value follows from the saved state, and is not read from the chip."""
        is_setting = self.platform is Platform.SWITCH or self.default is not None
        return is_setting or self.platform is Platform.LIGHT or self is ACTIVE_NOTIFICATIONS

    def code(self, settings: Settings) -> int:
        """Give the position of the chosen option: the register code, if listed in that order."""
        return self.options.index(str(settings[self.key]))


class Report(NamedTuple):
    """An entity's present value: a `LightState`, a setting, a reading, or None if unknown."""

    value: object
    attributes: Mapping[str, object] = MappingProxyType({})


def select(
    key: str, name: str, options: tuple[str, ...], icon: str, *, enabled: bool = False
) -> Entity:
    """Declare a setting with named options. The first is the default."""
    return Entity(
        Platform.SELECT, key, name, enabled=enabled, icon=icon, default=options[0], options=options
    )


def switch(
    key: str, name: str, icon: str, *, default: bool = False, enabled: bool = False
) -> Entity:
    """Declare a setting that is on or off."""
    return Entity(Platform.SWITCH, key, name, enabled=enabled, icon=icon, default=default)


OUTPUTS = switch("outputs", "Outputs", "mdi:led-on", default=True, enabled=True)
EFFECT_SPEED = Entity(
    Platform.NUMBER,
    "effect_speed",
    "Effect speed",
    icon="mdi:speedometer",
    default=100,
    limits=(10, 500),
    unit="%",
)
ESTIMATED_CURRENT = Entity(
    Platform.SENSOR,
    "estimated_current",
    "Estimated current",
    "diagnostic",
    enabled=False,
    device_class="current",
    unit="mA",
    state_class="measurement",
)
ACTIVE_NOTIFICATIONS = Entity(
    Platform.SENSOR,
    "active_notifications",
    "Active notifications",
    category=None,  # Listed with the lights, as it explains why a light that is off can be lit.
    icon="mdi:bell-badge",
    state_class="measurement",
    has_attributes=True,
)
DISMISS_NOTIFICATIONS = Entity(
    Platform.BUTTON, "dismiss_notifications", "Dismiss notifications", icon="mdi:bell-off"
)

"""A validated description of one chip and what is wired to it. `config` builds these."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from .entities import ACTIVE_NOTIFICATIONS, Entity, Settings
from .model import Model
from .values import unknown

COLORS = {"mono": "w", "cct": "cw", "rgb": "rgb", "rgbw": "rgbw", "rgbww": "rgbcw"}
"""The colours of one pixel for each type of light. Beside c (cold), w is warm white."""


class Step(NamedTuple):
    """One step of a user's own effect, for one type of light."""

    color: tuple[int, ...] | None  # None is the light's own.
    brightness: int  # 0 to 255, of the light's own.
    duration: float
    transition: float  # The first part of the duration.


class OwnEffect(NamedTuple):
    """A user's own effect, for one type of light."""

    steps: tuple[Step, ...]
    repeat: int | None  # The number of passes. None goes on for ever.
    id: str | None = None  # Lets the saved state follow the effect when it is renamed.


class StreamSpec(NamedTuple):
    """Where a chip listens for DDP, and how it reads that."""

    port: int
    listen: str  # A local address.
    senders: tuple[str, ...]  # Networks. If there are none, anyone may send.
    start: int  # The sender's channel for the chip's first byte, from 1.
    format: str  # auto, rgb, rgbw or raw
    idle: str  # What shows once no frame has come for `timeout`: color, off or hold.
    timeout: float

    @property
    def place(self) -> tuple[str, int]:
        """The address and the port. Chips with the same place share a socket."""
        return self.listen, self.port


class LightSpec(NamedTuple):
    """One light. Per-colour tuples follow `COLORS`, whatever the order of the wires."""

    id: str
    name: str
    type: str
    pixels: tuple[tuple[int, ...], ...]  # Each pixel's channels, counted from 1.
    gamma: float
    min_power: float  # The shares of full light at brightness 1 and 255.
    max_power: float
    transition: float
    power_on: str
    white_balance: tuple[float, ...]
    cold_kelvin: int
    warm_kelvin: int
    white_kelvin: int | None  # Of an rgbw light's white LED.
    current: tuple[float, ...]
    effect_speed: float
    report_fades: bool
    effects: tuple[str, ...]
    own_effects: Mapping[str, OwnEffect] = MappingProxyType({})  # Also among `effects`.
    stream: StreamSpec | None = None  # The chip's stream, which the effect Stream shows.

    @property
    def key(self) -> str:
        """The key of this light's entity."""
        return f"light/{self.id}"

    @property
    def channels(self) -> list[int]:
        """Every channel of every pixel."""
        return [channel for pixel in self.pixels for channel in pixel]

    @property
    def has_color(self) -> bool:
        """Whether the light has red, green and blue."""
        return self.type.startswith("rgb")

    @property
    def has_two_whites(self) -> bool:
        """Whether the light has a cold and a warm white."""
        return "c" in COLORS[self.type]

    @property
    def has_kelvin(self) -> bool:
        """Whether the light offers colour temperature."""
        return self.has_two_whites or self.white_kelvin is not None

    @property
    def color_modes(self) -> tuple[str, ...]:
        """Home Assistant's colour modes for this light."""
        modes = (self.type,) * self.has_color + ("color_temp",) * self.has_kelvin
        return modes or ("brightness",)


class Notification(NamedTuple):
    """Something that covers a light for a while."""

    id: str
    light: str  # The light's id.
    name: str | None = None  # Those in the configuration have one, and a switch.
    color: tuple[int, ...] | None = None  # None is the light's own.
    brightness: int = 255
    effect: str | None = None
    duration: float | None = None  # None lasts until it is dismissed.
    priority: int = 0

    @property
    def key(self) -> str:
        """The key of its switch."""
        return f"notification_{self.id}"

    @property
    def entity_keys(self) -> tuple[str, ...]:
        """The keys of the entities that change when it starts or ends."""
        return (ACTIVE_NOTIFICATIONS.key, *([self.key] if self.name else []))

    def describe(self, light: LightSpec) -> dict[str, object]:
        """Give the fields that are set, as JSON data for people to read."""
        parts = self._asdict() | {"light": light.name, "color": self.color and list(self.color)}
        return {key: value for key, value in parts.items() if value is not None}


class GpioSpec(NamedTuple):
    """One of the chip's pins, used as an input or an output."""

    id: str
    name: str
    channel: int
    invert: bool
    device_class: str | None = None  # Of an input.
    debounce: float = 0  # Of an input.
    power_on: str = "restore"  # Of an output.

    @property
    def key(self) -> str:
        """The key of this pin's entity."""
        return f"gpio_{self.id}"


class ChipSpec(NamedTuple):
    """One chip."""

    id: str
    name: str
    model: type[Model]
    bus: str
    address: int
    lights: tuple[LightSpec, ...]
    inputs: tuple[GpioSpec, ...]
    outputs: tuple[GpioSpec, ...]
    entities: Mapping[str, Entity]
    settings: Settings  # Only those that the configuration names.
    poll_interval: float
    max_current: float | None
    max_total_current: float | None
    r_ext: float | None
    sdb_pin: str | None
    interrupt_pin: str | None
    on_exit: str
    notifications: Mapping[str, Notification]  # By key.
    stream: StreamSpec | None
    when_disconnected: tuple[Notification, ...] = ()  # Shown while the broker is away.
    warnings: tuple[str, ...] = ()  # About keys that load, but cannot be followed as written.

    @property
    def simulated(self) -> bool:
        """Whether the chip is on a simulated bus."""
        return is_simulated(self.bus)

    @property
    def place(self) -> str:
        """Where the chip is, for messages."""
        return f"0x{self.address:02X} on {self.bus}"

    def light(self, identifier: str | None) -> LightSpec:
        """Give the light that an entity names."""
        return next(light for light in self.lights if light.id == identifier)

    def initial_settings(self) -> Settings:
        """Give every setting's value before anyone changes it at run time."""
        defaults = {k: e.default for k, e in self.entities.items() if e.default is not None}
        return {**defaults, **self.settings}

    def current_shares(self) -> list[float]:
        """Give the `current` asked of each channel, from OUT1 on."""
        shares = [1.0] * self.model.channels
        for light in self.lights:
            for pixel in light.pixels:
                for channel, share in zip(pixel, light.current, strict=True):
                    shares[channel - 1] = share
        return shares


def color_names(letters: str) -> list[str]:
    """Spell out the colours of a pixel, such as `grb`."""
    white = "warm white" if "c" in letters else "white"
    names = {"r": "red", "g": "green", "b": "blue", "c": "cold white", "w": white}
    return [names[letter] for letter in letters]


def is_simulated(bus: str) -> bool:
    """Tell whether a bus is one of the simulator's."""
    return bus.rstrip("0123456789") == "sim"


def find_light(lights: Sequence[LightSpec], name: object) -> LightSpec:
    """Find a light by its id or else its name, or raise `ValueError`."""
    typed = str(name).casefold()
    by_name = (light for light in lights if light.name.casefold() == typed)
    found = next((light for light in lights if light.id == typed), None) or next(by_name, None)
    if found is None:
        raise ValueError(unknown("light", name, (light.id for light in lights)))
    return found

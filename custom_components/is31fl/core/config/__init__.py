"""Turn a user's description of chips into specs. The file and the UI both come through here."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from .. import values
from ..chips.driver import Driver
from ..chips.fault_entities import fault_entities
from ..chips.features import FaultDetection, gpio_channels
from ..entities import (
    ACTIVE_NOTIFICATIONS,
    DISMISS_NOTIFICATIONS,
    EFFECT_SPEED,
    OUTPUTS,
    Entity,
    Platform,
    Settings,
)
from ..errors import ConfigError, KeyPath, Problem
from ..fields import Fields
from ..spec import ChipSpec, GpioSpec, LightSpec, Notification
from .boards import board_settings, read_model
from .budget import with_budget
from .effects import with_own_effects
from .gpio import read_gpio
from .levels import CHIP_KEYS, with_right_places
from .lights import read_lights
from .notifications import read_notifications
from .place import read_address, read_bus, read_pin
from .roster import Roster, id_clash, read_identity
from .stream import ports_clash, read_stream, with_stream_effect

ON_EXIT = ("keep", "off")
DEFAULT_POLL_INTERVAL = 10.0
POLL_LIMITS = (0.1, 86400)
MILLIAMP_LIMITS = (0.1, 100)
_OMEGA = "\N{GREEK SMALL LETTER OMEGA}"
_OHMS = {k + unit: 1000 if k else 1 for k in ("", "k") for unit in ("", "ohm", "ohms", _OMEGA)}


def read_chip(raw: object) -> ChipSpec:
    """Read one chip, or raise `ConfigError` with every mistake in it."""
    problems: list[Problem] = []
    spec = _read_chip(Fields(raw, CHIP_KEYS, (), problems))
    if spec is None or problems:
        raise ConfigError(with_right_places(problems))
    return spec


def read_chips(entries: Sequence[object], path: KeyPath = ()) -> list[ChipSpec]:
    """Read chips that run together, or raise `ConfigError` with every mistake in them."""
    problems: list[Problem] = []
    specs: list[ChipSpec] = []
    for index, raw in enumerate(entries):
        fields = Fields(raw, CHIP_KEYS, (*path, index), problems)
        if spec := _read_chip(fields):
            for key, message in clashes(spec, specs):
                fields.report(key, message)
            specs.append(spec)
    if problems:
        raise ConfigError(with_right_places(problems))
    return specs


def clashes(spec: ChipSpec, others: Iterable[ChipSpec]) -> Iterator[tuple[str, str]]:
    """Give the key and the cause of each conflict between a chip and others."""
    for other in others:
        if other.id == spec.id:
            yield "name", id_clash(spec.id, other.name, spec.name)
        if other.place == spec.place:
            yield "address", f"{other.name!r} is at {spec.place} too; give each its own address"
        if spec.interrupt_pin and spec.interrupt_pin in (other.interrupt_pin, other.sdb_pin):
            yield "interrupt_pin", f"{other.name!r} uses {spec.interrupt_pin}; choose another pin"
        if spec.sdb_pin and spec.sdb_pin == other.interrupt_pin:
            yield "sdb_pin", f"{other.name!r} uses {spec.sdb_pin} for INTB; choose another pin"
        if spec.stream and other.stream and ports_clash(spec.stream, other.stream):
            shared = f"{other.name!r} listens on port {other.stream.port} of {other.stream.listen}"
            cure = "to share that port, give both the same ddp_listen"
            way = "To change that for both in a form, first move one to another port"
            yield "ddp_port", f"{shared}; {cure}. {way}"


def declared_settings(model: type[Driver], max_current: float | None) -> tuple[Entity, ...]:
    """Give what `settings` can name: the model's own, and those of every chip."""
    return (*model.declare(max_current), OUTPUTS, EFFECT_SPEED)


def _read_chip(fields: Fields) -> ChipSpec | None:
    warnings: list[str] = []
    model = read_model(fields, warnings)
    identity = read_identity(fields, "Desk")
    bus = fields.need("bus", read_bus, "1")
    poll_interval = fields.get(
        "poll_interval", lambda value: values.seconds(value, *POLL_LIMITS), DEFAULT_POLL_INTERVAL
    )
    on_exit = fields.get("on_exit", lambda value: values.choice(value, ON_EXIT), "keep")
    sdb_pin = fields.get("sdb_pin", read_pin, None)
    interrupt_pin = fields.get("interrupt_pin", read_pin, None)
    if model is None:
        return None
    default = None if "address" in fields else next(iter(model.addresses.values()))
    address = fields.get("address", lambda value: read_address(model, value), default)
    max_current, r_ext = _read_limit(fields, model)
    warnings += filter(None, [model.resistor_warning(max_current, r_ext)])
    roster = Roster()
    inputs = read_gpio(fields, "inputs", model, roster)
    outputs = read_gpio(fields, "outputs", model, roster)
    lights = with_own_effects(fields, read_lights(fields, model, roster), warnings)
    if stream := read_stream(fields):
        lights = with_stream_effect(lights, stream)
    notifications, when_disconnected = read_notifications(fields, lights, roster)
    if interrupt_pin and not gpio_channels(model):
        fields.report("interrupt_pin", f"the {model.name} has no INTB pin; remove this key")
    elif interrupt_pin and interrupt_pin == sdb_pin:
        fields.report("interrupt_pin", f"{sdb_pin} is the sdb_pin too; choose another pin")
    declared = declared_settings(model, max_current)
    settings = _read_settings(fields, model, declared, warnings)
    if identity is None or bus is None or address is None:
        return None
    entities = (
        *_named_entities(lights, inputs, outputs, notifications.values()),
        *declared,
        ACTIVE_NOTIFICATIONS,
        DISMISS_NOTIFICATIONS,
        *(fault_entities(lights) if issubclass(model, FaultDetection) else ()),
    )
    spec = ChipSpec(
        *identity,
        model=model,
        bus=bus,
        address=address,
        lights=lights,
        inputs=inputs,
        outputs=outputs,
        entities={entity.key: entity for entity in entities},
        settings=settings,
        poll_interval=poll_interval,
        max_current=max_current,
        max_total_current=None,
        r_ext=r_ext,
        sdb_pin=sdb_pin,
        interrupt_pin=interrupt_pin,
        on_exit=on_exit,
        warnings=tuple(warnings),
        notifications=notifications,
        when_disconnected=when_disconnected,
        stream=stream,
    )
    return with_budget(fields, model, spec)


def _read_limit(fields: Fields, model: type[Driver]) -> tuple[float | None, float | None]:
    def read_resistor(value: object) -> float:
        if model.milliamp_ohms is None:
            raise ValueError(f"no formula ties the {model.name}'s current to it; remove this key")
        try:
            typed = "".join(value.split()) if isinstance(value, str) else value
            return values.number(typed, 1000, 1e6, _OHMS)
        except ValueError:
            raise ValueError(
                f"{values.quote(value)} is not a resistance from 1k to 1000k; write 3.3k or 3300"
            ) from None

    def read_limit(value: object) -> float:
        milliamps = values.number(value, *MILLIAMP_LIMITS, {"ma": 1})
        if r_ext is not None or "r_ext" not in fields:
            model.check_limit(milliamps, r_ext)
            return milliamps
        return 100  # The resistor is wrong, and that has been reported.

    r_ext = fields.get("r_ext", read_resistor, None)
    return fields.get("max_current", read_limit, None), r_ext


def _read_settings(
    chip: Fields, model: type[Driver], declared: Sequence[Entity], warnings: list[str]
) -> Settings:
    fields = chip.section("settings", [entity.key for entity in declared])
    read = {entity.key: fields.get(entity.key, entity.read, None) for entity in declared}
    given = {key: value for key, value in read.items() if value is not None}
    settings = {**board_settings(chip, declared), **given}
    defaults = {e.key: e.default for e in declared if e.default is not None}
    if overruled := model.overrule(defaults | settings):
        settings |= overruled[0]
        warnings.append(overruled[1])
    try:
        model.check_settings(defaults | settings)
    except ValueError as error:
        fields.report(None, str(error))
    return settings


def _named_entities(
    lights: Iterable[LightSpec],
    inputs: Iterable[GpioSpec],
    outputs: Iterable[GpioSpec],
    notifications: Iterable[Notification],
) -> Iterator[Entity]:
    named = partial(Entity, category=None, named_by_user=True)
    for light in lights:
        yield named(Platform.LIGHT, light.key, light.name, light=light.id)
    for pin in inputs:
        yield named(Platform.BINARY_SENSOR, pin.key, pin.name, device_class=pin.device_class)
    for pin in outputs:
        yield named(Platform.SWITCH, pin.key, pin.name, default=pin.power_on == "on")
    # These switches have a category, so that "turn on everything in this room" skips them.
    for each in notifications:
        yield named(Platform.SWITCH, each.key, str(each.name), category="config")

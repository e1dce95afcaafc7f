"""Turn a user's description of chips into specs. The file and the UI both come through here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from ..chips.driver import Driver
from ..chips.fault_entities import fault_entities
from ..chips.features import FaultDetection
from ..entities import ACTIVE_NOTIFICATIONS, DISMISS_NOTIFICATIONS, Entity, Platform, Settings
from ..errors import ConfigError, KeyPath, Problem
from ..fields import Fields, Places, make
from ..messages import say
from ..spec import ChipSpec, GpioSpec, LightSpec, Notification
from .boards import board_settings, read_model
from .budget import with_budget
from .chip_keys import CHIP_KEYS, chip_places, declared_settings
from .effects import with_own_effects
from .gpio import read_gpio
from .lights import read_lights
from .notifications import read_notifications
from .roster import Roster, id_clash, settle_id
from .stream import ports_clash, stream_of, with_stream_effect


def read_chip(raw: object) -> ChipSpec:
    """Read one chip, or raise `ConfigError` with every mistake in it."""
    problems: list[Problem] = []
    spec = _read_chip(Fields(raw, CHIP_KEYS, (), problems, chip_places))
    if spec is None or problems:
        raise ConfigError(problems)
    return spec


def read_chips(
    entries: Sequence[object], path: KeyPath = (), places: Places = chip_places
) -> list[ChipSpec]:
    """Read chips that run together, or raise `ConfigError` with every mistake in them."""
    problems: list[Problem] = []
    specs: list[ChipSpec] = []
    for index, raw in enumerate(entries):
        fields = Fields(raw, CHIP_KEYS, (*path, index), problems, places)
        if spec := _read_chip(fields):
            for key, message in clashes(spec, specs):
                fields.report(key, message)
            specs.append(spec)
    if problems:
        raise ConfigError(problems)
    return specs


def clashes(spec: ChipSpec, others: Iterable[ChipSpec]) -> Iterator[tuple[str, str]]:
    """Give the key and the cause of each conflict between a chip and others."""
    for other in others:
        if other.id == spec.id:
            yield "name", id_clash(spec.id, other.name, spec.name)
        if other.place == spec.place:
            yield "address", f"{other.name!r} is at {spec.place} too; give each its own address"
        chip = repr(other.name)
        if spec.interrupt_pin and spec.interrupt_pin in (other.interrupt_pin, other.sdb_pin):
            yield "interrupt_pin", say("pin_taken", chip=chip, pin=spec.interrupt_pin)
        if spec.sdb_pin and spec.sdb_pin == other.interrupt_pin:
            yield "sdb_pin", say("pin_is_intb", chip=chip, pin=spec.sdb_pin)
        if spec.stream and (held := other.stream) and ports_clash(spec.stream, held):
            yield "ddp_port", say("ports_clash", chip=chip, port=held.port, listen=held.listen)


def _read_chip(fields: Fields) -> ChipSpec | None:
    warnings: list[str] = []
    model = read_model(fields, warnings)
    found = fields.read(CHIP_KEYS, model=model)
    named = settle_id(fields, found)
    if model is None:
        return None
    warnings += filter(None, [model.resistor_warning(found["max_current"], found["r_ext"])])
    roster = Roster()
    inputs = read_gpio(fields, "inputs", model, roster)
    outputs = read_gpio(fields, "outputs", model, roster)
    lights = with_own_effects(fields, read_lights(fields, found, model, roster), warnings)
    if stream := stream_of(fields, found):
        lights = with_stream_effect(lights, stream)
    notifications, when_disconnected = read_notifications(fields, lights, roster)
    if (pin := found["interrupt_pin"]) and pin == found["sdb_pin"]:
        fields.report("interrupt_pin", say("pin_twice", pin=pin))
    declared = declared_settings(model, found["max_current"])
    settings = _read_settings(fields, model, declared, warnings)
    if not named or fields.wrong & {"bus", "address"}:
        return None
    entities = (
        *_named_entities(lights, inputs, outputs, notifications.values()),
        *declared,
        ACTIVE_NOTIFICATIONS,
        DISMISS_NOTIFICATIONS,
        *(fault_entities(lights) if issubclass(model, FaultDetection) else ()),
    )
    spec = make(
        ChipSpec,
        found,
        model=model,
        address=found["address"] or next(iter(model.addresses.values())),
        lights=lights,
        inputs=inputs,
        outputs=outputs,
        entities={entity.key: entity for entity in entities},
        settings=settings,
        warnings=(*warnings, *_names_given_twice(entities)),
        notifications=notifications,
        when_disconnected=when_disconnected,
        stream=stream,
    )
    return with_budget(fields, model, spec)


def _names_given_twice(entities: Sequence[Entity]) -> Iterator[str]:
    """Warn of a switch or sensor that cannot be told from another, as one named Outputs."""
    names = Counter((e.platform, e.name.casefold()) for e in entities if not e.light)
    for entity in entities:
        if names.pop((entity.platform, entity.name.casefold()), 0) > 1:
            yield say("name_twice", name=repr(entity.name))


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

"""`check`: print what a file means, and on request try what it names."""

import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from is31fl.config.lights import DEFAULTS
from is31fl.device.ddp import FORMAT_WIDTHS
from is31fl.engine.controller import Controller
from is31fl.engine.stream import open_socket
from is31fl.errors import Is31flError
from is31fl.light.stream import bytes_for
from is31fl.spec import COLORS, ChipSpec, LightSpec, StreamSpec

from ..config import Config, load_config
from ..errors import BrokerError
from ..mqtt.client import tls_context
from ..mqtt.connect import connect, disconnect
from ..mqtt.discovery import describe
from ..mqtt.payloads import to_json
from ..mqtt.probe import Probe
from ..mqtt.topics import Topics
from ..store import Store


def main(arguments: Namespace) -> int:
    """Print the resolved file. With --connect, give 1 if the broker, a chip or a port fails."""
    config = load_config(arguments.config)
    if config.mqtt.tls:
        tls_context(config.mqtt.tls)
    print(*_describe(config), sep="\n")
    if not arguments.connect:
        return 0
    print()
    controller = Controller()
    passed = [_try(f"the broker at {config.mqtt.place}", "answers", partial(_try_broker, config))]
    passed += [
        _try(
            f"{chip.name} at {chip.place}", "answers", partial(controller.probe, chip, config.chips)
        )
        for chip in config.chips
    ]
    streams = {chip.stream.place: chip.stream for chip in config.chips if chip.stream}
    passed += [
        _try(f"DDP port {stream.port}", "is free", partial(_try_port, stream))
        for stream in streams.values()
    ]
    return 0 if all(passed) else 1


def _try(subject: str, success: str, trial: Callable[[], None]) -> bool:
    try:
        trial()
    except Is31flError as error:
        print(f"FAILED  {subject}: {error}")
        return False
    print(f"ok      {subject} {success}")
    return True


def _try_port(stream: StreamSpec) -> None:
    open_socket(stream).close()


def _try_broker(config: Config) -> None:
    topics = Topics(config)
    sizes = {topics.discovery(c.id): len(to_json(describe(topics, c))) for c in config.chips}
    try:
        with Probe(config.mqtt, topics) as probe:
            if problems := probe.problems(sizes):
                raise BrokerError("\n        ".join(problems.values()))
    except BrokerError as error:
        if config.mqtt.client_id:
            note = "This trial did not use client_id, so a broker that goes by that may differ."
            raise BrokerError(f"{error}\n        {note}") from None
        raise
    try:
        disconnect(connect(config.mqtt, will=topics.unused))
    except BrokerError:
        raise BrokerError(
            "It refuses a will that is retained at QoS 1. Allow both (Mosquitto: retain_available "
            "and max_qos)."
        ) from None


def _describe(config: Config) -> Iterator[str]:
    mqtt = config.mqtt
    security = "no TLS" if not mqtt.tls else "TLS, insecure" if mqtt.tls.insecure else "TLS"
    security += ", WebSockets" if mqtt.websocket_path else ""
    login = f"user {mqtt.username!r}" if mqtt.username else "no login"
    yield f"Bridge {config.name}: topics under {Topics(config).root}/"
    yield f"  broker {mqtt.place}, {security}, {login}, discovery under {mqtt.discovery_prefix}/"
    yield f"  state file {config.state_file}"
    for chip in config.chips:
        yield ""
        yield from _describe_chip(chip)
    warnings = [*config.warnings, *(f"{c.name}: {w}" for c in config.chips for w in c.warnings)]
    warnings += Store(config.state_file, read_only=True).warnings(config.chips)
    if warnings:
        yield ""
        yield from (f"WARNING {warning}" for warning in warnings)


def _describe_chip(chip: ChipSpec) -> Iterator[str]:
    yield f"Chip {chip.name} [{chip.id}]: {chip.model.name} at {chip.place}"
    options = {
        "poll_interval": f"{chip.poll_interval:g} s",
        "on_exit": chip.on_exit,
        "r_ext": chip.r_ext and f"{chip.r_ext:g} ohms",
        "max_current": chip.max_current and f"{chip.max_current:g} mA",
        "max_total_current": chip.max_total_current and f"{chip.max_total_current:g} mA",
        "sdb_pin": chip.sdb_pin,
        "interrupt_pin": chip.interrupt_pin,
    }
    yield "  " + ", ".join(f"{key} {value}" for key, value in options.items() if value)
    for key, value in chip.settings.items():
        yield f"  setting {key}: {('on' if value else 'off') if isinstance(value, bool) else value}"
    for run in _runs(chip.lights):
        first, last = run[0], run[-1]
        names, outputs = f"light {first.name} [{first.id}]", " ".join(map(_listed, first.pixels))
        if len(run) > 1:
            names = f"{len(run)} lights {first.name} to {last.name} [{first.id} to {last.id}]"
            outputs = f"{min(first.channels)}-{max(last.channels)}"
        yield f"  {names}: {'; '.join(_describe_light(first, outputs))}"
    yield from (f"  {line}" for line in _describe_extras(chip))
    for pin in chip.inputs + chip.outputs:
        kind, details = "output", f"power_on {pin.power_on}"
        if pin in chip.inputs:
            kind, details = (
                "input",
                f"{pin.device_class or 'no class'}; debounce {pin.debounce:g} s",
            )
        inverted = "; inverted" if pin.invert else ""
        yield f"  {kind} {pin.name} [{pin.key}]: OUT{pin.channel}; {details}{inverted}"


def _describe_extras(chip: ChipSpec) -> Iterator[str]:
    for name in dict.fromkeys(name for light in chip.lights for name in light.own_effects):
        suited = [light.own_effects[name] for light in chip.lights if name in light.own_effects]
        steps, repeat = suited[0].steps, suited[0].repeat
        played = "" if repeat is None else f", played {repeat} time(s)"
        yield f"effect {name}: {len(steps)} step(s){played}, on {len(suited)} light(s)"
    for each in chip.notifications.values():
        details = (
            f"on {chip.light(each.light).name}",
            f"colour {_listed(each.color)}" if each.color else None,
            each.effect,
            f"{each.duration:g} s" if each.duration else "until dismissed",
            f"priority {each.priority}",
            "raised while the broker is away" if each in chip.when_disconnected else None,
        )
        yield f"notification {each.name} [{each.key}]: {'; '.join(filter(None, details))}"
    if stream := chip.stream:
        senders = ", ".join(stream.senders) or "anyone"
        yield f"stream: DDP on port {stream.port} of {stream.listen}, from {senders}"
        width = FORMAT_WIDTHS.get(stream.format, FORMAT_WIDTHS["rgb"])
        size = sum(bytes_for(light, width) for light in chip.lights)
        assumed = " (for RGB)" if stream.format == "auto" else ""
        yield (
            f"stream: channels {stream.start}-{stream.start + size - 1}{assumed}; "
            f"format {stream.format}; "
            f"idle {stream.idle} after {stream.timeout:g} s"
        )


def _runs(lights: Iterable[LightSpec]) -> list[list[LightSpec]]:
    """Group lights that differ only as a layout's do: by a rising number and the next outputs."""
    runs: list[list[LightSpec]] = []
    for light in lights:
        if runs and light == _successor(runs[-1][-1]):
            runs[-1].append(light)
        else:
            runs.append([light])
    return runs


def _successor(light: LightSpec) -> LightSpec | None:
    def count_on(text: str) -> str:
        return re.sub(r"[0-9]+$", lambda number: str(int(number[0]) + 1), text)

    first, width = light.channels[0], len(light.pixels[0])
    if light.channels != list(range(first, first + width)):
        return None
    pixel = tuple(range(first + width, first + 2 * width))
    return light._replace(id=count_on(light.id), name=count_on(light.name), pixels=(pixel,))


def _listed(numbers: Iterable[float]) -> str:
    return ",".join(f"{number:.3g}" for number in numbers)


def _describe_light(light: LightSpec, outputs: str) -> Iterator[str]:
    order = "" if light.type == "mono" else f" ({','.join(COLORS[light.type])})"
    yield f"{light.type}{order} on OUT {outputs}"
    yield f"gamma {light.gamma:g}; transition {light.transition:g} s; power_on {light.power_on}"
    if light.has_kelvin:
        yield f"{light.warm_kelvin} to {light.cold_kelvin} K"
    if light.white_kelvin:
        yield f"white LED {light.white_kelvin} K"
    for key, shares in (("white_balance", light.white_balance), ("current", light.current)):
        if min(shares) < 1:
            yield f"{key} {_listed(shares)}"
    for key, share in (("min_power", light.min_power), ("max_power", light.max_power)):
        if share != DEFAULTS[key]:
            yield f"{key} {share * 100:.3g}%"
    if light.effect_speed != 1:
        yield f"effect_speed {light.effect_speed:g}"

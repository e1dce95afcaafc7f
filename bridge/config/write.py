"""Write YAML for people: a first file, and lights to paste into one."""

import re
from collections.abc import Iterable, Iterator

import yaml

from is31fl.config.boards import Board
from is31fl.config.proposals import Entry, format_channels
from is31fl.spec import COLORS, ChipSpec

from .broker import Mqtt

INDENT = "    "  # Of a chip's keys.


def first_file(
    bridge: str, mqtt: Mqtt, chip: ChipSpec, board: Board | None, layout: str | None
) -> str:
    """Give a file for one chip. Every line that starts with # is valid once that is removed."""
    lines = [
        f"name: {_quoted(bridge)}  # Topics and unique ids rest on this, so keep it.",
        "",
        "mqtt:",
        *(f"  {key}: {value}" for key, value in _broker_keys(mqtt)),
        "",
        "chips:  # After each edit: is31fl2mqtt check",
        f"  - name: {_quoted(chip.name)}",
        *(INDENT + line for line in _chip_lines(chip, board, layout)),
    ]
    return "\n".join(lines) + "\n"


def light_lines(lights: Iterable[Entry]) -> Iterator[str]:
    """Give the entries of `lights`, indented to stand below that key."""
    for light in lights:
        keys = (f"{key}: {_value(key, value)}" for key, value in light.items())
        yield f"  - {{{', '.join(keys)}}}"


def _broker_keys(mqtt: Mqtt) -> Iterator[tuple[str, object]]:
    if mqtt.websocket_path:  # Only a URL can say that.
        yield "host", _quoted(f"{'wss' if mqtt.tls else 'ws'}://{mqtt.place}{mqtt.websocket_path}")
    else:
        yield "host", _quoted(mqtt.host)
        yield "port", mqtt.port
        if mqtt.tls:
            yield "tls", "true"
    for key, text in (("username", mqtt.username), ("password", mqtt.password)):
        if text:
            yield key, _quoted(text)


def _chip_lines(chip: ChipSpec, board: Board | None, layout: str | None) -> Iterator[str]:
    yield f"board: {board.key}" if board else f"model: {chip.model.name}"
    yield f"bus: {_quoted(chip.bus)}"
    if board is None or board.address != chip.address:
        yield f"address: 0x{chip.address:02X}"
    if layout is None:
        yield "#lights:  # These replace the board's. Leave some out, or add keys to them."
        example: list[Entry] = [{"name": light.name} for light in chip.lights]
    else:
        # A chip with no lights has single ones anyway, and those should go once it has its own.
        unneeded = "#" if layout == "mono" else ""
        yield f"{unneeded}layout: {layout}  # Makes lights of all outputs that are not listed."
        yield "#lights:  # An example. 'is31fl2mqtt identify' works out yours."
        example = _example(chip.model.channels, layout)
    yield from (f"#{line}" for line in light_lines(example))


def _example(channels: int, kind: str) -> list[Entry]:
    """Give a light of a type, and a plain one of two outputs if there is room."""
    width = len(COLORS[kind])
    lights: list[Entry] = [
        {"name": "Left", "type": kind, "channels": format_channels(range(1, width + 1))}
    ]
    if width + 2 <= channels:
        lights.append({"name": "Shelf", "channels": f"{width + 1}-{width + 2}"})
    return lights


def _value(key: str, text: str | bool) -> str:
    if isinstance(text, bool):
        return str(text).lower()
    if key == "channels" and "," in text:
        return f"[{text}]"
    return text if key != "name" and re.fullmatch(r"[\w-]+", text) else _quoted(text)


def _quoted(text: str) -> str:
    """Write text so that YAML reads it back as typed."""
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**6).strip()

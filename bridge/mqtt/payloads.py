"""Bytes on the broker to values, and back."""

import json
import re
from contextlib import suppress
from typing import Any, NoReturn

from is31fl.entities import Platform
from is31fl.errors import CommandError
from is31fl.light.colors import read_color_name
from is31fl.light.command import read_switch
from is31fl.light.effects import NO_EFFECT
from is31fl.light.state import LightState
from is31fl.pairing import MAX_BYTES
from is31fl.spec import COLORS, LightSpec
from is31fl.values import quote

MAX_DEPTH = 8

_THREE_NUMBERS = re.compile(r"\s*,\s*".join([r"([0-9]{1,3}(?:\.[0-9]+)?)"] * 3))


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")


_decode = json.JSONDecoder(parse_constant=_refuse_constant).decode
to_json = json.JSONEncoder(separators=(",", ":")).encode


def read_text(payload: bytes) -> str:
    """Read a plain-text payload, or raise `CommandError`."""
    if len(payload) > MAX_BYTES:
        raise CommandError(f"the payload has {len(payload)} bytes; the limit is 64 KiB")
    try:
        text = payload.decode().removeprefix("\N{BYTE ORDER MARK}").strip()
    except UnicodeDecodeError:
        raise CommandError("the payload is not UTF-8; send text") from None
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def read_json(text: str) -> object:
    """Read a JSON payload, or raise `CommandError`."""
    if text.count("[") + text.count("{") > MAX_DEPTH:
        depth = 0
        for token in re.findall(r'"(?:[^"\\]|\\.)*"?|[][{}]', text):
            depth += (token in "[{") - (token in "]}")
            if depth > MAX_DEPTH:
                raise CommandError(f"the JSON is nested over {MAX_DEPTH} deep; check its brackets")
    try:
        return _decode(text)
    except ValueError as error:
        raise CommandError(f"the payload is not valid JSON: {str(error)[:80]}") from None


def read_mapping(payload: bytes) -> dict[str, Any]:
    """Read a JSON object that a bridge wrote. Anything else gives an empty one."""
    try:
        found = json.loads(payload)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def read_light_command(text: str) -> object:
    """Read JSON, or a bare state, brightness or colour. Raises `CommandError`."""
    if numbers := _THREE_NUMBERS.fullmatch(text):
        first, second, third = (f"{float(number):g}" for number in numbers.groups())
        raise CommandError(
            f'{quote(text)} could be RGB or HSB; send {{"color":[{first},{second},{third}]}} for '
            f'RGB, or {{"color":{{"h":{first},"s":{second},"b":{third}}}}} for HSB'
        )
    if text[:1].isdigit():
        return {"brightness_pct" if text.endswith("%") else "brightness": text}
    if text.startswith("#"):
        return {"color": text}
    return _read_word(text) if text[:1].isalpha() else read_json(text)


def _read_word(word: str) -> dict[str, str]:
    for key, read in (("state", read_switch), ("color", read_color_name)):
        with suppress(ValueError):
            read(word)
            return {key: word}
    raise CommandError(
        f"{quote(word)} is not on or off, nor a colour; send ON, OFF, TOGGLE, a CSS name such as "
        "orange, or JSON"
    )


def light_state(light: LightSpec, state: LightState) -> str:
    """Give a state in the JSON light schema. It always names the effect, or the last would stay."""
    payload: dict[str, object] = {
        "state": "ON" if state.on else "OFF",
        "brightness": state.brightness,
        "color_mode": state.color_mode(light),
        "effect": state.effect or NO_EFFECT,
    }
    if state.kelvin is not None:
        payload["color_temp"] = state.kelvin
    elif light.has_color:
        payload["color"] = dict(zip(COLORS[light.type], state.color, strict=True))
    return to_json(payload)


def unknown_state(platform: str) -> str:
    """Give the payload that makes an entity's state unknown."""
    return '{"state":null}' if platform == Platform.LIGHT else "None"


def plain_value(value: object) -> str:
    """Give a setting or a reading as text."""
    return ("ON" if value else "OFF") if isinstance(value, bool) else str(value)

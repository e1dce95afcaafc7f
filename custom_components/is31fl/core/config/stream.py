"""Read where a chip listens for a live stream."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from .. import values
from ..fields import Fields, Key, make, table
from ..light.effects import STREAM
from ..messages import mistake, say
from ..spec import LightSpec, StreamSpec

EVERY_ADDRESS = "0.0.0.0"


def _read_address(value: object) -> str:
    from ipaddress import ip_address  # Few files have a stream.

    try:
        return str(ip_address(str(value).strip()))
    except ValueError:
        raise mistake("not_ip_address", value=values.quote(value)) from None


def _read_senders(value: object) -> tuple[str, ...]:
    from ipaddress import ip_network

    senders = []
    for item in values.items(value):
        try:
            senders.append(str(ip_network(str(item).strip(), strict=False)))
        except ValueError:
            raise mistake("not_network", value=values.quote(item)) from None
    if not senders:
        raise ValueError("list at least one sender, or remove this key to allow all")
    return tuple(senders)


_key = partial(Key, section="stream")
STREAM_KEYS = table(
    _key("ddp_port", values.whole, None, (1, 65535)),
    _key("ddp_idle", default="color", options=("color", "off", "hold")),
    _key("ddp_timeout", values.seconds, 2.5, (0.1, 86400), "s"),
    _key("ddp_start", values.whole, 1, (1, 2**32)),  # A packet's offset has 32 bits.
    _key("ddp_format", default="auto", options=("auto", "rgb", "rgbw", "raw")),
    _key("ddp_listen", _read_address, EVERY_ADDRESS),
    _key("ddp_from", _read_senders, ()),
)


def stream_of(chip: Fields, found: Mapping[str, Any]) -> StreamSpec | None:
    """Give the stream of a chip whose keys have been read. With no port, nothing listens."""
    for key in STREAM_KEYS:
        if key in chip and "ddp_port" not in chip:
            chip.report(key, say("needs_port"))
    own = {key.removeprefix("ddp_"): found[key] for key in STREAM_KEYS}
    return make(StreamSpec, own, senders=own["from"]) if own["port"] else None


def with_stream_effect(lights: Iterable[LightSpec], stream: StreamSpec) -> tuple[LightSpec, ...]:
    """Give lights that offer the stream as an effect."""
    return tuple(
        light._replace(effects=(*light.effects, STREAM), stream=stream) for light in lights
    )


def ports_clash(one: StreamSpec, other: StreamSpec) -> bool:
    """Tell whether two streams can neither share a socket nor each have their own."""
    addresses = {one.listen, other.listen}
    overlap = len(addresses) == 2 and not addresses.isdisjoint((EVERY_ADDRESS, "::"))
    return one.port == other.port and overlap

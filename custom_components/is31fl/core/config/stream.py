"""Read where a chip listens for a live stream."""

from collections.abc import Iterable

from .. import values
from ..fields import Fields
from ..light.effects import STREAM
from ..spec import LightSpec, StreamSpec

STREAM_KEYS = ("ddp_port", "ddp_listen", "ddp_from")
PORT_LIMITS = (1, 65535)
EVERY_ADDRESS = "0.0.0.0"


def read_stream(chip: Fields) -> StreamSpec | None:
    """Read the `ddp_` keys. With no port, nothing listens."""
    port = chip.get("ddp_port", lambda value: values.whole(value, *PORT_LIMITS), None)
    listen = chip.get("ddp_listen", _read_address, EVERY_ADDRESS)
    senders = chip.get("ddp_from", lambda v: tuple(map(_read_network, values.items(v))), None)
    if senders == ():
        chip.report("ddp_from", "list at least one sender, or remove this key to allow all")
    for key in STREAM_KEYS[1:]:
        if key in chip and "ddp_port" not in chip:
            chip.report(key, "does nothing without ddp_port; add that, as in 'ddp_port: 4048'")
    return None if port is None else StreamSpec(port, listen, senders or ())


def with_stream_effect(lights: Iterable[LightSpec]) -> tuple[LightSpec, ...]:
    """Give lights that offer the stream as an effect."""
    return tuple(light._replace(effects=(*light.effects, STREAM)) for light in lights)


def same_port(one: StreamSpec, other: StreamSpec) -> bool:
    """Tell whether two streams cannot both be listened for."""
    addresses = {one.listen, other.listen}
    overlap = len(addresses) == 1 or not addresses.isdisjoint((EVERY_ADDRESS, "::"))
    return one.port == other.port and overlap


def _read_address(value: object) -> str:
    from ipaddress import ip_address  # Few files have a stream.

    try:
        return str(ip_address(str(value).strip()))
    except ValueError:
        raise ValueError(
            f"{values.quote(value)} is not an IP address; give one of this machine's own"
        ) from None


def _read_network(value: object) -> str:
    from ipaddress import ip_network

    try:
        return str(ip_network(str(value).strip(), strict=False))
    except ValueError:
        raise ValueError(
            f"{values.quote(value)} is not an IP address or a network such as 192.168.1.0/24"
        ) from None

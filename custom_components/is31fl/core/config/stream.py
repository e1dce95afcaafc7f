"""Read where a chip listens for a live stream."""

from collections.abc import Iterable

from .. import values
from ..fields import Fields
from ..light.effects import STREAM
from ..spec import LightSpec, StreamSpec

STREAM_KEYS = (
    *("ddp_port", "ddp_listen", "ddp_from"),
    *("ddp_start", "ddp_format", "ddp_idle", "ddp_timeout"),
)
PORT_LIMITS = (1, 65535)
START_LIMITS = (1, 2**32)  # A packet's offset has 32 bits.
TIMEOUT_LIMITS = (0.1, 86400)
FORMATS = ("auto", "rgb", "rgbw", "raw")
IDLE = ("color", "off", "hold")
DEFAULT_TIMEOUT = 2.5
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
    start = chip.get("ddp_start", lambda value: values.whole(value, *START_LIMITS), 1)
    data_format = chip.get("ddp_format", lambda value: values.choice(value, FORMATS), FORMATS[0])
    idle = chip.get("ddp_idle", lambda value: values.choice(value, IDLE), IDLE[0])
    timeout = chip.get("ddp_timeout", lambda v: values.seconds(v, *TIMEOUT_LIMITS), DEFAULT_TIMEOUT)
    if port is None:
        return None
    return StreamSpec(port, listen, senders or (), start, data_format, idle, timeout)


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

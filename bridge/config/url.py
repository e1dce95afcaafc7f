"""Read `host`: a name or address, or a URL. No message quotes it, as it may hold a password."""

import re
from typing import Any
from urllib.parse import unquote

SCHEMES = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}

# The login ends at the last @, so a password may hold / ? # and @ as they are.
_URL = (  # It is compiled only for a file that has a URL.
    r"(?s)(?P<scheme>\w+)://(?:(?P<login>.*)@)?(?P<host>\[[^]]*\]|[^:/?]*)(?::(?P<port>[^/?]*))?"
    r"(?P<path>.*)"
)


def read_text(value: object) -> str:
    """Read any text. It is never quoted back, as it may be a secret."""
    if not isinstance(value, str):
        raise ValueError("expected text; put the value in quotes")
    if len(value) > 4096 or re.search("[\0\ud800-\udfff]", value):
        raise ValueError("expected up to 4096 characters of UTF-8 text")
    return value


def read_host(value: object) -> str:
    """Read a host name or address."""
    host = read_text(value).strip().lower()
    if re.fullmatch(r"\[?[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*(%\w+)?\]?", host):
        return host.strip("[]")
    if not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", host):
        raise ValueError("give a name, an address, or a URL such as mqtt://broker:1883")
    return host


def _read_port(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or not 0 < int(text) < 65536:
        raise ValueError("the URL's port is not a number from 1 to 65535")
    return int(text)


def read_broker(value: object) -> dict[str, Any]:
    """Give the keys of the `mqtt` section that a host, `host:port` or URL stands for.

    A URL always gives `tls`, as a flag, `websocket_path` and `default_port`.
    """
    text = read_text(value).strip()
    if plain := re.fullmatch(r"(\[.*\]|[^:@]*):([0-9]+)", text):
        return {"host": read_host(plain[1]), "port": _read_port(plain[2])}
    if "://" not in text or (match := re.fullmatch(_URL, text)) is None:
        return {"host": read_host(text)}
    scheme, path = match["scheme"].lower(), match["path"]
    if scheme not in SCHEMES:
        raise ValueError(f"a URL starts with one of: {', '.join(f'{s}://' for s in SCHEMES)}")
    found: dict[str, Any] = {
        "host": read_host(match["host"]),
        "default_port": SCHEMES[scheme],
        "tls": scheme in ("mqtts", "wss"),
        "websocket_path": None,
    }
    if port := match["port"]:
        found["port"] = _read_port(port)
    if scheme.startswith("ws"):
        if not re.fullmatch(r"([/?][!-~]*)?", path):
            raise ValueError("the URL's path must be ASCII with no spaces; percent-encode it")
        found["websocket_path"] = "/" + path.removeprefix("/") if path else "/mqtt"
    elif path not in ("", "/"):
        raise ValueError("only ws:// and wss:// take a path; topics are set by base_topic")
    username, _, password = (match["login"] or "").partition(":")
    # A WebSocket's path may hold an @ too, and the wrong guess would send it to another host.
    if re.search("[/?]", (match["login"] or "") if scheme.startswith("ws") else username):
        raise ValueError("cannot tell the URL's login from its path; percent-encode / ? and @")
    login = {"username": username, "password": password}
    return found | {key: read_text(unquote(part)) for key, part in login.items() if part}

"""Read where a chip is: its bus, its address, and the host pins wired to it."""

import re

from ..chips.driver import Driver
from ..messages import mistake
from ..values import quote

LONGEST_NAME = 200  # The kernel keeps 47 characters, and a USB serial number has up to 126.


def read_bus(value: object) -> str:
    """Read `1`, `i2c-1`, a device path, `sim` (also `sim2` and so on), or part of a name."""
    text = str(value).strip() if type(value) is int or isinstance(value, str) else ""
    if match := re.fullmatch(r"(?:(?:/dev/)?i2c-)?(\d{1,5})", text, re.ASCII | re.IGNORECASE):
        return f"/dev/i2c-{int(match[1])}"
    if re.fullmatch(r"sim\d{0,3}", text, re.ASCII | re.IGNORECASE):
        return text.lower()
    if (text.startswith("/") and text.isprintable()) or _is_adapter_name(text):
        return text
    raise ValueError(
        f"{quote(value)} is not a bus; write its number, a /dev/i2c-N path, part of its "
        "adapter's name, or sim"
    )


def _is_adapter_name(text: str) -> bool:
    """Tell a name from a number, path or pin that was mistyped."""
    mistyped = r"(?:sim|i2c|gpio(?:chip)?)[-_ ]?\d+|[./~].*|dev/.*|0x[0-9a-f]+"
    return (
        len(text) <= LONGEST_NAME
        and text.isprintable()
        and any(map(str.isalpha, text))
        and not re.fullmatch(mistyped, text, re.IGNORECASE)
    )


def read_address(model: type[Driver], value: object) -> int:
    """Read an address in hex, decimal or 8-bit form, or as the AD pin's wiring.

    No model has addresses for which two of those readings both fit.
    """
    text = str(value).strip().lower() if isinstance(value, str | int) else ""
    if text in model.addresses:
        return model.addresses[text]
    readings = []
    if match := re.fullmatch(r"(?:0x)?([0-9a-f]{1,4})h?", text):
        readings.append(int(match[1], 16))
    if re.fullmatch(r"[0-9]{1,4}", text):
        readings.append(int(text))
    for address in model.addresses.values():
        if address in readings or address << 1 in readings:
            return address
    valid = ", ".join(f"0x{a:02X} ({wiring})" for wiring, a in model.addresses.items())
    raise ValueError(f"{quote(value)} is not an address of the {model.name}; it can have: {valid}")


def read_pin(value: object) -> str:
    """Read a host pin: `17` or `GPIO17` by line name, `gpiochip1:4`, or an adapter's `CP2112:4`."""
    text = str(value).strip().lower() if isinstance(value, str | int) else ""
    if match := re.fullmatch(r"(?:gpio|bcm)? ?([0-9]{1,4})", text):
        return f"GPIO{int(match[1])}"
    if match := re.fullmatch(r"(?:/dev/)?(gpiochip[0-9]{1,3}): ?([0-9]{1,4})", text):
        return f"{match[1]}:{int(match[2])}"
    match = re.fullmatch(r"(?!gpiochip)(.*\S) ?: ?([0-9]{1,4})", text)
    if match and _is_adapter_name(match[1]):
        return f"{match[1]}:{int(match[2])}"
    raise mistake("not_pin", value=quote(value))

"""SN3218, also sold as IS31FL3218: 18 channels, 8-bit PWM, one address. Write-only."""

from collections.abc import Mapping
from typing import ClassVar

from .dimmer import Dimmer


class SN3218(Dimmer):
    """The chip on the PiGlow, the Automation HAT and the GFX HAT."""

    name = "SN3218"
    aliases = ("IS31FL3218",)
    channels = 18
    addresses: ClassVar[Mapping[str, int]] = {"fixed": 0x54}
    milliamp_ohms = 58.5 * 1.3 * 1000  # 23 mA at 3.3 kilohms and 38 mA at most, as on the 3236A.

    LED_CONTROL = 0x13
    UPDATE = 0x16

    def controls(self, steps: list[int]) -> list[int]:
        return [0b111111] * 3  # Six enable bits in each register.

"""IS31FL3236(A) and IS31FL3235(A): 36 or 28 channels, 8-bit PWM, four current steps. Write-only."""

from collections.abc import Mapping
from typing import ClassVar

from ..entities import Entity
from .dimmer import Dimmer
from .driver import ad_addresses
from .shared import pwm_frequency


class IS31FL3236(Dimmer):
    """The original part, with one PWM frequency."""

    name = "IS31FL3236"
    channels = 36
    addresses = ad_addresses(0x3C)
    milliamp_ohms = 58.5 * 1.3 * 1000  # Formula 2
    current_steps: ClassVar[Mapping[str, float]] = {
        "1": 1,
        "1/2": 1 / 2,
        "1/3": 1 / 3,
        "1/4": 1 / 4,
    }

    UPDATE = 0x25
    LED_CONTROL = 0x26
    CONTROL_CODES = (0b001, 0b011, 0b101, 0b111)  # Table 5: SL in D2:D1, on in D0
    GLOBAL_CONTROL = 0x4A


class IS31FL3236A(IS31FL3236):
    """Adds the frequency register. The default here is the frequency that cannot be heard."""

    name = "IS31FL3236A"

    FREQUENCY = 0x4B
    FREQUENCY_CODES: ClassVar[Mapping[str, int]] = {"3 kHz": 0, "22 kHz": 1}  # Table 7
    settings: ClassVar[tuple[Entity, ...]] = (
        pwm_frequency(*FREQUENCY_CODES)._replace(default="22 kHz"),
    )


class IS31FL3235(IS31FL3236):
    """The IS31FL3236 without its first and last four outputs."""

    name = "IS31FL3235"
    channels = 28

    PWM = 0x05
    LED_CONTROL = 0x2A


class IS31FL3235A(IS31FL3235, IS31FL3236A):
    """The same with the frequency register."""

    name = "IS31FL3235A"

"""IS31FL3208A: 18 channels, 8-bit PWM, four current steps. Write-only."""

from collections.abc import Mapping
from typing import ClassVar

from ..entities import Entity
from .dimmer import Dimmer
from .driver import ad_addresses
from .shared import pwm_frequency


class IS31FL3208A(Dimmer):
    """Its frequency bit has the opposite sense to the IS31FL3236A's."""

    name = "IS31FL3208A"
    channels = 18
    addresses = ad_addresses(0x6C)
    milliamp_ohms = 58.5 * 1.3 * 1000  # Formula 2
    current_steps: ClassVar[Mapping[str, float]] = {
        "1": 1,
        "11/12": 11 / 12,
        "9/12": 9 / 12,
        "7/12": 7 / 12,
    }

    UPDATE = 0x13
    LED_CONTROL = 0x14
    CONTROL_CODES = (0x10, 0x11, 0x12, 0x13)  # Table 5
    GLOBAL_CONTROL = 0x26
    FREQUENCY = 0x27
    FREQUENCY_CODES: ClassVar[Mapping[str, int]] = {"23 kHz": 0, "3.45 kHz": 1}  # Table 7
    settings: ClassVar[tuple[Entity, ...]] = (pwm_frequency(*FREQUENCY_CODES),)

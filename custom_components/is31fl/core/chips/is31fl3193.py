"""IS31FL3193, also sold as SN3193: 3 channels, 8-bit PWM, five currents. Write-only."""

from collections.abc import Mapping

from .driver import Picture, ad_addresses
from .latched import SHUTDOWN, Latched
from .selected_current import SelectedCurrent

LED_MODE = 0x02  # 0 is PWM mode.
CURRENT = 0x03  # CS in D4:D2. It is 42 mA at power-on.
LED_CONTROL = 0x1D


class IS31FL3193(SelectedCurrent, Latched):
    """The current is written before the chip wakes, and again after it."""

    name = "IS31FL3193"
    aliases = ("SN3193",)
    channels = 3
    addresses = ad_addresses(0x68)
    bursts = False

    MILLIAMPS = (42, 10, 5, 30, 17.5)
    PWM = 0x04
    UPDATE = 0x07
    ASLEEP, AWAKE = 0x01, 0x20

    def register_names(self) -> Mapping[int, str]:
        return {
            SHUTDOWN: "Shutdown",
            LED_MODE: "LED Mode",
            CURRENT: "Current Setting",
            self.PWM: "PWM",
            self.UPDATE: "Data Update",
            LED_CONTROL: "LED Control",
        }

    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        image, asleep = self.image, self._start_afresh()
        before, after = self._current_codes(picture)
        image.put_all(self.PWM, picture.codes)
        image.put(LED_CONTROL, 0b111)
        image.put(CURRENT, before << 2)
        image.put(LED_MODE, 0)
        self._latch_and_run(awake=lit, was_asleep=asleep)
        image.put_anyway(CURRENT, after << 2)

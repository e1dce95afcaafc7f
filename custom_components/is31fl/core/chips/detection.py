"""The IS31FL3207's open, short and temperature detection, and which of its results to believe.

The datasheet names no least pulse or current for a test, and does not say that a dark output can
be tested. The limits here are cautious choices around the least current that it works out.
"""

from collections.abc import Generator, Iterable
from math import ceil

from ..spec import ChipSpec
from .driver import Picture
from .features import FaultDetection, Measurement
from .scaling import CONTROL, DETECT, DETECTED, GLOBAL_CURRENT, RUN, TEMPERATURE, ScalingDriver

DETECT_OFF, DETECT_SHORT, DETECT_OPEN = 0b00, 0b10, 0b11
T_FLAG = 0x10
SETTLE_PERIODS = 4
SETTLE_TIME = 0.01

LEAST_CURRENT = 255  # GCC times SL: the example under Table 8 has GCC = 01h and SL = FFh.
LEAST_PULSE = 1e-6  # At 62 kHz, the lowest PWM code lasts only 63 ns.
PULSE_AT_LEAST_CURRENT = 8e-6  # A small current needs longer to move the pin. Half of 62 kHz.


class Detecting(ScalingDriver, FaultDetection):
    """A result counts only for an output that was testable throughout its round."""

    def adopt(self, spec: ChipSpec) -> None:
        super().adopt(spec)
        self._wired = [channel - 1 for light in spec.lights for channel in light.channels]
        self._steady: set[int] = set()

    def show(self, picture: Picture) -> None:
        if not self._steady:
            super().show(picture)
            return
        before = self._mode, self.power_losses
        gcc, pwm, scaling = self._gcc, self._pwm, self._scaling
        super().show(picture)
        if self._lit and before == (self._mode, self.power_losses):
            # On the way, an output may have had the lower of each.
            least = min(gcc, self._gcc), map(min, pwm, self._pwm), map(min, scaling, self._scaling)
            self._steady &= self._testable(*least)
        else:
            self._steady = set()

    def testable(self) -> set[int]:
        return self._testable(self._gcc, self._pwm, self._scaling) if self._lit else set()

    def _testable(self, gcc: int, pwm: Iterable[int], scaling: Iterable[int]) -> set[int]:
        clock = self._mode.hertz << self._mode.bits
        return {
            channel
            for channel, (code, step) in enumerate(zip(pwm, scaling, strict=True), 1)
            if (current := gcc * step / LEAST_CURRENT) >= 1
            and code / clock >= max(LEAST_PULSE, PULSE_AT_LEAST_CURRENT / current)
        }

    def _levels(self, picture: Picture) -> tuple[list[int], list[int]]:
        levels = super()._levels(picture)
        if not picture.testing:
            return levels
        # If lifting the weak outputs would break the budget, all are tested at their least.
        for pwm, scaling in (levels, ([0] * self.channels, [0] * self.channels)):
            if self._within_budget(*(lifted := self._lift(list(pwm), list(scaling)))):
                return lifted
        return levels

    def _lift(self, pwm: list[int], scaling: list[int]) -> tuple[list[int], list[int]]:
        """Give each weak output a long pulse, with no more light than that needs or it had."""
        testable, least = self._testable(self._gcc, pwm, scaling), ceil(LEAST_CURRENT / self._gcc)
        long = (1 << self._mode.bits) // (1 if self._mode.dc else 2)
        for index in self._wired:
            if index + 1 not in testable:
                pwm[index], scaling[index] = long, max(least, pwm[index] * scaling[index] // long)
        return pwm, scaling

    def _within_budget(self, pwm: list[int], scaling: list[int]) -> bool:
        budget, full = self.spec.max_total_current, self.full_current(self.spec.r_ext)
        units = self._gcc * sum(code * step for code, step in zip(pwm, scaling, strict=True))
        return not (budget and full) or full * units / (256 * 256 << self._mode.bits) <= budget

    def measure(self) -> Generator[float, None, Measurement]:
        image, hot = self.image, self._read_flag()
        self._steady = self.testable()
        found = {DETECT_OPEN: 0, DETECT_SHORT: 0}
        image.send(DETECT, (DETECT_OFF,))
        for kind in found:
            if self._steady:
                image.send(DETECT, (kind,))
                yield max(SETTLE_TIME, SETTLE_PERIODS / self._mode.hertz)
                if self._steady:
                    found[kind] = image.read(DETECTED, ceil(self.channels / 8))
                image.send(DETECT, (DETECT_OFF,))
        steady, self._steady = self._steady, set()
        # Waking writes one of these first and the other last, so a loss in between shows too.
        if steady and any(image.read(each) != image[each] for each in (CONTROL, GLOBAL_CURRENT)):
            self.trusted, steady = False, set()  # A chip that lost power reads as free of faults.
        opened, shorted = ({c for c in steady if bits >> (c - 1) & 1} for bits in found.values())
        tested = steady - (opened & shorted)
        faulty = tested & (opened | shorted)
        if hot and faulty in (set(), tested):
            tested = set()  # It may have shut its outputs off, and then they would all read alike.
        return Measurement(tested, opened & tested, shorted & tested, hot)

    def _read_flag(self) -> bool:
        """Tell whether the chip is hot. One that sleeps is woken for that, with no current."""
        image, control = self.image, self.image[CONTROL]
        if not control & RUN:
            image.put(GLOBAL_CURRENT, 0)
            image.put(CONTROL, control | RUN)
        flags = image.read(TEMPERATURE, rewrite=True)
        image.put(CONTROL, control)
        image.put(GLOBAL_CURRENT, self._gcc)
        return bool(flags & T_FLAG)

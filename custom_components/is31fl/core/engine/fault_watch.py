"""When to look for broken LEDs: at each poll, soon after an output lights, and on Test LEDs."""

import math
from collections.abc import Generator

from ..chips.driver import Picture
from ..chips.features import FaultDetection, Measurement
from ..device.driven import DrivenDevice
from ..device.wall_clock import Clock

SOON = 0.025  # Lets a scene's commands go first.
LEAST_GAP = 1.0  # Between rounds that a lit output asks for.
DRIFT = (5**0.5 - 1) / 2  # Varies that gap, so that no effect stays in step with it.
PATIENCE = 1.0  # How long a round waits for an output with no result yet to light again,
GLANCE = 0.01  # and how often it looks.
TEST_ROUNDS = 3  # An effect or a power loss can spoil a round of Test LEDs.


class FaultWatch:
    """Runs a driver's rounds of fault detection, a step at a time."""

    def __init__(self, device: DrivenDevice, driver: FaultDetection, clock: Clock) -> None:
        self.due = math.inf
        self._device = device
        self._driver = driver
        self._clock = clock
        self._wired = {channel for light in device.spec.lights for channel in light.channels}
        self._tested: set[int] = set()  # The channels with a result since they were last dark.
        self._owed = set(self._wired)  # The others.
        self._unknown = set(self._wired)  # Those with no result since the start,
        self._glimpsed: set[int] = set()  # and of those, the ones lit since the last round.
        self._codes: list[int] = []
        self._round: Generator[float, None, Measurement] | None = None
        self._earliest = -math.inf
        self._drift = 0.0
        self._power_losses = driver.power_losses
        self._test_rounds = 0  # Those that Test LEDs has left,
        self._test_owes: set[int] = set()  # and the channels that it has not tested yet.

    @property
    def measuring(self) -> bool:
        """Whether a round is under way."""
        return self._round is not None

    def shown(self, picture: Picture) -> None:
        """Note a picture that the chip has."""
        if self._driver.power_losses != self._power_losses:
            self._power_losses = self._driver.power_losses
            self._set_tested(set())
            self._device.forget_faults()
        codes = self._codes = picture.codes
        if self._unknown:
            self._glimpsed.update([channel for channel in self._unknown if codes[channel - 1]])
        if not all(codes):
            self._set_tested({channel for channel in self._tested if codes[channel - 1]})
        if picture.testing and not self._test_rounds:
            self._test_rounds, self._test_owes = TEST_ROUNDS, set(self._wired)
            self.start()
        elif self.due == math.inf and any(codes[channel - 1] for channel in self._owed):
            self.due = max(self._clock() + SOON, self._earliest)

    def start(self) -> None:
        """Begin a round now."""
        self._round, self.due = self._driver.measure(), self._clock()

    def stop(self) -> None:
        """Give up whatever is under way, as the chip is lost."""
        self._round, self.due = None, math.inf
        self._set_tested(set())
        self._end_test()

    def step(self, now: float) -> None:
        """Take the step that is due."""
        if self._round is None:
            if not (self._test_rounds or self._owed & self._driver.testable()):
                self.due = math.inf
                return
            if self._should_wait(now):
                self.due = now + GLANCE
                return
            self._drift = (self._drift + DRIFT) % 1
            self._earliest = now + LEAST_GAP * (1 + self._drift / 2)
            self._round = self._driver.measure()
        try:
            wait = next(self._round)
        except StopIteration as done:
            self._finish(done.value)
        else:
            self.due = self._clock() + wait

    def _should_wait(self, now: float) -> bool:
        """Keep outputs that have results from taking every round of a chase."""
        if self._test_rounds or not self._glimpsed or now > self._earliest + PATIENCE:
            return False
        return not any(self._codes[channel - 1] for channel in self._glimpsed)

    def _finish(self, measurement: Measurement) -> None:
        self._round, soon = None, self._clock() + SOON
        self._set_tested(self._tested | measurement.tested & self._wired)
        self._test_owes -= measurement.tested
        self._unknown -= measurement.tested
        self._glimpsed.clear()
        if self._test_rounds > 1 and self._test_owes:
            self._test_rounds -= 1
            self.due = soon
        else:
            self._end_test()
            waiting = self._owed & self._driver.testable()
            self.due = max(soon, self._earliest) if waiting else math.inf
        self._device.measured(measurement)

    def _set_tested(self, channels: set[int]) -> None:
        if channels != self._tested:
            self._tested, self._owed = channels, self._wired - channels

    def _end_test(self) -> None:
        if self._test_rounds:
            self._test_rounds = 0
            self._device.end_test()

"""The common form of the 3208A, 3236A, 3236 and 3218: 8-bit PWM in one block, and a latch."""

from abc import abstractmethod
from typing import ClassVar

from .chip import Drive, SimChip


class PlainChip(SimChip):
    """A chip whose average current is I_OUT x PWM / 256."""

    _pwm: ClassVar[int] = 0x01  # OUT1's register.

    step_error = 0.0  # A switch: 0.03 makes each current step below the full one 3% too high.

    def _step(self, share: float) -> float:
        """Give the share of full current that a step really has."""
        return share if share == 1 else share * (1 + self.step_error)

    @abstractmethod
    def _i_out(self, index: int) -> float:
        """Give the mA that an output is set to, 0 if it is switched off. OUT1 has index 0."""

    def _drive(self) -> list[Drive]:
        return [(self._i_out(i), self._live[self._pwm + i] / 256) for i in range(self.channels)]

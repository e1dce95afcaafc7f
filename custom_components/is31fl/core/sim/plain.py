"""The common form of the 3208A, 3236A, 3236 and 3218: 8-bit PWM from 01h on, and a latch."""

from abc import abstractmethod

from .chip import Drive, SimChip


class PlainChip(SimChip):
    """A chip whose average current is I_OUT x PWM / 256."""

    @abstractmethod
    def _i_out(self, index: int) -> float:
        """Give the mA that an output is set to, 0 if it is switched off. OUT1 has index 0."""

    def _drive(self) -> list[Drive]:
        return [(self._i_out(i), self._live[0x01 + i] / 256) for i in range(self.channels)]

"""What only some models can do. A driver declares a feature by inheriting from it."""

from abc import abstractmethod
from collections.abc import Generator
from typing import ClassVar, NamedTuple

from ..light.effects.breath import Breath
from ..model import Model
from .driver import Driver


class Breathing(Driver):
    """Groups of outputs breathe with no help from the host."""

    breath_groups: ClassVar[tuple[range, ...]]
    breath_starts = 0  # Counts the times that on-chip breathing began anew.

    @classmethod
    @abstractmethod
    def fit_breath(cls, breath: Breath) -> Breath:
        """Give the nearest breath that the chip can run."""


class Frames(Driver):
    """The chip stores frames, and plays them by itself."""

    frame_slots: ClassVar[int]


class Gpio(Driver):
    """Some outputs can be input or output pins instead."""

    gpio_channels: ClassVar[range]

    @abstractmethod
    def read_inputs(self) -> set[int]:
        """Give the GPIO channels that are high."""

    @abstractmethod
    def leave_inputs(self) -> None:
        """Leave the inputs so that the next run can make outputs of them with no glitch."""


class Measurement(NamedTuple):
    """One round of fault detection. Sets hold channels, counted from 1."""

    tested: set[int]
    open: set[int]
    shorted: set[int]
    hot: bool


class FaultDetection(Driver):
    """The chip finds open and shorted LEDs, and says when it is hot."""

    power_losses: int  # Counts those that the driver found out about.

    @abstractmethod
    def testable(self) -> set[int]:
        """Give the channels that are driven hard enough to be tested."""

    @abstractmethod
    def measure(self) -> Generator[float, None, Measurement]:
        """Look for faults, yielding the seconds to wait between steps."""


def breath_groups(model: type[Model]) -> tuple[range, ...]:
    """Give the groups of channels that a model breathes by itself, if any."""
    return model.breath_groups if issubclass(model, Breathing) else ()


def fit_breath(model: type[Model], breath: Breath) -> Breath:
    """Give the nearest breath that a model can run. Software can run any."""
    return model.fit_breath(breath) if issubclass(model, Breathing) else breath


def frame_slots(model: type[Model]) -> int:
    """Give the number of frames that a model stores."""
    return model.frame_slots if issubclass(model, Frames) else 0


def gpio_channels(model: type[Model]) -> range:
    """Give the channels of a model that can be pins."""
    return model.gpio_channels if issubclass(model, Gpio) else range(0)

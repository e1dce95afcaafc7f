"""What a chip's file declares, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from ..bus import Bus
from ..entities import Settings
from ..light.breath import Breath
from ..model import Model
from ..spec import ChipSpec
from .image import RegisterImage
from .rounding import Rounding, scale


class Picture(NamedTuple):
    """Everything that a chip should be showing at one moment."""

    codes: list[int]  # From OUT1 on, as the driver's `rounding` gives them.
    settings: Settings
    breaths: Mapping[int, tuple[Breath, int]]  # By group: what runs on the chip, and its serial.
    frames: tuple[list[int], ...] | None  # None unless the chip should play them.


def ad_addresses(first: int) -> dict[str, int]:
    """Give the four addresses that the AD pin selects, by what it is wired to."""
    return {wiring: first + code for code, wiring in enumerate(("gnd", "scl", "sda", "vcc"))}


class Driver(Model, ABC):
    """The class describes a model; an instance drives one chip, from its bus's worker."""

    bursts: ClassVar[bool] = True

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        self.spec = spec
        self.image = RegisterImage(bus, spec.address, self.register_names(), bursts=self.bursts)

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        """Give what turns shares of full light into this chip's codes."""
        return Rounding(spec, [scale()] * cls.channels)

    @classmethod
    @abstractmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        """Give each output's mA at full light, averaged over a PWM period. None if unknown."""

    @abstractmethod
    def register_names(self) -> Mapping[int, str]:
        """Name the first register of each block, for the debug log."""

    @abstractmethod
    def show(self, picture: Picture) -> None:
        """Bring the chip to `picture` from whatever the image says, with no flash on the way."""

    @abstractmethod
    def shut_down(self) -> None:
        """Enter software shutdown, from any state."""

    def confirm(self) -> None:
        """Try a read, if the chip will be read: it counts as present only if that works too."""

    def lose(self) -> None:
        """Note that the chip may have lost power: its animations need starting again."""
        self.image.forget()

"""What a chip's file declares, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from ..bus import Bus
from ..entities import OUTPUTS, Settings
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
    testing: bool = False  # Whether each output of a light must be testable.


def ad_addresses(first: int) -> dict[str, int]:
    """Give the four addresses that the AD pin selects, by what it is wired to."""
    return {wiring: first + code for code, wiring in enumerate(("gnd", "scl", "sda", "vcc"))}


class Driver(Model, ABC):
    """The class describes a model; an instance drives one chip, from its bus's worker."""

    bursts: ClassVar[bool] = True

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        self.image = RegisterImage(bus, spec.address, self.register_names(), bursts=self.bursts)
        self.trusted = False  # Whether the chip is taken to hold what was last written.
        self._last: Picture | None = None  # The last one that was written whole.
        self._lit = False
        self.adopt(spec)

    def adopt(self, spec: ChipSpec) -> None:
        """Work out all that follows from a spec. A running chip may be given another."""
        self.spec = spec

    @classmethod
    def rounding(cls, spec: ChipSpec, settings: Settings) -> Rounding:
        """Give what turns shares of full light into this chip's codes."""
        return Rounding(spec, [scale()] * cls.channels)

    @classmethod
    @abstractmethod
    def full_currents(cls, spec: ChipSpec, settings: Settings) -> list[float] | None:
        """Give each output's mA at full light, averaged over a PWM period. None if unknown."""

    @classmethod
    def is_blanked(cls, settings: Settings) -> bool:
        """Tell whether the settings keep every light from being seen."""
        return not settings[OUTPUTS.key]

    @abstractmethod
    def register_names(self) -> Mapping[int, str]:
        """Name the first register of each block, for the debug log."""

    def show(self, picture: Picture) -> None:
        """Bring the chip to `picture`, with no flash on the way.

        A chip can lose power unseen. So only a change of codes relies on what it should hold:
        lighting a dark chip, and any other change, writes every register.
        """
        last, lit = self._last, any(picture.codes)
        if (
            self.trusted
            and last is not None
            and (self._lit or not lit)
            and picture.settings is last.settings
            and picture.frames is last.frames
            and picture.breaths == last.breaths
        ):
            if self._lit:
                self._put_codes(picture)
                if not lit:
                    self._rest(picture)
        else:
            self._rewrite(picture, lit=lit)
            self.trusted, self._last = True, picture
        self._lit = lit

    @abstractmethod
    def _put_codes(self, picture: Picture) -> None:
        """Show a lit chip's next frame, in which only the codes have changed."""

    @abstractmethod
    def _rest(self, picture: Picture) -> None:
        """Shut a chip down that has just gone dark, unless it has other work."""

    @abstractmethod
    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        """Write every register, in an order that is right whatever the chip holds."""

    @abstractmethod
    def shut_down(self) -> None:
        """Enter software shutdown, from any state."""

    def confirm(self) -> None:
        """Try a read, if the chip will be read: it counts as present only if that works too."""

    def lose(self) -> None:
        """Note that the chip may have lost power: its animations need starting again."""
        self.image.forget()
        self.trusted, self._lit = False, False

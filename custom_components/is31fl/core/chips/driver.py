"""What a chip's file declares, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping
from typing import ClassVar, NamedTuple

from ..bus import Bus
from ..entities import Entity, Settings
from ..light.breath import Breath
from ..spec import ChipSpec
from .image import RegisterImage


class Picture(NamedTuple):
    """Everything that a chip should be showing at one moment."""

    codes: list[int]  # From OUT1 on, 0 to the driver's `steps`.
    settings: Settings
    breaths: Mapping[int, tuple[Breath, int]]  # By group: what runs on the chip, and its serial.
    frames: tuple[list[int], ...] | None  # None unless the chip should play them.


class Measurement(NamedTuple):
    """One round of fault detection. Sets hold channels, counted from 1."""

    tested: set[int]
    open: set[int]
    shorted: set[int]
    hot: bool


def ad_addresses(first: int) -> dict[str, int]:
    """Give the four addresses that the AD pin selects, by what it is wired to."""
    return {wiring: first + code for code, wiring in enumerate(("gnd", "scl", "sda", "vcc"))}


class Driver(ABC):
    """The class describes a model; an instance drives one chip, from its bus's worker."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    channels: ClassVar[int]
    addresses: ClassVar[Mapping[str, int]]
    bursts: ClassVar[bool] = True
    readable: ClassVar[bool] = False  # A read can hang a chip that is not.
    settings: ClassVar[tuple[Entity, ...]] = ()

    milliamp_ohms: ClassVar[float | None] = None
    """Full current in mA times the external resistor in ohms, where a formula is known."""
    current_steps: ClassVar[Mapping[str, float]] = {"1": 1.0}
    """The shares of full current that one channel can have. Empty if it can have any."""
    gpio_channels: ClassVar[range] = range(0)
    breath_groups: ClassVar[tuple[range, ...]] = ()
    frame_slots: ClassVar[int] = 0
    detects_faults: ClassVar[bool] = False

    def __init__(self, spec: ChipSpec, bus: Bus) -> None:
        self.spec = spec
        self.image = RegisterImage(bus, spec.address, self.register_names(), bursts=self.bursts)
        self.breath_starts = 0  # Counts the times that on-chip breathing began anew.

    @classmethod
    def wiring_note(cls, wiring: str) -> str:
        """Give what to show after an address or the model's name. Empty if there is no AD pin."""
        return f" (AD to {wiring.upper()})" if len(cls.addresses) > 1 else ""

    @classmethod
    def declare(cls, max_current: float | None) -> tuple[Entity, ...]:
        """Give the model's own settings."""
        return cls.settings

    @classmethod
    def check_limit(cls, max_current: float, r_ext: float | None) -> None:
        """Raise `ValueError` unless the chip can hold its channels to `max_current`."""
        if cls.milliamp_ohms is None:
            raise ValueError(f"no current formula is known for the {cls.name}; remove this key")
        if r_ext is None:
            raise ValueError("needs r_ext, the resistor that sets the current, as in 'r_ext: 3.3k'")
        least = cls.milliamp_ohms / r_ext * min(cls.current_steps.values(), default=1 / 256)
        if least > max_current:
            raise ValueError(
                f"with r_ext {r_ext:g} the {cls.name} cannot go below {least:.2f} mA; "
                f"fit a resistor of at least {r_ext * least / max_current + 0.5:.0f} ohms"
            )

    @classmethod  # noqa: B027 - most models have no such conflict.
    def check_settings(cls, settings: Settings) -> None:
        """Raise `ValueError` if settings that are valid alone cannot go together."""

    @classmethod
    def steps(cls, settings: Settings) -> int:
        """Give the code for a fully lit output."""
        return 255

    @classmethod
    def fit_breath(cls, breath: Breath) -> Breath:
        """Give the nearest breath that the chip can run."""
        return breath

    @abstractmethod
    def register_names(self) -> Mapping[int, str]:
        """Name the first register of each block, for the debug log."""

    @abstractmethod
    def show(self, picture: Picture) -> None:
        """Bring the chip to `picture` from whatever the image says, with no flash on the way."""

    @abstractmethod
    def shut_down(self) -> None:
        """Enter software shutdown, from any state."""

    def confirm(self) -> None:  # noqa: B027 - most chips are never read.
        """Try a read, if the chip will be read: it counts as present only if that works too."""

    def lose(self) -> None:
        """Note that the chip may have lost power: its animations need starting again."""
        self.image.forget()

    def measure(self) -> Generator[float, None, Measurement | None]:
        """Look for faults, yielding the seconds to wait between steps."""
        yield from ()
        return None

    def read_inputs(self) -> set[int]:
        """Give the GPIO channels that are high."""
        return set()

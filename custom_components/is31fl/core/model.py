"""What a configuration needs to know of a model. Each driver in `chips` fills this in."""

from collections.abc import Mapping
from typing import ClassVar

from .entities import Entity, Settings
from .messages import mistake, say

LEAST_R_EXT = 2000  # Every datasheet with a formula recommends this, and rates the current there.


class Model:
    """A model of chip. The class is the description: `chips.features` adds what only some have."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    channels: ClassVar[int]
    speciality: ClassVar[str] = ""  # What sets it apart from others of its size, in a few words.
    addresses: ClassVar[Mapping[str, int]]
    readable: ClassVar[bool] = False  # A read can hang a chip that is not.
    settings: ClassVar[tuple[Entity, ...]] = ()

    milliamp_ohms: ClassVar[float | None] = None
    """Full current in mA times the external resistor in ohms, where a formula is known."""
    current_steps: ClassVar[Mapping[str, float]] = {"1": 1.0}
    """The shares of full current that one channel can have. Empty if it can have any."""

    def __init_subclass__(cls) -> None:
        cls.aliases = vars(cls).get("aliases", ())  # A relative does not take its sibling's.

    @classmethod
    def summary(cls) -> str:
        """Describe the model in a few words, for lists to choose from."""
        return ", ".join(filter(None, [f"{cls.channels} channels", cls.speciality]))

    @classmethod
    def wiring_note(cls, wiring: str) -> str:
        """Give what to show after an address or the model's name. Empty if there is no AD pin."""
        return f" (AD to {wiring.upper()})" if len(cls.addresses) > 1 else ""

    @classmethod
    def declare(cls, max_current: float | None) -> tuple[Entity, ...]:
        """Give the model's own settings."""
        return cls.settings

    @classmethod
    def full_current(cls, r_ext: float | None) -> float | None:
        """Give the mA that the resistor sets, if that is known."""
        return cls.milliamp_ohms / r_ext if cls.milliamp_ohms and r_ext else None

    @classmethod
    def allowed_share(cls, max_current: float | None, r_ext: float | None) -> float:
        """Give the share of the resistor's current that the rating and `max_current` allow."""
        if r_ext is None or (full := cls.full_current(r_ext)) is None:
            return 1.0
        return min(1.0, r_ext / LEAST_R_EXT, (max_current or full) / full)

    @classmethod
    def resistor_warning(cls, max_current: float | None, r_ext: float | None) -> str | None:
        """Say what becomes of a resistor that sets more current than the chip is rated for."""
        full, rated = cls.full_current(r_ext), cls.full_current(LEAST_R_EXT)
        if full is None or rated is None or min(full, max_current or full) <= rated:
            return None
        least = full * min(cls.current_steps.values(), default=0)
        code = "above_rating" if least > rated else "held_to_rating"
        currents = {"full": round(full), "rated": round(rated), "least": round(least)}
        return say(code, model=cls.name, ohms=r_ext, cure=LEAST_R_EXT, **currents)

    @classmethod
    def check_limit(cls, max_current: float, r_ext: float | None) -> None:
        """Raise `ValueError` unless the chip can hold its channels to `max_current`."""
        if r_ext is None or (full := cls.full_current(r_ext)) is None:
            raise mistake("needs_resistor")
        least = full * min(cls.current_steps.values(), default=1 / 256)
        if least > max_current:
            cure, least = round(r_ext * least / max_current + 0.5), round(least, 2)
            raise mistake("below_resistor", model=cls.name, ohms=r_ext, least=least, cure=cure)

    @classmethod
    def check_settings(cls, settings: Settings) -> None:
        """Raise `ValueError` if settings that are valid alone cannot go together."""

    @classmethod
    def overrule(cls, settings: Settings) -> tuple[Settings, str] | None:
        """Give the changes that make a file's or a saved state's settings usable, and why.

        This is for combinations that `check_settings` refuses, but an earlier release took.
        """
        return None

"""The supported models. A new chip's driver is listed here, and nowhere else."""

from ..bus import Bus
from ..spec import ChipSpec
from ..values import fold, quote
from .driver import Driver
from .is31fl3193 import IS31FL3193
from .is31fl3196a import IS31FL3196A, IS31FL3199
from .is31fl3207 import IS31FL3207, IS31FL3237
from .is31fl3208a import IS31FL3208A
from .is31fl3216 import IS31FL3216
from .is31fl3236 import IS31FL3235, IS31FL3235A, IS31FL3236, IS31FL3236A
from .sn3218 import SN3218

_DRIVERS: tuple[type[Driver], ...] = (
    IS31FL3193,
    IS31FL3196A,
    IS31FL3199,
    IS31FL3207,
    IS31FL3208A,
    IS31FL3216,
    IS31FL3235,
    IS31FL3235A,
    IS31FL3236,
    IS31FL3236A,
    IS31FL3237,
    SN3218,
)
MODELS = {driver.name: driver for driver in _DRIVERS}


def find_model(value: object) -> type[Driver]:
    """Read a model's name in any letter case, with or without its prefix."""
    typed = fold(str(value)).removeprefix("is31fl")
    for driver in _DRIVERS:
        if any(fold(n).removeprefix("is31fl") == typed for n in (driver.name, *driver.aliases)):
            return driver
    raise ValueError(f"{quote(value)} is not a supported model; use one of: {', '.join(MODELS)}")


def driver_for(spec: ChipSpec, bus: Bus) -> Driver:
    """Make the driver of a configured chip."""
    return MODELS[spec.model.name](spec, bus)

"""Drive Lumissil IS31FL LED drivers over I2C.

The names in `__all__` are the public interface. The submodules are internal.
"""

from .errors import BusError, CommandError, ConfigError, Is31flError
from .library import Chip, Light, open_chip

__version__ = "0.3.0"

__all__ = [
    "BusError",
    "Chip",
    "CommandError",
    "ConfigError",
    "Is31flError",
    "Light",
    "__version__",
    "open_chip",
]

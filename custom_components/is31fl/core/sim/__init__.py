"""Register-level models of the chips, and the bus and host pins that carry them.

The models follow the datasheets and share no constant with the drivers, so that one mistake
cannot hide in both. They refuse whatever a datasheet forbids or leaves unproven.

Where a datasheet can be read in two ways, a model has a switch: see `SimChip.assume`.
"""

from .bus import SimBus, Transaction
from .chip import RuleBrokenError, SimChip
from .is31fl3196a import Sim3196A
from .is31fl3207 import Sim3207
from .is31fl3216 import Sim3216
from .pins import SimPins

__all__ = [
    "RuleBrokenError",
    "Sim3196A",
    "Sim3207",
    "Sim3216",
    "SimBus",
    "SimChip",
    "SimPins",
    "Transaction",
]

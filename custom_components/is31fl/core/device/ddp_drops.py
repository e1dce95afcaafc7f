"""Why a stream's packet does not show, in an owner's words: for the log and the diagnostics."""

import logging
import math
from collections import Counter
from enum import Enum

# The seconds until a cause is logged again: if its sender or details differ, and if they do not.
NEW_LINE_AFTER, SAME_LINE_AFTER = 60.0, 3600.0

_LOGGER = logging.getLogger(__name__)


class Cause(Enum):
    """What is wrong, and the cure."""

    SENDER = "ddp_from does not allow that sender. Add it there if it is yours."
    NOT_DDP = "they are not DDP. Choose DDP in the sender, not E1.31, Art-Net or WLED's own UDP."
    QUERY = "they are queries or commands, which get no answer. Add this controller by hand."
    DESTINATION = "they are for destination {destination}. Set the sender's destination to 1."
    SHORT = "they have less data than their header says. Check that the sender is set to DDP."
    OVERSIZED = "they are too long. Set the sender to at most 1440 channels a packet."
    TYPE = (
        "their data type {kind:02X}h is not 8-bit RGB or RGBW. Change that in the sender, or say "
        "how to read it with ddp_format."
    )
    ELSEWHERE = (
        "their data begins at offset {offset}, which is channel {channel}, but this chip reads "
        "channels {first} to {last}. Set ddp_start to the chip's first channel in the sender, and "
        "check that the sender has enough pixels."
    )
    UNFOLLOWED = "no light has the effect Stream. Turn a light on with that effect."
    OTHER_CHIPS_SENDER = (
        "ddp_from allows that sender only for another chip on this port. Add it if it should drive "
        "this chip too."
    )
    OTHER_CHIPS_CHANNELS = (
        "their data, from offset {offset}, is for another chip on this port. This chip reads "
        "channels {first} to {last}: if it should follow too, check ddp_start and the sender."
    )


# These also happen when all is well, so they are no warnings.
_HARMLESS = (Cause.QUERY, Cause.UNFOLLOWED, Cause.OTHER_CHIPS_SENDER, Cause.OTHER_CHIPS_CHANNELS)


class DropError(Exception):
    """A packet does not show."""

    def __init__(self, cause: Cause, **details: int) -> None:
        super().__init__(cause.value.format(**details))
        self.cause = cause


class DropLog:
    """Counts one chip's dropped packets, and logs each cause at a bounded rate."""

    def __init__(self, chip_name: str) -> None:
        self._chip_name = chip_name
        self._counts: Counter[Cause] = Counter()
        self._latest: dict[Cause, tuple[str, str]] = {}  # The sender and the explanation.
        self._logged: dict[Cause, tuple[float, tuple[str, str] | None]] = {}

    def note(self, drop: DropError, sender: str, now: float) -> None:
        """Take in a drop."""
        cause = drop.cause
        self._counts[cause] += 1
        self._latest[cause] = latest = sender, str(drop)
        logged_at, logged = self._logged.get(cause, (-math.inf, None))
        if now - logged_at >= (SAME_LINE_AFTER if logged == latest else NEW_LINE_AFTER):
            self._logged[cause] = now, latest
            level = logging.INFO if cause in _HARMLESS else logging.WARNING
            _LOGGER.log(level, "%r drops DDP packets from %s: %s", self._chip_name, *latest)

    def summary(self) -> dict[str, dict[str, object]]:
        """Give each cause that has occurred, with its count and its latest case."""
        return {
            cause.name.lower(): {"packets": self._counts[cause], "sender": sender, "why": why}
            for cause, (sender, why) in self._latest.copy().items()
        }

"""What the forms and the wizard know of a chip. It need not be on this machine."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..core.config.draft import Draft
from ..core.errors import Problem
from ..core.spec import ChipSpec


class Loaded(NamedTuple):
    """A chip's configuration as it is saved."""

    draft: Draft
    spec: ChipSpec | None  # None if the options are not valid.
    failure: str | None  # Why the chip is not running, if it is not.


class Target(Protocol):
    """A chip that can be edited."""

    def load(self) -> Loaded:
        """Give what is saved now."""

    async def save(self, draft: Draft) -> Sequence[Problem]:
        """Save a draft and have the chip follow it, or else give what is wrong with it."""

    async def identify(self, outputs: list[int], seconds: float, *, blink: bool) -> str | None:
        """Light outputs, or give the reason why they cannot be lit."""

    def end_hold(self) -> None:
        """Give back the lights that `identify` holds dark."""

"""Which keys stand at which level, so that one at the wrong level can be shown its place."""

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from .. import values
from ..chips import MODELS
from ..errors import Problem
from .effects import EFFECT_KEYS, STEP_KEYS
from .gpio import GPIO_KEYS
from .lights import DEFAULTS, LIGHT_KEYS
from .notifications import NOTIFICATION_KEYS
from .stream import STREAM_KEYS

CHIP_KEYS = (
    *("name", "id", "board", "model", "bus", "address", "layout", "lights", "inputs", "outputs"),
    *("settings", "poll_interval", "max_current", "r_ext", "sdb_pin", "interrupt_pin", "on_exit"),
    *("max_total_current", "effects", "notifications", *STREAM_KEYS),
    *DEFAULTS,
)
TOP = ""  # Stands for the key above the outermost level, which has none.


class Level(NamedTuple):
    """One kind of mapping in a configuration."""

    place: str  # Completes the message "It belongs ...".
    keys: Collection[str]


Levels = Mapping[str, Level]  # By the key that they stand under.


def with_right_places(
    problems: Iterable[Problem], outer: Levels = MappingProxyType({})
) -> list[Problem]:
    """Reword each complaint about an unknown key that another level knows.

    `outer` has the levels that a file puts around its chips. With none, a chip is the outermost.
    """
    levels = {**outer, **_chip_levels()}
    return [_with_right_place(problem, levels) for problem in problems]


def _chip_levels() -> Levels:
    settings = {entity.key for model in MODELS.values() for entity in model.declare(None)}
    return {
        "chips": Level("under a chip", CHIP_KEYS),
        "settings": Level("under a chip's settings", settings),
        "lights": Level("under a light", LIGHT_KEYS),
        "notifications": Level("under a notification", NOTIFICATION_KEYS),
        "effects": Level("under an effect", EFFECT_KEYS),
        "steps": Level("under a step of an effect", STEP_KEYS),
        "inputs": Level("under an input", GPIO_KEYS["inputs"]),
        "outputs": Level("under an output", GPIO_KEYS["outputs"]),
    }


def _with_right_place(problem: Problem, levels: Levels) -> Problem:
    *_, parent, key = (TOP, TOP, *(part for part in problem.path if isinstance(part, str)))
    here = levels.get(parent, levels["chips"])
    places = " or ".join(level.place for level in levels.values() if key in level.keys)
    if not (problem.self_contained and places) or key in here.keys:
        return problem
    # Quote the key only if the original message did. If it did not, the key may be a piece of a
    # password.
    named = f" {key!r}" if repr(key) in problem.message.lower() else ""
    message = f"unknown key{named} at this level. It belongs {places}."
    if meant := values.closest(key, here.keys, values.MISTYPED):
        message = f"unknown key{named}; did you mean {meant!r}? If not, it belongs {places}."
    return problem._replace(message=message)

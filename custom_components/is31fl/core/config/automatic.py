"""The lights that set-up stores for a layout. They are known again by being unchanged."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from .. import values
from ..chips.driver import Driver
from .lights import TYPES, layout_entries


def automatic_lights(model: type[Driver], layout: str) -> list[dict[str, str]]:
    """Give the entries of `lights` to store for a layout."""
    return [{"id": values.slug(each["name"]), **each} for each in layout_entries(model, layout)]


def is_unchanged(model: type[Driver], light: Mapping[str, Any]) -> bool:
    """Tell whether a light is just as some layout makes it."""
    return light in _of_all_layouts(model)


def own_lights_first(model: type[Driver], options: Mapping[str, Any]) -> dict[str, Any]:
    """Order the lights as a file with `layout` does. A stream fills them in this order."""
    ordered = dict(options)
    if "lights" in options:
        ordered["lights"] = sorted(options["lights"], key=lambda light: is_unchanged(model, light))
    return ordered


@cache
def _of_all_layouts(model: type[Driver]) -> list[dict[str, str]]:
    return [light for layout in TYPES for light in automatic_lights(model, layout)]

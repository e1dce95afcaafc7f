"""A form with folded sections, over values that are stored flat."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import voluptuous as vol
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector as ui

from ..core.config.lights import SHARED_KEYS
from ..core.fields import Key
from ..core.values import flag

Rows = dict[Any, Any]
Values = Mapping[str, Any]

TEXT = ui.TextSelector()
FLAG = ui.BooleanSelector()


def choose(options: Iterable[str], translation_key: str | None = None) -> ui.SelectSelector:
    """Give a drop-down list."""
    config = ui.SelectSelectorConfig(options=list(options), mode=ui.SelectSelectorMode.DROPDOWN)
    if translation_key is not None:
        config["translation_key"] = translation_key
    return ui.SelectSelector(config)


def labelled(
    labels: Mapping[str, str], *, dropdown: bool = False, multiple: bool = False, free: bool = False
) -> ui.SelectSelector:
    """Give a list whose values have labels. With `free`, another value can be typed."""
    return ui.SelectSelector(
        ui.SelectSelectorConfig(
            options=[ui.SelectOptionDict(value=key, label=label) for key, label in labels.items()],
            mode=ui.SelectSelectorMode.DROPDOWN if dropdown else ui.SelectSelectorMode.LIST,
            multiple=multiple,
            custom_value=free,
        )
    )


class _Number(ui.NumberSelector):
    """Leaves the range to the core, whose refusal is shown at the field."""

    def __call__(self, data: Any) -> Any:
        return vol.Coerce(float)(data)


def number(low: float, high: float, unit: str | None = None) -> ui.NumberSelector:
    """Give a box for a number."""
    config = ui.NumberSelectorConfig(min=low, max=high, step="any", mode=ui.NumberSelectorMode.BOX)
    if unit is not None:
        config["unit_of_measurement"] = unit
    return _Number(config)


def optional(selectors: Mapping[str, Any]) -> Rows:
    """Give fields that may stay empty."""
    return {vol.Optional(key): selector for key, selector in selectors.items()}


@dataclass(frozen=True)
class Form:
    """The fields of one step: those that show at once, and sections that start folded."""

    step: str
    fields: Rows
    folds: dict[str, Rows] = field(default_factory=dict)

    def with_in_view(self, key: object) -> "Form":
        """Take a field out of its section, so that its error can be seen.

        Home Assistant shows no error on a field in a section, and an open section makes the form
        too long for a phone. The field goes in the middle of the form, where it can be seen whether
        the dialog is scrolled to its top or to its bottom.
        """
        rows, folds = list(self.fields.items()), {}
        middle = (len(self.fields) + len(self.folds)) // 2
        for name, inner in self.folds.items():
            rows[middle:middle] = [row for row in inner.items() if row[0] == key]
            if rest := {marker: selector for marker, selector in inner.items() if marker != key}:
                folds[name] = rest
        return replace(self, fields=dict(rows), folds=folds)

    def schema(self, shown: Values) -> vol.Schema:
        """Give the schema, filled in with `shown`."""
        fields = _filled(self.fields, shown)
        for name, inner in self.folds.items():
            # Older frontends fill in an optional section only from a suggestion of its own.
            own = {"suggested_value": {key: shown[key] for key in shown if key in inner}}
            fields[vol.Optional(name, description=own)] = section(
                vol.Schema(_filled(inner, shown)), {"collapsed": True}
            )
        return vol.Schema(fields)

    def merged(self, before: Values, sent: Values) -> dict[str, Any]:
        """Put what was sent over what was stored. A field that was cleared goes."""
        # A section's fields count as asked if the section was sent. A section with a single field
        # always counts, as it is not in the form while `with_in_view` has taken that field out.
        folded = (inner for name, inner in self.folds.items() if name in sent or len(inner) == 1)
        asked = set(self.fields).union(*folded)
        values = {key: value for key, value in before.items() if key not in asked}
        for key, value in sent.items():
            values |= value if key in self.folds else {key: value}
        return {key: value for key, value in values.items() if value != ""}


def form_of(step: str, keys: Iterable[Key], own: Rows, kind: type[Form] = Form) -> Form:
    """Give the form for declared keys. `own` has the fields that their declaration does not give.

    One that is None there is left out.
    """
    markers = {str(marker): marker for marker in own if isinstance(marker, vol.Marker)}
    parts: dict[str, Rows] = {}
    for key in keys:
        marker, selector = _field(key)
        if key.section is not None and (selector := own.get(key.name, selector)):
            parts.setdefault(key.section, {})[markers.get(key.name, marker)] = selector
    return kind(step, parts.pop(""), parts)


def _field(key: Key) -> tuple[vol.Marker, Any]:
    marker = vol.Required(key.name) if key.example else vol.Optional(key.name)
    if key.options:
        return marker, choose(key.options, key.name)
    if key.limits:
        return marker, number(key.limits[0], key.limits[1], key.unit)
    if key.reader is not flag:
        return marker, TEXT
    if key.name in SHARED_KEYS:  # It can also be empty, and then takes the chip's value.
        return marker, choose(("on", "off"), "flag")
    return vol.Optional(key.name, default=key.default), FLAG


def rebased(opened: Values, edited: Values, current: Values) -> dict[str, Any]:
    """Apply only what was changed in a form, as another dialog may have saved since it opened."""
    changed = {key for key in {*opened, *edited} if opened.get(key) != edited.get(key)}
    kept = {key: value for key, value in current.items() if key in edited or key not in changed}
    return kept | {key: value for key, value in edited.items() if key in changed}


def _filled(fields: Rows, shown: Values) -> Rows:
    filled = {copy(marker): selector for marker, selector in fields.items()}
    for marker in filled:
        if marker in shown:
            marker.description = {"suggested_value": shown[marker]}
    return filled

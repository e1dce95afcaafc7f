"""What the forms say beside their fixed texts: notices, and problems at their fields."""

from collections.abc import Mapping, Sequence

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..core.errors import KeyPath, Problem
from ..markdown import escape
from .draft import KINDS
from .form import Form, Values
from .wording import async_field_labels, reword


async def async_sentence(hass: HomeAssistant, key: str, **placeholders: str) -> str:
    """Give Markdown that a form shows only at times. Translations have no better place for it."""
    texts = await async_get_translations(hass, hass.config.language, "exceptions", {DOMAIN})
    text = texts[f"component.{DOMAIN}.exceptions.{key}.message"]
    return text.format(**{name: escape(value) for name, value in placeholders.items()})


async def async_warning(hass: HomeAssistant, warning: str) -> str:
    """Give one of a spec's warnings as Markdown."""
    labels = await async_field_labels(hass, "chip")
    return await async_sentence(hass, "warning", reason=reword(warning, labels))


async def async_place(
    hass: HomeAssistant, form: Form, problems: Sequence[Problem], at: KeyPath, options: Values
) -> tuple[Form, dict[str, str], dict[str, str]]:
    """Give a form with its first problem in view, and the errors and placeholders to show.

    The problems are those of `options`, and the form holds the keys under the path `at`.
    """
    if not problems:
        return form, {}, {}
    path, place = problems[0].path, "base"
    if path[: len(at)] == at:
        path = path[len(at) :]
        form = form.with_in_view(path[0]) if path else form
        if path and path[0] in form.fields:  # The error stands at its field.
            place, path = str(path[0]), path[1:]
    reason = await async_explain(hass, problems[0]._replace(path=path), options, form.step)
    if len(path) > 2 and path[0] in KINDS and place == "base":
        reason += f". Edit that {KINDS[str(path[0])]} first."
    return form, {place: "invalid"}, {"reason": reason}


async def async_explain(
    hass: HomeAssistant, problem: Problem, options: Values, step: str = ""
) -> str:
    """Say where in `options` a problem is, and what it is, in the words of the forms."""
    labels = await async_field_labels(hass, step)
    where = ", ".join(_landmarks(problem.path, options, labels))
    reason = reword(problem.message, labels)
    return f"{where}: {reason}" if where else reason[:1].upper() + reason[1:]


def _landmarks(path: KeyPath, options: Values, labels: Mapping[str, str]) -> list[str]:
    """Name the way to a key: a member by its name, a step by number, a key by its label."""
    match path:
        case (str(kind), int(index), *rest) if kind in KINDS:
            member = f"The {KINDS[kind]} {options[kind][index].get('name', '')!r}"
            return [member, *_landmarks(tuple(rest), options, labels)]
    return [
        f"Step {part + 1}" if isinstance(part, int) else labels.get(part, part.capitalize())
        for part in path
    ]

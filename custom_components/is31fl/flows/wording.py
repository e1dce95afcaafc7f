"""Put the core's messages, which speak of a file's keys, in the words of the forms."""

import re
from collections.abc import Mapping

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN

_PHRASES = {
    "remove this key": "clear this field",
    "is missing; add it": "is missing; fill it in",
}
# Quoted text is the user's own or an example. A key is only known by its underscore.
_PARTS = re.compile(
    r"""(?<!\w)(?P<quote>['"])(?P<quoted>(?:\\.|.)*?)(?P=quote)(?!\w)|\b[a-z]+(?:_[a-z0-9]+)+\b"""
)


async def async_field_labels(hass: HomeAssistant, step: str = "") -> dict[str, str]:
    """Give the label of each key of the options flow. Where forms differ, that of `step` wins."""
    texts = await async_get_translations(hass, hass.config.language, "options", {DOMAIN})
    paths = sorted((key.split(".") for key in texts), key=lambda path: step in path[4:5])
    return {path[-1]: texts[".".join(path)] for path in paths if path[-2] == "data"}


def reword(message: str, labels: Mapping[str, str]) -> str:
    """Give a message with labels in place of keys, and with no example in YAML."""

    def replace(match: re.Match[str]) -> str:
        if match["quote"] is None:
            return f"“{labels[match[0]]}”" if match[0] in labels else match[0]
        key, _, example = match["quoted"].partition(": ")
        is_example = key in labels and message[: match.start()].endswith("as in ")
        return example if is_example else match[0]

    message = re.sub(r", as in '- \{.*\}'$", "", message)
    message = _PARTS.sub(replace, message)
    for phrase, instead in _PHRASES.items():
        message = message.replace(phrase, instead)
    return message

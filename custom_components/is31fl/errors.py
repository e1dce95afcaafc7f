"""The core's errors as Home Assistant shows them: translated, and as repair issues."""

import re
from collections.abc import Mapping

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN
from .core import errors
from .core.messages import Message
from .core.pairing import Answer
from .core.spec import ChipSpec
from .entries import Is31flEntry

KEYS: dict[type[errors.Is31flError], str] = {
    errors.BusMissingError: "bus_missing",
    errors.BusPermissionError: "bus_permission",
    errors.KernelDriverError: "kernel_driver",
    errors.ChipTakenError: "chip_taken",
    errors.NoAnswerError: "no_answer",
    errors.BusStuckError: "bus_stuck",
    errors.AdapterError: "adapter",
    errors.PortError: "port_failure",
    errors.PinError: "pin_failure",
    errors.CommandError: "refused",
}
# The errors whose texts are also true of a bridge's chip. The texts of the others say what to do
# on the machine that runs Home Assistant, which is the wrong machine.
_ON_A_BRIDGE = (errors.CommandError, errors.NoAnswerError, errors.BusStuckError)
REPAIRABLE = (
    "bus_missing",
    "bus_permission",
    "kernel_driver",
    "chip_taken",
    "adapter",
    "pin_failure",
    "port_failure",
)


def in_words(message: str, texts: Mapping[str, str]) -> str:
    """Give a message of the core in the words of the forms. `texts` are those of `exceptions`."""
    if not isinstance(message, Message):
        return message
    text = texts.get(f"component.{DOMAIN}.exceptions.{message.code}.message")
    return text.format(**message.params) if text else message


def describe(error: errors.Is31flError, spec: ChipSpec) -> tuple[str, dict[str, str]]:
    """Give an error's translation key and placeholders."""
    placeholders = {"bus": spec.bus, "address": f"0x{spec.address:02X}", "reason": str(error)}
    return KEYS.get(type(error), "bus_failure"), placeholders


def translated(
    kind: type[HomeAssistantError], error: errors.Is31flError, spec: ChipSpec
) -> HomeAssistantError:
    """Give one of Home Assistant's errors in place of the core's."""
    key, placeholders = describe(error, spec)
    if isinstance(error, errors.BusError) and isinstance(message := str(error), Message):
        key, placeholders = message.code, message.params
    return kind(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def of_answer(answer: Answer, entity_id: str | None) -> HomeAssistantError:
    """Turn the error in a bridge's answer into the one that a local chip would have raised."""
    key = next((KEYS[k] for k in _ON_A_BRIDGE if k.__name__ == answer.kind), "bus_failure")
    refused = key == KEYS[errors.CommandError]
    reason = f"{entity_id}: {answer.error}" if refused and entity_id else str(answer.error)
    place = {"bus": str(answer.bus), "address": str(answer.address)}
    return (ServiceValidationError if refused else HomeAssistantError)(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders=place | {"reason": reason},
    )


@callback
def async_raise_issue(
    hass: HomeAssistant, entry: Is31flEntry, error: errors.Is31flError, spec: ChipSpec
) -> None:
    """Raise a repair issue if the error needs the user, and else clear any earlier one."""
    key, placeholders = describe(error, spec)
    if key not in REPAIRABLE:
        async_clear_issue(hass, entry)
        return
    texts = async_get_cached_translations(hass, hass.config.language, "exceptions", DOMAIN)
    cause = escape(in_words(str(error), texts))
    ir.async_create_issue(
        hass,
        DOMAIN,
        entry.entry_id,
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key=key,
        # The title is plain text, and the description is Markdown.
        translation_placeholders=placeholders
        | {"name": spec.name, "chip": escape(spec.name), "cause": cause},
    )


@callback
def async_clear_issue(hass: HomeAssistant, entry: Is31flEntry) -> None:
    """Clear an entry's repair issue."""
    ir.async_delete_issue(hass, DOMAIN, entry.entry_id)


def escape(text: str) -> str:
    """Keep text from becoming emphasis, a link or HTML where Home Assistant shows Markdown."""
    return re.sub(r"[\\`*_~\[\]<>&#|+@]|(?<=\w)[.:](?=[/a-z])|^-", r"\\\g<0>", text)

"""The two kinds of config entry: one for each local chip, and one for all MQTT bridges.

The bridges' entry holds nothing. It makes Home Assistant load the integration, and so its actions.
"""

from typing import TYPE_CHECKING

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback

from .const import DOMAIN

if TYPE_CHECKING:
    from .runtime import Runtime

type Is31flEntry = ConfigEntry[Runtime]

BRIDGES = "bridges"  # The unique id of the bridges' entry, and its choice in the first form.


def is_chip(entry: Is31flEntry) -> bool:
    """Tell a chip's entry from that of the bridges, and from a discovery that was ignored."""
    return "model" in entry.data


@callback
def async_chip_entries(hass: HomeAssistant) -> list[Is31flEntry]:
    """Give the entries of all local chips."""
    return [entry for entry in hass.config_entries.async_entries(DOMAIN) if is_chip(entry)]


@callback
def async_running_entries(hass: HomeAssistant) -> list[Is31flEntry]:
    """Give the entries of the local chips that are loaded."""
    return [entry for entry in async_chip_entries(hass) if entry.state is ConfigEntryState.LOADED]


@callback
def async_is_in_use(hass: HomeAssistant) -> bool:
    """Tell whether there is an enabled entry. With one of either kind, actions work on bridges."""
    return hass.config_entries.async_has_entries(
        DOMAIN, include_ignore=False, include_disabled=False
    )

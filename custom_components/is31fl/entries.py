"""The two kinds of config entry: one for each local chip, and one for all MQTT bridges.

The bridges' entry holds nothing. It makes Home Assistant load the integration, and so its actions.
All entries share one controller, so that chips on a bus share its worker.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .core.chips import MODELS
from .core.config import read_chip
from .core.config.automatic import own_lights_first
from .core.engine.controller import Controller
from .core.errors import ConfigError
from .core.spec import ChipSpec

if TYPE_CHECKING:
    from .runtime import Runtime

type Is31flEntry = ConfigEntry[Runtime]

BRIDGES = "bridges"  # The unique id of the bridges' entry, and its choice in the first form.
CONTROLLER: HassKey[Controller] = HassKey(DOMAIN)
RELOADING: HassKey[set[str]] = HassKey(f"{DOMAIN}_reloading")
"""The entries whose chips were let go with their LEDs as they were."""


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


@callback
def async_get_controller(hass: HomeAssistant) -> Controller:
    """Give the controller. It has no thread until a chip is added."""

    async def restart_all() -> None:
        # A dead worker is replaced only once none of its chips is left on it.
        entries = async_running_entries(hass)
        for entry in entries:
            await hass.config_entries.async_unload(entry.entry_id)
        for entry in entries:
            await hass.config_entries.async_reload(entry.entry_id)

    if CONTROLLER not in hass.data:
        hass.data[CONTROLLER] = Controller(on_death=lambda: hass.create_task(restart_all()))
    return hass.data[CONTROLLER]


def entry_spec(entry: Is31flEntry, options: Mapping[str, Any] | None = None) -> ChipSpec:
    """Read an entry as the bridge reads a chip in its file. Raises `ConfigError`."""
    given = entry.options if options is None else options
    if model := MODELS.get(entry.data["model"]):  # If not, the core says so.
        given = own_lights_first(model, given)
    return read_chip({**given, **entry.data, "name": entry.title, "id": entry.entry_id})


@callback
def async_other_specs(hass: HomeAssistant, entry: Is31flEntry) -> list[ChipSpec]:
    """Give the chips of the other entries."""
    specs = []
    for other in async_chip_entries(hass):
        if other is not entry and other.disabled_by is None:
            with suppress(ConfigError):  # Its own set-up reports that.
                specs.append(entry_spec(other))
    return specs

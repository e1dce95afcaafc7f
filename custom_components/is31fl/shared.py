"""What all config entries share: one controller, so that chips on a bus share its worker."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .core.chips import MODELS
from .core.config import read_chip
from .core.config.automatic import own_lights_first
from .core.engine.controller import Controller
from .core.errors import ConfigError
from .core.spec import ChipSpec
from .entries import Is31flEntry, async_chip_entries, async_running_entries

CONTROLLER: HassKey[Controller] = HassKey(DOMAIN)
RELOADING: HassKey[set[str]] = HassKey(f"{DOMAIN}_reloading")
"""The entries whose chips were let go with their LEDs as they were."""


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

"""Diagnostics. An entry holds no secret, so nothing needs redacting."""

from typing import Any

from homeassistant.core import HomeAssistant

from .entries import Is31flEntry, async_get_controller


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: Is31flEntry
) -> dict[str, Any]:
    """Give the configuration, the state, the readings, the register image and bus counters."""
    details: dict[str, Any] = {"data": dict(entry.data), "options": dict(entry.options)}
    if not hasattr(entry, "runtime_data"):
        return details | {"error": entry.reason}
    device = entry.runtime_data.device
    reports = {
        key: device.report(key) for key, e in device.spec.entities.items() if not e.is_stored
    }
    return details | {
        "error": device.error and str(device.error),
        "state": device.snapshot(),
        "readings": {key: {"value": r.value, **r.attributes} for key, r in reports.items()},
        **async_get_controller(hass).diagnostics(device),
    }

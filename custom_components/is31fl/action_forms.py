"""Add to the forms in services.yaml what only the core, or the running release, can tell."""

from pathlib import Path

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers.service import async_set_service_schema
from homeassistant.util.yaml import load_yaml_dict

from .const import DOMAIN
from .core.chips import MODELS
from .core.chips.features import frame_slots
from .core.entities import MANUFACTURER


async def async_complete_forms(hass: HomeAssistant) -> None:
    """Offer only the chips that store frames, so that the file names no model."""
    path = Path(__file__).with_name("services.yaml")
    forms = await hass.async_add_executor_job(load_yaml_dict, path)
    able = [{"manufacturer": MANUFACTURER, "model": n} for n, m in MODELS.items() if frame_slots(m)]
    forms["play_frames"]["fields"][ATTR_DEVICE_ID]["selector"] = {"device": {"filter": able}}
    async_set_service_schema(hass, DOMAIN, "play_frames", forms["play_frames"])

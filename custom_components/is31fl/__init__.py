"""Drive Lumissil IS31FL LED drivers on this machine, and run actions on those of MQTT bridges."""

from contextlib import suppress

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.typing import ConfigType

from .bridge_link import async_close_links
from .const import DOMAIN
from .core.entities import Platform
from .core.errors import BusError, ConfigError, Is31flError
from .core.spec import ChipSpec
from .entity import unique_id
from .entries import Is31flEntry, async_is_in_use, is_chip
from .errors import async_clear_issue, async_raise_issue, translated
from .flows.wording import async_field_labels, reword
from .pins import async_install_gpiod
from .runtime import Runtime, state_store
from .services import async_register_actions
from .shared import RELOADING, async_get_controller, async_other_specs, entry_spec
from .uninterrupted import uninterrupted

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [platform.value for platform in Platform]


@uninterrupted
async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions."""
    hass.data[RELOADING] = set()
    await async_register_actions(hass)
    return True


@uninterrupted
async def async_setup_entry(hass: HomeAssistant, entry: Is31flEntry) -> bool:
    """Start a chip from its stored state. The entry of the bridges has nothing to start."""
    if not is_chip(entry):
        return True
    try:
        spec = entry_spec(entry)
    except ConfigError as error:
        raise ConfigEntryError(
            translation_domain=DOMAIN,
            translation_key="invalid_options",
            translation_placeholders={"reason": str(error)},
        ) from error
    try:
        entry.runtime_data = await _async_start(hass, entry, spec)
    except BusError as error:
        error.args = (reword(str(error), await async_field_labels(hass, "chip")),)
        async_raise_issue(hass, entry, error, spec)
        raise translated(ConfigEntryNotReady, error, spec) from error
    entry.runtime_data.async_start(entry)
    await entry.runtime_data.async_report_port(entry)  # It clears the issue of an earlier start.
    _async_update_registry(hass, entry, spec)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    if hass.is_stopping:  # The event came before the runtime listened for it.
        await entry.runtime_data.async_stop(exiting=True)
    return True


@uninterrupted
async def async_unload_entry(hass: HomeAssistant, entry: Is31flEntry) -> bool:
    """Let go of a chip. A reload leaves its LEDs as they are."""
    if not async_is_in_use(hass):  # The last entry has been disabled.
        async_close_links(hass)
    if not is_chip(entry):
        return True
    if unloaded := await hass.config_entries.async_unload_platforms(entry, PLATFORMS):
        async_clear_issue(hass, entry)
        spec = entry.runtime_data.device.spec
        moved = (spec.bus, f"0x{spec.address:02X}") != (entry.data["bus"], entry.data["address"])
        if entry.disabled_by is None:
            hass.data[RELOADING].add(entry.entry_id)
        await entry.runtime_data.async_stop(exiting=moved or entry.disabled_by is not None)
    return unloaded


@uninterrupted
async def async_remove_entry(hass: HomeAssistant, entry: Is31flEntry) -> None:
    """Forget a chip, and darken it if its `on_exit` says so."""
    if not async_is_in_use(hass):
        async_close_links(hass)
    if not is_chip(entry):
        return
    async_clear_issue(hass, entry)
    await state_store(hass, entry).async_remove()
    controller = async_get_controller(hass)
    with suppress(Is31flError):  # A chip that is being removed may well be gone.
        if (spec := entry_spec(entry)).on_exit == "off":
            await hass.async_add_executor_job(lambda: controller.remove(controller.add(spec)))


async def _async_start(hass: HomeAssistant, entry: Is31flEntry, spec: ChipSpec) -> Runtime:
    await async_install_gpiod(hass, spec)
    controller, store = async_get_controller(hass), state_store(hass, entry)
    stored, others = await store.async_load(), async_other_specs(hass, entry)
    resume = entry.entry_id in hass.data[RELOADING]
    device = await hass.async_add_executor_job(
        lambda: controller.add(spec, stored, others, resume=resume)
    )
    runtime = Runtime(hass, device, store)
    try:
        await runtime.async_show(lambda device: None)
    except BaseException:
        await runtime.async_abandon(stored)
        raise
    hass.data[RELOADING].discard(entry.entry_id)
    return runtime


@callback
def _async_update_registry(hass: HomeAssistant, entry: Is31flEntry, spec: ChipSpec) -> None:
    """Remove entities that have gone, and enable settings that an earlier release disabled."""
    registry = er.async_get(hass)
    current = {unique_id(entry, entity): entity for entity in spec.entities.values()}
    for registered in er.async_entries_for_config_entry(registry, entry.entry_id):
        if (declared := current.get(registered.unique_id)) is None:
            registry.async_remove(registered.entity_id)
        elif (
            registered.disabled_by is er.RegistryEntryDisabler.INTEGRATION
            and declared.enabled
            and declared.category == "config"
            and not entry.pref_disable_new_entities  # That choice of the user's is marked alike.
        ):
            registry.async_update_entity(registered.entity_id, disabled_by=None)

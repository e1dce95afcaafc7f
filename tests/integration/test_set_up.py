"""What setting an entry up does to the registries, and what it installs."""

from unittest.mock import AsyncMock

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.loader import async_get_integration
from homeassistant.requirements import RequirementsNotFound
from homeassistant.setup import async_setup_component

from tests.support.home_assistant import make_entry, set_up

INTEGRATION, USER = er.RegistryEntryDisabler.INTEGRATION, er.RegistryEntryDisabler.USER


async def test_the_device_page_shows_bus_and_address(hass):
    entry, _ = await set_up(hass, address="0x3E")
    (device,) = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    assert (device.model, device.hw_version) == ("IS31FL3236A", "0x3E on sim")


@pytest.mark.parametrize(
    ("key", "by", "preference", "after"),
    [
        ("spread_spectrum", INTEGRATION, False, None),
        ("spread_spectrum", USER, False, USER),
        ("spread_spectrum", INTEGRATION, True, INTEGRATION),
        ("spread_spectrum_cycle", INTEGRATION, False, INTEGRATION),
    ],
)
async def test_a_setting_that_now_starts_enabled_is_enabled_unless_the_user_chose(
    hass, key, by, preference, after
):
    entry, registry = make_entry(hass, "IS31FL3207"), er.async_get(hass)
    hass.config_entries.async_update_entry(entry, pref_disable_new_entities=preference)
    old = registry.async_get_or_create(
        "select", "is31fl", f"{entry.entry_id}-select-{key}", config_entry=entry, disabled_by=by
    )
    await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    assert registry.async_get(old.entity_id).disabled_by is after
    assert (hass.states.get(old.entity_id) is None) == bool(after)


async def test_gpiod_is_installed_only_for_a_real_pin(hass, kernel, monkeypatch):
    assert "gpiod" not in str((await async_get_integration(hass, "is31fl")).requirements)
    assert await async_setup_component(hass, "is31fl", {})
    install = AsyncMock(side_effect=RequirementsNotFound("is31fl", ["gpiod"]))
    monkeypatch.setattr("custom_components.is31fl.runtime.async_process_requirements", install)
    hass.config.skip_pip = False
    kernel.bus.attach("IS31FL3236A", 0x3C)
    await set_up(hass, bus=kernel.path)
    await set_up(hass, name="Simulated", sdb_pin="17")
    install.assert_not_called()

    entry = make_entry(hass, name="*Hall*", bus=kernel.path, address="0x3D", sdb_pin="4")
    await hass.config_entries.async_setup(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    assert "gpiod, which could not be installed" in entry.reason
    (issue,) = ir.async_get(hass).issues.values()
    names = {"name": "*Hall*", "chip": r"\*Hall\*"}
    assert issue.translation_placeholders.items() > names.items()

"""Fixtures that the integration and end-to-end tests share."""

import pytest

from custom_components.is31fl.core.engine.controller import Controller
from custom_components.is31fl.core.engine.hardware import Hardware
from tests.support.home_assistant import complaints


@pytest.fixture
def expected_complaints():
    """A test adds parts of the warnings and errors that it means to cause."""
    return []


@pytest.fixture(autouse=True)
async def _strict_home_assistant(
    hass, enable_custom_integrations, monkeypatch, caplog, expected_complaints
):
    """Record the simulated outputs, and allow no surprise in the log."""
    hardware = Hardware(record=True)
    monkeypatch.setattr(
        "custom_components.is31fl.entries.Controller", lambda **keys: Controller(hardware, **keys)
    )
    monkeypatch.setattr("custom_components.is31fl.flows.wizard.DOUBLE_CLICK", 0)
    yield
    for entry in hass.config_entries.async_entries():
        await hass.config_entries.async_unload(entry.entry_id)
    chips = [chip for bus in hardware.sim_buses.values() for chip in bus.chips.values()]
    assert [rule for chip in chips for rule in chip.violations] == []
    lines = complaints(caplog.get_records("setup") + caplog.get_records("call"))
    # The tests' own blocking calls are no matter.
    lines = [line for line in lines if "blocking call" not in line or "custom integration" in line]
    surprises = [line for line in lines if not any(part in line for part in expected_complaints)]
    assert not surprises, "\n".join(surprises)

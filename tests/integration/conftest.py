import pytest
from homeassistant import block_async_io

from tests.support.home_assistant_fixtures import (  # noqa: F401 - pytest finds fixtures here.
    _strict_home_assistant,
    expected_complaints,
)
from tests.support.kernel import Kernel


@pytest.fixture(autouse=True)
async def _log_blocking_calls(hass, monkeypatch):
    """Turn on the checks of a real Home Assistant. Their warnings fail a test."""
    monkeypatch.setattr(block_async_io, "_IN_TESTS", False)
    block_async_io.enable()
    yield
    calls = block_async_io._BLOCKED_CALLS.calls
    for blocked in calls:
        setattr(blocked.object, blocked.function, blocked.original_func)
    calls.clear()


@pytest.fixture
def kernel(monkeypatch, tmp_path):
    """The fake kernel, seen by the integration's own copy of the core."""
    kernel = Kernel(tmp_path, monkeypatch)
    monkeypatch.setattr("custom_components.is31fl.core.bus.survey.DEV", kernel.dev)
    monkeypatch.setattr("custom_components.is31fl.core.bus.survey.SYSFS", kernel.sysfs)
    return kernel

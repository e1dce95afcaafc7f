import pytest

from tests.support.ddp import free_udp_port
from tests.support.home_assistant_fixtures import (  # noqa: F401 - pytest finds fixtures here.
    _strict_home_assistant,
    expected_complaints,
)


@pytest.fixture
def ddp_port(socket_enabled):
    return free_udp_port()


@pytest.fixture
async def upgraded(request, hass, broker, tmp_path, monkeypatch, ddp_port):
    """The bridge, on the files of the test module's `RELEASE`."""
    release = request.module.RELEASE
    async with release.bridge(hass, broker, tmp_path, monkeypatch, ddp_port) as started:
        yield started

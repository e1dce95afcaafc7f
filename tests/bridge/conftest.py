import pytest

from tests.support.proxy import Proxy


@pytest.fixture
def proxy(socket_enabled):
    """Start proxies. Name this before `bridge`, so that they outlive the bridge."""
    made = []

    def start(target, kind=Proxy, **options):
        made.append(kind(target, **options))
        return made[-1]

    yield start
    for each in made:
        each.close()

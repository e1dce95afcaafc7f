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


@pytest.fixture
def quick(monkeypatch):
    """Shorten the waits that are there for Home Assistant and for slow brokers, in this process."""
    for module in ("mqtt.announcer", "commands.forget"):
        monkeypatch.setattr(f"is31fl2mqtt.{module}.ANSWER_TIME", 0.7)
        monkeypatch.setattr(f"is31fl2mqtt.{module}.STEP", 0.05)

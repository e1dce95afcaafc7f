import pytest
from homeassistant.components import mqtt
from homeassistant.components.mqtt.config_flow import FlowHandler
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.is31fl import PLATFORMS
from tests.support.home_assistant import set_up, state_is, until
from tests.support.home_assistant_fixtures import (  # noqa: F401 - pytest finds fixtures here.
    _strict_home_assistant,
    expected_complaints,
)


@pytest.fixture
def expected_lingering_timers():
    return True  # Home Assistant's MQTT client leaves its own.


@pytest.fixture
def mqtt_topics():
    """The bridge's keys for topics. A test can give others, and MQTT then follows the prefix."""
    return {}


@pytest.fixture
def mqtt_login():
    """Home Assistant's username and password, for a test whose broker wants them."""
    return {}


@pytest.fixture
async def mqtt_entry(broker, hass, tmp_path, mqtt_topics, mqtt_login, monkeypatch):
    """Home Assistant's own MQTT integration, with its real client, on the test's Mosquitto."""
    monkeypatch.setattr(mqtt.client, "INITIAL_SUBSCRIBE_COOLDOWN", 0.1)
    hass.config.config_dir = str(tmp_path)
    (tmp_path / "configuration.yaml").touch()
    entry = MockConfigEntry(
        domain="mqtt",
        data={"broker": "127.0.0.1", "port": broker.port, "protocol": "5", **mqtt_login},
        options={"discovery_prefix": mqtt_topics.get("discovery_prefix", "homeassistant")},
        version=FlowHandler.VERSION,
        minor_version=FlowHandler.MINOR_VERSION,
    )
    entry.add_to_hass(hass)
    # Older releases warn about a race of their own when one discovery message makes them load
    # several platforms for the first time. A house that is in use has them loaded.
    await (await async_get_integration(hass, "mqtt")).async_get_platforms(PLATFORMS)
    for platform in PLATFORMS:
        assert await async_setup_component(hass, platform, {})
    assert await hass.config_entries.async_setup(entry.entry_id)
    await until(lambda: mqtt.is_connected(hass))
    yield entry
    await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
def bridged(hass, broker, bridge, mqtt_entry):
    """Start a bridge, and wait until Home Assistant shows one of its entities."""

    async def start(entity_id, *chips, **keys):
        running = await hass.async_add_executor_job(lambda: bridge(broker.port, *chips, **keys))
        await until(lambda: hass.states.get(entity_id))
        await until(lambda: hass.states.get(entity_id).state in ("on", "off"))
        return running

    return start


@pytest.fixture(params=["bridge", "integration"])
def either_way(request, hass, bridged):
    """Start a chip named Desk through one front end and then the other, and give it."""

    async def start(model, **keys):
        keys = {"transition": 0, "poll_interval": 86400} | keys
        if request.param == "integration":
            return (await set_up(hass, model, **keys))[1]
        running = await bridged("switch.desk_outputs", {"name": "Desk", "model": model, **keys})
        for light in keys["lights"]:
            await state_is(hass, f"light.desk_{light['name'].lower()}", "off")
        return running.chip

    return start

"""Home Assistant and a bridge, each with only the rights that the manual gives it."""

import re
import subprocess
from pathlib import Path

import pytest
from paho.mqtt.client import topic_matches_sub

from tests.end_to_end.test_pairing import LEFT, discovered
from tests.support.home_assistant import call, lit, state_is, until
from tests.support.mosquitto import program

PAGE = (Path(__file__).parents[2] / "docs/mqtt.md").read_text()
ACLS = {user: acl for acl, user in re.findall(r"(?s)```\n(user (\w+)\n.*?)```", PAGE)}


def login(user):
    return {"username": user, "password": "secret"}


@pytest.fixture
def mqtt_login():
    return login("homeassistant")


@pytest.fixture
def broker(mosquitto):
    broker = mosquitto()
    acl, passwords = broker.folder / "acl", broker.folder / "passwords"
    acl.write_text("".join(ACLS.values()))
    passwords.touch()
    for user in ACLS:
        subprocess.run([program("mosquitto_passwd"), "-b", passwords, user, "secret"], check=True)
    return broker.start(f"acl_file {acl}", f"password_file {passwords}", "log_type all")


def subscriptions(broker, user):
    log = (broker.folder / "log").read_text()
    client = re.search(rf"connected from \S+ as (\S+) \(.*u'{user}'", log)[1]
    return set(re.findall(rf"(?m)^\d+: {re.escape(client)} [012] (.+)$", log))


async def test_discovery_commands_and_actions_work_and_every_subscription_is_listed(
    hass, broker, bridged
):
    await until(lambda: "+/+/is31fl2mqtt" in subscriptions(broker, "homeassistant"))
    running = await bridged(LEFT, mqtt=login("hall"))
    (flow,) = await until(lambda: discovered(hass))
    await hass.config_entries.flow.async_configure(flow["flow_id"], {})
    await call(hass, "light.turn_on", "light.desk_shelf")
    await state_is(hass, "light.desk_shelf", "on")
    await call(hass, "is31fl.notify", LEFT, color="red")
    assert lit(running.chip) == [1, 4]

    # Mosquitto checks only messages. Other brokers also refuse a subscription that no line covers.
    readable = re.findall(r"topic read\w* (.+)", ACLS["homeassistant"])
    assert [
        wanted
        for wanted in subscriptions(broker, "homeassistant")
        if "is31fl" in wanted and not any(topic_matches_sub(line, wanted) for line in readable)
    ] == []
    assert "Denied" not in (broker.folder / "log").read_text()

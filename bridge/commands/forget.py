"""`forget`: clear everything that a bridge has retained on the broker."""

import time
from argparse import Namespace

from paho.mqtt.client import Client, MQTTMessage

from ..config import Config, load_config
from ..errors import BrokerError
from ..mqtt.connect import dial, hang_up, pump
from ..mqtt.leftovers import ROLL_CALL, Leftovers, Roll
from ..mqtt.topics import Topics


def main(arguments: Namespace) -> int:
    """Remove the bridge's devices from Home Assistant. The state file stays."""
    config = load_config(arguments.config)
    print(f"Removed {forget(config)} device(s) of the bridge {config.name!r}.")
    return 0


def forget(config: Config) -> int:
    """Clear the retained topics, and give the number of devices. Refuses while the bridge runs."""
    topics, roll = Topics(config), Roll()
    leftovers = Leftovers(topics)
    heard: list[tuple[str, str]] = []

    def on_message(_client: Client, _data: object, message: MQTTMessage) -> None:
        if message.retain:
            leftovers.note(message.topic, message.payload)
        elif message.topic == topics.instance:
            heard.append(roll.hear(message.payload))

    def call_roll(*, whole_time: bool) -> None:
        heard.clear()
        client.publish(topics.instance, roll.message("tool"))
        deadline = time.monotonic() + ROLL_CALL
        while client.socket() and time.monotonic() < deadline and (whole_time or not heard):
            pump(client, deadline - time.monotonic())
        if host := dict(heard).get("answer"):
            raise BrokerError(f"The bridge {config.name!r} runs on {host!r}. Stop it first.")
        if not heard:
            raise BrokerError(f"The broker does not pass on {topics.root}/#. Check its ACL.")

    client = dial(config.mqtt)
    try:
        client.on_message = on_message
        client.subscribe([(f, 0) for f in (topics.status, topics.instance, *leftovers.filters)])
        call_roll(whole_time=True)
        for topic in (*leftovers.devices, *leftovers.states):
            client.publish(topic, "", retain=True)
        call_roll(whole_time=False)  # Its echo shows that the broker has taken all of the above.
    finally:
        hang_up(client)
    return len(leftovers.devices)

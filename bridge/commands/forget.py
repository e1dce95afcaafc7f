"""`forget`: clear everything that a bridge has retained on the broker."""

from argparse import Namespace
from collections.abc import Collection
from itertools import zip_longest

from paho.mqtt.client import Client, MQTTMessage

from is31fl.entities import STATUS

from ..config import Config, load_config
from ..errors import BrokerError
from ..mqtt.connect import connect, disconnect, wait
from ..mqtt.instance import ANSWER_TIME, REORDERING, Instance
from ..mqtt.probe import ECHO_TIMEOUT, Probe, denied
from ..mqtt.record import Record, topics_to_ask_for
from ..mqtt.removal import STEP, messages
from ..mqtt.topics import Topics
from ..store import Store


def main(arguments: Namespace) -> int:
    """Remove the bridge's devices from Home Assistant. The state file stays."""
    config = load_config(arguments.config)
    print(f"Removed {forget(config)} device(s) of the bridge {config.name!r}.")
    return 0


def forget(config: Config) -> int:
    """Clear the retained topics, and give the number of devices. Refuses while the bridge runs."""
    topics, saved = Topics(config), Store(config.state_file, read_only=True).chips
    named = topics_to_ask_for(topics, config.chips, saved).union(*map(topics.of_chip, config.chips))
    client = connect(config.mqtt)

    def clear(names: Collection[str]) -> None:
        if not names:
            return
        for topic in names:
            client.publish(topic, "", retain=True)
        left = _read_retained(client, config, names, REORDERING)
        if kept := sorted({*left.devices, *left.states}.intersection(names)):
            more = f" and {len(kept) - 1} more" if len(kept) > 1 else ""
            raise BrokerError(
                f"The broker has kept {kept[0]!r}{more}. Its ACL must allow writing there."
            )

    try:
        found = _read_retained(client, config, named, ANSWER_TIME)
        _refuse_if_unreadable(config, topics, found)
        _remove_disabled_entities(client, topics, found)
        clear(found.devices)  # First: an entity that is still there logs errors on an empty state.
        clear(found.states)
    finally:
        disconnect(client)
    return len(found.devices)


def _remove_disabled_entities(client: Client, topics: Topics, found: Record) -> None:
    """Take each device through the steps that the running bridge takes for a removed chip."""
    plans = (
        messages(topics, topic, None, components, restarted=False)[:-1]
        for topic, components in found.devices.items()
    )
    for step in zip_longest(*plans):
        for topic, message in zip(found.devices, step, strict=True):
            if message:
                client.publish(topic, message)
        wait(client, STEP)


def _read_retained(
    client: Client, config: Config, names: Collection[str], seconds: float
) -> Record:
    """Collect the bridge's retained messages, by wildcards and on the topics `names`.

    It subscribes anew, so that the broker sends them again, and then listens for `seconds`.
    """
    topics, instance = Topics(config), Instance()
    record = Record(topics)
    hosts: dict[str, str] = {}  # By role.

    def on_message(_client: Client, _data: object, message: MQTTMessage) -> None:
        if message.retain:
            record.note(message.topic, message.payload)
        elif message.topic == topics.instance:
            hosts.update([instance.read(message.payload)])

    client.on_message = on_message
    filters = [topics.status, topics.instance, topics.removed, topics.any_discovery, *topics.states]
    filters += sorted(set(names).difference(filters))
    client.unsubscribe(filters)
    client.subscribe([(each, 0) for each in filters])
    client.publish(topics.instance, instance.message("tool"))
    if wait(client, ECHO_TIMEOUT, lambda: "echo" in hosts):
        wait(client, seconds, lambda: "answer" in hosts)
    if "answer" in hosts:
        raise BrokerError(f"The bridge {config.name!r} runs on {hosts['answer']!r}. Stop it first.")
    if not client.socket():
        raise BrokerError("The broker closed the connection. Check its ACL, and try again.")
    if "echo" not in hosts:
        raise BrokerError(denied(f"{topics.root}/#"))
    return record


def _refuse_if_unreadable(config: Config, topics: Topics, found: Record) -> None:
    """Raise if a chip that has run shows no discovery message because the ACL hides it."""
    ran = (chip.id for chip in config.chips if topics.state(chip, STATUS) in found.states)
    if unseen := [topic for topic in map(topics.discovery, ran) if topic not in found.devices]:
        with Probe(config.mqtt, topics) as probe:
            if problems := probe.problems(dict.fromkeys(unseen, 0)):
                raise BrokerError("\n".join(problems.values()))

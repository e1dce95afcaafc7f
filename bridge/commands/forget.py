"""`forget`: clear everything that a bridge has retained on the broker."""

from argparse import Namespace
from collections.abc import Collection
from itertools import zip_longest

from is31fl.entities import STATUS

from ..config import Config, load_config
from ..errors import BrokerError
from ..mqtt.connect import wait
from ..mqtt.instance import ANSWER_TIME, REORDERING
from ..mqtt.probe import Probe
from ..mqtt.record import topics_to_ask_for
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
    with Probe(config.mqtt, topics) as probe:
        found = probe.retained(named, ANSWER_TIME)
        # A chip that has run may show no discovery message because the ACL hides it.
        ran = (chip.id for chip in config.chips if topics.state(chip, STATUS) in found.states)
        unseen = [topic for topic in map(topics.discovery, ran) if topic not in found.devices]
        if problems := probe.problems(dict.fromkeys(unseen, 0)):
            raise BrokerError("\n".join(problems.values()))
        plans = (
            messages(topics, topic, None, components, restarted=False)[:-1]
            for topic, components in found.devices.items()
        )
        for step in zip_longest(*plans):
            for topic, message in zip(found.devices, step, strict=True):
                if message:
                    probe.client.publish(topic, message)
            wait(probe.client, STEP)
        _clear(probe, found.devices)  # First, as an entity logs errors on an emptied state.
        _clear(probe, found.states)
    return len(found.devices)


def _clear(probe: Probe, names: Collection[str]) -> None:
    for topic in names:
        probe.client.publish(topic, "", retain=True)
    left = probe.retained(names, REORDERING)
    if kept := sorted({*left.devices, *left.states}.intersection(names)):
        more = f" and {len(kept) - 1} more" if len(kept) > 1 else ""
        raise BrokerError(
            f"The broker has kept {kept[0]!r}{more}. Its ACL must allow writing there."
        )

"""Every topic and unique id. These are public: users' automations and registries hold them."""

import re

from is31fl import pairing
from is31fl.entities import STATUS
from is31fl.spec import ChipSpec

from ..config import Config


class Topics:
    """The topics of one bridge."""

    def __init__(self, config: Config) -> None:
        self.bridge_name = config.name
        self.root = f"{config.mqtt.base_topic}/{config.id}"
        self.status = f"{self.root}/{STATUS}"
        self.error = f"{self.root}/error"
        self.answer = f"{self.root}/{pairing.ANSWER}"
        self.hello = f"{self.root}/{pairing.HELLO}"
        self.instance = f"{self.root}/instance"
        self.removed = f"{self.root}/removed"
        self.unused = f"{self.root}/-"  # For a topic that must be given, and is never used.
        # Home Assistant's birth topic does not follow its discovery prefix, unless it is set to.
        self.births = sorted({"homeassistant/status", f"{config.mqtt.discovery_prefix}/status"})
        self._discovery = f"{config.mqtt.discovery_prefix}/device"
        self._bridge_id = config.id
        device_prefix = pairing.device_id(config.id, "")
        own = rf"{re.escape(self._discovery)}/({re.escape(device_prefix)}\w[\w-]*)/config"
        self._own_discovery = re.compile(own)
        self.any_discovery = f"{self._discovery}/+/config"
        # A broker may deliver a message once for each filter that it matches, so none overlap.
        self.commands = [f"{self.root}/{f}" for f in ("+/light/+/set", "+/+/set", "+/action/+")]
        self.states = [f"{self.root}/{f}" for f in ("+/+", "+/light/+", "+/+/attributes")]

    def device_id(self, chip: ChipSpec) -> str:
        """Give a chip's identifier, which also starts its entities' unique ids."""
        return pairing.device_id(self._bridge_id, chip.id)

    def discovery(self, chip_id: str) -> str:
        """Give the topic of the discovery message of the chip with this id."""
        return f"{self._discovery}/{pairing.device_id(self._bridge_id, chip_id)}/config"

    def device_of(self, topic: str) -> str | None:
        """Give the identifier in a topic that is named as this bridge's discovery topics are."""
        match = self._own_discovery.fullmatch(topic)
        return match[1] if match else None

    def state(self, chip: ChipSpec, key: str) -> str:
        """Give the state topic of an entity, or of a chip's `STATUS`."""
        return f"{self.root}/{chip.id}/{key}"

    def is_state(self, topic: str) -> bool:
        """Tell whether a topic is named as this bridge's state topics are."""
        return bool(re.fullmatch(rf"{re.escape(self.root)}(/[\w-]{{1,200}}){{2,3}}", topic))

    def attributes(self, chip: ChipSpec, key: str) -> str:
        """Give the topic of a reading's details."""
        return f"{self.state(chip, key)}/attributes"

    def of_chip(self, chip: ChipSpec) -> set[str]:
        """Give every topic under the root on which a chip's state is retained."""
        states = {self.state(chip, key) for key in (STATUS, *chip.entities)}
        detailed = (key for key, entity in chip.entities.items() if entity.has_attributes)
        return states | {self.attributes(chip, key) for key in detailed}

"""The demo's five chips behind a running bridge, and a client that plays Home Assistant."""

import threading
from typing import Self

from paho.mqtt.client import Client, MQTTMessage

from is31fl.config import read_chips
from is31fl.engine.hardware import Hardware

from ..config import Config, Mqtt
from ..mqtt.connect import connect
from ..mqtt.payloads import to_json
from ..mqtt.topics import Topics
from ..service import Bridge

CHIPS: list[dict[str, object]] = [
    {
        "name": "Desk",
        "model": "IS31FL3236A",
        "lights": [{"name": "Ring", "type": "rgb", "channels": "1-36"}],
        "effects": [
            {"name": "Police", "steps": [{"color": c, "duration": 0.3} for c in ("red", "blue")]}
        ],
        "notifications": [{"name": "Mail", "light": "Ring", "color": "lime", "effect": "Spinner"}],
    },
    {"name": "Panel", "model": "IS31FL3207", "layout": "rgb", "poll_interval": 0.3},
    {
        "name": "Kitchen",
        "model": "IS31FL3208A",
        "lights": [{"name": "Counter", "type": "cct", "channels": "1-18"}],
    },
    {"name": "Badge", "model": "IS31FL3196A", "layout": "rgb"},
    {"name": "Keys", "model": "IS31FL3216", "lights": [{"name": "Bar", "channels": "1-16"}]},
]


def demo_config(mqtt: Mqtt) -> Config:
    """Give the demo's configuration. It has no state file."""
    chips = read_chips([{**chip, "bus": "sim"} for chip in CHIPS])
    return Config("is31fl-demo", "is31fl-demo", mqtt, None, chips)


class Stage:
    """Commands go in through the broker alone; outputs are read at the simulated chips."""

    def __init__(self, config: Config) -> None:
        self.config = config
        hardware = Hardware(speed=400_000)
        self.chips = {chip.id: hardware.simulate(chip) for chip in config.chips}
        self.heard: dict[str, str] = {}  # The last payload on each topic under the bridge's root.
        self._root = Topics(config).root
        self._bridge = Bridge(config, hardware)
        self._thread = threading.Thread(target=self._bridge.run, name="demo bridge", daemon=True)
        self._client = connect(config.mqtt)

    def __enter__(self) -> Self:
        self._client.on_message = self._on_message
        self._client.subscribe(f"{self._root}/#")
        self._client.loop_start()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._bridge.stop()
        self._thread.join()
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, topic: str, payload: object) -> None:
        """Publish under the bridge's root."""
        text = payload if isinstance(payload, str) else to_json(payload)
        self._client.publish(f"{self._root}/{topic}", text)

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        topic = message.topic.removeprefix(f"{self._root}/")
        self.heard[topic] = message.payload.decode(errors="replace")

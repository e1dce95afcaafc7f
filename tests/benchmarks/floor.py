"""The floor for memory and idleness: a bare paho program that waits for commands."""

import json
import sys

import smbus2  # noqa: F401 - a real program would need it.
from paho.mqtt.client import CallbackAPIVersion, Client

client = Client(CallbackAPIVersion.VERSION2)
client.on_message = lambda client, data, message: json.loads(message.payload)
client.connect("127.0.0.1", int(sys.argv[1]))
client.subscribe("is31fl/floor/+/light/+/set")
client.publish("is31fl/floor/status", "online")
client.loop_forever()

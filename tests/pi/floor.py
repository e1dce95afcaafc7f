"""The least that a Python program can do: one burst and one latch inside paho's callback."""

import json
import socket

from paho.mqtt.client import CallbackAPIVersion, Client
from smbus2 import SMBus, i2c_msg

bus = SMBus(1)


def write(*data):
    bus.i2c_rdwr(i2c_msg.write(0x3C, data))


def on_message(client, _data, message):
    write(0x01, *json.loads(message.payload)["color"].values())
    write(0x25, 0)
    client.publish("floor/state", message.payload, retain=True)


write(0x00, 1)
write(0x26, *[1] * 36)
write(0x25, 0)
client = Client(CallbackAPIVersion.VERSION2)
client.on_message = on_message
client.connect("127.0.0.1")
client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
client.subscribe("floor/set")
client.publish("floor/state", "online", retain=True)
client.loop_forever()

"""The floor: a bare paho program that does one burst and one latch in its callback."""

import json
import signal
import sys
import time

import paho.mqtt.client as mqtt
import smbus2  # noqa: F401 - a real program would need it.

port, speed = int(sys.argv[1]), int(sys.argv[2])
latches = []


def write(*data):
    time.sleep((2 + len(data)) * 9 / speed)  # The wire time, as the simulated bus takes it.


def show(color):
    write(color["r"], color["g"], color["b"])
    write(0)
    latches.append((time.monotonic(), color["r"]))


def report(number, frame):
    print(json.dumps({"latches": {"floor": latches}}), flush=True)
    latches.clear()


signal.signal(signal.SIGUSR1, report)
show({"r": 255, "g": 255, "b": 255})
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_message = lambda client, data, message: show(json.loads(message.payload)["color"])
client.connect("127.0.0.1", port)
client.subscribe("is31fl/floor/+/light/+/set")
client.publish("is31fl/floor/status", "online")
client.loop_forever()

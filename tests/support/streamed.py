"""Chips on the simulated clock that listen for DDP on loopback, and a sender for them."""

import pytest

from is31fl.engine import stream
from tests.support.datasheets import PEAK
from tests.support.ddp import free_udp_port, udp_socket
from tests.support.mosquitto import eventually

CHIP = "IS31FL3236A"
STEP = PEAK[CHIP] / 256
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "7-12", "order": "grb"},
    {"name": "Dot", "channels": 1},
    {"name": "Four", "type": "rgbw", "channels": "2-5"},
]


class Streamed:
    """One chip, or one for each of `chips`, all on one port."""

    def __init__(self, rig, sender, handled, chips=({},), **keys):
        self.port, self.sender, self._handled = free_udp_port(), sender, handled
        shared = {"model": CHIP, "lights": LIGHTS, "poll_interval": 86400, "ddp_port": self.port}
        shared["ddp_listen"] = "127.0.0.1"
        speed = keys.pop("speed", None)
        chips = [shared | {"address": 0x3C + n} | keys | chip for n, chip in enumerate(chips)]
        self.rig = rig(chips=chips, speed=speed)

    def diagnostics(self, index=0):
        return self.rig.controller.diagnostics(self.rig.devices[index])["stream"]

    def follow(self, *lights, **command):
        for device in self.rig.devices:
            for light in lights:
                device.command(light, {"effect": "Stream", "transition": 0, **command})
        self.rig.run(0.011)

    def send(self, *packets):
        """Send packets, wait until they have been read, and let the chips show them."""
        for each in packets:
            self._handled.clear()
            self.sender.sendto(each, ("127.0.0.1", self.port))
            eventually(lambda: self._handled)
        self.rig.run(0.011)

    def codes(self, *outputs, index=0):
        return [self.rig.chips[index].currents()[output - 1] / STEP for output in outputs]


@pytest.fixture(name="streamed")
def streamed_fixture(socket_enabled, rig, monkeypatch):
    handled, deliver = [], stream.deliver
    monkeypatch.setattr(stream, "deliver", lambda *a, **k: handled.append(deliver(*a, **k)))
    with udp_socket() as sender:
        yield lambda **keys: Streamed(rig, sender, handled, **keys)

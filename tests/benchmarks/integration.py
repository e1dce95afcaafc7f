"""Through the integration: action call to latch, and the event loop's longest stall.

This runs in the tests' environment, which has Home Assistant. The floor is a bare light entity
that writes to the same kind of simulated bus in the executor.
"""

import asyncio
import logging
import tempfile
import time
from statistics import median, quantiles
from unittest.mock import patch

import custom_components  # noqa: F401 - before the test plugin's folder of that name can win.

# isort: split
from homeassistant import loader
from homeassistant.components.light import DATA_COMPONENT, ColorMode, LightEntity
from homeassistant.const import __version__
from pytest_homeassistant_custom_component.common import async_test_home_assistant

from custom_components.is31fl.core.engine.controller import Controller
from custom_components.is31fl.core.engine.hardware import Hardware
from custom_components.is31fl.core.sim import SimBus
from tests.support.home_assistant import call, set_up

SPEED = 400_000


class BareLight(LightEntity):
    _attr_name = "Bare"
    _attr_should_poll = False
    _attr_color_mode = ColorMode.RGB

    def __init__(self):
        self._attr_supported_color_modes = {ColorMode.RGB}
        self.bus = SimBus(speed=SPEED)
        self.chip = self.bus.attach("IS31FL3236A", 0x3C)

    def turn_on(self, rgb_color):
        self.bus.write(0x3C, 0x01, bytes(rgb_color))
        self.bus.write(0x3C, 0x25, bytes(1))
        self._attr_is_on, self._attr_rgb_color = True, rgb_color
        self.schedule_update_ha_state()


async def latency(hass):
    _, chip = await set_up(hass, layout="rgb", poll_interval=86400)
    bare = BareLight()
    await hass.data[DATA_COMPONENT].async_add_entities([bare])
    latched, delays = [], {"light.desk_rgb_1": [], "light.bare": []}
    chip.on_latch = bare.chip.on_latch = lambda: latched.append(time.monotonic())
    for count in range(1000):
        for light, taken in delays.items():
            start = time.monotonic()
            await call(hass, "light.turn_on", light, rgb_color=[120 + count % 2 * 100] * 3)
            taken.append(latched[-1] - start)
            await asyncio.sleep(0.008)
    own, floor = (median(taken) * 1000 for taken in delays.values())
    print(f"action call to latch: {own:.3g} ms, floor {floor:.3g} ms, {own / floor:.2f}x")


async def stalls(seconds):
    """How late a 1 ms timer is. The selector rounds its wait up by as much again."""
    late, end = [], time.monotonic() + seconds
    while (before := time.monotonic()) < end:
        await asyncio.sleep(0.001)
        late.append((time.monotonic() - before - 0.001) * 1000)
    return f"longest {max(late):.2f} ms, p99 {quantiles(late, n=100)[98]:.2f} ms"


async def stall(hass):
    await set_up(hass, name="Many", address="0x3D", poll_interval=86400, layout="mono")
    lights = [f"light.many_channel_{n}" for n in range(1, 37)]
    await call(hass, "light.turn_on", lights, brightness=60)
    await asyncio.sleep(4)  # The state is saved meanwhile.
    print(f"the loop's stall at rest: {await stalls(5)}")
    start = time.thread_time()
    await call(hass, "light.turn_on", lights, brightness=255, transition=5)
    spent = time.thread_time() - start
    print(f"the loop's stall while 36 lights fade: {await stalls(5)}")
    print(f"the loop's time for the call that starts them: {spent * 1000:.1f} ms")


async def main():
    logging.disable(logging.WARNING)
    print(f"Home Assistant {__version__}")
    hardware = Hardware(speed=SPEED)
    with (
        tempfile.TemporaryDirectory() as folder,
        patch("custom_components.is31fl.entries.Controller", lambda **k: Controller(hardware, **k)),
    ):
        async with async_test_home_assistant(config_dir=folder) as hass:
            hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)
            await latency(hass)
            await stall(hass)
            await hass.async_stop(force=True)


asyncio.run(main())

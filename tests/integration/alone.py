"""Run by test_packaging, in a folder that holds nothing but what HACS copies."""

import sys
from pathlib import Path

import custom_components

sys.modules["is31fl"] = sys.modules["is31fl2mqtt"] = None  # Importing either now fails.


async def test_set_up_and_light(hass, enable_custom_integrations):
    flows = hass.config_entries.flow
    form = await flows.async_init("is31fl", context={"source": "user"})
    await flows.async_configure(form["flow_id"], {"name": "A", "model": "IS31FL3207", "bus": "sim"})
    entry = (await flows.async_configure(form["flow_id"], {"address": "0x34"}))["result"]
    await hass.async_block_till_done()
    data = {"entity_id": "light.a_channel_1", "transition": 0}
    await hass.services.async_call("light", "turn_on", data, blocking=True)
    assert hass.data["is31fl"].hardware.sim_buses["sim"].chips[0x34].currents()[0] > 22
    assert Path(custom_components.is31fl.__file__).is_relative_to(Path(__file__).parent)
    await hass.config_entries.async_unload(entry.entry_id)

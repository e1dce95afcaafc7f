"""The forms of own effects, notifications, the current budget and the live stream."""

import socket
from datetime import timedelta

import pytest
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.dt import utcnow
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.is31fl.core.errors import PinError
from custom_components.is31fl.core.messages import say
from custom_components.is31fl.diagnostics import async_get_config_entry_diagnostics
from custom_components.is31fl.entries import async_get_controller
from tests.support.ddp import packet
from tests.support.home_assistant import (
    add_chip,
    call,
    chip_of,
    lit,
    make_entry,
    set_up,
    state_is,
    until,
)
from tests.support.home_assistant_dialog import Dialog

LIGHTS = [{"name": "Ring", "type": "rgb", "channels": "1-3"}, {"name": "Shelf", "channels": "4"}]


async def with_doorbell(hass):
    entry, chip = await set_up(hass, lights=LIGHTS)
    dialog = await Dialog.configure(hass, entry, "effect")
    await (await dialog.submit(name="Police")).pick("notification")
    await dialog.submit(name="Doorbell", light="ring", effect="Police", priority=10)
    return entry, chip, dialog


async def edit(dialog, member, **typed):
    return await (await (await dialog.pick("edit")).submit(member=member)).submit(**typed)


async def test_a_notification_plays_an_own_effect(hass):
    _, chip, dialog = await with_doorbell(hass)
    assert "**Police**: effect\n- **Doorbell**: notification on Ring" in dialog.text
    for light, offers in (("light.desk_ring", True), ("light.desk_shelf", False)):
        assert ("Police" in hass.states.get(light).attributes["effect_list"]) is offers
    await call(hass, "switch.turn_on", "switch.desk_doorbell")
    for channel in (1, 3):
        await until(lambda channel=channel: lit(chip) == [channel])


async def test_an_effect_that_is_played_twice_ends_its_notification(hass):
    _, chip, dialog = await with_doorbell(hass)
    steps = [{"color": color, "duration": "400 ms"} for color in ("red", "blue")]
    await edit(dialog, "effects/police", steps=steps, repeat=2.0)
    await call(hass, "switch.turn_on", "switch.desk_doorbell")
    await state_is(hass, "switch.desk_doorbell", "off")
    await until(lambda: not lit(chip))
    assert any(any(currents) for _, currents in chip.history)


async def test_renaming_keeps_everything_together(hass):
    _, chip, dialog = await with_doorbell(hass)
    steps = [{"color": [0, 255, 0], "duration": 1}]
    await edit(dialog, "effects/police", name=" All  clear", steps=steps)
    await edit(dialog, "lights/ring", name="Halo")
    await edit(dialog, "notifications/doorbell", name="Bell")
    assert "**Bell**: notification on Halo" in dialog.text
    await call(hass, "switch.turn_on", "switch.desk_doorbell")
    await until(lambda: lit(chip) == [2])


async def test_a_running_effect_goes_on_under_its_new_name(hass):
    entry, chip = await set_up(
        hass, lights=[LIGHTS[0], LIGHTS[0] | {"name": "B", "channels": "4-6"}]
    )
    dialog = await (await Dialog.configure(hass, entry, "effect")).submit(name="Police")
    await call(hass, "light.turn_on", "light.desk_ring", effect="Police")
    await call(hass, "is31fl.notify", "light.desk_b", effect="Police")
    await edit(dialog, "effects/police", name="Alarm")
    await state_is(hass, "light.desk_ring", "on", effect="Alarm")
    for channels in ([1, 4], [3, 6], [1, 4]):
        await until(lambda channels=channels: lit(chip) == channels)


async def test_what_a_notification_uses_goes_only_with_it(hass, expected_complaints):
    expected_complaints.append("No light has the colours")
    entry, _, dialog = await with_doorbell(hass)
    await dialog.pick("remove")
    for key, name in (("lights/ring", "Ring"), ("effects/police", "Police")):
        await dialog.submit(members=[key])
        assert dialog.errors["base"].startswith(f"The notification 'Doorbell' uses '{name}'; tick")
    await dialog.submit(members=["lights/ring", "notifications/doorbell"])
    assert (hass.states.get("switch.desk_doorbell"), len(entry.options["effects"])) == (None, 1)
    assert "**Warning:** No light has the colours of the effect 'Police'" in dialog.text


async def test_a_new_type_that_a_notification_cannot_use_is_refused(hass):
    entry, _, dialog = await with_doorbell(hass)
    await edit(dialog, "lights/ring", type="mono")
    assert dialog.errors["base"].startswith("The notification 'Doorbell', Effect: ")
    assert dialog.errors["base"].endswith(". Edit that notification first.")
    assert entry.options["lights"][0]["type"] == "rgb"
    await dialog.submit(type="rgbw", channels="5-8")
    await dialog.submit(order="rgbw")
    await state_is(hass, "light.desk_ring", "off", supported_color_modes=["rgbw"])


async def test_an_automatic_light_with_a_notification_does_not_give_way(hass):
    entry, _ = await add_chip(hass)
    dialog = await Dialog.configure(hass, entry, "notification")
    await dialog.submit(name="Mail", light="channel_2", color="blue")
    assert "has no colour" in dialog.errors["color"]
    await (await dialog.submit(color=None)).pick("add_light", "add_rgb")
    await dialog.submit(name="Ring", channels="1-3")
    assert "'Channel 2' has OUT2" in dialog.errors["channels"]


async def test_a_notification_that_its_light_cannot_show_gets_the_reason_and_a_way_out(hass):
    strip = {"name": "Strip", "channels": "5-8"}
    entry, chip = await set_up(hass, lights=[*LIGHTS, strip])
    dialog = await (await Dialog.configure(hass, entry, "effect")).submit(name="Police")
    await dialog.pick("notification")
    way_out = "Clear this field, or choose one of: Breathe; Blink; Candle."
    for effect, reason in (
        ("Colour loop", "'Colour loop' is in colour, and the light 'Shelf' has no colours."),
        ("Chase", "'Chase' needs several pixels, and the light 'Shelf' has one."),
        ("Police", "The light does not have the colours for 'Police'."),
    ):
        await dialog.submit(name="Mail", light="shelf", effect=effect)
        assert dialog.errors == {"effect": f"{reason} {way_out}"}
    await dialog.submit(effect=None, color=[0, 0, 255])
    assert "has no colours" in dialog.errors["color"]
    assert "set “Colour” to black" in dialog.errors["color"]
    await dialog.submit(color=[0, 0, 0])
    await call(hass, "switch.turn_on", "switch.desk_mail")
    await until(lambda: lit(chip) == [4])


async def test_a_notification_named_as_another_switch_is_warned_of(hass, expected_complaints):
    expected_complaints.append("Two entities")
    entry, _ = await set_up(hass, lights=LIGHTS)
    dialog = await (await Dialog.configure(hass, entry, "notification")).submit(
        name="Ring", light="ring"
    )
    assert "Warning" not in dialog.text
    await (await dialog.pick("notification")).submit(name="Outputs", light="ring")
    assert "**Warning:** Two entities of this chip are named 'Outputs'. Rename" in dialog.text


async def test_a_wrong_effect_says_which_step(hass):
    entry, _ = await set_up(hass, lights=LIGHTS)
    dialog = await Dialog.configure(hass, entry, "effect")
    assert "an effect 'Blink' already" in (await dialog.submit(name="blink")).errors["name"]
    for steps, message in (
        ([], "Add at least one step."),
        (
            [{"duration": 1}, {"duration": "0"}],
            "Step 2, Duration: Enter a time from 0.02 to 86400 seconds.",
        ),
        ([{"color": "red"}], "Step 1, Duration: Fill this in."),
    ):
        assert (await dialog.submit(name="Mine", steps=steps)).errors == {"steps": message}


async def test_a_budget_asks_for_the_resistor_and_then_holds(hass):
    entry, _ = await add_chip(hass)
    dialog = await (await Dialog.configure(hass, entry, "chip")).submit(max_total_current=100)
    assert dialog.errors["max_total_current"].startswith("Fill in “Current resistor”")
    await dialog.submit(r_ext="3.3k")
    await call(hass, "light.turn_on", "all", transition=0)
    assert 95 < sum(chip_of(hass, entry).currents()) <= 100


@pytest.fixture
def rival(socket_enabled):
    """Another program, with a UDP port on the loopback interface."""
    with socket.socket(type=socket.SOCK_DGRAM) as held:
        held.bind(("127.0.0.1", 0))
        yield held


async def test_a_port_is_tried_before_it_is_saved(hass, rival):
    entry, chip = await set_up(hass, lights=LIGHTS)
    port, dialog = rival.getsockname()[1], await Dialog.configure(hass, entry, "chip")
    await dialog.submit(ddp_listen="127.0.0.1")
    assert dialog.errors["ddp_listen"].startswith("This does nothing without “UDP port”")
    await dialog.submit(ddp_port=port)
    assert dialog.errors["ddp_port"].startswith("Cannot listen")
    assert "ddp_" not in dialog.errors["ddp_port"] + str(entry.options)
    await dialog.submit(ddp_listen="127.0.0.2")
    await call(hass, "light.turn_on", "light.desk_ring", effect="Stream")

    await (await dialog.pick("chip")).submit(ddp_from="127.0.0.0/8")  # Its own port is no clash.
    await (await dialog.pick("chip")).submit(ddp_listen="127.0.0.1")
    assert "Cannot listen" in dialog.errors["ddp_port"]
    rival.sendto(packet(bytes([0, 255, 0])), ("127.0.0.2", port))
    await until(lambda: lit(chip) == [2])


async def test_a_port_that_is_taken_is_a_repair_until_it_is_free(
    hass, rival, expected_complaints, monkeypatch
):
    expected_complaints.append("Cannot listen for DDP")
    monkeypatch.setattr("custom_components.is31fl.core.engine.stream.RETRY", 0.01)
    stream = {"ddp_port": rival.getsockname()[1], "ddp_listen": "127.0.0.1"}
    entry, chip = await set_up(hass, lights=LIGHTS, **stream)
    (issue,) = ir.async_get(hass).issues.values()
    assert issue.translation_key == "port_failure"
    assert issue.translation_placeholders["cause"].endswith("choose another “UDP port”.")
    await call(hass, "light.turn_on", "light.desk_shelf")
    assert lit(chip) == [4]
    rival.close()
    await until(lambda: not any(port.error for port in async_get_controller(hass).ports.values()))
    async_fire_time_changed(hass, utcnow() + timedelta(seconds=31))
    await until(lambda: not ir.async_get(hass).issues)
    assert (await async_get_config_entry_diagnostics(hass, entry))["stream"]["error"] is None


async def test_a_missing_gpiod_is_explained_without_the_files_keys(
    hass, expected_complaints, monkeypatch
):
    def refuse(*_):
        raise PinError(say("no_gpiod"))

    expected_complaints.append("gpiod")
    monkeypatch.setattr("custom_components.is31fl.core.sim.pins.SimPins.output", refuse)
    entry = make_entry(hass, sdb_pin="17")
    await hass.config_entries.async_setup(entry.entry_id)
    (issue,) = ir.async_get(hass).issues.values()
    for text in (entry.reason, issue.translation_placeholders["cause"]):
        assert text.startswith("Pins need the package gpiod 2")


async def test_two_chips_share_a_port_through_the_forms(hass, rival):
    port, chips = rival.getsockname()[1], []
    for name, address, start in (("Desk", "0x3C", None), ("Table", "0x3D", 301.0)):
        entry, chip = await set_up(hass, name=name, address=address, lights=LIGHTS)
        dialog = await Dialog.configure(hass, entry, "chip")
        keys = {"ddp_port": port, "ddp_listen": "127.0.0.2", "ddp_start": start}
        await dialog.submit(**keys, ddp_format="raw", ddp_idle="off", ddp_timeout=0.5)
        chips.append(chip)
    await call(hass, "light.turn_on", "all", effect="Stream")
    assert [lit(chip) for chip in chips] == [[], []]
    rival.sendto(packet([0, 255, *[0] * 301, 255], kind=0), ("127.0.0.2", port))
    await until(lambda: all(any(map(any, (c for _, c in list(chip.history)))) for chip in chips))
    await until(lambda: [lit(chip) for chip in chips] == [[], []])
    shown = [{n for _, c in chip.history for n, on in enumerate(c, 1) if on} for chip in chips]
    assert shown == [{2}, {4}]


@pytest.mark.parametrize("stored_last", [False, True], ids=["added now", "old entry"])
async def test_a_stream_fills_the_users_lights_first(hass, rival, stored_last):
    port, ring = rival.getsockname()[1], {"name": "Ring", "type": "rgb", "channels": "1-30"}
    if stored_last:
        rest = [{"name": f"Channel {n}", "type": "mono", "channels": str(n)} for n in range(31, 37)]
        entry, chip = await set_up(hass, lights=[*rest, ring])
    else:
        entry, chip = await add_chip(hass)
        await (await Dialog.configure(hass, entry, "add_light", "add_rgb")).submit(**ring)
    stream = {"ddp_port": port, "ddp_listen": "127.0.0.2"}
    hass.config_entries.async_update_entry(entry, options={**entry.options, **stream})
    await hass.config_entries.async_reload(entry.entry_id)
    dialog = await Dialog.configure(hass, entry)
    assert "10 pixels, stream pixels 1-10\n" in dialog.text
    assert "automatic, stream pixels 11-16\n" in dialog.text
    await call(hass, "light.turn_on", "all", effect="Stream", transition=0)
    rival.sendto(
        packet(bytes([0, 255, 0, *[0] * 27, 255, 255, 255, *[0] * 15])), ("127.0.0.2", port)
    )
    await until(lambda: lit(chip) == [2, 31], lambda: lit(chip))
    await (await dialog.pick("add_light", "add_mono")).submit(name="Ring")
    assert list(dialog.errors) == ["name"]

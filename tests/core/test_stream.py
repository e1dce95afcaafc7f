"""Live streams over DDP, on loopback. The chips keep the simulated clock."""

import socket
import threading

import pytest
from pytest import approx

import is31fl
from is31fl import BusError, CommandError, ConfigError
from tests.support.datasheets import FULL, milliamps
from tests.support.ddp import free_udp_port, packet, udp_socket
from tests.support.mosquitto import eventually
from tests.support.streamed import CHIP, LIGHTS, STEP, streamed_fixture  # noqa: F401 - a fixture.


def test_pixels_go_to_the_lights_in_order_as_light_with_no_gamma(streamed):
    chip = streamed()
    chip.follow("ring", "dot", "four")
    chip.send(packet([255, 128, 0, 0, 30, 60, 20, 200, 90, 40, 50, 60, *[255] * 90]))
    assert chip.codes(7, 8, 9, 10, 11, 12) == approx([128, 255, 0, 30, 0, 60])
    assert chip.codes(1, 2, 3, 4, 5) == approx([200, 40, 50, 60, 0])
    chip.send(packet([100, 0, 0, 50, *[0] * 4, 0, 0, 0, 70, 0, 0, 80, 255], kind=0x1B))
    assert chip.codes(7, 8, 9, 1, 4, 5) == approx([50, 150, 50, 70, 80, 255])


def test_brightness_scales_it_and_after_silence_the_light_has_its_own_colour(streamed):
    chip = streamed()
    chip.follow("ring", color="blue", brightness=128)
    assert chip.rig.out(8, 9) == approx(milliamps(CHIP, 0, 128))
    chip.rig.reports.clear()
    for _ in range(3):
        chip.send(packet([255, 0, 0], kind=0x01))
        chip.rig.run(2.4)
        assert chip.rig.out(8, 9, 11) == approx(milliamps(CHIP, 128, 0, 0))
    chip.rig.run(0.3)
    assert 0 < chip.rig.out(8) < milliamps(CHIP, 128)[0]
    chip.rig.run(0.3)
    assert chip.rig.out(8, 9, 12) == approx(milliamps(CHIP, 0, 128, 128))
    assert (chip.rig.reports, chip.rig.value("light/ring").effect) == ([], "Stream")


def test_a_stream_that_comes_back_shows_at_once(streamed):
    chip = streamed(transition=10)
    chip.follow("ring", color="blue")
    chip.send(packet([255, 0, 0]))
    chip.rig.run(4)
    chip.send(packet([0, 200, 0]))
    assert chip.codes(7, 8, 9) == approx([200, 0, 0])


def test_a_packet_never_turns_a_light_on_nor_changes_one_that_does_not_follow(streamed):
    chip = streamed()
    chip.follow("ring")
    chip.rig.send("ring", state="OFF")
    chip.rig.send("four", color=[0, 0, 0, 255])
    chip.rig.watch()
    chip.send(packet([255] * 12))
    chip.rig.send("dot", state="OFF")
    assert len(chip.rig.chip.history) == 1
    with pytest.raises(CommandError, match="cannot show a stream"):
        chip.rig.action("notify", light="ring", effect="Stream")


def test_a_notification_covers_it_and_a_budget_holds_it(streamed):
    chip = streamed(r_ext=3300, max_total_current=40)
    chip.follow("ring")
    chip.send(packet([255] * 6))
    assert 38 < sum(chip.rig.chip.currents()) <= 40
    chip.rig.action("notify", light="ring", color="red")
    chip.send(packet([0, 0, 255] * 2))
    assert chip.codes(7, 9) == [0, 0] < chip.codes(8)


def test_a_frame_waits_for_its_push_once_the_sender_has_used_one(streamed):
    chip = streamed()
    chip.follow("ring")
    chip.send(packet([90, 0, 0], flags=0x40))
    assert chip.codes(8, 11) == approx([90, 0])
    chip.send(packet([70, 0, 0], offset=3, flags=0x51, timecode=bytes(4)))
    chip.rig.watch()
    chip.send(
        packet([200, 0, 0], flags=0x40), packet([100, 0, 0], offset=3, flags=0x40), packet([])
    )
    assert (chip.codes(8, 11), len(chip.rig.chip.history)) == (approx([200, 100]), 2)


@pytest.mark.parametrize(
    ("idle", "before", "after"),
    [("color", [0, 255], [0, 255]), (False, [0, 0], [0, 0]), ("hold", [0, 0], [90, 0])],
)
def test_what_shows_between_streams(streamed, idle, before, after):
    chip = streamed(ddp_idle=idle, ddp_timeout="10 s")
    chip.follow("ring", color="blue")
    assert chip.codes(8, 9) == approx(before)
    chip.send(packet([90, 0, 0]))
    chip.rig.run(9.9)
    assert chip.codes(8, 9) == approx([90, 0])
    for step in (lambda: chip.rig.run(0.6), chip.rig.restart, lambda: chip.rig.run(3600)):
        step()
        assert chip.codes(8, 9) == approx(after)
    assert chip.rig.value("light/ring")[::4][:2] == (True, "Stream")
    chip.send(packet([0, 0, 70], offset=3))
    assert chip.codes(12) == approx([70])


def test_a_held_picture_keeps_what_a_late_packet_leaves_out(streamed):
    chip = streamed(ddp_idle="hold")
    chip.follow("ring")
    chip.send(packet([90, 0, 0]))
    chip.rig.run(60)
    chip.send(packet([70, 0, 0], offset=3))
    assert chip.codes(8, 11) == approx([90, 70])


def test_a_held_picture_comes_back_with_the_effect_and_takes_only_its_share_of_a_budget(streamed):
    chip = streamed(ddp_idle="hold", r_ext=3300, max_total_current=40)
    chip.rig.send("dot", state="ON")
    chip.follow("ring")
    chip.send(packet([90, 0, 0]))
    assert chip.codes(1) < [100]
    chip.rig.run(3)
    assert chip.codes(1, 8) == approx([255, 90])
    chip.rig.send("ring", state="OFF")
    chip.follow("ring")
    assert chip.codes(1, 8) == approx([255, 90])


def test_raw_is_one_byte_for_each_led_and_outlasts_a_restart(streamed):
    lights = [*LIGHTS, {"name": "Whites", "type": "cct", "channels": "13-14"}]
    chip = streamed(ddp_format="raw", lights=lights, r_ext=3300, max_total_current=1000)
    chip.follow("ring", "dot", "four", "whites")
    chip.send(packet([*range(20, 130, 10), 240, 250], kind=0))
    for _ in range(2):
        shown = chip.codes(8, 7, 9, 11, 10, 12, 1, 2, 3, 4, 5, 13, 14)
        assert shown == approx([*range(20, 130, 10), 240, 250])
        chip.rig.restart()


def test_only_the_allowed_senders_are_heard(streamed):
    chip = streamed(ddp_from=["127.0.0.2", "127.0.1.0/24"])
    chip.follow("ring")
    chip.send(packet([50, 0, 0]))
    assert (list(chip.diagnostics()["dropped"]), chip.codes(8)) == (["sender"], approx([255]))
    with udp_socket("127.0.1.9") as chip.sender:
        chip.send(packet([50, 0, 0]))
    assert chip.codes(8) == approx([50])


def test_chips_on_one_port_each_keep_their_senders_and_outlast_each_other(streamed, caplog):
    chip = streamed(chips=[{"ddp_from": "127.0.0.1"}, {"ddp_from": "127.0.0.2"}])
    chip.follow("ring", color="blue")
    chip.send(packet([50, 0, 0]))
    assert (chip.codes(8), chip.codes(8, index=1)) == (approx([50]), [0])
    own = chip.sender
    with udp_socket("127.0.0.2") as chip.sender:
        chip.send(packet([70, 0, 0]))
        assert (chip.codes(8), chip.codes(8, index=1)) == (approx([50]), approx([70]))
        chip.rig.controller.remove(chip.rig.device)
        chip.send(packet([90, 0, 0]))
    chip.sender = own
    chip.send(packet([30, 0, 0]))  # The chip that left may only be reloading.
    assert (chip.codes(8), chip.codes(8, index=1)) == (approx([50]), approx([90]))
    assert list(chip.diagnostics(1)["dropped"]) == ["other_chips_sender"]
    assert {record.levelname for record in caplog.records} == {"INFO"}


def test_the_lights_work_while_the_port_is_taken_and_the_stream_comes_later(
    streamed, caplog, monkeypatch
):
    monkeypatch.setattr("is31fl.engine.stream.RETRY", 0.01)
    with udp_socket() as rival:
        chip = streamed(ddp_port=rival.getsockname()[1])
        chip.port = rival.getsockname()[1]
        chip.follow("ring", color="blue")
        assert (chip.rig.device.available, chip.codes(9)) == (True, approx([255]))
        assert "Another program uses that port" in chip.diagnostics()["error"]
    eventually(lambda: chip.diagnostics()["error"] is None)
    chip.send(packet([50, 0, 0]))
    assert chip.codes(8, 9) == approx([50, 0])
    assert sum("choose another ddp_port" in line for line in caplog.messages) == 1


def test_the_lights_work_while_the_address_is_not_up(streamed, caplog):
    chip = streamed(ddp_listen="192.0.2.1")  # Kept for documentation, so no machine has it.
    chip.follow("ring", color="blue")
    assert chip.codes(9) == approx([255])
    assert "does not have that address, or not yet; check ddp_listen" in caplog.text


def test_a_flood_holds_up_no_command_and_leaves_no_backlog(socket_enabled):
    port, done = free_udp_port(), threading.Event()
    keys = {"lights": LIGHTS, "transition": 0, "ddp_port": port, "ddp_listen": "127.0.0.1"}

    def flood():
        with udp_socket() as sender:
            for count in range(2_000_000):
                sender.sendto(packet([100 + count % 100] * 6), ("127.0.0.1", port))
                if done.is_set():
                    return

    with is31fl.open_chip(CHIP, "sim", **keys) as chip, udp_socket() as sender:
        chip.lights["Ring"].turn_on(effect="Stream")
        thread = threading.Thread(target=flood)
        thread.start()
        eventually(lambda: chip.simulated_currents()[6] < FULL[CHIP] - 1)
        for level in range(100, 120):
            chip.lights["Dot"].turn_on(brightness=level)
            assert chip.simulated_currents()[:1] == approx(milliamps(CHIP, level))
        assert thread.is_alive()
        done.set()
        thread.join()

        def shows_the_newest():
            sender.sendto(packet([50] * 6), ("127.0.0.1", port))
            return chip.simulated_currents()[6] == approx(50 * STEP)

        eventually(shows_the_newest)


def test_nothing_listens_unless_asked_and_the_port_is_given_back(socket_enabled, rig, monkeypatch):
    keys = {"ddp_port": free_udp_port(), "ddp_listen": "127.0.0.1"}
    with (
        is31fl.open_chip(CHIP, "sim", **keys),
        pytest.raises(BusError, match=f"port {keys['ddp_port']} of .* choose another ddp_port"),
    ):
        is31fl.open_chip(CHIP, "sim", **keys)
    is31fl.open_chip(CHIP, "sim", **keys).close()
    monkeypatch.delattr(socket, "socket")
    assert "Stream" not in rig(CHIP).specs[0].lights[0].effects


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ddp_port": 70000}, "from 1 to 65535"),
        ({"ddp_port": 4049, "ddp_listen": "pi.local"}, "not an IP address; give one of this"),
        ({"ddp_port": 4049, "ddp_from": "10.0.0"}, "or a network such as"),
        ({"ddp_port": 4049, "ddp_from": []}, "list at least one sender"),
        ({"ddp_from": "127.0.0.1"}, "does nothing without ddp_port"),
        ({"ddp_port": 4048}, "'Chip 0' listens on port 4048 of 127.0.0.1; to share that port"),
        ({"ddp_port": 4049, "ddp_start": 0}, "ddp_start: .*from 1 to 4294967296"),
        ({"ddp_port": 4049, "ddp_format": "grb"}, "not one of: auto; rgb; rgbw; raw"),
        ({"ddp_port": 4049, "ddp_idle": "dark"}, "not one of: color; off; hold"),
        ({"ddp_port": 4049, "ddp_timeout": 0}, "ddp_timeout: "),
        ({"ddp_idle": "hold"}, "does nothing without ddp_port"),
    ],
)
def test_a_mistake_in_the_keys(rig, keys, message):
    first = {"model": "3207", "ddp_port": 4048, "ddp_listen": "127.0.0.1"}
    with pytest.raises(ConfigError, match=message):
        rig(chips=[first, {"model": CHIP, **keys}], start=False)

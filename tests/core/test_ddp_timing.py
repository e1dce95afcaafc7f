"""Whose pushes count and for how long, when a miss is told, and how a port is read."""

import errno
import socket
import threading
from unittest.mock import Mock

import pytest
from pytest import approx

from is31fl.engine import stream
from tests.support.ddp import free_udp_port, packet, udp_socket
from tests.support.mosquitto import eventually
from tests.support.streamed import CHIP, LIGHTS, STEP, streamed_fixture  # noqa: F401 - a fixture.
from tests.support.waits import record_waits

NO_PUSH = 0x40


@pytest.fixture
def ring(streamed):
    def make(**keys):
        chip = streamed(**keys)
        chip.follow("ring")
        return chip

    return make


def red(level, **keys):
    return packet([level, 0, 0], **keys)


def test_another_senders_push_does_not_end_a_frame(ring):
    chip = ring()
    chip.send(red(20), red(30, flags=NO_PUSH))
    own = chip.sender
    with udp_socket("127.0.0.2") as chip.sender:
        chip.send(packet([]))
    assert chip.codes(8) == approx([20])
    chip.sender = own
    chip.send(packet([]))
    assert chip.codes(8) == approx([30])


@pytest.mark.parametrize(("gap", "shown"), [(0.1, [20, 0]), (0.3, [30, 40])])
def test_the_parts_of_a_frame_wait_a_quarter_of_a_second_for_their_push(ring, gap, shown):
    chip = ring()
    chip.send(red(20), red(30, flags=NO_PUSH))
    chip.rig.run(gap)
    chip.send(red(40, offset=3, flags=NO_PUSH))
    assert chip.codes(8, 11) == approx(shown)
    chip.send(packet([]))  # A port closes sooner if nothing waits.


@pytest.mark.parametrize(("gap", "shown"), [(2, 20), (3, 30)])
def test_after_a_silence_a_sender_may_be_one_that_does_not_push(ring, gap, shown):
    chip = ring(ddp_timeout=60)
    chip.send(red(20))
    chip.rig.run(gap)
    chip.send(red(30, flags=NO_PUSH))
    assert chip.codes(8) == approx([shown])
    chip.send(packet([]))  # A port closes sooner if nothing waits.


@pytest.mark.parametrize(("gap", "kept"), [(0.5, 20), (2, 0)])
def test_a_new_stream_keeps_no_pixel_of_one_that_timed_out(ring, gap, kept):
    chip = ring(ddp_timeout=1)
    chip.send(red(20))
    chip.rig.run(gap)
    chip.send(red(30, offset=3))
    assert chip.codes(8, 11) == approx([kept, 30])


def test_a_push_with_no_data_may_have_any_type(ring):
    chip = ring()
    chip.send(red(20), red(30, flags=NO_PUSH), packet([], kind=0x0C))
    assert (chip.codes(8), chip.diagnostics()["dropped"]) == (approx([30]), {})


def test_a_push_with_no_data_is_no_miss(ring):
    chip = ring()
    chip.send(packet([]), packet([]))
    assert chip.diagnostics() == {"error": None, "frames": 0, "dropped": {}}


def test_packets_before_a_chips_own_are_no_miss_and_a_frame_without_it_is_one(ring):
    chip = ring(ddp_start=7, ddp_timeout=60)
    for _ in range(2):
        chip.send(red(9, flags=NO_PUSH), red(9, offset=3, flags=NO_PUSH), red(20, offset=6))
        chip.rig.run(3)
    assert (chip.codes(8), chip.diagnostics()["dropped"]) == (approx([20]), {})
    for count in (1, 2):
        chip.send(red(9, flags=NO_PUSH), red(9, offset=3))
        dropped = chip.diagnostics()["dropped"]["elsewhere"]
        assert dropped["packets"] == count
        assert (
            "offset 0, which is channel 1, but this chip reads channels 7 to 18" in dropped["why"]
        )


def test_what_no_chip_of_a_port_reads_is_a_warning_for_each(ring, caplog):
    ring(chips=[{}, {"ddp_start": 13}]).send(red(9, offset=300))
    assert [record.levelname for record in caplog.records] == ["WARNING"] * 2


@pytest.mark.parametrize(("later", "levels"), [(9, ["INFO"] * 2), (11, ["WARNING"] * 2)])
def test_what_may_be_for_a_chip_that_left_is_harmless_for_ten_seconds(ring, caplog, later, levels):
    chip = ring(chips=[{"ddp_from": "127.0.0.1"}, {"ddp_start": 301}])
    chip.rig.controller.remove(chip.rig.devices[1])
    chip.rig.run(later)
    chip.send(red(9, offset=300), red(9, offset=300))
    with udp_socket("127.0.0.2") as chip.sender:
        chip.send(red(9))
    assert [record.levelname for record in caplog.records] == levels


def test_a_frame_that_waited_in_vain_for_no_light_is_put_down_to_its_sender(streamed, monkeypatch):
    monkeypatch.setattr(stream, "PUSH_PATIENCE", 0.005)
    chip = streamed()
    chip.send(red(20), red(30, flags=NO_PUSH))
    chip.rig.run(0.3)
    eventually(lambda: chip.diagnostics()["dropped"]["unfollowed"]["packets"] == 2)
    assert chip.diagnostics()["dropped"]["unfollowed"]["sender"] == "127.0.0.1"


def test_a_flood_is_read_in_batches(ring, monkeypatch):
    monkeypatch.setattr(stream, "BATCH", 3)
    monkeypatch.setattr(stream, "BATCH_TIME", 100)
    pauses = record_waits(monkeypatch, stream)
    chip = ring()
    chip.send(red(10))
    chip.rig.run(100)
    for level in range(20, 80, 10):
        chip.sender.sendto(red(level), ("127.0.0.1", chip.port))
    eventually(lambda: len(pauses) >= 2)
    # The first batch took its time by itself. The second came at once, so the last packet waits.
    assert [max(pause, 0) for pause in pauses] == approx([0, 100])
    assert chip.diagnostics()["frames"] == 6


@pytest.mark.parametrize(("host", "allowed"), [("::1", "::1"), ("::ffff:127.0.0.1", "127.0.0.1")])
def test_a_port_of_ipv6_hears_its_allowed_senders(socket_enabled, rig, host, allowed):
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as free:
            free.bind((host, 0))
            port = free.getsockname()[1]
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    rig = rig(CHIP, lights=LIGHTS, ddp_port=port, ddp_listen=host, ddp_from=allowed)
    rig.send("ring", effect="Stream")
    assert rig.controller.diagnostics(rig.device)["stream"]["error"] is None
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
        sender.sendto(red(20), (host, port))
    eventually(lambda: rig.controller.diagnostics(rig.device)["stream"]["frames"])
    rig.run(0.02)
    assert rig.out(8) == approx(20 * STEP)


def test_a_stop_ends_the_ports_thread_and_frees_the_port(ring):
    chip = ring()
    chip.send(red(20))
    chip.rig.stop()
    assert f"is31fl DDP {chip.port}" not in [thread.name for thread in threading.enumerate()]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as heir:
        heir.bind(("127.0.0.1", chip.port))


@pytest.mark.parametrize(
    ("number", "cure"),
    [(errno.EACCES, "Ports below 1024 need root"), (errno.EINVAL, "Check ddp_port and ddp_listen")],
)
@pytest.mark.parametrize("fails", ["socket", "bind"])
def test_a_port_that_cannot_be_opened_is_explained_and_no_socket_is_left(
    socket_enabled, rig, monkeypatch, fails, number, cure
):
    port, make = free_udp_port(), Mock()
    (make if fails == "socket" else make.return_value.bind).side_effect = OSError(number, "No")
    with monkeypatch.context() as patch:
        patch.setattr(socket, "socket", make)
        rig = rig(CHIP, ddp_port=port, ddp_listen="127.0.0.1")
        assert cure in rig.controller.diagnostics(rig.device)["stream"]["error"]
        rig.stop()
    assert make.return_value.close.called == (fails == "bind")

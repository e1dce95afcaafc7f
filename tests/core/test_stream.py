"""Live streams over DDP, on loopback. The chips keep the simulated clock."""

import random
import socket
import threading

import numpy
import pytest
from pytest import approx

import is31fl
from is31fl import BusError, CommandError, ConfigError
from is31fl.device.ddp import Assembler
from tests.support.datasheets import FULL, PEAK, milliamps
from tests.support.ddp import free_udp_port, ledfx_sender, packet, udp_socket
from tests.support.mosquitto import eventually

CHIP = "IS31FL3236A"
STEP = PEAK[CHIP] / 256
LIGHTS = [
    {"name": "Ring", "type": "rgb", "channels": "7-12", "order": "grb"},
    {"name": "Dot", "channels": 1},
    {"name": "Four", "type": "rgbw", "channels": "2-5"},
]


class Streamed:
    """A chip that listens, and a sender."""

    def __init__(self, rig, sender, **keys):
        self.port, self.sender = free_udp_port(), sender
        self.rig = rig(
            CHIP,
            **{
                "lights": LIGHTS,
                "ddp_port": self.port,
                "ddp_listen": "127.0.0.1",
                "poll_interval": 86400,
            }
            | keys,
        )

    @property
    def counters(self):
        return self.rig.controller.diagnostics(self.rig.device)["stream"]

    def follow(self, *lights, **command):
        for light in lights:
            self.rig.send(light, effect="Stream", **command)

    def send(self, *packets, shown=True):
        """Send packets, and wait until they have been counted, and shown if a light follows."""
        counted = sum(self.counters.values())
        for each in packets:
            self.sender.sendto(each, ("127.0.0.1", self.port))
        eventually(lambda: sum(self.counters.values()) > counted)
        if shown:
            eventually(lambda: self.rig.device.asked <= self.rig.now)
        self.rig.run(0.011)

    def codes(self, *outputs):
        return [self.rig.out(output) / STEP for output in outputs]


@pytest.fixture
def streamed(socket_enabled, rig):
    with udp_socket() as sender:
        yield lambda **keys: Streamed(rig, sender, **keys)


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
    chip.send(packet([255] * 12), shown=False)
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
    chip.send(packet([0, 0, 255] * 2), shown=False)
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
    ("bad", "cause"),
    [
        (b"", "short"),
        (packet([255] * 3)[:9], "short"),
        (packet([255] * 3, length=6), "short"),
        (packet([255] * 3, flags=0x51), "short"),
        (packet([255] * 6, length=3), "oversized"),
        (packet([255] * 9000), "oversized"),
        (b"GET / HTTP/1.1\r\n\r\n", "foreign"),
        *((packet([255] * 3, flags=flags), "foreign") for flags in (0x81, 0x43, 0x45, 0x49)),
        *((packet([255] * 3, destination=to), "foreign") for to in (2, 246, 250, 251)),
        (packet([255] * 3, kind=0x0C), "foreign"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_packet_is_dropped_and_counted(streamed, bad, cause):
    chip = streamed()
    chip.follow("ring", color="blue")
    chip.send(bad, shown=False)
    assert {key for key, count in chip.counters.items() if count} == {cause}
    assert chip.rig.out(7, 8, 9) == approx((0, 0, FULL[CHIP]))


def test_drops_are_logged_ever_more_seldom(streamed, caplog):
    chip = streamed()
    for _ in range(30):
        chip.send(b"?", shown=False)
    assert [line.split(": ")[1] for line in caplog.messages] == ["1 short", "10 short"]


def test_only_the_allowed_senders_are_heard(streamed):
    chip = streamed(ddp_from=["127.0.0.2", "127.0.1.0/24"])
    chip.follow("ring")
    chip.send(packet([50, 0, 0]), shown=False)
    assert (chip.counters["foreign"], chip.codes(8)) == (1, approx([255]))
    with udp_socket("127.0.1.9") as chip.sender:
        chip.send(packet([50, 0, 0]))
    assert chip.codes(8) == approx([50])


def test_the_parser_takes_any_bytes():
    dice, assembler, shown = random.Random(4048), Assembler(5), 0
    for count in range(20_000):
        good = bytearray(
            packet(
                dice.randbytes(dice.choice([0, 3, 15, 20, 1440])), kind=dice.choice([0x0B, 0x1B])
            )
        )
        for _ in range(dice.randrange(3)):
            good[dice.randrange(10)] = dice.choice([0, 1, 0x40, 0x51, 0xFF, dice.randrange(256)])
        mangled = dice.choice(
            [good, good, good[: dice.randrange(14)], dice.randbytes(dice.randrange(30))]
        )
        if frame := assembler.take(bytes(mangled), count / 100):
            shown += 1
            assert len(frame.data) == 5 * frame.width
    assert shown == assembler.counters["frames"]
    assert min(assembler.counters.values()) > 100


@pytest.mark.parametrize("sent_pixels", [12, 1000])
def test_sixty_frames_a_second_from_ledfx_are_sixty_latches(streamed, sent_pixels):
    chip = streamed(lights=[{"name": "Ring", "type": "rgb", "channels": "1-36"}], speed=400_000)
    chip.follow("ring")
    send_out, rig = ledfx_sender(), chip.rig
    # Its first frame shows packet by packet, as it has not pushed yet.
    chip.send(packet([]), packet([0, 0, 0]))
    latches, start = rig.chip.latches, rig.now + 0.01
    for count in range(60):
        rig.run(start + count / 60 - rig.now)
        pixels = numpy.full((sent_pixels, 3), (250 - count, 60 + count, 0))
        send_out(chip.sender, "127.0.0.1", chip.port, pixels, count, 1)
        eventually(lambda: rig.device.asked <= rig.now)
        rig.run(0.005)
        assert chip.codes(1, 2, 3, 34, 35) == approx(
            [250 - count, 60 + count, 0, 250 - count, 60 + count]
        )
    assert rig.chip.latches - latches == 60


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
        ({"ddp_port": 4048}, "'Chip 0' listens on 4048; choose another port"),
    ],
)
def test_a_mistake_in_the_keys(rig, keys, message):
    first = {"model": "3207", "ddp_port": 4048, "ddp_listen": "127.0.0.1"}
    with pytest.raises(ConfigError, match=message):
        rig(chips=[first, {"model": CHIP, **keys}], start=False)

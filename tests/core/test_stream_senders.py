"""The packets of each sender that the manual names, and what an owner is told of a drop.

LedFx's own code sends its packets. The others are rebuilt from each sender's source.
"""

import random

import numpy
import pytest
from pytest import approx

from is31fl.config import read_chip
from is31fl.device.ddp import Assembler, read_packet
from is31fl.device.ddp_drops import Cause, DropError
from tests.support.ddp import frame_packets, ledfx_sender, packet, udp_socket
from tests.support.mosquitto import eventually
from tests.support.streamed import CHIP, LIGHTS, streamed_fixture  # noqa: F401 - a fixture.

RGB = [90, 0, 0, 0, 0, 70, 50, 50, 50, 40, 0, 0]
RGBW = [90, 0, 0, 0, 0, 0, 70, 0, 0, 0, 0, 50, 40, 0, 0, 0]
OUTPUTS, SHOWN = (8, 12, 1, 2), approx([90, 70, 50, 40])
XLIGHTS_SYNC = packet([], kind=0x80)


@pytest.fixture
def following(streamed):
    def make(**keys):
        chip = streamed(**keys)
        chip.follow("ring", "dot", "four")
        return chip

    return make


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        pytest.param(0x8B, RGB, id="Hyperion 2.2"),
        pytest.param(0x9B, RGBW, id="Hyperion 2.2, RGBW"),
        pytest.param(0x01, RGB, id="older Hyperion, xLights and FPP"),
        pytest.param(0x0B, RGB, id="WLED"),
        pytest.param(0x1B, RGBW, id="WLED, RGBW"),
        pytest.param(0x0A, RGB, id="older WLED"),
        pytest.param(0x1A, RGBW, id="older WLED, RGBW"),
        pytest.param(0x00, RGB, id="xLights and FPP"),
    ],
)
@pytest.mark.parametrize("further", [0, 3000], ids=["one packet", "a long strip"])
def test_each_senders_frames_show(following, caplog, kind, data, further):
    chip = following()
    for _ in range(3):
        chip.send(*frame_packets([*data, *[255] * further], kind=kind))
        assert chip.codes(*OUTPUTS) == SHOWN
    assert caplog.messages == []
    assert chip.diagnostics() == {"error": None, "frames": 3, "dropped": {}}


@pytest.mark.parametrize("push", [True, False], ids=["pushed", "frame sync"])
def test_absolute_channels_are_no_frame_and_the_log_names_the_cure(following, caplog, push):
    chip = following(ddp_timeout="1 h")
    chip.send(packet(RGB))
    chip.rig.run(3)
    for _ in range(2 - push):
        chip.send(*frame_packets([0] * 2400, kind=0, first=300, size=1410, push=push))
    assert chip.codes(*OUTPUTS) == SHOWN
    (line,) = caplog.messages
    assert "from 127.0.0.1: their data begins at offset 300, which is channel 301" in line
    assert "reads channels 1 to 12. Set ddp_start" in line


@pytest.mark.parametrize("first", [300, 1405, 70000])
@pytest.mark.parametrize("one_controller", [True, False])
def test_two_chips_take_their_parts_of_a_show(following, caplog, first, one_controller):
    chip = following(chips=[{"ddp_start": first + 1}, {"ddp_start": first + 13}])
    for level in (30, 60, 200):
        second = [level, *RGB[1:]]
        frames = [(RGB, first), (second, first + 12)]
        if one_controller:
            frames = [([0] * (first % 1410) + RGB + second, first - first % 1410)]
        for data, start in frames:
            chip.send(*frame_packets(data, kind=0, first=start, size=1410))
        assert chip.codes(*OUTPUTS) == SHOWN
        assert chip.codes(*OUTPUTS, index=1) == approx([level, 70, 50, 40])
    assert caplog.messages == []


def test_a_chip_that_gets_nothing_of_a_shared_port_says_so(following, caplog):
    chip = following(chips=[{}, {"ddp_start": 301}])
    chip.send(packet(RGB), packet(RGB))
    assert [(r.levelname, r.getMessage()[:8]) for r in caplog.records] == [("INFO", "'Chip 1'")]
    assert (chip.diagnostics()["dropped"], list(chip.diagnostics(1)["dropped"])) == (
        {},
        ["other_chips_channels"],
    )


@pytest.mark.parametrize(
    ("name", "data", "kind"), [("RGBW", RGBW, 0), ("rgb", RGB, 0x1B), ("rgb", RGB, 0x0C)]
)
def test_the_format_overrules_the_type(following, name, data, kind):
    chip = following(ddp_format=name)
    chip.send(packet(data, kind=kind))
    assert chip.codes(*OUTPUTS) == SHOWN


def test_frame_sync_shows_each_frame_at_its_push(following):
    chip = following()
    chip.send(packet([20, 0, 0], kind=0), XLIGHTS_SYNC)
    for level in (30, 40):
        chip.send(packet([level, 0, 0], kind=0, flags=0x40))
        assert chip.codes(8) == approx([level - 10])
        chip.send(XLIGHTS_SYNC)
        assert chip.codes(8) == approx([level])


@pytest.mark.parametrize("gap", [0.025, 1.1])
def test_each_packet_shows_once_the_pushes_stop_coming(following, gap):
    chip = following()
    chip.send(packet([20, 0, 0], kind=0))
    for level in (30, 40, 50, 60):
        chip.rig.run(gap)
        chip.send(packet([level, 0, 0], kind=0, flags=0x40))
        assert chip.codes(8) == approx([20 if level == 30 else level])


def test_a_last_frame_whose_push_never_comes_is_shown(following):
    chip = following()
    chip.send(packet([20, 0, 0]), packet([30, 0, 0], flags=0x40))
    chip.rig.run(0.3)
    eventually(lambda: chip.diagnostics()["frames"] == 2)
    chip.rig.run(0.011)
    assert chip.codes(8) == approx([30])


def test_only_its_own_senders_pushes_make_a_chip_wait(following):
    chip = following(chips=[{}, {"ddp_start": 301}])
    chip.send(packet(RGB))
    with udp_socket("127.0.0.2") as chip.sender:
        chip.send(packet(RGB, offset=300, flags=0x40))
    assert chip.codes(*OUTPUTS, index=1) == SHOWN


def test_pushes_alone_do_not_keep_a_stream_alive(following):
    chip = following()
    chip.send(packet([20, 0, 0]))
    for _ in range(3):
        chip.rig.run(1)
        chip.send(XLIGHTS_SYNC)
    assert chip.codes(8) == approx([255])


@pytest.mark.parametrize("sent_pixels", [12, 1000])
def test_sixty_frames_a_second_from_ledfx_are_sixty_latches(streamed, sent_pixels):
    chip = streamed(lights=[{"name": "Ring", "type": "rgb", "channels": "1-36"}], speed=400_000)
    chip.follow("ring")
    send_out, rig = ledfx_sender(), chip.rig
    chip.send(packet([0, 0, 0]))  # A first frame shows packet by packet, until it has pushed.
    latches, start = rig.chip.latches, rig.now + 0.01
    for count in range(60):
        rig.run(start + count / 60 - rig.now)
        pixels = numpy.full((sent_pixels, 3), (250 - count, 60 + count, 0))
        send_out(chip.sender, "127.0.0.1", chip.port, pixels, count, 1)
        eventually(lambda: rig.device.waiting_since <= rig.now)
        rig.run(0.005)
        assert chip.codes(1, 2, 3, 34, 35) == approx(
            [250 - count, 60 + count, 0, 250 - count, 60 + count]
        )
    assert rig.chip.latches - latches == 60


@pytest.mark.parametrize(
    ("bad", "cause", "cure"),
    [
        (b"", "short", "set to DDP"),
        (packet([255] * 3)[:9], "short", "set to DDP"),
        (packet([255] * 3, length=6), "short", "set to DDP"),
        (packet([255] * 3, flags=0x51), "short", "set to DDP"),
        (packet([255] * 6, length=3), "oversized", "at most 1440 channels"),
        (packet([255] * 9000), "oversized", "at most 1440 channels"),
        (b"\x02\x02" + bytes(12), "not_ddp", "Choose DDP"),
        (packet([255] * 3, flags=0x81), "not_ddp", "Choose DDP"),
        *((packet([255] * 3, flags=flags), "query", "by hand") for flags in (0x43, 0x45, 0x49)),
        *((packet([255] * 3, destination=n), "destination", f"destination {n}.") for n in (2, 251)),
        (packet([255] * 3, kind=0x0C), "type", "0Ch is not 8-bit RGB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_drop_is_explained_in_the_log_and_the_diagnostics(streamed, caplog, bad, cause, cure):
    chip = streamed()
    chip.follow("ring", color="blue")
    chip.send(bad, bad)
    assert chip.codes(7, 8, 9) == approx([0, 0, 255])
    ((name, dropped),) = chip.diagnostics()["dropped"].items()
    assert (name, dropped["packets"], dropped["sender"]) == (cause, 2, "127.0.0.1")
    assert cure in dropped["why"]
    assert caplog.messages == [f"'Chip 0' drops DDP packets from 127.0.0.1: {dropped['why']}"]


def test_a_stream_that_no_light_follows_is_explained_with_no_warning(streamed, caplog):
    chip = streamed()
    chip.send(packet(RGB))
    assert "no light has the effect Stream" in chip.diagnostics()["dropped"]["unfollowed"]["why"]
    assert [record.levelname for record in caplog.records] == ["INFO"]


@pytest.mark.parametrize(("varies", "lines"), [(False, 2), (True, 61)])
def test_a_cause_is_logged_hourly_or_at_most_once_a_minute(following, caplog, varies, lines):
    chip = following()
    for count in range(122):
        chip.send(packet(RGB, offset=300 + count * varies))
        chip.rig.run(30)
    assert len(caplog.messages) == lines


@pytest.mark.parametrize("seed", range(8))
def test_the_parser_takes_any_bytes(seed):
    dice, causes, shown = random.Random(seed), set(), 0
    name = ("auto", "rgb", "rgbw", "raw")[seed % 4]
    stream = {"ddp_port": 4048, "ddp_format": name, "ddp_start": (1, 9)[seed // 4]}
    spec = read_chip({"name": "A", "model": CHIP, "bus": "sim", "lights": LIGHTS, **stream})
    assembler = Assembler(spec, spec.stream)
    for count in range(5000):
        data = dice.randbytes(dice.choice([0, 3, 15, 20, 1440]))
        good = bytearray(packet(data, kind=dice.choice([0x0B, 0x9B]), offset=dice.randrange(30)))
        for _ in range(dice.randrange(3)):
            good[dice.randrange(10)] = dice.choice([0, 1, 0x40, 0x51, 0xFF, dice.randrange(256)])
        mangled = dice.choice([good, good, good[: dice.randrange(14)], dice.randbytes(30)])
        try:
            frame = assembler.take(read_packet(bytes(mangled)), "a", count / 10)
        except DropError as drop:
            causes.add(drop.cause)
        else:
            shown += frame is not None
            assert frame is None or len(frame.data) == {3: 12, 4: 16, 0: 11}[frame.width]
    assert shown > 300
    assert causes >= {Cause.SHORT, Cause.OVERSIZED, Cause.NOT_DDP, Cause.QUERY, Cause.DESTINATION}


@pytest.mark.parametrize("seed", range(4))
def test_however_a_show_is_cut_into_packets_a_chip_gets_its_own_bytes(seed):
    dice = random.Random(seed)
    for _ in range(100):
        first, start = dice.randrange(3000), dice.randrange(200)
        stream = {"ddp_port": 4048, "ddp_start": first + start + 1}
        spec = read_chip({"name": "A", "model": CHIP, "bus": "sim", "lights": LIGHTS, **stream})
        assembler, size = Assembler(spec, spec.stream), dice.choice([1, 5, 12, 100, 1440])
        for count in range(3):
            show = dice.randbytes(start + 12 + dice.randrange(50))
            packets = map(read_packet, frame_packets(show, kind=0, first=first, size=size))
            frames = [f for p in packets if (f := assembler.take(p, "a", count / 40))]
            assert frames[-1].data == show[start : start + 12]
            assert len(frames) == 1 or count == 0

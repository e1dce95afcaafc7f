"""How the bytes of a stream's frame become light, for each type of light and each format."""

import pytest
from pytest import approx

from tests.support.ddp import packet
from tests.support.streamed import streamed_fixture  # noqa: F401 - a fixture.

OUTPUTS = {"mono": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}


def following(streamed, kind, **keys):
    """A chip with one light of two pixels, which follows the stream."""
    lights = [{"name": "Pair", "type": kind, "channels": f"1-{2 * OUTPUTS[kind]}"}]
    chip = streamed(lights=lights, transition=0, **keys)
    chip.follow("pair")
    return chip


@pytest.mark.parametrize(
    ("kind", "form", "data", "codes"),
    [
        ("mono", "rgb", [20, 200, 90], [200]),
        ("mono", "rgbw", [20, 100, 90, 200], [200]),
        ("mono", "raw", [200], [200]),
        ("cct", "rgb", [20, 200, 90], [100, 100]),
        ("cct", "raw", [200, 90], [200, 90]),
        ("rgb", "rgb", [200, 90, 40], [200, 90, 40]),
        ("rgb", "rgbw", [200, 90, 0, 100], [255, 190, 100]),
        ("rgb", "raw", [200, 90, 40], [200, 90, 40]),
        ("rgbw", "rgb", [200, 90, 40], [200, 90, 40, 0]),
        ("rgbw", "rgbw", [200, 90, 40, 100], [200, 90, 40, 100]),
        ("rgbww", "rgb", [200, 90, 40], [200, 90, 40, 0, 0]),
        ("rgbww", "rgbw", [200, 90, 40, 100], [200, 90, 40, 100, 100]),
        ("rgbww", "raw", [200, 90, 40, 100, 60], [200, 90, 40, 100, 60]),
    ],
)
def test_a_byte_is_a_share_of_light(streamed, kind, form, data, codes):
    chip = following(streamed, kind, ddp_format=form)
    chip.send(packet([0] * len(data) + data))
    assert chip.codes(*range(1, 2 * len(codes) + 1)) == approx([0] * len(codes) + codes, abs=1)


@pytest.mark.parametrize(
    ("idle", "before", "after"), [("color", 255, 255), ("off", 0, 0), ("hold", 0, 90)]
)
def test_what_shows_before_and_after_a_stream(streamed, idle, before, after):
    chip = following(streamed, "mono", ddp_idle=idle, ddp_timeout=1)
    assert chip.codes(1) == approx([before])
    chip.send(packet([90] * 6))
    chip.rig.run(0.9)
    assert chip.codes(1) == approx([90])
    chip.rig.run(0.2)
    assert chip.codes(1) == approx([after])


@pytest.mark.parametrize(
    ("kind", "form", "leds"), [("rgbw", "rgb", 8), ("cct", "raw", 4), ("cct", "rgb", 2)]
)
def test_under_a_budget_only_a_running_stream_counts_as_full_white(streamed, kind, form, leds):
    keys = {"r_ext": 3300, "max_total_current": 30, "layout": "mono", "ddp_idle": "off"}
    chip = following(streamed, kind, ddp_format=form, **keys)
    chip.rig.send("channel_36", state="ON")
    assert chip.codes(36) == approx([255])
    chip.send(packet([0] * 6))
    assert chip.rig.out(36) == approx(30 / (leds + 1), rel=0.08)

"""Each simulated chip against the figures in its datasheet."""

import pytest

from is31fl.sim import RuleBrokenError, Sim3196A, Sim3207, Sim3216, SimBus, SimChip
from is31fl.sim.bus import MODELS

EXAMPLE = 0b10110101  # Four datasheets work this PWM value out as 181 / 256.


class Bench:
    def __init__(self) -> None:
        self.now = 0.0
        self.bus = SimBus(clock=lambda: self.now, record=True)

    def send(self, *writes: tuple[int, ...]) -> None:
        (address,) = self.bus.chips
        for register, *data in writes:
            self.bus.write(address, register, bytes(data))

    def read(self, register: int, count: int = 1) -> bytes:
        (address,) = self.bus.chips
        return self.bus.read(address, register, count)


def lit(chip: SimChip) -> list[int]:
    return [channel for channel, current in enumerate(chip.currents(), 1) if current]


@pytest.fixture
def bench() -> Bench:
    return Bench()


@pytest.fixture
def fl3207(bench: Bench) -> Sim3207:
    """OUT1 and OUT18 at PWM AAh."""
    chip = bench.bus.attach("IS31FL3207", 0x34)
    assert isinstance(chip, Sim3207)
    bench.send((0x00, 1), (0x6E, 0xFF), (0x4A, *[0xFF] * 18))
    bench.send((0x01, 0xAA, 0x77), (0x23, 0xAA), (0x49, 0))
    return chip


@pytest.fixture
def fl3196a(bench: Bench) -> Sim3196A:
    """OUT1 breathing up to 10 mA with T0 = T1 = T2 = T4 = 0.26 s and T3 = 0.52 s."""
    chip = bench.bus.attach("IS31FL3196A", 0x64)
    assert isinstance(chip, Sim3196A)
    bench.send((0x00, 1), (0x03, 0x10), (0x06, 0x10), (0x07, 128), (0x10, 0))
    bench.send((0x11, 1), (0x1A, 0x90), (0x1D, 1), (0x26, 0))
    return chip


@pytest.fixture
def fl3216(bench: Bench) -> Sim3216:
    """Shut down, with frame n lighting OUT n."""
    chip = bench.bus.attach("IS31FL3216", 0x74, interrupt_pin="GPIO4")
    assert isinstance(chip, Sim3216)
    for frame, first in enumerate((0x20, 0x32, 0x44, 0x56, 0x68, 0x7A, 0x8C, 0x9E)):
        bench.send((first, 0, 1 << frame, *[0xFF] * 16))
    return chip


def test_3236a_divides_23_ma_after_the_latch(bench: Bench) -> None:
    chip = bench.bus.attach("IS31FL3236A", 0x3C)
    bench.send((0x00, 1), (0x01, *[EXAMPLE] * 5), (0x26, 1, 3, 5, 7, 6))
    assert lit(chip) == []
    bench.send((0x25, 0))
    assert chip.peak_currents()[:5] == pytest.approx((23, 11.5, 23 / 3, 23 / 4, 0), abs=0.05)
    assert chip.currents()[0] == pytest.approx(23 * 181 / 256, abs=0.05)
    bench.send((0x4A, 1, 1))
    assert (lit(chip), chip.pwm_frequency) == ([], 22000)
    bench.send((0x4F, 0))
    assert (chip.awake, chip.pwm_frequency) == (False, 3000)


def test_3208a_gives_twelfths_of_38_ma_at_2_kilohms(bench: Bench) -> None:
    chip = bench.bus.attach("IS31FL3208A", 0x6C, r_ext=2000)
    bench.send((0x00, 1), (0x01, *[EXAMPLE] * 5), (0x14, 0x10, 0x11, 0x12, 0x13, 0), (0x13, 0))
    expected = [38 * twelfths / 12 for twelfths in (12, 11, 9, 7, 0)]
    assert chip.peak_currents()[:5] == pytest.approx(expected, abs=0.05)
    assert chip.pwm_frequency == 23000
    bench.send((0x26, 1, 1))
    assert (lit(chip), chip.pwm_frequency) == ([], 3450)


def test_3218_has_six_enable_bits_a_register(bench: Bench) -> None:
    chip = bench.bus.attach("SN3218", 0x54)
    bench.send((0x00, 1), (0x01, *[0xFF] * 18, 0x01, 0x01, 0x20), (0x16, 0xFF))
    assert lit(chip) == [1, 7, 18]


def test_3207_worked_examples(bench: Bench, fl3207: Sim3207) -> None:
    assert fl3207.currents()[0] == pytest.approx(170 / 256 * 23, abs=0.01)
    assert fl3207.pwm_frequency == 62500
    bench.send((0x00, 0x07), (0x01, 0xFF, 0xFF), (0x49, 0))
    assert fl3207.currents()[0] == pytest.approx(23, abs=0.01)
    assert fl3207.pwm_frequency == pytest.approx(244, abs=0.5)
    assert bench.read(0x00, 3) == b"\x07\xff\xff"


def test_3207_dc_mode_ignores_pwm_and_scaling_tears(bench: Bench, fl3207: Sim3207) -> None:
    bench.send((0x78, 0x40))
    assert lit(fl3207) == [1, 13, 14, 15, 16, 17, 18]
    fl3207.history.clear()
    bench.send((0x56, *[0] * 6))
    assert len(fl3207.history) == 6


def test_3207_detection_is_right_for_driven_channels_only(bench: Bench, fl3207: Sim3207) -> None:
    fl3207.open_outputs.update({2, 18})
    assert fl3207.history[-1][1][17] == 0
    fl3207.shorted_outputs = {1}
    bench.send((0x71, 3))
    with pytest.raises(RuleBrokenError, match="two PWM periods"):
        bench.read(0x72)
    bench.now += 32e-6
    assert bench.read(0x72, 3) == b"\xfc\xff\x03"
    bench.send((0x71, 2))
    assert bench.read(0x72, 3) == b"\xfc\xff\x03"
    bench.send((0x71, 0), (0x71, 2))
    bench.now += 32e-6
    assert bench.read(0x72, 3) == b"\xff\xff\x01"
    bench.send((0x4A, 0), (0x4A, 0xFF))
    assert bench.read(0x72) == b"\xfe"


def test_3207_rolls_off_and_then_shuts_down_with_heat(bench: Bench, fl3207: Sim3207) -> None:
    bench.send((0x77, 0b1100_0011))
    fl3207.temperature = 91
    assert fl3207.peak_currents()[0] == pytest.approx(23 * 0.3, abs=0.01)
    assert bench.read(0x77) == bytes([0b1101_0011])
    with pytest.raises(RuleBrokenError, match="T_Flag"):
        bench.read(0x77)
    for celsius, channels in ((160, []), (150, []), (146, [1, 18])):
        fl3207.temperature = celsius
        assert lit(fl3207) == channels


def test_3207_forgives_a_driver_that_missed_a_power_cycle(bench: Bench, fl3207: Sim3207) -> None:
    fl3207.power_cycle()
    bench.send((0x01, 9), (0x49, 0), (0x71, 3))
    assert (fl3207.register(0x01), bench.read(0x72, 3), bench.read(0x77)) == (0, bytes(3), b"\0")
    with pytest.raises(RuleBrokenError, match="SSD = 0"):
        bench.send((0x00, 0), (0x49, 0))


def test_3207_ignores_a_latch_while_sdb_is_low(bench: Bench) -> None:
    chip = bench.bus.attach("IS31FL3207", 0x34, sdb_pin="GPIO17")
    bench.send((0x00, 1), (0x01, 9), (0x49, 0))
    assert (chip.register(0x01), chip.latches) == (0, 0)


@pytest.mark.parametrize(
    ("ramping", "taus", "milliamps", "mark"),
    [
        (0x00, 0.5, 0, True),
        (0x00, 1.5, 5, True),
        (0x00, 2.5, 10, False),
        (0x00, 4.5, 2.5, False),
        (0x00, 5.5, 0, True),
        (0x00, 6.5, 5, True),
        (0x10, 99, 10, False),
        (0x11, 4.5, 2.5, False),
        (0x11, 6.5, 0, True),
    ],
)
def test_3196a_breathes(
    bench: Bench, fl3196a: Sim3196A, ramping: int, taus: float, milliamps: float, mark: bool
) -> None:
    bench.send((0x05, ramping))
    bench.now = taus * 0.26
    assert fl3196a.currents()[0] == pytest.approx(milliamps)
    assert fl3196a.breathing_mark is mark


def test_3196a_longest_times(bench: Bench, fl3196a: Sim3196A) -> None:
    bench.send((0x11, 0x3F), (0x1A, 0x74), (0x26, 0))
    for bench.now, milliamps in ((31.2, 0), (31.2 + 2.08, 5), (31.2 + 4.16 + 16.64 + 2.08, 5)):
        assert fl3196a.currents()[0] == pytest.approx(milliamps, abs=1e-6)


def test_3196a_needs_26h_after_a_shutdown(bench: Bench, fl3196a: Sim3196A) -> None:
    bench.now = 0.65
    bench.send((0x00, 1), (0x03, 0x10), (0x10, 0))
    assert (lit(fl3196a), fl3196a.restarts) == ([1], 1)
    bench.send((0x00, 0), (0x26, 0), (0x00, 1))
    bench.now += 0.65
    assert lit(fl3196a) == []
    bench.send((0x26, 0))
    bench.now += 0.65
    assert (lit(fl3196a), fl3196a.restarts) == ([1], 2)


def test_3196a_current_and_audio_gain(bench: Bench, fl3196a: Sim3196A) -> None:
    bench.send((0x01, 0x10), (0x04, 0x42), (0x0A, EXAMPLE), (0x10, 0), (0x03, 0x04))
    full = 40 * 181 / 256
    fl3196a.audio_level = 0.25
    assert fl3196a.currents() == pytest.approx((0, 0, 0, full / 4, 0, 0))
    bench.send((0x03, 0x06))
    assert fl3196a.currents()[3] == pytest.approx(full / 2, rel=0.01)
    fl3196a.audio_level = 1
    assert fl3196a.currents()[3] == pytest.approx(full)


def test_3196a_follower_has_no_breathing_mark(bench: Bench, fl3196a: Sim3196A) -> None:
    with pytest.raises(RuleBrokenError, match="follower"):
        bench.send((0x04, 0x80))


def test_3216_counts_pwm_registers_down_from_out16(bench: Bench, fl3216: Sim3216) -> None:
    bench.send((0x00, 0), (0x10, EXAMPLE), (0x1F, 1), (0xB0, 0x5A))
    assert lit(fl3216) == [1, 16]
    assert fl3216.currents()[15] == pytest.approx(20 * 181 / 256)
    bench.send((0x02, 0xFE))
    assert lit(fl3216) == [16]
    bench.send((0x04, 0x80))
    assert lit(fl3216) == []


def test_3216_plays_from_the_fourth_frame_round_to_the_first(bench: Bench, fl3216: Sim3216) -> None:
    shown = []
    for _ in range(7):
        bench.send((0xB6, 0x20, 0x60), (0x00, 0x20))
        shown += lit(fl3216)
        bench.now += 0.064
    assert (shown, fl3216.restarts) == ([4, 5, 6, 7, 8, 1, 2], 1)
    bench.send((0xB6, 0xE0))
    assert (lit(fl3216), fl3216.restarts) == ([3], 1)
    bench.send((0xB7, 0))
    assert (lit(fl3216), fl3216.restarts) == ([1], 2)


def test_3216_audio_picks_a_frame(bench: Bench, fl3216: Sim3216) -> None:
    bench.send((0x09, 180), (0x00, 0x40))
    assert lit(fl3216) == [8]
    fl3216.audio_level = 0
    assert lit(fl3216) == [1]


def test_3216_output_glitches_if_enabled_before_it_is_set(bench: Bench, fl3216: Sim3216) -> None:
    bench.send((0x04, 0x01, 0x00, 0x00), (0x05, 0x01))
    assert fl3216.gpio_history == [(0, 9, True), (0, 9, False), (0, 9, None)]


def test_3216_holds_intb_low_until_08h_is_read(bench: Bench, fl3216: Sim3216) -> None:
    falls = []
    watch = bench.bus.pins.watch("GPIO4", lambda: falls.append(True))
    bench.send((0x04, 0x03, 0x03, 0x00, 0x02))
    fl3216.set_input(10, False)
    assert falls == []
    fl3216.set_input(9, False)
    fl3216.set_input(9, True)
    assert (falls, bench.bus.pins.level("GPIO4")) == ([True], False)
    assert bench.read(0x08) == b"\x01"
    assert bench.bus.pins.level("GPIO4")
    watch.close()
    fl3216.set_input(9, False)
    assert falls == [True]


LIGHT_3207 = [(0x00, 1), (0x6E, 0xFF), (0x4A, 2, 0xFF, 0), (0x01, 64, 0, 8), (0x49, 0)]
TEST_3207 = [*LIGHT_3207, (0x71, 3), 1.0]
BREATHE = [(0x00, 1), (0x03, 0x10), (0x07, 128), (0x10, 0), (0x26, 0), 0.1]
PLAY = [(0x20, 0, 1, *range(1, 17)), (0x00, 0x20)]
SECOND_FRAME = [*PLAY, 0.04]


@pytest.mark.parametrize(
    ("model", "switch", "value", "script"),
    [
        ("IS31FL3236", "latches_asleep", False, [(0x01, 9), (0x26, 1), (0x25, 0), (0x00, 1)]),
        ("IS31FL3236", "step_error", 0.03, [(0x01, 9), (0x26, 3), (0x25, 0), (0x00, 1)]),
        ("IS31FL3236", "rewrite_blinks", True, [(0x01, 9), (0x26, 1), (0x25, 0), (0, 1), (0, 1)]),
        ("IS31FL3236", "only_frequency", 22e3, []),
        ("SN3218", "enables_are_latched", False, [(0x00, 1), (0x01, 9), (0x16, 0), (0x13, 1)]),
        ("SN3218", "any_value_latches", False, [(0x00, 1), (0x01, 9), (0x13, 1), (0x16, 0xFF)]),
        ("IS31FL3207", "scaling_is_latched", True, [*LIGHT_3207, (0x4B, 9)]),
        ("IS31FL3207", "reads_latched", True, [(0x01, 9), 0x01]),
        ("IS31FL3207", "test_periods", 3, [*LIGHT_3207, (0x71, 3), 40e-6, 0x72]),
        ("IS31FL3207", "test_time", 0.008, [*LIGHT_3207, (0x71, 3), 0.005, 0x72]),
        ("IS31FL3207", "result_is_live", True, [*TEST_3207, {"open_outputs": {1}}, 0x72]),
        ("IS31FL3207", "result_outlasts_test", True, [*TEST_3207, (0x71, 0), 0x72]),
        ("IS31FL3207", "dark_result", "clear", [*TEST_3207, 0x72]),
        ("IS31FL3207", "least_pulse", 1e-6, [*TEST_3207, 0x72]),
        ("IS31FL3207", "least_current", 0.01, [*TEST_3207, 0x72]),
        ("IS31FL3207", "least_charge", 1e-7, [*TEST_3207, 0x72]),
        ("IS31FL3207", "detects_in_dc", False, [(0x78, 0x60), *TEST_3207, 0x72]),
        ("IS31FL3207", "flag_works_asleep", False, [{"temperature": 145}, (0x77, 0), 0x77]),
        ("IS31FL3207", "roll_off_span", 20, [*LIGHT_3207, (0x77, 0xC0), {"temperature": 145}]),
        ("IS31FL3196A", "clock_error", 0.2, BREATHE),
        ("IS31FL3196A", "ramp_exponent", 2.2, BREATHE),
        ("IS31FL3196A", "mode_write_restarts", True, [*BREATHE, (0x03, 0x10)]),
        ("IS31FL3196A", "disabled_level", 0, [(0x1A, 5), *BREATHE]),
        ("IS31FL3196A", "follower_has_clock", False, [(0x04, 0x80), *BREATHE]),
        ("IS31FL3196A", "audio_exponent", 0.5, [*BREATHE, (0x03, 0x04), {"audio_level": 0.5}]),
        ("IS31FL3216", "follower_has_clock", False, [(0x03, 0x80), *SECOND_FRAME]),
        ("IS31FL3216", "frame_ram_default", 0xA5, SECOND_FRAME),
        ("IS31FL3216", "frames_are_latched", True, PLAY),
        ("IS31FL3216", "frames_run_from_out1", True, PLAY),
        ("IS31FL3216", "waking_rewinds", False, [*SECOND_FRAME, (0x00, 0xA0), (0x00, 0x20)]),
        ("IS31FL3216", "delay_rewinds", True, [*SECOND_FRAME, (0xB6, 0x20)]),
        ("IS31FL3216", "rewrite_rewinds", True, [*SECOND_FRAME, (0x00, 0x20)]),
        ("IS31FL3216", "other_pins_read", 0xFF, [0x08]),
    ],
)
def test_a_switch_changes_what_a_driver_would_meet(model, switch, value, script):
    def outcome(**switches):
        """Run writes (tuples), reads (registers), waits (seconds) and faults (mappings)."""
        bench, answers = Bench(), []
        chip = bench.bus.attach(model, MODELS[model].addresses[0])
        chip.assume(**switches)
        for step in script:
            if isinstance(step, tuple):
                bench.send(step)
            elif isinstance(step, int):
                answers.append(bench.read(step))
            elif isinstance(step, float):
                bench.now += step
            else:
                setattr(chip, *next(iter(step.items())))
        return answers, chip.currents(), chip.history, chip.pwm_frequency

    assert outcome(**{switch: value}) != outcome() == outcome()


def test_3216_switches_for_its_pins(bench: Bench, fl3216: Sim3216) -> None:
    fl3216.assume(output_port_default=0, zero_enables_interrupt=False, inputs_are_captured=True)
    bench.send((0x04, 0x83, 0x03), (0x07, 0x02))
    fl3216.set_input(9, False)
    assert (fl3216.gpio_level(16), bench.bus.pins.level("GPIO4")) == (False, True)
    fl3216.set_input(10, False)
    fl3216.set_input(10, True)
    assert (bench.read(0x08), bench.read(0x08)) == (b"\x00", b"\x02")


def test_3216_cannot_share_an_intb_that_is_not_open_drain(bench: Bench, fl3216: Sim3216) -> None:
    fl3216.assume(intb_is_open_drain=False)
    other = bench.bus.attach("IS31FL3216", 0x75, interrupt_pin="GPIO4")
    bench.bus.write(0x75, 0x04, b"\x01\x01")
    other.set_input(9, False)
    with pytest.raises(RuleBrokenError, match="INTB was driven high"):
        bench.bus.read(0x74, 0x08, 1)


def test_a_switch_that_a_model_lacks_is_refused(fl3216: Sim3216) -> None:
    with pytest.raises(TypeError, match="no switch clock_error"):
        fl3216.assume(clock_error=0.1)

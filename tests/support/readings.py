"""The other ways in which the datasheets can be read, as switches of the simulated chips.

IS31FL_READINGS seeds another draw.
"""

import os
import random
from functools import partial

import pytest

# A driver must be right under each of these, in any combination.
HEDGED = {
    "latches_asleep": [False],
    "enables_are_latched": [False],
    "any_value_latches": [False],
    "scaling_is_latched": [True],
    "reads_latched": [True],
    "test_periods": [3],
    "test_time": [0.008],
    "result_is_live": [True],
    "result_outlasts_test": [True],
    "dark_result": ["right", "clear", "set"],
    "least_pulse": [0.95e-6],
    "least_current": [1 / 260],
    "least_charge": [7.5e-6 / 260],
    "flag_works_asleep": [False],
    "roll_off_span": [20],
    "clock_error": [-0.2, 0.2],
    "ramp_exponent": [2.2, 3],
    "mode_write_restarts": [True],
    "disabled_level": [0],
    "audio_exponent": [0.5],
    "frame_ram_default": [0xA5],
    "frames_are_latched": [True],
    "waking_rewinds": [False],
    "delay_rewinds": [True],
    "output_port_default": [0x00],
    "other_pins_read": [0xFF, 0xA5],
    "inputs_are_captured": [True],
    "intb_is_open_drain": [False],
}


def draw(chip, seed, chance=0.5, keep=()):
    """Set each of a chip's switches to another reading by chance. A failed test shows which."""
    dice = random.Random(f"{os.environ.get('IS31FL_READINGS')} {seed} {chip.model}")
    switches = {
        name: dice.choice(others)
        for name, others in HEDGED.items()
        if hasattr(chip, name) and name not in keep and dice.random() < chance
    }
    print(chip.model, switches)
    chip.assume(**switches)


@pytest.fixture(name="rig", params=[0, 0.5, 1], ids=["usual", "drawn", "opposite"])
def rig_under_each_reading(request, rig):
    """Import this into a module, and its rigs have chips with none, some and all switches set."""

    def make(model=None, *, keep=(), **options):
        """`keep` names switches to leave alone, as the test measures the very thing."""
        prepare = partial(draw, seed=request.node.name, chance=request.param, keep=keep)
        return rig(model, prepare=prepare, **options)

    return make

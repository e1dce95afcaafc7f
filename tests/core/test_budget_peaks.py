"""Under a current budget, an effect counts with its brightest frame: no less, and no more."""

import pytest
from pytest import approx

from tests.support.datasheets import PEAK

CHIP, BUDGET = "IS31FL3207", 20
FINE = {"settings": {"pwm_frequency": "244 Hz, 16-bit"}, "r_ext": 3300, "min_power": 0}
STEPS = {
    "Sudden": [{"color": "red"}, {"color": "white"}, {"color": "black"}],
    "Gradual": [{"color": "red"}, {"color": "white", "transition": 1}, {"color": "black"}],
    "Late": [{"color": "red"}, {"color": "black"}, {"color": "white", "transition": 0.5}],
}
EFFECTS = [
    {"name": name, "steps": [{"duration": 1, **step} for step in steps]}
    for name, steps in STEPS.items()
]


@pytest.fixture
def desk(rig):
    def make(**ring):
        lights = [
            {"name": "Ring", "type": "rgb", "channels": "1-12", **ring},
            {"name": "Lamp", "channels": 18},
        ]
        keys = {"max_total_current": BUDGET, "effects": EFFECTS, "transition": 0, **FINE}
        made = rig(CHIP, lights=lights, **keys)
        made.send("lamp", state="ON")
        return made

    return make


@pytest.mark.parametrize(
    ("effect", "color", "ring", "leds"),
    [
        ("Blink", "yellow", {}, 8),
        ("Blink", [255, 51, 0], {"gamma": 2}, 4 * 1.04),
        ("Blink", [102, 0, 0], {"gamma": 2}, 4 * 0.16),
        ("Blink", "yellow", {"white_balance": [1, 0.5, 1], "current": [0.5, 1, 1]}, 4),
        ("Chase", "red", {}, 2),
        ("Spinner", "red", {"gamma": 1}, 1.5),
        ("Colour loop", "red", {}, 8),
        ("Colour loop", "orange", {}, 8),
        ("Colour loop", [0, 90, 255], {"white_balance": [0.5, 1, 1]}, 8),
        ("Colour loop", [0, 90, 255], {"white_balance": [1, 0.5, 1]}, 8),
        ("Colour loop", [0, 90, 255], {"white_balance": [1, 1, 0.5]}, 8),
        *((name, "red", {}, 12) for name in STEPS),
    ],
)
def test_a_steady_light_gets_its_share_beside_the_brightest_frame(desk, effect, color, ring, leds):
    """`leds` is what that frame draws, in LEDs at full current."""
    rig = desk(**ring)
    rig.send("ring", color=color, effect=effect)
    assert rig.sample(0.6, 18, step=0.2) == approx([BUDGET / (leds + 1)] * 3, rel=0.01)


def test_an_effect_is_dimmed_by_the_same_factor_as_its_neighbour(desk):
    rig = desk()
    rig.send("ring", color="yellow", effect="Sudden")
    assert rig.out(1, 2, 18) == approx((BUDGET / 13, 0, BUDGET / 13), rel=0.01)


@pytest.mark.parametrize("effect", ["off", "Blink"])
def test_what_fits_is_not_dimmed_or_brightened(desk, effect):
    rig = desk(gamma=1)
    rig.send("lamp", state="OFF")
    rig.send("ring", color="red", brightness=51, effect=effect)
    assert rig.out(1) == approx(PEAK[CHIP] / 5, rel=0.01)


@pytest.mark.parametrize("effect", ["off", "Blink"])
def test_outputs_that_round_up_cost_only_a_little_of_a_small_budget(rig, effect):
    for budget in range(5, 16):
        lights = [{"name": "Bar", "channels": "1-36", "gamma": 1}]
        bar = rig("IS31FL3236A", lights=lights, r_ext=3300, max_total_current=budget)
        bar.send("bar", state="ON", effect=effect)
        assert 0.8 * budget < sum(bar.chip.currents()) <= budget

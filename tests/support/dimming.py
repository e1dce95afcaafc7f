"""What dimming must look like at the outputs, at default settings."""

import colorsys

from tests.support.datasheets import FIGURES

PERCENTS = {percent: round(2.55 * percent) for percent in range(1, 101)}  # As Home Assistant sends.
ORANGE = (255, 120, 20)

# By a model's lowest current step: distinct outputs over the percents; and the hue's error in
# degrees, from a percent on.
TARGETS = {1 / 255: (100, 4, 1), 1 / 4: (97, 7, 10), 7 / 12: (94, 7, 20), 1: (87, 7, 20)}


def hue_error(currents, color=ORANGE):
    """The larger error in degrees: of the colour as the eye sees it, and in linear light."""

    def hue(levels, exponent):
        return 360 * colorsys.rgb_to_hsv(*(level**exponent for level in levels))[0]

    seen = abs(hue(currents, 1 / 2.2) - hue(color, 1))
    return max(seen, abs(hue(currents, 1) - hue(color, 2.2)))


def assert_dims_well(model, orange, red):
    """Check the currents of ORANGE and of (255, 40, 40), each by percent."""
    distinct, degrees, first = TARGETS[FIGURES[model].lowest_step]
    assert len({round(currents[0], 9) for currents in orange.values()}) >= distinct
    errors = {p: hue_error(currents) for p, currents in orange.items() if p >= first}
    assert {p: error for p, error in errors.items() if error > degrees} == {}
    for curve in (orange, red):
        for output in zip(*curve.values(), strict=True):
            assert list(output) == sorted(output)
    assert [p for p, (r, g, b) in red.items() if not r or max(g, b) > r / 10] == []

"""Other ways to give a colour, as red, green and blue.

The figures are those that Home Assistant converts with, so a colour looks the same whichever of
the two converts it.
"""

import colorsys
import math

Rgb = tuple[float, float, float]

_WIDE_GAMUT = (  # From XYZ to linear light, as Philips publishes it for Hue lamps.
    (1.656492, -0.354851, -0.255038),
    (-0.707196, 1.655397, 0.036152),
    (0.051713, -0.121364, 1.011530),
)


def from_hs(hue: float, saturation: float) -> Rgb:
    """Convert degrees and percent, to levels from 0 to 255."""
    return colorsys.hsv_to_rgb(hue / 360 % 1, saturation / 100, 255)


def from_xy(x: float, y: float) -> Rgb:
    """Convert a CIE 1931 chromaticity. It has no brightness, so only the proportions count."""
    y = max(y, 1e-9)
    xyz = (x / y, 1, (1 - x - y) / y)
    linear = (sum(a * b for a, b in zip(row, xyz, strict=True)) for row in _WIDE_GAMUT)
    red, green, blue = (
        max(0, 12.92 * part) if part <= 0.0031308 else 1.055 * part ** (1 / 2.4) - 0.055
        for part in linear
    )
    return red, green, blue


def from_kelvin(kelvin: float) -> Rgb:
    """Convert 1000 to 40000 K to levels from 0 to 255, by Tanner Helland's black-body fit."""
    hundreds = kelvin / 100
    if hundreds <= 66:
        red, green = 255.0, 99.4708 * math.log(hundreds) - 161.1196
        blue = 138.5177 * math.log(hundreds - 10) - 305.0448 if hundreds > 19 else 0
    else:
        red = 329.6987 * (hundreds - 60) ** -0.133205
        green, blue = 288.1222 * (hundreds - 60) ** -0.075515, 255
    return min(red, 255), min(green, 255), min(max(blue, 0), 255)

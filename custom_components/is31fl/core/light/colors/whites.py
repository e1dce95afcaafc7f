"""Mix a colour temperature from the LEDs that a light has."""

from ...spec import LightSpec
from ..pixels import Pixel
from .spaces import from_kelvin

SCREEN_GAMMA = 2.2  # Of the colours that stand for temperatures, whatever the light's own.


def white_pixel(spec: LightSpec, kelvin: int) -> Pixel:
    """Give the pixel for a temperature within the light's range."""
    if spec.white_kelvin is None:
        # Even steps in mireds look even.
        cold = (1 / spec.warm_kelvin - 1 / kelvin) / (1 / spec.warm_kelvin - 1 / spec.cold_kelvin)
        shares = [*[0.0] * (len(spec.pixels[0]) - 2), cold, 1 - cold]
    else:
        shares = _tinted_white(_linear(kelvin), _linear(spec.white_kelvin))
    return 1.0, tuple(share ** (1 / spec.gamma) for share in shares)


def _linear(kelvin: int) -> list[float]:
    return [(level / 255) ** SCREEN_GAMMA for level in from_kelvin(kelvin)]


def _tinted_white(wanted: list[float], led: list[float]) -> list[float]:
    """Take as much as fits from the white LED, and the rest from red, green and blue."""
    white = min(part / own for part, own in zip(wanted, led, strict=True) if own)
    rest = (round(part - white * own, 9) for part, own in zip(wanted, led, strict=True))
    shares = [*map(abs, rest), white]
    return [share / max(shares) for share in shares]

"""Say what a light shows in the middle of a fade, as a state that it could be sent to."""

import math

from ..spec import LightSpec
from .colors.whites import white_pixel
from .pixels import Color, Look, Pixel
from .state import LightState

STILL_WHITE = 0.08  # A tint this near to a white counts as that colour temperature.


def state_showing(light: LightSpec, state: LightState, look: Look) -> LightState:
    """Give the state that comes nearest to a look. What the look does not tell stays as it is."""
    level, pixels = look
    if not any(weight for weight, _ in pixels):
        return state.plain()._replace(on=False)
    if len(set(pixels)) > 1:
        state = state.with_pixels(light, tuple(map(_color_of, pixels)))
    else:
        if pixels[0][1] != state.pixel(light)[1] or pixels[0][0] > state.pixel(light)[0]:
            state = _with_color(light, state, pixels[0])
        level *= _strength(pixels[0]) / _strength(state.pixel(light))
    return state._replace(on=True, brightness=min(255, max(1, round(level * 255))))


def _with_color(light: LightSpec, state: LightState, pixel: Pixel) -> LightState:
    if state.kelvin is not None:
        kelvin, distance = _nearest_white(light, pixel)
        if distance < STILL_WHITE or not light.has_color:
            return state._replace(kelvin=kelvin)
    color = _color_of(pixel)
    return state._replace(color=color, kelvin=None) if light.has_color and any(color) else state


def _color_of(pixel: Pixel) -> Color:
    return tuple(round(255 * pixel[0] * level) for level in pixel[1])


def _strength(pixel: Pixel) -> float:
    return pixel[0] * max(pixel[1])


def _nearest_white(light: LightSpec, pixel: Pixel) -> tuple[int, float]:
    """Give the temperature whose tint is nearest to a pixel's, and how far off that is."""

    def distance(kelvin: int) -> float:
        tints = pixel[1], white_pixel(light, kelvin)[1]
        return math.dist(*([level / max(tint) for level in tint] for tint in tints))

    low, high = light.warm_kelvin, light.cold_kelvin
    while high - low > 2:
        third = (high - low) // 3
        if distance(low + third) < distance(high - third):
            high -= third
        else:
            low += third
    kelvin = min(range(low, high + 1), key=distance)
    return kelvin, distance(kelvin)

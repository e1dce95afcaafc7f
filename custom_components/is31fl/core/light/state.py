"""What a light is set to. This is what gets reported and saved; it does not move in a fade."""

from typing import NamedTuple

from ..spec import COLORS, LightSpec
from .colors.whites import white_pixel
from .effects import NO_EFFECT, PIXELS, PROGRESS
from .effects.breath import Breath
from .pixels import Color, Pixel, pixel_of


class LightState(NamedTuple):
    """Brightness and colour are kept while the light is off."""

    on: bool
    brightness: int  # 1 to 255
    color: Color  # 0 to 255 for each colour of the light's type
    kelvin: int | None  # When set, it stands in for `color`.
    effect: str | None = None
    breath: Breath | None = None
    pixels: tuple[Color, ...] | None = None  # A colour for each pixel, while those are shown.
    progress: float | None = None  # From 0 to 100, while a progress bar is shown.
    last_pixels: tuple[Color, ...] | None = None  # What the effects Pixels and Progress bring back.
    last_progress: float = 100

    @property
    def source(self) -> tuple[object, ...]:
        """All that decides where the light's picture comes from."""
        return self.on, self.effect, self.breath, self.pixels, self.progress

    def plain(self) -> "LightState":
        """Give this state with no effect or pattern."""
        if (self.effect, self.breath, self.pixels, self.progress) == (None, None, None, None):
            return self
        return self._replace(effect=None, breath=None, pixels=None, progress=None)

    def with_pixels(self, spec: LightSpec, pixels: tuple[Color, ...] | None) -> "LightState":
        """Give this state with a colour for each pixel. None means the light's own colour."""
        effect = _if_built_in(spec, PIXELS)
        return self.plain()._replace(effect=effect, pixels=pixels, last_pixels=pixels)

    def with_progress(self, spec: LightSpec, percent: float) -> "LightState":
        """Give this state as a progress bar."""
        effect = _if_built_in(spec, PROGRESS)
        return self.plain()._replace(effect=effect, progress=percent, last_progress=percent)

    def with_effect(self, spec: LightSpec, name: str) -> "LightState":
        """Give this state with one of the light's effects, or with `NO_EFFECT`."""
        if name == _if_built_in(spec, PIXELS):
            return self.with_pixels(spec, self.last_pixels)
        if name == _if_built_in(spec, PROGRESS):
            return self.with_progress(spec, self.last_progress)
        return self.plain()._replace(effect=None if name == NO_EFFECT else name)

    def pixel(self, spec: LightSpec) -> Pixel:
        """Give the light's own colour."""
        return pixel_of(self.color) if self.kelvin is None else white_pixel(spec, self.kelvin)

    def color_mode(self, spec: LightSpec) -> str:
        """Give Home Assistant's colour mode for this state."""
        return "color_temp" if self.kelvin is not None else spec.color_modes[0]


def first_state(spec: LightSpec) -> LightState:
    """Give the state of a light that has never been used: off, and white at full brightness."""
    white = (0, 0, 0, 255) if spec.type == "rgbw" else (255,) * len(COLORS[spec.type])
    neutral = round(2 / (1 / spec.cold_kelvin + 1 / spec.warm_kelvin))
    return LightState(False, 255, white, neutral if spec.has_two_whites else spec.white_kelvin)


def _if_built_in(spec: LightSpec, name: str) -> str | None:
    """Give a built-in effect's name, unless an effect of the user's has taken it."""
    return name if name in spec.effects and name not in spec.own_effects else None

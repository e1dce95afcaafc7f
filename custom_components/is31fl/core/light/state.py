"""What a light is set to. This is what gets reported and saved; it does not move in a fade."""

from typing import NamedTuple

from ..spec import COLORS, LightSpec
from .breath import Breath

Color = tuple[int, ...]


class LightState(NamedTuple):
    """Brightness and colour are kept while the light is off."""

    on: bool
    brightness: int  # 1 to 255
    color: Color  # 0 to 255 for each colour of the light's type
    kelvin: int | None  # When set, it stands in for `color`.
    effect: str | None = None
    breath: Breath | None = None
    pixels: tuple[Color, ...] | None = None
    progress: float | None = None  # 0 to 100

    def plain(self) -> "LightState":
        """Give this state with no effect or pattern."""
        return LightState(self.on, self.brightness, self.color, self.kelvin)

    def color_mode(self, spec: LightSpec) -> str:
        """Give Home Assistant's colour mode for this state."""
        return "color_temp" if self.kelvin is not None else spec.color_modes[0]


def first_state(spec: LightSpec) -> LightState:
    """Give the state of a light that has never been used: off, and white at full brightness."""
    white = (0, 0, 0, 255) if spec.type == "rgbw" else (255,) * len(COLORS[spec.type])
    neutral = round(2 / (1 / spec.cold_kelvin + 1 / spec.warm_kelvin))
    return LightState(False, 255, white, neutral if spec.has_two_whites else spec.white_kelvin)

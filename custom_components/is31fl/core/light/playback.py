"""The effect stage: the pixels that a state stands for, steady or moving."""

import math
from collections.abc import Callable

from ..spec import LightSpec
from .breath import CLOCK_TOLERANCE, Breath, effect_breath
from .effects import BREATHE, COLOR_BREATHE, STREAM, Draw, effect_of
from .pixels import Pixel, Pixels, pixel_of
from .state import LightState, first_state
from .stream import SILENCE, stream_pixels
from .whites import white_pixel


class Playback:
    """Plays one state after another. `fit` gives the nearest breath that the chip has."""

    def __init__(
        self, spec: LightSpec, fit: Callable[[Breath], Breath], *, on_chip: bool = False
    ) -> None:
        self.spec = spec
        self.on_chip = on_chip  # Whether the chip runs this light's breaths.
        self.level = 0.0
        self.breath: Breath | None = None
        self.epoch = 0.0  # When the effect or breath began.
        self.began = 0.0  # The same, but not moved when a neighbour's breath restarts this one.
        self.steady: Pixels = ()  # The pixels, if they do not depend on the time.
        self.moves = False  # Whether the host must draw frames.
        self._fit = fit
        self._speed = spec.effect_speed
        self._still: Pixels = ()
        self._draw: Draw | None = None
        self._live: tuple[bytes, int] | None = None  # A stream's newest frame, and its width.
        self.live_until = math.inf
        self._state = first_state(spec)

    @property
    def end(self) -> float:
        """When a breath that runs once is sure to be over."""
        length = self.breath.length if self.breath else None
        return math.inf if length is None else self.began + length * CLOCK_TOLERANCE

    def breath_of(self, state: LightState) -> Breath | None:
        """Give the breath with set times that a state stands for, if it does."""
        if state.breath is not None:
            return state.breath
        staggered = state.effect == COLOR_BREATHE
        if staggered or (state.effect == BREATHE and self.on_chip):
            return self._fit(effect_breath(len(state.color), self._speed, staggered=staggered))
        return None

    def play(self, state: LightState, epoch: float | None) -> None:
        """Play a state from `epoch` on. With None, a running effect keeps its phase."""
        if epoch is not None:
            self.epoch = self.began = epoch
        self._state = state
        self.level = state.brightness / 255 if state.on else 0.0
        self.breath = self.breath_of(state)
        self._still, self._draw = still_pixels(self.spec, state), None
        if state.effect is not None and (self.breath is None or state.effect == COLOR_BREATHE):
            self._draw = effect_of(self.spec, state.effect).prepare(self.spec, self._still[0])
        if self.breath is not None and self._draw is not None:
            self._still, self._draw = self._draw(0), None
        self.moves = state.effect not in (None, STREAM) and not (self.breath and self.on_chip)
        self.steady = self._still if state.effect is None else ()
        if self._live and state.effect != STREAM:
            self.end_stream()

    def feed(self, data: bytes, width: int, now: float) -> None:
        """Show a stream's frame, until the next or until the stream has gone silent."""
        self._live = data, width
        self.live_until = now + SILENCE

    def end_stream(self) -> None:
        """Go back to the light's own colour."""
        self._live, self.live_until = None, math.inf

    def set_speed(self, factor: float, now: float) -> None:
        """Run effects at `factor` times the light's own speed, going on from where they are."""
        old, self._speed = self._speed, self.spec.effect_speed * factor
        if self.breath is None:
            self.epoch = now - (now - self.epoch) * old / self._speed

    def hold(self) -> None:
        """Show the state with no effect."""
        self.play(self._state._replace(effect=None), None)

    def pixels(self, now: float) -> Pixels:
        """Give the pixels now. For a breath on the chip, that is its peak."""
        if self._live is not None:
            return stream_pixels(self.spec, self._still[0], *self._live)
        if self._draw is not None:
            return self._draw((now - self.epoch) * self._speed)
        if self.breath is None or (self.on_chip and now >= self.epoch):
            return self._still
        shares = self.breath.envelope(now - self.epoch)
        return [_enveloped(pixel, shares, self.spec.gamma) for pixel in self._still]


def still_pixels(spec: LightSpec, state: LightState) -> Pixels:
    """Give a state's pixels before anything moves them."""
    if state.pixels is not None:
        return [pixel_of(color) for color in state.pixels]
    own = pixel_of(state.color) if state.kelvin is None else white_pixel(spec, state.kelvin)
    if state.progress is None:
        return [own]
    filled = state.progress / 100 * len(spec.pixels) + 1e-9
    shares = (round(min(1, max(0, filled - index)), 6) for index in range(len(spec.pixels)))
    return [(own[0] * share, own[1]) for share in shares]


def _enveloped(pixel: Pixel, shares: list[float], gamma: float) -> Pixel:
    """Scale each colour's light, as a chip's breath does."""
    weight, tint = pixel
    top = max(shares)
    if not top:
        return 0.0, tint
    scaled = (
        level * (share / top) ** (1 / gamma) for level, share in zip(tint, shares, strict=True)
    )
    return weight * top ** (1 / gamma), tuple(scaled)

"""Choose the source for a light's state."""

from collections.abc import Callable

from ..spec import LightSpec
from .breath import Breath, breath_motion, effect_breath
from .chip_breath import ChipBreath
from .curve import Curve
from .effects import BREATHE, COLOR_BREATHE, STREAM, effect_of, primaries
from .pixels import pixel_of
from .sources import Animation, EffectClock, Pattern, Source, TimedAnimation, progress_bar
from .state import LightState
from .stream import Stream, StreamFrame
from .timing import NEVER, ticks_in

Fit = Callable[[Breath], Breath]
"""Gives the nearest breath that a chip can run."""


class SourceMaker:
    """Makes the sources of one light. `fit` is None unless the chip can breathe this light."""

    def __init__(self, spec: LightSpec, curve: Curve, fit: Fit | None) -> None:
        self.speed = spec.effect_speed
        self.spec = spec
        self._curve = curve
        self._fit = fit
        self._last_frame: StreamFrame | None = None

    def for_state(self, state: LightState, tick: int) -> Source:
        """Give the source of a light that is on, starting at a tick."""
        if state.pixels is not None:
            return Pattern([pixel_of(color) for color in state.pixels])
        if state.progress is not None:
            return progress_bar(state.progress, len(self.spec.pixels))
        if state.effect == STREAM:
            return Stream(self.spec, self._last_frame)
        if breath := self.chip_breath(state):
            color = primaries(len(state.color)) if state.effect == COLOR_BREATHE else None
            return ChipBreath(breath, color, tick)
        if state.breath is not None:
            return self._drawn_breath(state.breath, tick)
        return self.for_effect(state.effect, tick)

    def resumed(self, state: LightState, clock: EffectClock | None, tick: int) -> Source:
        """Give the source of a light after a restart. A chip cannot join a breath halfway."""
        source = self.for_state(state, tick)
        if isinstance(source, ChipBreath) and source.end < NEVER and clock is not None:
            source = self._drawn_breath(source.breath, tick)
        source.resume(clock, tick)
        return source

    def for_frame(self, frame: StreamFrame, tick: int) -> Source:
        """Give the source for a stream's frame that has just come."""
        assert self.spec.stream is not None
        self._last_frame = frame
        return Stream(self.spec, frame, tick + ticks_in(self.spec.stream.timeout))

    def for_effect(self, name: str | None, tick: int) -> Source:
        """Give an effect that the host draws, or with None the steady colour."""
        effect = None if name is None else effect_of(self.spec, name)
        if effect is None or effect.prepare is None:
            return Source()
        motion = effect.prepare(self.spec)._replace(picks_colors=effect.picks_colors)
        return Animation(motion, self._curve, tick, self.speed)

    def chip_breath(self, state: LightState) -> Breath | None:
        """Give the breath that the chip would run for a state, if any."""
        if self._fit is None or state.effect not in (BREATHE, COLOR_BREATHE):
            return None
        staggered = state.effect == COLOR_BREATHE
        return state.breath or self._fit(
            effect_breath(len(state.color), self.speed, staggered=staggered)
        )

    def _drawn_breath(self, breath: Breath, tick: int) -> Source:
        return TimedAnimation(breath_motion(breath, self.spec.gamma), self._curve, tick, 1)

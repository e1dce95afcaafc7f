"""What one light displays over time: its state, with a fade, an effect or a flash on top."""

import math
from collections.abc import Callable

from ..spec import LightSpec
from .breath import ONCE, Breath, effect_breath
from .effects import BREATHE, COLOR_BREATHE, DIMMING, turned_color
from .mixing import Pixel, blend, dimming_terms, mix_of, quantize, state_mix
from .state import LightState

FADE_FRAME = 0.01
EFFECT_FRAME = 0.02
FLASH_HALF = 0.25
BREATH_MARGIN = 1.2  # A chip's times are typical values, so it gets longer to finish.
LONGEST_RAMP = 20  # Longer fades save more by skipping frames.

# Start, end, first level, levels a second, gamma, and `dimming_terms`.
_Ramp = tuple[float, float, float, float, float, list[tuple[int, float, int]]]


def next_tick(now: float, period: float) -> float:
    """Give the next multiple of `period`. On a common grid, all lights share their frames."""
    return (math.floor(now / period + 1e-4) + 1) * period


class Player:
    """Plays one light. `on_chip` says that its chip can breathe it without help."""

    def __init__(
        self, spec: LightSpec, state: LightState, fit: Callable[[Breath], Breath], *, on_chip: bool
    ) -> None:
        self.spec = spec
        self.state = state
        self.due = -math.inf  # The codes stay as painted at least until then.
        self._fit = fit
        self.on_chip = on_chip
        self._speed = spec.effect_speed
        self._still = self._look(state)
        self._epoch = 0.0  # When the effect or breath began.
        self._breath: Breath | None = None
        self._serial = 0
        self._fade: tuple[list[Pixel], float, float] | None = None  # From, start, end.
        self._ramp: _Ramp | None = None
        self._flash: tuple[list[Pixel], float, float, bool] | None = None  # ..., lit first.

    def change(
        self, state: LightState, transition: float, now: float, *, restart: bool = False
    ) -> None:
        """Head for a new state from whatever is displayed now."""
        breath = self._plan_breath(state)
        breathes_on = (
            breath is not None and breath == self._breath and now >= self._epoch and not restart
        )
        shown = self._displayed(now, enveloped=not breathes_on) if transition else []
        if breath is not None and not breathes_on:
            # A breath starts from dark, so the transition is spent getting there.
            if not any(level for level, _ in shown):
                transition = 0
            self._epoch = now + transition
            self._serial += 1
        elif breath is None and (state.effect != self.state.effect or self._breath is not None):
            self._epoch = now
        self._fade = (shown, now, now + transition) if transition else None
        self._flash = None
        self.state, self._breath, self._still = state, breath, self._look(state)
        self._ramp = self._plan_ramp(shown, transition, now)
        self.due = -math.inf

    def flash(self, look: LightState, seconds: float, now: float) -> None:
        """Blink in `look`, starting with the opposite of what is shown. The state goes on below."""
        lit_first = not any(level for level, _ in self._displayed(now, enveloped=True))
        self._flash = (self._look(look._replace(on=True)), now, now + seconds, lit_first)
        self._ramp = None
        self.due = -math.inf

    def set_speed(self, factor: float, now: float) -> None:
        """Run effects at `factor` times the light's own speed, going on from where they are."""
        old, self._speed = self._speed, self.spec.effect_speed * factor
        if self._breath is None:
            self._epoch = now - (now - self._epoch) * old / self._speed
        elif self._plan_breath(self.state) != self._breath:
            self.change(self.state, self.spec.transition, now)

    def settle(self, now: float) -> None:
        """Stop moving at once, for good. Only a breath that runs on the chip goes on."""
        if self._breath is not None and self._breath.length is not None:
            self._finish_breath(now)
        elif self.chip_breath(now) is None:
            self.change(self.state._replace(effect=None, breath=None), 0, now)
        self._fade = self._ramp = None
        self.due = -math.inf

    def chip_breath(self, now: float) -> tuple[Breath, int] | None:
        """Give the breath that the chip should be running, and a number that a restart changes."""
        if self.on_chip and self._breath and now >= self._epoch and self._flash is None:
            return self._breath, self._serial
        return None

    def chip_restarted(self, now: float) -> None:
        """Follow the chip, which has begun its breaths anew."""
        if self.chip_breath(now) is not None:
            self._epoch = now

    def paint(self, now: float, lag: float, steps: int, codes: list[int]) -> None:
        """Write the light's codes. A fade due to end within `lag` ends now, not late."""
        if self._ramp is not None:
            start, end, level, slope, gamma, terms = self._ramp
            if start < now < end - lag:
                scale = (level + slope * (now - start)) ** gamma * steps
                for index, share, least in terms:
                    codes[index] = int(share * scale + 0.5) or least
                self.due = now
                return
        self.due = math.inf
        if self._fade is not None:
            _, start, end = self._fade
            if now + lag >= end:
                self._fade = self._ramp = None
            else:
                # A slow fade needs a frame only as often as its steepest part reaches a new code.
                pause = (end - start) / (steps * 4) - FADE_FRAME
                self.due = now if pause <= 0 else min(now + pause, now + 1, end - FADE_FRAME)
        if self.state.effect is not None or self._flash is not None:
            self._advance(now)
        quantize(self.spec, self._displayed(now, not self.on_chip), steps, codes)

    def _advance(self, now: float) -> None:
        """End a flash or a breath whose time is up, and see when an effect needs a frame."""
        if self._flash is not None and now >= self._flash[2]:
            self._flash = None
        if now >= self._breath_end():
            self._finish_breath(now)
        elif self._flash is None and self._breath is not None and self.on_chip:
            self.due = min(self.due, self._epoch if now < self._epoch else self._breath_end())
        elif self._flash is not None or self.state.effect is not None:
            self.due = min(self.due, next_tick(now, EFFECT_FRAME))

    def _finish_breath(self, now: float) -> None:
        ends_dark = self._breath is not None and self._breath.mode == ONCE
        self.change(self.state.plain()._replace(on=not ends_dark), 0, now)

    def _breath_end(self) -> float:
        length = self._breath.length if self._breath else None
        return math.inf if length is None else self._epoch + length * BREATH_MARGIN

    def _plan_ramp(self, shown: list[Pixel], transition: float, now: float) -> _Ramp | None:
        """Prepare the commonest fade, in which only the level moves, as a table for `paint`."""
        if not 0 < transition <= LONGEST_RAMP or self.state.effect is not None:
            return None
        (old, old_mix), (new, mix) = shown[0], self._still[0]
        even = shown.count(shown[0]) == self._still.count(self._still[0]) == len(shown)
        if not even or not (old or new) or (old and new and old_mix != mix):
            return None
        terms = dimming_terms(self.spec, mix if new else old_mix)
        slope = (new - old) / transition
        return (now, now + transition, old, slope, self.spec.gamma, terms) if terms else None

    def _plan_breath(self, state: LightState) -> Breath | None:
        if state.breath is not None:
            return state.breath
        staggered = state.effect == COLOR_BREATHE
        if staggered or (state.effect == BREATHE and self.on_chip):
            return self._fit(effect_breath(len(state.color), self._speed, staggered=staggered))
        return None

    def _look(self, state: LightState) -> list[Pixel]:
        """Give a state's pixels before anything moves them."""
        spec, count = self.spec, len(self.spec.pixels)
        level = state.brightness / 255 if state.on else 0.0
        if state.pixels is not None:
            return [(level if any(color) else 0.0, mix_of(spec, color)) for color in state.pixels]
        if state.effect == COLOR_BREATHE:
            return [(level, mix_of(spec, (255, 255, 255, 0, 0)[: len(state.color)]))] * count
        mix = state_mix(spec, state)
        if state.progress is not None:
            filled = state.progress / 100 * count + 1e-9
            shares = (round(min(1, max(0, filled - index)), 6) for index in range(count))
            return [(level * share, mix) for share in shares]
        return [(level, mix)] * count

    def _displayed(self, now: float, enveloped: bool) -> list[Pixel]:
        if self._flash is not None and now < self._flash[2]:
            look, start, _, lit_first = self._flash
            lit = ((now - start) % (2 * FLASH_HALF) < FLASH_HALF) == lit_first
            return look if lit else [(0.0, mix) for _, mix in look]
        pixels = self._still if self.state.effect is None else self._animated(now)
        if self._fade is not None and now < self._fade[2]:
            shown, start, end = self._fade
            pixels = blend(shown, pixels, (now - start) / (end - start))
        if enveloped and self._breath is not None and now >= self._epoch:
            shares = self._breath.envelope(now - self._epoch)
            pixels = [
                (level, [part * share for part, share in zip(mix, shares, strict=True)])
                for level, mix in pixels
            ]
        return pixels

    def _animated(self, now: float) -> list[Pixel]:
        if self._breath is not None:
            return self._still if now >= self._epoch else [(0.0, mix) for _, mix in self._still]
        spec, effect, count = self.spec, str(self.state.effect), len(self._still)
        time = (now - self._epoch) * self._speed
        if dim := DIMMING.get(effect):
            return [
                (level * dim(time, index, count, spec.pixels[index][0]), mix)
                for index, (level, mix) in enumerate(self._still)
            ]
        return [
            (level, mix_of(spec, turned_color(effect, self.state.color, time, index, count)))
            for index, (level, _) in enumerate(self._still)
        ]

"""The curve stage: from what the eye should see to each output's share of full light."""

from ..spec import LightSpec
from .pixels import Look, Pixels, Tint

DIMMEST = 1 / 255  # Brightness 1. Only fades and effects go below it, on their way to dark.


class Curve:
    """Applies one light's gamma, white balance, `min_power` and `max_power`."""

    def __init__(self, spec: LightSpec) -> None:
        self._gamma = spec.gamma
        # A level's power is base + span * level ** gamma, which runs from `min_power` at DIMMEST
        # to `max_power` at 1. Below DIMMEST, it falls to zero in a straight line: the toe.
        dimmest = DIMMEST**spec.gamma
        self._least = spec.min_power or dimmest * spec.max_power
        self._span = (spec.max_power - self._least) / (1 - dimmest)
        self._base = self._least - self._span * dimmest
        self._toe = self._least / DIMMEST
        self._colors = [
            (color, balance, [pixel[color] - 1 for pixel in spec.pixels])
            for color, balance in enumerate(spec.white_balance)
        ]
        self._outputs = [
            [(outputs[index], color, balance) for color, balance, outputs in self._colors]
            for index in range(len(spec.pixels))
        ]
        drawn = [b * current for b, current in zip(spec.white_balance, spec.current, strict=True)]
        self._current_shares = [each / sum(spec.current) for each in drawn]
        self._tint: Tint = ()
        self._mix: list[tuple[int, float]] = []  # Each output, with its part of that tint.

    def power(self, level: float) -> float:
        """Give the share of full light for a level."""
        if level < DIMMEST:
            return self._toe * level
        power: float = self._base + self._span * level**self._gamma
        return power

    def level(self, power: float) -> float:
        """Give the lowest level that has a share of full light."""
        if power <= self._least or not self._span:
            return power / self._toe
        return float(((power - self._base) / self._span) ** (1 / self._gamma))

    def dimmed(self, look: Look, share: float) -> Pixels:
        """Give the pixels that have a share of a lit look's light, at the same level."""
        level, pixels = look
        return [
            (self.level(self.power(level * weight) * share) / level, tint)
            for weight, tint in pixels
        ]

    def load(self, look: Look) -> float:
        """Give the current of a look, as a share of that of all the light's outputs at full."""
        level, pixels = look
        return sum(
            self.power(level * weight) * part**self._gamma * share
            for weight, tint in pixels
            for part, share in zip(tint, self._current_shares, strict=True)
        ) / len(pixels)

    def write(self, level: float, pixels: Pixels, shares: list[float]) -> None:
        """Put the light's shares among those of its chip, which count from OUT1."""
        if len(pixels) == 1:
            weight, tint = pixels[0]
            if tint is not self._tint:
                self._spread(tint)
            power = self.power(level * weight)
            for output, part in self._mix:
                shares[output] = power * part
            return
        gamma, last_weight, power = self._gamma, 0.0, 0.0
        for (weight, tint), colors in zip(pixels, self._outputs, strict=True):
            if weight != last_weight:  # Neighbours are often equally bright.
                last_weight, power = weight, self.power(level * weight)
            for output, color, balance in colors:
                shares[output] = power * tint[color] ** gamma * balance

    def _spread(self, tint: Tint) -> None:
        """Work out each colour's light once, for all the outputs that have that colour."""
        self._tint, self._mix = tint, []
        for color, balance, outputs in self._colors:
            part = tint[color] ** self._gamma * balance
            for output in outputs:
                self._mix.append((output, part))

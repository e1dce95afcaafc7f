"""The curve stage: from what the eye should see to each output's share of full light."""

from ..spec import LightSpec
from .pixels import Look, Tint

DIMMEST = 1 / 255  # Brightness 1. Only fades and effects go below it, on their way to dark.


class Curve:
    """Applies one light's gamma, white balance, `min_power` and `max_power`."""

    def __init__(self, spec: LightSpec) -> None:
        self._gamma = spec.gamma
        self._balance = spec.white_balance
        dimmest = DIMMEST**spec.gamma
        self._least = spec.min_power or dimmest * spec.max_power
        self._span = (spec.max_power - self._least) / (1 - dimmest)
        self._base = self._least - self._span * dimmest
        self._outputs = [[channel - 1 for channel in pixel] for pixel in spec.pixels]
        self._tint: Tint = ()
        self._mix: list[float] = []

    def power(self, level: float) -> float:
        """Give the share of full light for a level."""
        if level < DIMMEST:
            return self._least * level / DIMMEST
        return float(self._base + self._span * level**self._gamma)

    def level(self, power: float) -> float:
        """Give the lowest level that has a share of full light."""
        if power <= self._least or not self._span:
            return DIMMEST * power / self._least
        return float(((power - self._base) / self._span) ** (1 / self._gamma))

    def dimmed(self, look: Look, share: float) -> Look:
        """Give the look that has a share of another's light."""
        level, pixels = look
        if not level:
            return look
        return level, [
            (self.level(self.power(level * weight) * share) / level, tint)
            for weight, tint in pixels
        ]

    def write(self, look: Look, shares: list[float]) -> None:
        """Put the light's shares among those of its chip, which count from OUT1."""
        level, pixels = look
        if len(pixels) < len(self._outputs):
            pixels = [*pixels] * len(self._outputs)
        for (weight, tint), outputs in zip(pixels, self._outputs, strict=True):
            if tint is not self._tint:
                self._tint = tint
                parts = zip(tint, self._balance, strict=True)
                self._mix = [part**self._gamma * balance for part, balance in parts]
            power = self.power(level * weight)
            for output, part in zip(outputs, self._mix, strict=True):
                shares[output] = power * part

"""The last stage: from shares of full light to the nearest that a chip's outputs can show."""

from collections.abc import Sequence

from ..spec import ChipSpec


class Rounding:
    """Rounds a chip's outputs. `tops` holds the code of each at full light."""

    def __init__(self, spec: ChipSpec, tops: Sequence[int]) -> None:
        self.tops = tops
        self._pixels = [
            ([channel - 1 for channel in pixel], light.has_kelvin)
            for light in spec.lights
            for pixel in light.pixels
        ]

    def codes(self, shares: Sequence[float]) -> list[int]:
        """Give the codes from OUT1 on."""
        exact = [share * top for share, top in zip(shares, self.tops, strict=True)]
        codes = [int(value + 0.5) for value in exact]
        for outputs, two_whites in self._pixels:
            values = [exact[output] for output in outputs]
            top = max(values)
            if 0 < top < 1:
                # Lifting the whole pixel holds only its strongest colour above dark.
                values = [value / top for value in values]
            for output, code in zip(outputs, _whole(values, two_whites), strict=True):
                codes[output] = code
        return codes


def _whole(values: list[float], two_whites: bool) -> list[int]:
    """Round a pixel to whole codes."""
    codes = [int(value + 0.5) for value in values]
    if two_whites and values[-2] and values[-1] and not any(values[:-2]):
        # Round the sum, then split it: rounding each white would change the total.
        total = int(values[-2] + values[-1] + 0.5)
        codes[-2] = int(total * values[-2] / (values[-2] + values[-1]) + 0.5)
        codes[-1] = total - codes[-2]
    return codes

"""Random wirings, and an owner who answers the wizard truthfully from what is lit."""

from typing import NamedTuple

from is31fl.config import wiring

RGB = ("red", "green", "blue")
PIXELS = [
    *(("mono", (color,)) for color in (*RGB, "white", "white", "warm", "other")),
    *[("cct", ("white", "warm")), ("rgb", RGB), ("rgb", RGB)] * 2,
    ("rgbw", (*RGB, "white")),
    ("rgbw", (*RGB, "warm")),
    ("rgbww", (*RGB, "white", "warm")),
]


class Lamp(NamedTuple):
    """As a light's spec has them: pixels from first to last, and colours in the type's order."""

    name: str
    type: str
    pixels: tuple[tuple[int, ...], ...]

    @property
    def outputs(self):
        return {output for pixel in self.pixels for output in pixel}


class Owner(NamedTuple):
    lamps: list[Lamp]
    colors: dict[int, str]  # Of each output that has a working LED.

    def lamp_at(self, output):
        return next(lamp for lamp in self.lamps if output in lamp.outputs)

    def sees(self, output):
        return self.colors.get(output, "nothing")

    def knows_no_more(self, output):
        """Tell whether no lamp is wired to this output or a later one."""
        return all(max(lamp.outputs) < output for lamp in self.lamps)

    def row_goes_on(self, output):
        """Give the type and the pixels left, with the one just seen, if a pixel like it follows."""
        for lamp in self.lamps:
            wired = sorted(lamp.pixels, key=min)
            starts = [min(pixel) for pixel in wired]
            if output in starts[1:]:
                return lamp.type, len(wired) - starts.index(output) + 1
        return None

    def says_of(self, powered):
        """Say what the lit LEDs are."""
        lit = self._working(powered)
        lamps = {self.lamp_at(output) for output in lit}
        is_whole = all(self._working(lamp.outputs) <= lit for lamp in lamps)
        if len(lamps) == 1:
            return wiring.ONE if is_whole else wiring.PART
        if is_whole and all(len(lamp.outputs) == 1 for lamp in lamps):
            return wiring.EACH_LED
        alike = {(lamp.type, len(lamp.pixels)) for lamp in lamps} == {(next(iter(lamps)).type, 1)}
        return wiring.EACH_PIXEL if is_whole and alike else wiring.SEVERAL

    def places(self, powered):
        """Say where in its lamp the lit pixel is."""
        lit = self._working(powered)
        pixels = self.lamp_at(min(lit)).pixels
        (*earlier, index) = (n for n, pixel in enumerate(pixels) if lit & set(pixel))
        assert earlier or index in (0, len(pixels) - 1)
        return wiring.TWO_PIXELS if earlier else wiring.LAST if index else wiring.FIRST

    def _working(self, outputs):
        return self.colors.keys() & set(outputs)


def wired(*rows, dead=None):
    """Give the owner of some lamps: (name, type, first output, colours as wired, pixels, step)."""
    lamps, colors = [], {}
    for name, kind, first, order, count, step in rows:
        palette = next(p for k, p in PIXELS if k == kind and set(p) == set(order))
        starts = range(first, first + count * len(order), len(order))
        pixels = [tuple(start + order.index(color) for color in palette) for start in starts]
        lamps.append(Lamp(name, kind, tuple(pixels[::step])))
        colors |= dict(enumerate(order * count, first))
    colors.pop(dead, None)
    return Owner(lamps, colors)


def random_owner(dice, outputs):
    """Draw lamps of mixed types, orders and directions, with gaps, and often a dead LED."""
    rows, first, may_die = [], 1, []
    for number in range(dice.randint(1, 9)):
        first += dice.choice([0, 0, 0, 1, 2])
        kind, palette = dice.choice(PIXELS)
        order = dice.choice([palette, tuple(dice.sample(palette, len(palette)))])
        count = min(dice.choice([1, 1, 1, 2, 3, 6, 10]), (outputs + 1 - first) // len(order))
        if count > 0:
            rows.append((f"Lamp {number}", kind, first, order, count, dice.choice([1, -1])))
            wires = range(first, first := first + count * len(order))
            # Nothing can tell a dead LED from no LED in a lone pixel, or at the end of a plain bar.
            may_die += wires[1:-1] if kind == "mono" else wires if count > 1 else ()
    return wired(*rows, dead=dice.choice([None, *may_die]) if dice.random() < 0.6 else None)


HALLWAY = wired(
    ("Bar", "rgb", 1, ("blue", "green", "red"), 6, -1),
    ("Downlight", "rgbw", 19, (*RGB, "white"), 1, 1),
    ("Whites", "cct", 25, ("warm", "white"), 1, 1),
    ("Mail", "mono", 27, ("red",), 1, 1),
    ("Door", "mono", 28, ("green",), 1, 1),
    ("Washer", "mono", 29, ("blue",), 1, 1),
)
"""An IS31FL3236A with a bit of everything. Its last five LEDs look like one RGBWW pixel."""

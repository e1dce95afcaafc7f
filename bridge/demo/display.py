"""Draw the simulated outputs in the terminal."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from is31fl.spec import COLORS, ChipSpec

from .stage import Stage

FULL_MILLIAMPS = 20
TINTS = {
    "r": (1.0, 0.0, 0.0),
    "g": (0.0, 1.0, 0.0),
    "b": (0.0, 0.0, 1.0),
    "c": (0.75, 0.88, 1.0),
    "w": (1.0, 0.5, 0.14),
}
READINGS = {"open_led": "open LED", "shorted_led": "shorted LED", "over_temperature": "too hot"}


def draw(stage: Stage, captions: Sequence[str]) -> RenderableType:
    """Give a picture of every chip, with the tour so far below it."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column(style="dim")
    table.add_column()
    table.add_column(justify="right", width=6)
    for chip in stage.config.chips:
        currents = stage.chips[chip.id].currents()
        leds = _leds(chip, currents)
        for key, label in READINGS.items():
            if stage.heard.get(f"{chip.id}/{key}") == "ON":
                leds.append(f" {label} ", "bold white on red").append(" ")
        table.add_row(chip.name, chip.model.name, leds, f"{sum(currents):.0f} mA")
    lines = [Text(caption, "dim") for caption in captions[:-1]] + [*map(Text, captions[-1:])]
    title = f"Simulated outputs, driven over MQTT at {stage.config.mqtt.place}"
    return Group(Panel(table, title=Text(title), expand=False), *lines)


def _leds(chip: ChipSpec, currents: Sequence[float]) -> Text:
    row = Text()
    for light in chip.lights:
        for pixel in light.pixels:
            linear = [0.0, 0.0, 0.0]
            for channel, letter in zip(pixel, COLORS[light.type], strict=True):
                for index, tint in enumerate(TINTS[letter]):
                    linear[index] += tint * currents[channel - 1] / FULL_MILLIAMPS
            red, green, blue = (round(40 + 215 * min(1, part) ** (1 / 2.2)) for part in linear)
            row.append("\N{BLACK CIRCLE} ", f"rgb({red},{green},{blue})")
    return row

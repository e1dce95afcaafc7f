"""The tour: each step publishes commands or injects a fault, and checks what follows."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress

from rich.console import Console
from rich.live import Live

from is31fl.errors import Is31flError
from is31fl.sim import Sim3207

from .display import draw
from .stage import Stage

Step = tuple[str, Callable[[], bool]]

STEPS = 14
PAUSE = 1.6
PATIENCE = 10.0
FULL = 22.9  # mA from the datasheets' formulas, with 3.3 kilohms and PWM at 255/256.
FULL_FIXED = 19.9  # The same for the chips that are set to 20 mA.


def _steps(stage: Stage) -> Iterator[Step]:
    def shows(chip: str, *milliamps: float) -> Callable[[], bool]:
        def check() -> bool:
            currents = zip(stage.chips[chip].currents(), milliamps, strict=False)
            return all(abs(actual - wanted) < 0.2 for actual, wanted in currents)

        return check

    def ring_has(**colors: bool) -> Callable[[], bool]:
        desk = stage.chips["desk"]
        return lambda: [max(desk.currents()[n::3]) > 15 for n in range(3)] == [*colors.values()]

    def says(topic: str, payload: str) -> Callable[[], bool]:
        return lambda: stage.heard.get(topic) == payload

    panel = stage.chips["panel"]
    assert isinstance(panel, Sim3207)
    yield "The bridge connects and announces five devices", says("status", "online")

    stage.send("desk/light/ring/set", {"color": [255, 0, 0], "transition": 0.8})
    yield "Desk: a ring of twelve pixels fades to red", shows("desk", *(FULL, 0, 0) * 12)

    stage.send("desk/light/ring/set", {"effect": "Police"})
    yield "Desk: Police, an effect of two steps from the file", shows("desk", *(0, 0, FULL) * 12)

    stage.send("desk/light/ring/set", {"effect": "Rainbow"})
    yield "Desk: a rainbow", ring_has(red=True, green=True, blue=True)

    stage.send("desk/notification_mail/set", "ON")
    yield "Desk: the notification Mail covers it", ring_has(red=False, green=True, blue=False)

    stage.send("desk/notification_mail/set", "OFF")
    yield "Desk: dismissed, and the rainbow is back", ring_has(red=True, green=True, blue=True)

    colors = ((1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1), (1, 0, 1))
    for number, color in enumerate(colors, 1):
        stage.send(f"panel/light/rgb_{number}/set", {"color": [255 * part for part in color]})
    yield "Panel: six colours", shows("panel", *(FULL * part for c in colors for part in c))

    stage.send("kitchen/light/counter/set", {"color_temp": 2700})
    yield "Kitchen: warm white", shows("kitchen", *(0, FULL) * 9)

    stage.send("badge/light/rgb_1/set", {"color": [0, 160, 255], "effect": "Breathe"})
    stage.send("badge/light/rgb_2/set", {"effect": "Colour breathe"})
    badge = stage.chips["badge"]
    yield (
        "Badge: the chip breathes by itself, with no bus traffic",
        lambda: badge.register(0x03) & 0x30 == 0x30 and any(badge.currents()),
    )

    stage.send("keys/action/progress", {"light": "Bar", "percent": 75})
    yield "Keys: a progress bar at 75%", shows("keys", *[FULL_FIXED] * 12, 0, 0, 0, 0)

    panel.open_outputs = {5}
    yield "Panel: the LED on OUT5 breaks, and Open LED turns on", says("panel/open_led", "ON")

    panel.temperature = 145
    yield "Panel: the chip overheats", says("panel/over_temperature", "ON")

    panel.open_outputs, panel.temperature = set(), 25
    mended = says("panel/open_led", "OFF"), says("panel/over_temperature", "OFF")
    yield "Panel: mended and cool, so both sensors clear", lambda: all(each() for each in mended)

    stage.send("kitchen/light/counter/set", "OFF")
    yield "Kitchen: dark, so the chip goes to sleep", lambda: not stage.chips["kitchen"].awake


def play(stage: Stage, duration: float | None) -> None:
    """Play the tour in about `duration` seconds. Raises if the outputs do not follow."""
    console = Console()
    started = time.monotonic()
    pause = PAUSE if duration is None else min(PAUSE, duration / STEPS)
    captions: list[str] = []
    live = Live(
        console=console, get_renderable=lambda: draw(stage, captions), refresh_per_second=20
    )

    def say(caption: str) -> None:
        captions.append(caption)
        if not console.is_terminal:
            print(caption)

    with live if console.is_terminal else nullcontext():
        for number, (caption, followed) in enumerate(_steps(stage), 1):
            say(caption)
            deadline = time.monotonic() + PATIENCE
            while not followed():
                if time.monotonic() > deadline:
                    raise Is31flError(f"The outputs did not follow at this step: {caption}")
                time.sleep(0.02)
            time.sleep(max(0, started + number * pause - time.monotonic()))
        if broken := [rule for chip in stage.chips.values() for rule in chip.violations]:
            raise Is31flError(f"A driver broke a rule of its chip: {broken[0]}")
        say("The simulated outputs followed every step.")
        if duration == math.inf:
            say("The chips are in your Home Assistant now. Ctrl-C stops and removes them.")
        with suppress(KeyboardInterrupt):
            while (left := started + (duration or 0) - time.monotonic()) > 0:
                time.sleep(min(left, 3600))

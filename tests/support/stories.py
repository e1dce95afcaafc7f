"""Random stories of what can happen to one light, for the tests of the rules of light.

A story is a list of events. Twins are two chips that are told nearly the same story.
"""

import os
import random
from typing import NamedTuple

from is31fl.light.stream import StreamFrame
from tests.support.datasheets import CHANNELS, PEAK, SELECTS
from tests.support.rig import Rig

STORIES = int(os.environ.get("IS31FL_STORIES", "3"))  # For each rule and model.
OWN = 0.4  # The light's own transition.
TRANSITIONS = (0, 0.05, None, None, 1, 3, 60, 600, 7200)
GAPS = (0.01, 0.01, 0.03, 0.1, 0.3, 0.7, 3)
WIDTHS = {"mono": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}
BREATHES = ("IS31FL3196A", "IS31FL3199")
EFFECTS = [
    {"name": "Embers", "steps": [{"color": c, "duration": 0.3} for c in ([40, 0, 0], [60, 9, 0])]},
    {
        "name": "Pulse",
        "steps": [{"brightness": 0, "duration": 0.2}, {"duration": 0.6, "transition": 0.4}],
    },
    {
        "name": "Dawn",
        "repeat": 2,
        "steps": [{"brightness": b, "duration": 0.3, "transition": 0.3} for b in (40, 200)],
    },
]
SLOW_EFFECTS = [
    {
        "name": "Day",
        "steps": [
            {"brightness": 255, "duration": 50000, "transition": 5000},
            {"brightness": 0, "duration": 36400, "transition": 30000},
        ],
    },
    {
        "name": "Twice",
        "repeat": 2,
        "steps": [{"brightness": b, "duration": 40, "transition": 20} for b in (200, 30)],
    },
]


class Event(NamedTuple):
    kind: str  # command, action, set, stream, identify, reload, restart or wait
    name: object = None
    data: object = None
    is_cover: bool = False

    def with_transition(self, seconds):
        return self._replace(data=self.data | {"transition": seconds})

    @property
    def transition(self):
        """How long a command or a pattern may take to arrive."""
        return self.data.get("transition", OWN)


def command(seconds, **parts):
    return Event("command", "lamp", parts | ({} if seconds is None else {"transition": seconds}))


def action(name, *, is_cover=False, **data):
    return Event("action", name, {"light": "lamp", **data}, is_cover)


def wait(seconds):
    return Event("wait", data=seconds)


class Teller:
    """Draws a chip with a lamp and a shelf, and what happens to the lamp."""

    def __init__(self, model, seed, *, budget=None, slow_effects=False):
        self.model = model
        self.dice = dice = random.Random(f"{model} {seed}")
        room = CHANNELS[model] - 1
        self.kind = dice.choice([kind for kind, width in WIDTHS.items() if width <= room])
        self.width = WIDTHS[self.kind]
        self.count = dice.randint(1, min(3, room // self.width))
        self.outputs = range(1, self.width * self.count + 1)
        self.shelf = CHANNELS[model]
        self.step = PEAK[model] / 255
        self._keys = {
            "lights": [
                {"name": "Lamp", "type": self.kind, "channels": list(self.outputs)},
                {"name": "Shelf", "channels": self.shelf},
            ],
            "effects": EFFECTS + SLOW_EFFECTS * slow_effects,
            "poll_interval": 86400,
            "ddp_port": 4048,
        }
        if model != "IS31FL3237" and (dice.random() < 0.3 if budget is None else budget):
            self._keys["max_total_current"] = 25
            if PEAK[model] not in (17.5, 20):
                self._keys["r_ext"] = 3300
        self.budget = self._keys.get("max_total_current")
        self.effects = list(Rig(model, start=False, **self._keys).specs[0].lights[0].effects)
        self.transitions = TRANSITIONS

    def chip(self, rig, story, *, record=False):
        """Give a chip that has been told a story. With `record`, it keeps each write's currents."""
        made = rig(self.model, record=record, **self._keys)
        made.run(0.005 - made.now % 0.01 + 0.01)  # To the middle between two frames.
        return play(made, story)

    def edited_keys(self):
        """Give the chip's keys after an edit that leaves the lamp alone."""
        lamp, shelf = self._keys["lights"]
        edits = [
            {"lights": [lamp]},
            {"lights": [lamp, shelf | {"gamma": 1, "name": "Ledge"}]},
            {"lights": [lamp | {"name": "Lantern", "id": "lamp", "power_on": "off"}, shelf]},
            {"effects": [*self._keys["effects"], {"name": "New", "steps": [{"duration": 1}]}]},
            {"notifications": [{"name": "Post", "light": "lamp"}]},
            {"poll_interval": 86000, "on_exit": "off"},
        ]
        return self._keys | self.dice.choice(edits)

    def level(self, least=0):
        return max(least, self.dice.choice([1, 12, 128, 255, 255, self.dice.randrange(256)]))

    def color(self):
        levels = [self.dice.choice([0, self.level()]) for _ in range(self.width)]
        levels[self.dice.randrange(self.width)] = self.level(least=20)
        return levels

    def seconds(self):
        return self.dice.choice(self.transitions)

    def color_part(self):
        if self.kind == "cct":
            return {"color_temp_kelvin": self.dice.randrange(2700, 6500)}
        return {} if self.kind == "mono" else {"color": self.color()}

    def fade(self):
        """Give a command for the brightness or the colour, or both."""
        brightness, color = {"brightness": self.level(least=1)}, self.color_part()
        parts = self.dice.choice([brightness, color or brightness, brightness | color])
        return command(self.seconds(), **parts)

    def light_event(self):
        dice, seconds = self.dice, self.seconds()
        timing = {} if seconds is None else {"transition": seconds}
        effect = {"effect": dice.choice(["off", *self.effects])}
        pixels = [dice.choice([0, self.color()]) for _ in range(self.count)]
        return dice.choice(
            [
                self.fade(),
                self.fade(),
                command(seconds, state=dice.choice(["ON", "OFF", "TOGGLE"])),
                command(seconds, **effect),
                Event("command", "lamp", self.fade().data | effect),
                action("set_pixels", pixels=pixels, **timing),
                action("progress", percent=dice.randrange(101), **timing),
            ]
        )

    def other_event(self):
        dice = self.dice
        events = [
            Event("set", "effect_speed", dice.choice([100, 150, 300])),
            Event("stream", data=bytes(self.level() for _ in range(3 * self.count + 3))),
            Event("stream", data=bytes([60, 0, 0] * (self.count + 1))),
            Event(dice.choice(["reload", "restart"])),
        ]
        if options := SELECTS[self.model].get("pwm_frequency"):
            events.append(Event("set", "pwm_frequency", dice.choice([*options][:15])))
        return dice.choice(events)

    def cover_event(self):
        dice = self.dice
        drawing = [name for name in self.effects if name not in ("Pixels", "Progress", "Stream")]
        look = {"brightness": self.level(), "effect": dice.choice(["off", *drawing])}
        look |= dice.choice([{}, {"color": self.color()}])
        look |= dice.choice([{}, {"duration": dice.choice([0.05, 0.5, 2])}])
        events = [
            action("notify", id=dice.choice("ab"), **look),
            action("notify", id=dice.choice("ab"), **look),
            action("dismiss"),
            command(None, flash=dice.choice([0.3, 2])),
            Event("set", "outputs", dice.choice(["on", "off"])),
            Event("identify", data=dice.random() < 0.5),
        ]
        if self.model == "IS31FL3207":
            events.append(Event("set", "test_leds", "PRESS"))
        if self.model == "IS31FL3216":
            frames = [{"lamp": [self.color()]}, {}]
            events += [Event("action", "play_frames", {"frames": frames})] * 2
            events.append(Event("set", "frame_mode", "Normal"))
        return dice.choice(events)._replace(is_cover=True)

    def story(self, *, covers):
        """Give some events, with a gap after each."""
        kinds = [self.light_event] * 4 + [self.other_event] + [self.cover_event] * 4 * covers
        story = []
        for _ in range(self.dice.randint(2, 9)):
            story += [self.dice.choice(kinds)(), wait(self.dice.choice(GAPS))]
        return story

    def end_of_covers(self):
        """Give the events that end every cover, or wait for its end."""
        events = [wait(2), Event("set", "outputs", "on"), action("dismiss")]
        if self.model == "IS31FL3216":
            events.append(Event("set", "frame_mode", "Normal"))
        return [event._replace(is_cover=event.kind != "wait") for event in events]


def play(rig, story):
    for event in story:
        kind, name, data, _ = event
        if kind == "wait":
            # A chip's own delays, as on waking, would let the clocks of twins drift apart.
            rig.run(round(rig.now + data - 0.0025, 2) + 0.005 - rig.now)
        elif kind == "stream":
            rig.device.stream(StreamFrame(data, 3))
        elif kind == "identify":
            rig.device.identify(1, 0.5, blink=data)
        elif kind in ("reload", "restart"):
            getattr(rig, kind)()
        else:
            getattr(rig.device, kind)(name, data)
    return rig


def told(story):
    """Give a story as text, for the message of a failure."""
    return "\n".join(f"{kind} {name or ''} {data}" for kind, name, data, _ in story)

"""What the user wants one chip to show. No I/O happens here, and the device's lock guards it."""

import math
from functools import partial
from typing import NamedTuple

from .. import values
from ..chips import MODELS
from ..chips.driver import Picture
from ..chips.features import (
    breath_groups,
    fit_breath,
)
from ..chips.shared import FRAME_MODE
from ..entities import EFFECT_SPEED, OUTPUTS, Report, Settings
from ..errors import CommandError
from ..light.command import Command
from ..light.mixing import Pixel, mix_of, quantize
from ..light.player import EFFECT_FRAME, FADE_FRAME, Player, next_tick
from ..light.state import Color, LightState, first_state
from ..spec import ChipSpec, LightSpec

Frame = dict[str, tuple[Color, ...]]
"""The pixels of each lit light in one stored frame, by light id."""

DIM = 1 / 16  # The share of full PWM with which outputs are tested and identified.


class Beacon(NamedTuple):
    """One output that is being identified."""

    channel: int
    start: float
    end: float
    blink: bool  # If not, it is steady and every other output is dark.


class Intent:
    """The lights, settings and frames of one chip."""

    def __init__(self, spec: ChipSpec) -> None:
        self.spec = spec
        self.settings = spec.initial_settings()
        self.chosen: set[str] = set()  # Settings that were changed at run time.
        self.changed: set[str] = set()  # Keys that still have to be reported.
        self.frames: tuple[Frame, ...] = ()
        self.testing = False
        self.beacon: Beacon | None = None
        self.due = math.inf
        self._groups = _breath_groups(spec)
        self.players = {
            light.id: Player(
                light,
                first_state(light),
                partial(fit_breath, spec.model),
                on_chip=light.id in self._groups,
            )
            for light in spec.lights
        }
        self._frame_codes: tuple[list[int], ...] = ()
        self._codes = [0] * spec.model.channels
        self._steps = MODELS[spec.model.name].steps(self.settings)
        self._retime(0)

    def light(self, name: object) -> LightSpec:
        """Find a light by its id or its name, or raise `CommandError`."""
        if isinstance(name, str) and name in self.players:
            return self.players[name].spec
        for light in self.spec.lights:
            if str(name).casefold() in (light.id, light.name.casefold()):
                return light
        raise CommandError(values.unknown("light", name, self.players))

    def report(self, key: str) -> Report:
        """Give the value of a light or a setting."""
        light = self.spec.entities[key].light
        return Report(self.players[light].state if light else self.settings[key])

    def command(self, light: LightSpec, command: Command, now: float) -> None:
        """Carry out a light command."""
        player = self.players[light.id]
        state = command.applied_to(player.state)
        if command.flash is None:
            self.show(light, state, command.transition, now, restart=command.effect is not None)
            return
        # A flash borrows the command's look and leaves the state alone, unless told to end off.
        self.show(light, None if state.on else state, 0, now)
        player.flash(state, command.flash, now)

    def show(
        self,
        light: LightSpec,
        state: LightState | None,
        transition: float | None,
        now: float,
        *,
        restart: bool = False,
    ) -> None:
        """Move a light to a state. Frames stop, as they would hide it."""
        if state is not None:
            seconds = light.transition if transition is None else transition
            self.players[light.id].change(state, seconds, now, restart=restart)
        self.changed.add(light.key)
        if self._playing():
            self.choose({FRAME_MODE.key: str(FRAME_MODE.default)}, now)

    def choose(self, changes: Settings, now: float) -> None:
        """Change settings, or raise `CommandError` if they cannot go together."""
        settings = {**self.settings, **changes}
        try:
            self.spec.model.check_settings(settings)
        except ValueError as error:
            raise CommandError(str(error)) from None
        self.settings = settings
        self.chosen.update(changes)
        self.changed.update(changes)
        self._steps = MODELS[self.spec.model.name].steps(settings)
        self._retime(now)

    def load_frames(self, frames: tuple[Frame, ...]) -> None:
        """Replace the stored frames."""
        self.frames = frames
        self._frame_codes = tuple(self._render(frame) for frame in frames)

    def settle(self, now: float, *, dark: bool) -> None:
        """Come to rest, as nothing will drive the chip after this."""
        self.testing, self.beacon = False, None
        for player in self.players.values():
            player.settle(now)
        if dark:
            switches = (OUTPUTS.key, *(pin.key for pin in self.spec.outputs))
            self.settings = {**self.settings, **dict.fromkeys(switches, False)}

    def chip_restarted(self, now: float) -> None:
        """Note that the chip began its breaths anew."""
        for light in self._groups:
            self.players[light].chip_restarted(now)

    def picture(self, now: float, lag: float) -> Picture:
        """Give what the chip should show now, and set `due` to when that may change."""
        due = math.inf
        for player in self.players.values():
            if player.due <= now:
                state = player.state
                player.paint(now, lag, self._steps, self._codes)
                if player.state is not state:
                    self.changed.add(player.spec.key)
            if player.due < due:
                due = player.due
        self.due = due if due == math.inf else next_tick(max(due, now), FADE_FRAME)

        if self.beacon is not None and now >= self.beacon.end:
            self.beacon = None
        if not self.settings[OUTPUTS.key] or (self.beacon and not self.beacon.blink):
            picture = Picture([0] * len(self._codes), self.settings, {}, None)
        elif self.beacon is not None:
            picture = Picture(self._codes.copy(), self.settings, {}, None)
        else:
            breaths = {
                group: breath
                for light, group in self._groups.items()
                if (breath := self.players[light].chip_breath(now))
            }
            frames = self._frame_codes if self._playing() else None
            picture = Picture(self._codes.copy(), self.settings, breaths, frames)
        if self.testing or self.beacon:
            self._overlay(picture.codes, now)
        return picture

    def _overlay(self, codes: list[int], now: float) -> None:
        dim = round(self._steps * DIM)
        if self.testing:
            for light in self.spec.lights:
                for channel in light.channels:
                    codes[channel - 1] = codes[channel - 1] or dim
        if beacon := self.beacon:
            lit = not beacon.blink or (now - beacon.start) % 0.6 < 0.3
            codes[beacon.channel - 1] = dim if lit else 0
            self.due = min(self.due, next_tick(now, EFFECT_FRAME))

    def _playing(self) -> bool:
        return self.settings.get(FRAME_MODE.key, FRAME_MODE.default) != FRAME_MODE.default

    def _retime(self, now: float) -> None:
        for player in self.players.values():
            player.set_speed(int(self.settings[EFFECT_SPEED.key]) / 100, now)
            player.due = -math.inf

    def _render(self, frame: Frame) -> list[int]:
        codes = [0] * len(self._codes)
        for light in self.spec.lights:
            if colors := frame.get(light.id):
                pixels: list[Pixel] = [(1.0, mix_of(light, color)) for color in colors]
                quantize(light, pixels, self._steps, codes)
        return codes


def _breath_groups(spec: ChipSpec) -> dict[str, int]:
    """Find the lights that lie within one of the chip's groups and have it to themselves."""
    found = {}
    for index, group in enumerate(breath_groups(spec.model)):
        members = [light for light in spec.lights if not set(group).isdisjoint(light.channels)]
        if len(members) == 1 and set(members[0].channels) <= set(group):
            found[members[0].id] = index
    return found

"""Commands that act on what a fade has come to, and not on where it is heading."""

from ..light.command import Command
from ..light.pipeline import NamedParts, Pipeline
from ..light.timing import tick_at, ticks_in

QUICK_PRESS = ticks_in(1)  # A step that follows another within this time adds to its target.


def stop_fade(light: Pipeline, now: float) -> None:
    """Keep a light at what its fades have come to."""
    fades = light.under_way(tick_at(now)).fades
    if not fades.spans:
        return
    shown = light.shown_state(now)
    # An effect that goes on is not named, or a Wipe would start again.
    is_still = shown.effect is None or shown.source != light.state.source
    named = NamedParts(brightness=True, color=is_still or bool(fades.color), source=is_still)
    light.change(shown, named, light.spec.transition, now)


def from_what_is_shown(light: Pipeline, command: Command, now: float, *, seen_on: bool) -> Command:
    """Prepare a light for a command, and give the command to apply to its state.

    `seen_on` is what the light reports. With `report_fades`, it is on while it fades out.
    """
    if command.on is None:
        command = command._replace(on=not seen_on)
    if not command.on or command.flash is not None:
        return command
    if command.step is None:
        if seen_on and not light.state.on:
            stop_fade(light, now)
        return command
    tick, own = tick_at(now), ticks_in(light.spec.transition)
    fades, last_step, light.stepped_at = light.under_way(tick).fades, light.stepped_at, tick
    slow = [fade for fade in fades.spans if fade.end - fade.start > own]
    level = fades.level if fades.level in slow else None
    if (slow and command.step == 0) or (level and not light.state.on):
        stop_fade(light, now)
    elif level and not (level.start == last_step and tick - last_step < QUICK_PRESS):
        brightness = min(255, max(0, round(level.at(tick) * 255) + command.step))
        return command._replace(on=brightness > 0, brightness=brightness, step=None)
    return command

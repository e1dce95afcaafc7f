"""What the user wants one chip to show. No I/O happens here, and the device's lock guards it."""

from functools import partial

from .. import values
from ..chips.driver import Picture
from ..chips.shared import FRAME_MODE
from ..entities import ACTIVE_NOTIFICATIONS, EFFECT_SPEED, OUTPUTS, Report, Settings
from ..errors import CommandError
from ..fields import Fields
from ..light.command import Command
from ..light.effects import STREAM
from ..light.pipeline import NamedParts
from ..light.state import LightState
from ..light.stream import StreamFrame, bytes_for
from ..spec import ChipSpec, LightSpec, Notification, find_light
from .calls import Calls, Undo
from .fade_reports import FadeReports
from .painter import Frame, Painter
from .slow_commands import from_what_is_shown, stop_fade

MOST_NOTIFICATIONS = 16  # On one light at a time, not counting those that have a switch.
MOST_LISTED = 40  # In the sensor's attributes, as Home Assistant records no more than 16 KiB.


class Intent:
    """The lights, settings and frames of one chip."""

    painter: Painter

    def __init__(self, spec: ChipSpec) -> None:
        self.spec = spec
        self.changed: set[str] = set()  # Keys that still have to be reported.
        self.frames: tuple[Frame, ...] = ()
        self.calls = Calls()

    def configure(
        self, spec: ChipSpec, chosen: Settings, frames: tuple[Frame, ...], now: float
    ) -> None:
        """Take on a spec: before all else, and after each edit. A new or changed light is off."""
        self.spec = spec
        self.settings: Settings = {**spec.initial_settings(), **chosen}
        self.chosen = set(chosen)  # Settings that were changed at run time.
        if frames != self.frames:  # The very same frames go on playing.
            self.frames = frames
        before = getattr(self, "painter", None)
        self.painter = Painter(spec, self.settings, self.frames, self.changed.add, before)
        self.lights = self.painter.lights
        self.fade_reports = FadeReports(self.lights.values())
        self._apply_effect_speed(now)
        self._hide_lights(now)

    def light(self, name: object) -> LightSpec:
        """Find a light by its id or its name, or raise `CommandError`."""
        if isinstance(name, str) and name in self.lights:
            return self.lights[name].spec
        try:
            return find_light(self.spec.lights, name)
        except ValueError as error:
            raise CommandError(str(error)) from None

    def light_named_in(self, fields: Fields) -> LightSpec:
        """Find the light of an action's fields, or raise `CommandError` for any mistake so far."""
        name = fields.need("light", values.name, "Ring")
        fields.refuse_if_wrong()
        return self.light(name)

    def report(self, key: str, now: float) -> Report:
        """Give the value of a light, a setting, or an entity that follows notifications."""
        if key == ACTIVE_NOTIFICATIONS.key:
            return self._active_notifications()
        if declared := self.spec.notifications.get(key):
            return Report(
                any(n.id == declared.id for n in self.lights[declared.light].notifications)
            )
        light = self.spec.entities[key].light
        return Report(
            self.fade_reports.state(self.lights[light], now) if light else self.settings[key]
        )

    def _active_notifications(self) -> Report:
        """Count them, and list them in the order in which they would show on one light."""
        active = [n for light in self.lights.values() for n in reversed(light.notifications)]
        active.sort(key=lambda notification: -notification.priority)
        listed = [each.describe(self.lights[each.light].spec) for each in active[:MOST_LISTED]]
        return Report(len(active), {"notifications": listed})

    def command(self, light: LightSpec, command: Command, now: float) -> None:
        """Carry out a light command."""
        pipeline = self.lights[light.id]
        self.calls.will_change(light.key, pipeline.remember)
        seen_on = self.fade_reports.state(pipeline, now).on
        command = from_what_is_shown(pipeline, command, now, seen_on=seen_on)
        state = command.applied_to(light, pipeline.state)
        if command.flash is None:
            names_brightness = (
                command.brightness is not None or command.step is not None or not state.on
            )
            named = NamedParts(
                names_brightness,
                command.names_color,
                command.effect is not None,
                command.names_color and command.color_on_the_way_out,
            )
            self.show(light, state, named, command.transition, now)
            return
        # A flash blinks in the command's brightness and colour, but the light does not keep them.
        # The light's state changes only if the command also turns it off.
        beneath = pipeline.state if state.on else pipeline.state.plain()._replace(on=False)
        self.show(light, beneath, NamedParts(brightness=not state.on), 0, now)
        pipeline.flash(state, command.flash, now)

    def stop_fade(self, light: LightSpec, now: float) -> None:
        """Keep a light at what its fades have come to."""
        self.calls.will_change(light.key, self.lights[light.id].remember)
        stop_fade(self.lights[light.id], now)
        self.changed.add(light.key)

    def show(
        self,
        light: LightSpec,
        state: LightState,
        named: NamedParts,
        transition: float | None,
        now: float,
    ) -> None:
        """Move a light to a state. This ends what would hide it: stored frames, or a wizard."""
        self.painter.end_hold()
        seconds = light.transition if transition is None else transition
        self.calls.will_change(light.key, self.lights[light.id].remember)
        self.lights[light.id].change(state, named, seconds, now)
        self.changed.add(light.key)
        if self._playing():
            self.choose({FRAME_MODE.key: str(FRAME_MODE.default)}, now)

    def notify(self, notification: Notification, now: float) -> None:
        """Show a notification, or raise `CommandError` if its light has too many."""
        light = self.lights[notification.light]
        self.check_room_for(notification)
        self.painter.end_hold()
        part = notification.light, notification.id
        self.calls.will_change(part, partial(light.remember_notification, notification.id))
        light.notify(notification, now)
        self.changed.update(notification.entity_keys)

    def check_room_for(self, notification: Notification) -> None:
        """Raise `CommandError` if a notification would be one too many for its light."""
        light = self.lights[notification.light]
        others = [n for n in light.notifications if n.name is None and n.id != notification.id]
        if notification.name is None and len(others) >= MOST_NOTIFICATIONS:
            raise CommandError(
                f"{light.spec.name!r} has {MOST_NOTIFICATIONS} notifications, which is the limit; "
                "dismiss some, use an id again, or give them a duration"
            )

    def dismiss(self, light: str, identifier: str | None, now: float) -> list[str]:
        """End one notification of a light, or all. Give the ids of those that ended.

        This is never taken back: an alarm that was dismissed must not return with its chip.
        """
        self.calls.let_this_one_last()
        ended = [n for n in self.lights[light].notifications if identifier in (None, n.id)]
        self.lights[light].dismiss((notification.id for notification in ended), now)
        for notification in ended:
            self.changed.update(notification.entity_keys)
        return [notification.id for notification in ended]

    def dismiss_all(self, now: float) -> None:
        """End every notification of every light."""
        for light in self.lights:
            self.dismiss(light, None, now)

    def choose(self, changes: Settings, now: float) -> None:
        """Change settings, or raise `CommandError` if they cannot go together."""
        settings = {**self.settings, **changes}
        try:
            self.spec.model.check_settings(settings)
        except ValueError as error:
            raise CommandError(str(error)) from None
        self.calls.will_change("settings", self._remember_settings)
        self.settings = settings
        self.chosen.update(changes)
        self.changed.update(changes)
        self.painter.adopt(settings, self.frames)
        if EFFECT_SPEED.key in changes:
            self._apply_effect_speed(now)
        self._hide_lights(now)

    def load_frames(self, frames: tuple[Frame, ...], now: float) -> None:
        """Replace the stored frames."""
        self.calls.will_change("settings", self._remember_settings)
        self.frames = frames
        self.painter.adopt(self.settings, frames)
        self._hide_lights(now)

    def end_fades(self, now: float, *, for_good: bool) -> None:
        """Prepare for a stop: end all that the next start does not take up."""
        self.painter.testing, self.painter.beacon = False, None
        for unsaved in self.spec.when_disconnected:
            self.dismiss(unsaved.light, unsaved.id, now)
        for light in self.lights.values():
            light.end_fades(now, for_good=for_good)

    def darken(self) -> None:
        """Switch all outputs off for the last picture. The saved state does not hear of it."""
        switches = (OUTPUTS.key, *(pin.key for pin in self.spec.outputs))
        self.settings = {**self.settings, **dict.fromkeys(switches, False)}

    @property
    def follows_stream(self) -> bool:
        """Whether any light has the effect Stream."""
        return any(light.state.effect == STREAM for light in self.lights.values())

    def feed(self, frame: StreamFrame, now: float) -> bool:
        """Give each light its part of a stream's frame. Tell whether any of it can be seen."""
        start, seen = 0, False
        for light in self.lights.values():
            end = start + bytes_for(light.spec, frame.width)
            seen |= light.feed(StreamFrame(frame.data[start:end], frame.width), now)
            start = end
        return seen and self.painter.shows_lights

    def picture(self, now: float, lag: float) -> Picture:
        """Give what the chip should show now."""
        return self.painter.picture(now, lag, self.settings, playing=self._playing())

    def _remember_settings(self) -> Undo:
        settings, chosen, frames = self.settings, set(self.chosen), self.frames

        def undo(now: float) -> None:
            self.choose({k: v for k, v in settings.items() if v != self.settings.get(k, v)}, now)
            self.load_frames(frames, now)
            self.chosen = chosen

        return undo

    def _playing(self) -> bool:
        return self.settings.get(FRAME_MODE.key, FRAME_MODE.default) != FRAME_MODE.default

    def _hide_lights(self, now: float) -> None:
        for light in self.lights.values():
            light.hide(bool(self.frames) and self._playing(), now)

    def _apply_effect_speed(self, now: float) -> None:
        for light in self.lights.values():
            light.set_speed(int(self.settings[EFFECT_SPEED.key]) / 100, now)

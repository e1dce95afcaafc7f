"""The core as a blocking library, for scripts."""

import atexit
from collections.abc import Mapping, Sequence
from typing import Self

from .config import read_chip
from .config.boards import board_named
from .device.device import Device, wait_until_shown
from .engine.controller import Controller
from .entities import Platform
from .errors import CommandError
from .light.state import LightState
from .values import unknown


class Light:
    """One light of a `Chip`. A call returns once the chip has the start of the change."""

    def __init__(self, device: Device, key: str) -> None:
        self._device = device
        self._entity = device.spec.entities[key]

    @property
    def is_on(self) -> bool:
        """Whether the light is on, or fading in."""
        return self._state().on

    @property
    def brightness(self) -> int:
        """The brightness, 1 to 255, that the light has when it is on."""
        return self._state().brightness

    def turn_on(
        self,
        *,
        brightness: float | None = None,
        color: Sequence[int] | str | None = None,
        kelvin: int | None = None,
        effect: str | None = None,
        transition: float | None = None,
        flash: float | None = None,
    ) -> None:
        """Turn the light on. What is not given stays as it was."""
        self._send(
            state="ON",
            brightness=brightness,
            color=color,
            color_temp_kelvin=kelvin,
            effect=effect,
            transition=transition,
            flash=flash,
        )

    def turn_off(self, *, transition: float | None = None) -> None:
        """Turn the light off."""
        self._send(state="OFF", transition=transition)

    def fade(
        self,
        duration: float,
        *,
        brightness: float | None = None,
        color: Sequence[int] | str | None = None,
        kelvin: int | None = None,
    ) -> None:
        """Begin a fade of up to a week. At brightness 0 the light ends off."""
        self._act(
            "fade", duration=duration, brightness=brightness, color=color, color_temp_kelvin=kelvin
        )

    def stop_fade(self) -> None:
        """Keep the light at what it shows."""
        self._act("stop_fade")

    def _act(self, name: str, **data: object) -> None:
        self._device.action(name, {"light": self._entity.light, **data})
        wait_until_shown(self._device)

    def _send(self, **command: object) -> None:
        given = {key: value for key, value in command.items() if value is not None}
        self._device.command(str(self._entity.light), given, strict=True)
        wait_until_shown(self._device)

    def _state(self) -> LightState:
        state = self._device.report(self._entity.key).value
        assert isinstance(state, LightState)
        return state


class Chip:
    """A running chip, made by `open_chip`. Close it, or use it in a `with` block."""

    def __init__(self, controller: Controller, device: Device) -> None:
        self._controller = controller
        self._device = device
        self.lights: Mapping[str, Light] = {
            light.name: Light(device, light.key) for light in device.spec.lights
        }
        atexit.register(self.close)  # Or a script's last fade would stop where it is.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def get(self, key: str) -> object:
        """Give a setting or a reading. A reading is None until it has been taken."""
        keys = [k for k, e in self._device.spec.entities.items() if e.platform != Platform.LIGHT]
        if key not in keys:
            raise CommandError(unknown("setting or reading", key, keys))
        return self._device.report(key).value

    def set(self, key: str, value: object) -> None:
        """Change a setting or a GPIO output. The value `PRESS` presses a button."""
        self._device.set(key, value)
        wait_until_shown(self._device)

    def action(self, name: str, /, **data: object) -> dict[str, object]:
        """Run an action, and give what it reports."""
        result = self._device.action(name, data)
        wait_until_shown(self._device)
        return result

    def simulated_currents(self) -> tuple[float, ...]:
        """Give the average mA at each output of a chip on the bus `sim`."""
        if not self._device.spec.simulated:
            raise CommandError("a real chip cannot report its currents; this needs bus='sim'")
        return self._controller.hardware.simulate(self._device.spec).currents()

    def close(self) -> None:
        """End fades at their targets, apply `on_exit`, and let go of the bus."""
        atexit.unregister(self.close)
        self._controller.remove(self._device, for_good=True)


def open_chip(model: str | None = None, bus: int | str = 1, **options: object) -> Chip:
    """Start a chip, with its lights off. `model` may also name a board, such as `piglow`.

    `options` are a chip's keys in the configuration file.
    """
    keys = {"board": model} if board_named(model) else {"name": model, "model": model}
    spec = read_chip({**keys, "bus": bus, **options})
    if spec.stream is not None:
        from .engine.stream import open_socket  # Few chips have a stream.

        open_socket(spec.stream).close()  # A script should hear at once that its port is taken.
    controller = Controller()
    device = controller.add(spec)
    try:
        wait_until_shown(device)
    except BaseException:
        controller.close()
        raise
    return Chip(controller, device)

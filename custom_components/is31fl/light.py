"""The lights."""

from typing import Any, cast

from homeassistant.components.light import LightEntity
from homeassistant.components.light.const import ColorMode, LightEntityFeature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .core.entities import Entity, Platform, Report
from .core.light.effects import NO_EFFECT
from .core.light.state import LightState
from .entity import Is31flEntity
from .entries import Is31flEntry

PARALLEL_UPDATES = 0  # The bus worker puts calls in order.

# The arguments of light.turn_on and light.turn_off, and their keys in a command of the core.
COMMAND_KEYS = {
    "brightness": "brightness",
    "rgb_color": "color",
    "rgbw_color": "color",
    "rgbww_color": "color",
    "color_temp_kelvin": "color_temp_kelvin",
    "effect": "effect",
    "transition": "transition",
    "flash": "flash",
}


async def async_setup_entry(
    hass: HomeAssistant, entry: Is31flEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the chip's entities."""
    await entry.runtime_data.entities.async_add_platform(Platform.LIGHT, Is31flLight)


class Is31flLight(Is31flEntity, LightEntity):
    """Reports where a fade is heading, not each step of it."""

    _attr_supported_features = (
        LightEntityFeature.EFFECT | LightEntityFeature.FLASH | LightEntityFeature.TRANSITION
    )

    def __init__(self, entry: Is31flEntry, declared: Entity) -> None:
        super().__init__(entry, declared)
        self.adopt()

    def adopt(self) -> None:
        self._spec = spec = self.runtime.device.spec.light(self.declared.light)
        self._attr_supported_color_modes = set(map(ColorMode, spec.color_modes))
        self._attr_effect_list = [NO_EFFECT, *spec.effects]
        self._attr_min_color_temp_kelvin = spec.warm_kelvin
        self._attr_max_color_temp_kelvin = spec.cold_kelvin

    async def async_turn_on(self, **kwargs: Any) -> None:
        await self._async_send("ON", kwargs)

    async def async_turn_off(self, **kwargs: Any) -> None:
        await self._async_send("OFF", kwargs)

    async def _async_send(self, state: str, arguments: dict[str, Any]) -> None:
        command = {COMMAND_KEYS[key]: arguments[key] for key in arguments.keys() & COMMAND_KEYS}
        command["state"] = state
        await self.runtime.async_call(lambda device: device.command(self._spec.id, command))

    def show(self, report: Report) -> None:
        state = cast("LightState", report.value)
        self._attr_is_on = state.on
        self._attr_brightness = state.brightness
        self._attr_color_mode = ColorMode(state.color_mode(self._spec))
        self._attr_color_temp_kelvin = state.kelvin
        self._attr_effect = state.effect or NO_EFFECT
        if self._spec.has_color:
            setattr(self, f"_attr_{self._spec.type}_color", state.color)

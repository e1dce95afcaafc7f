"""The host's pins: gpiod is installed only for them, as some machines have no wheel for it."""

from homeassistant.core import HomeAssistant
from homeassistant.requirements import RequirementsNotFound, async_process_requirements

from .const import DOMAIN
from .core.errors import PinError, Problem
from .core.spec import ChipSpec
from .shared import async_get_controller

GPIOD = "gpiod>=2.2,<3"


async def async_install_gpiod(hass: HomeAssistant, spec: ChipSpec) -> None:
    """Install gpiod if a chip needs it, or raise `PinError`."""
    if (spec.sdb_pin or spec.interrupt_pin) and not spec.simulated and not hass.config.skip_pip:
        try:
            await async_process_requirements(hass, DOMAIN, [GPIOD])
        except RequirementsNotFound as error:
            raise PinError(
                "Pins need the package gpiod, which could not be installed. Check the network and "
                "restart Home Assistant. On a 32-bit system, tie SDB high and set no pin."
            ) from error


async def async_try_pins(hass: HomeAssistant, spec: ChipSpec) -> list[Problem]:
    """Take and release each of a chip's pins that no running chip holds. No level changes."""
    hardware = async_get_controller(hass).hardware
    running = [e.runtime_data.device.spec for e in hass.config_entries.async_loaded_entries(DOMAIN)]
    held = {
        pin
        for other in running
        if other.simulated == spec.simulated
        for pin in (other.sdb_pin, other.interrupt_pin)
    }

    def take(key: str, pin: str) -> None:
        pins = hardware.pins(spec)
        (pins.output(pin) if key == "sdb_pin" else pins.watch(pin, lambda: None)).close()

    for key, pin in (("sdb_pin", spec.sdb_pin), ("interrupt_pin", spec.interrupt_pin)):
        if pin is not None and pin not in held:
            try:
                await async_install_gpiod(hass, spec)
                await hass.async_add_executor_job(take, key, pin)
            except PinError as error:
                return [Problem((key,), str(error))]
    return []

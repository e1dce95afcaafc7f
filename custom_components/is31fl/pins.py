"""The host's pins: gpiod is installed only for them, as some machines have no wheel for it."""

from homeassistant.core import HomeAssistant
from homeassistant.requirements import RequirementsNotFound, async_process_requirements

from .const import DOMAIN
from .core.errors import PinError
from .core.spec import ChipSpec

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

"""Try what a chip needs of this machine before it is saved: its pins, and its stream's port."""

import errno

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from ..core.config.stream import ports_clash
from ..core.errors import PinError, PortError, Problem
from ..core.spec import ChipSpec, StreamSpec
from ..entries import Is31flEntry, async_running_entries
from ..pins import async_install_gpiod
from ..shared import async_get_controller


async def async_try_pins(hass: HomeAssistant, spec: ChipSpec) -> list[Problem]:
    """Take and release each of a chip's pins that no running chip holds. No level changes."""
    hardware = async_get_controller(hass).hardware
    running = [e.runtime_data.device.spec for e in async_running_entries(hass)]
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


async def async_try_port(hass: HomeAssistant, entry: Is31flEntry, new: StreamSpec) -> list[Problem]:
    """Bind and release a port. If the entry's own port is in the way, unload it meanwhile."""

    def bind() -> None:
        from ..core.engine.stream import open_socket  # Few chips have a stream.

        open_socket(new).close()

    if (port := async_get_controller(hass).ports.get(new.place)) and port.error is None:
        return []  # A chip listens there already, and can share it.
    own = entry.state is ConfigEntryState.LOADED and entry.runtime_data.device.spec.stream
    if in_the_way := own and ports_clash(own, new):
        await hass.config_entries.async_unload(entry.entry_id)
    try:
        await hass.async_add_executor_job(bind)
    except PortError as error:
        not_local = getattr(error.__cause__, "errno", None) == errno.EADDRNOTAVAIL
        return [Problem(("ddp_listen" if not_local else "ddp_port",), str(error))]
    finally:
        if in_the_way:
            await hass.config_entries.async_setup(entry.entry_id)
    return []

"""One running chip: carries the worker's reports to the event loop, and saves its state."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.storage import Store
from homeassistant.requirements import RequirementsNotFound, async_process_requirements

from .chip_entities import ChipEntities
from .const import DOMAIN
from .core.device.device import Device
from .core.device.saved import OLDER_VERSIONS, VERSION
from .core.entities import Report
from .core.errors import BusError, CommandError, ConfigError, PinError
from .core.spec import ChipSpec
from .entries import Is31flEntry, async_get_controller, async_other_specs, entry_spec
from .errors import async_clear_issue, async_raise_issue, translated
from .names import users_names
from .uninterrupted import uninterrupted

GPIOD = "gpiod>=2.2,<3"  # Installed only for pins, as some machines have no wheel for it.
SAVE_DELAY = 3
TIMEOUT = 10
CHECK_INTERVAL = timedelta(seconds=30)


class _StateStore(Store[dict[str, Any]]):
    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: dict[str, Any]
    ) -> dict[str, Any]:
        if old_major_version not in OLDER_VERSIONS:
            raise NotImplementedError  # Home Assistant then leaves the file as it is.
        return old_data


def state_store(hass: HomeAssistant, entry: Is31flEntry) -> Store[dict[str, Any]]:
    """Give an entry's stored state. Restore data would come only after the first paint."""
    return _StateStore(hass, VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True)


@uninterrupted
async def async_dismiss_stored[T](
    hass: HomeAssistant, entry: Is31flEntry, dismiss: Callable[[Device], T]
) -> T | None:
    """Run a dismissal on the stored state of a chip that is not running, if that can be read."""
    store = state_store(hass, entry)
    try:
        spec, stored = entry_spec(entry), await store.async_load()
    except (ConfigError, HomeAssistantError, NotImplementedError):
        return None
    hardware = async_get_controller(hass).hardware
    device = Device(spec, stored, hardware.clock, hardware.utc, lambda: None, resume=True)
    try:
        result = dismiss(device)
    except CommandError as error:
        raise translated(ServiceValidationError, error, spec) from error
    if stored:
        await store.async_save(device.snapshot())
    return result


class Runtime:
    """The runtime data of a config entry."""

    def __init__(
        self, hass: HomeAssistant, entry: Is31flEntry, device: Device, store: Store[dict[str, Any]]
    ) -> None:
        self.device = device
        self.entities = ChipEntities(hass, entry)
        self._hass = hass
        self._controller = async_get_controller(hass)
        self._store = store
        self._save_pending = False
        self._stopped = False

    @callback
    def async_start(self, entry: Is31flEntry) -> None:
        """Follow the device until the entry unloads or Home Assistant stops."""
        hass = self._hass

        def forward(reports: Mapping[str, Report]) -> None:
            hass.loop.call_soon_threadsafe(self.entities.async_show, reports)

        async def check(_now: datetime) -> None:
            self._controller.check()
            await self.async_report_port(entry)

        async def on_stop(_event: Event) -> None:
            await self.async_stop(exiting=True)

        @callback
        def follow_names(_event: object = None) -> None:
            self.device.rename_lights(users_names(hass, entry))

        @callback
        def is_rename(data: er.EventEntityRegistryUpdatedData) -> bool:
            return data["action"] == "update" and "name" in data["changes"]

        follow_names()
        entry.async_on_unload(
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, follow_names, is_rename)
        )
        entry.async_on_unload(self.device.subscribe(forward))
        entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, on_stop))
        entry.async_on_unload(
            async_track_time_interval(hass, check, CHECK_INTERVAL, cancel_on_shutdown=True)
        )
        self.device.on_unsaved = lambda: hass.loop.call_soon_threadsafe(self._save_soon)
        self._save_soon()

    async def async_report_port(self, entry: Is31flEntry) -> None:
        """Raise a repair issue if the chip's stream port cannot be opened, or else clear it."""
        spec = self.device.spec
        port = self._controller.ports.get(spec.stream.place) if spec.stream else None
        if port and (error := port.error):
            async_raise_issue(self._hass, entry, error, spec)
        else:
            async_clear_issue(self._hass, entry)

    async def async_replace(self, entry: Is31flEntry, spec: ChipSpec) -> None:
        """Have the running chip and its entities follow an edit."""
        if self._stopped:  # Home Assistant is stopping, and the next start follows the edit.
            return
        others = async_other_specs(self._hass, entry)
        self.entities.paused = True
        try:
            await self._hass.async_add_executor_job(
                self._controller.replace, self.device, spec, others
            )
        finally:
            await self.entities.async_follow_edit()
        await self.async_report_port(entry)
        with suppress(BusError):  # The chip is then unavailable, which its entities say.
            await self.async_show(lambda device: None)

    async def async_stop(self, *, exiting: bool) -> None:
        """Let go of the chip and save its state. `on_exit` applies only if `exiting`."""
        self._stopped = True  # Reports still on their way must not start another save.
        await self._hass.async_add_executor_job(
            lambda: self._controller.remove(self.device, exiting=exiting)
        )
        await self._store.async_save(self.device.snapshot())

    async def async_abandon(self, stored: Mapping[str, Any] | None) -> None:
        """Let go of a chip that failed to start. If that cost it its fault results, save that."""
        await self._hass.async_add_executor_job(
            lambda: self._controller.remove(self.device, exiting=False)
        )
        if stored and "faults" in stored and "faults" not in self.device.snapshot():
            await self._store.async_save({k: v for k, v in stored.items() if k != "faults"})

    async def async_show[T](self, change: Callable[[Device], T]) -> T:
        """Make a change and wait until it is on the chip. After a `BusError` it is taken back."""
        loop = self._hass.loop
        outcome: asyncio.Future[BusError | None] = loop.create_future()

        def waiter(error: BusError | None) -> None:
            loop.call_soon_threadsafe(outcome.set_result, error)

        result = self.device.call(lambda: change(self.device), waiter, TIMEOUT)
        while not outcome.done():
            await asyncio.wait([outcome], timeout=TIMEOUT / 10)
            if not outcome.done():  # The bus may hang, and then its worker cannot answer.
                self._controller.check()
        if (error := outcome.result()) is not None:
            raise error
        return result

    async def async_call[T](self, change: Callable[[Device], T]) -> T:
        """Do as `async_show`, and translate what goes wrong."""
        try:
            return await self.async_show(change)
        except CommandError as error:
            raise translated(ServiceValidationError, error, self.device.spec) from error
        except BusError as error:
            raise translated(HomeAssistantError, error, self.device.spec) from error

    @callback
    def _save_soon(self) -> None:
        def snapshot() -> dict[str, Any]:
            self._save_pending = False
            return self.device.snapshot()

        # Asking again would put the write off again, for as long as commands keep coming.
        if not self._save_pending and not self._stopped:
            self._save_pending = True
            self._store.async_delay_save(snapshot, SAVE_DELAY)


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

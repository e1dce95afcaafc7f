"""A chip on this machine as the target of the forms: its config entry, and its runtime."""

import errno
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from homeassistant.config_entries import ConfigEntryState, UnknownEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..core.chips import MODELS
from ..core.config import clashes
from ..core.config.boards import BOARDS
from ..core.config.draft import Draft
from ..core.config.stream import ports_clash
from ..core.entities import OUTPUTS
from ..core.errors import ConfigError, Is31flError, PinError, PortError, Problem
from ..core.messages import Message, say
from ..core.spec import ChipSpec, StreamSpec
from ..entries import (
    Is31flEntry,
    async_get_controller,
    async_other_specs,
    async_running_entries,
    entry_spec,
)
from ..names import customised_lights, light_entities, users_names
from ..runtime import Runtime, async_install_gpiod
from ..uninterrupted import uninterrupted
from .target import Loaded


class LocalTarget:
    """See `Target`."""

    def __init__(self, hass: HomeAssistant, entry: Is31flEntry) -> None:
        self._hass = hass
        self._entry = entry

    @property
    def _runtime(self) -> Runtime | None:
        return self._entry.runtime_data if self._entry.state is ConfigEntryState.LOADED else None

    def load(self) -> Loaded:
        hass, entry, spec = self._hass, self._entry, None
        board = BOARDS.get(entry.data.get("board", ""))
        draft = replace(
            Draft.of(MODELS[entry.data["model"]], board, entry.options),
            customised=customised_lights(hass, entry),
            names=users_names(hass, entry),
        )
        with suppress(ConfigError):
            spec = entry_spec(entry)
        return Loaded(draft, spec, entry.reason)

    @uninterrupted
    async def save(self, draft: Draft) -> Sequence[Problem]:
        hass, entry, before = self._hass, self._entry, self.load().draft
        options = dict(draft.options)
        if "lights" not in entry.options and options.get("lights") == before.options.get("lights"):
            # A board's lights are copied into the entry only once one of them is changed.
            options.pop("lights", None)
        try:
            spec = entry_spec(entry, options)
        except ConfigError as error:
            return error.problems
        changed = {k for k in {*options, *entry.options} if options.get(k) != entry.options.get(k)}
        if problems := await self._async_try(spec, changed):
            return problems
        if hass.config_entries.async_get_entry(entry.entry_id) is None:
            return [Problem((), "this chip has been deleted; close this dialog")]
        for light, entity in light_entities(hass, entry).items():
            if entity.name and light not in draft.names:  # It follows the options' name again.
                er.async_get(hass).async_update_entity(entity.entity_id, name=None)
        if hass.config_entries.async_update_entry(entry, options=options):
            async with entry.setup_lock:  # A reload or another save ends first.
                if runtime := self._runtime:
                    await runtime.async_replace(entry, entry_spec(entry))
                    return []
            with suppress(UnknownEntry):  # It was deleted meanwhile.
                await hass.config_entries.async_reload(entry.entry_id)  # The edit may mend it.
        return []

    async def identify(self, outputs: list[int], seconds: float, *, blink: bool) -> str | None:
        if (runtime := self._runtime) is None:
            return "the chip is not running; mend the error shown on its entry first"
        if not runtime.device.report(OUTPUTS.key).value:
            return f"the chip's switch {OUTPUTS.name} is off; turn it on first"
        try:
            await runtime.async_show(lambda chip: chip.identify(outputs, seconds, blink=blink))
        except Is31flError as error:
            return str(error)
        return None

    def end_hold(self) -> None:
        if runtime := self._runtime:
            runtime.device.end_hold()

    async def _async_try(self, spec: ChipSpec, changed: set[str]) -> list[Problem]:
        """Try what a chip needs of this machine: a place of its own, its pins and its port."""
        others = async_other_specs(self._hass, self._entry)
        problems = [Problem((key,), why) for key, why in clashes(spec, others)]
        if not problems and changed & {"sdb_pin", "interrupt_pin"}:
            problems = await _async_try_pins(self._hass, spec)
        if not problems and spec.stream and changed & {"ddp_port", "ddp_listen"}:
            own = self._runtime.device.spec.stream if self._runtime else None
            problems = await _async_try_port(self._hass, spec.stream, own)
        return problems


async def _async_try_pins(hass: HomeAssistant, spec: ChipSpec) -> list[Problem]:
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


async def _async_try_port(
    hass: HomeAssistant, new: StreamSpec, own: StreamSpec | None
) -> list[Problem]:
    """Bind and release a port. If the chip's `own` is in the way, only try the address."""

    def bind() -> None:
        from ..core.engine.stream import open_socket  # Few chips have a stream.

        open_socket(new._replace(port=0) if own and ports_clash(own, new) else new).close()

    if (port := async_get_controller(hass).ports.get(new.place)) and port.error is None:
        return []  # A chip listens there already, and can share it.
    try:
        await hass.async_add_executor_job(bind)
    except PortError as error:
        not_local = getattr(error.__cause__, "errno", None) == errno.EADDRNOTAVAIL
        if isinstance(reason := str(error), Message):
            reason = say(reason.code, **reason.params | {"port": new.port})
        return [Problem(("ddp_listen" if not_local else "ddp_port",), reason)]
    return []

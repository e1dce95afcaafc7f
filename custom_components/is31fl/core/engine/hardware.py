"""Choose between Linux and the simulator. Each is imported only when a chip needs it."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ..bus import Bus, Pins
from ..spec import ChipSpec

if TYPE_CHECKING:
    from ..bus.gpio import LinuxPins
    from ..bus.tracker import Tracker
    from ..sim import SimBus, SimChip, SimPins


class Hardware:
    """Opens buses and pins. Simulated chips live as long as this does, as real ones would."""

    def __init__(
        self,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
        *,
        speed: int | None = None,
        record: bool = False,
        utc: Callable[[], float] = time.time,
    ) -> None:
        self.clock = clock
        self.utc = utc
        self.sleep = sleep
        self.sim_buses: dict[str, SimBus] = {}
        self._sim_pins: SimPins | None = None
        self._linux_pins: LinuxPins | None = None
        self._trackers: dict[tuple[str, str], Tracker] = {}  # By chip id and `bus`.
        self._wiring: dict[str, object] = {}
        self._speed = speed
        self._record = record

    def locate(self, spec: ChipSpec, *, remember: bool = True) -> tuple[str, Callable[[], Bus]]:
        """Give the name of a chip's bus, the same for all its spellings, and a call that opens it.

        With `remember`, the chip stays with this adapter, whatever number that gets later.
        """
        if spec.simulated:
            self.simulate(spec)
            return spec.bus, partial(self._sim_bus, spec.bus)
        from ..bus.linux import LinuxBus
        from ..bus.survey import describe, find_adapters
        from ..bus.tracker import Tracker

        key = spec.id, spec.bus
        if remember and key not in self._trackers:
            self._trackers[key] = Tracker(
                spec.bus, describe, find_adapters, self._trackers.values()
            )
        adapter = self._trackers[key].find() if remember else describe(spec.bus)
        return adapter.path, partial(LinuxBus, adapter.path, adapter)

    def note_adapters(self) -> bool:
        """See which adapters are plugged in. Tell whether one that has been used is removable."""
        trackers = [*self._trackers.values()]
        if self._linux_pins:
            trackers += list(self._linux_pins.trackers.values())
        for tracker in trackers:
            tracker.note_twins()
        return any(tracker.known is None or tracker.known.removable for tracker in trackers)

    def pins(self, spec: ChipSpec) -> Pins:
        """Give the host pins that a chip is wired to."""
        if spec.simulated:
            return self._sim_bus(spec.bus).pins
        from ..bus.gpio import LinuxPins

        self._linux_pins = self._linux_pins or LinuxPins()
        return self._linux_pins

    def simulate(self, spec: ChipSpec) -> "SimChip":
        """Give the simulated chip for a spec, and put one on its bus if there is none."""
        bus = self._sim_bus(spec.bus)
        wiring = (spec.model, spec.r_ext, spec.sdb_pin, spec.interrupt_pin)
        if self._wiring.get(spec.place) != wiring:
            self._wiring[spec.place] = wiring
            bus.chips.pop(spec.address, None)
            bus.attach(
                spec.model.name,
                spec.address,
                r_ext=spec.r_ext,
                sdb_pin=spec.sdb_pin,
                interrupt_pin=spec.interrupt_pin,
            )
        return bus.chips[spec.address]

    def _sim_bus(self, name: str) -> "SimBus":
        from ..sim import SimBus, SimPins

        if name not in self.sim_buses:
            self._sim_pins = self._sim_pins or SimPins(clock=self.clock)
            self.sim_buses[name] = SimBus(
                name,
                clock=self.clock,
                sleep=self.sleep,
                speed=self._speed,
                record=self._record,
                pins=self._sim_pins,
            )
        return self.sim_buses[name]

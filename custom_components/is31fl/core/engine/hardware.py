"""Choose between Linux and the simulator. Each is imported only when a chip needs it."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..bus import Bus, Pins
from ..spec import ChipSpec

if TYPE_CHECKING:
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
    ) -> None:
        self.clock = clock
        self.sleep = sleep
        self.sim_buses: dict[str, SimBus] = {}
        self._sim_pins: SimPins | None = None
        self._wiring: dict[str, object] = {}
        self._speed = speed
        self._record = record

    def open_bus(self, spec: ChipSpec) -> Bus:
        """Open the bus that a chip is on."""
        if spec.simulated:
            return self._sim_bus(spec.bus)
        from ..bus.linux import LinuxBus

        return LinuxBus(spec.bus)

    def pins(self, spec: ChipSpec) -> Pins:
        """Give the host pins that a chip is wired to."""
        if spec.simulated:
            return self._sim_bus(spec.bus).pins
        from ..bus.gpio import LinuxPins

        return LinuxPins()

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

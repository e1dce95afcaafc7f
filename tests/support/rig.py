"""The core on simulated chips, with a clock that the test moves."""

import json

from is31fl.config import read_chips
from is31fl.engine.controller import Controller
from is31fl.engine.hardware import Hardware

EPOCH = 1_800_000_000


class Rig:
    """One chip from a model and its keys, or several from `chips`."""

    def __init__(
        self, model=None, *, chips=None, speed=None, start=True, record=True, prepare=None, **keys
    ):
        self.now = 1000.003
        self._prepare = prepare or (lambda _chip: None)  # Called once with each new chip.
        self.chips = []
        self.booted = 0.0  # The time at which the machine's monotonic clock read 0.
        self.clock_error = 0.0  # How far the machine's wall clock is ahead of the truth.
        self.hardware = Hardware(
            lambda: self.now - self.booted,
            self._sleep,
            speed=speed,
            record=record,
            utc=lambda: EPOCH + self.now + self.clock_error,
        )
        self.controller = Controller(self.hardware, threaded=False)
        self.stored = {}
        self.devices = []
        self.reports = []
        self.saves = []  # Each state that a front end would have written while running.
        self.configure(chips or [{"model": model, **keys}])
        if start:
            self.start()

    def _sleep(self, seconds):
        self.now += seconds

    def configure(self, chips):
        named = [{"name": f"Chip {n}", "bus": "sim", **chip} for n, chip in enumerate(chips)]
        self.specs = read_chips(named)
        known, self.chips = self.chips, [self.hardware.simulate(spec) for spec in self.specs]
        for chip in self.chips:
            if chip not in known:
                self._prepare(chip)
        self.chip = self.chips[0]
        self.bus = self.hardware.sim_buses[self.specs[0].bus]

    def start(self):
        self.saves.clear()
        self.devices = self.controller.add_all(self.specs, self.stored)
        self._follow_first_device()

    def _follow_first_device(self):
        self.device = self.devices[0]
        self.device.subscribe(self.reports.append)
        self.device.on_unsaved = self._save
        self.run(0.1)

    def stop(self):
        self.controller.close()
        for device in self.devices:
            self.stored[device.spec.id] = json.loads(json.dumps(device.snapshot()))

    def _save(self):
        self.saves.append(json.loads(json.dumps(self.device.snapshot())))

    def kill(self):
        """Stop with no last picture and no last save, as after kill -9."""
        self.bus.write = lambda *_: None
        self.controller.close()
        del self.bus.write
        if self.saves:
            self.stored[self.device.spec.id] = self.saves[-1]

    def reboot(self):
        """Begin the monotonic clock anew, between a stop and a start."""
        self.booted = 2 * (self.now // 2) - 20

    def restart(self, **keys):
        """Stop and start again, with other keys for the only chip if any are given."""
        self.stop()
        if keys:
            self.configure([{"model": self.specs[0].model.name, **keys}])
        self.start()

    def edit(self, **keys):
        """Give the only chip other keys while it runs."""
        self.configure([{"model": self.specs[0].model.name, **keys}])
        self.controller.replace(self.device, self.specs[0])
        self.run(0.011)

    def unload(self):
        """Stop as the integration does in a reload. `load` goes on from there."""
        for device in self.devices:
            self.controller.remove(device, exiting=False)
        self.stop()

    def load(self):
        add = self.controller.add
        self.devices = [add(s, self.stored[s.id], self.specs, resume=True) for s in self.specs]
        self._follow_first_device()

    def reload(self):
        self.unload()
        self.load()

    def run(self, seconds):
        end = self.now + seconds
        while True:
            workers = list(self.controller.workers.values())
            due = min((worker.step() + self.booted for worker in workers), default=end + 1)
            if due > end or self.now > end:
                self.now = max(self.now, end)
                return
            self.now = max(self.now, due + 1e-7 * bool(self.booted))  # The sum was rounded.

    def send(self, light, **command):
        """Send a command, with no fade unless one is asked for, and let it reach the chip."""
        self.device.command(light, {"transition": 0, **command})
        self.run(0.011)

    def set(self, key, value):
        self.device.set(key, value)
        self.run(0.011)

    def action(self, name, **data):
        result = self.device.action(name, data)
        self.run(0.011)
        return result

    def out(self, *channels):
        """The average mA at some outputs; a number if there is one."""
        currents = tuple(self.chip.currents()[channel - 1] for channel in channels)
        return currents[0] if len(channels) == 1 else currents

    def sample(self, seconds, *channels, step=0.02):
        samples = []
        for _ in range(round(seconds / step)):
            self.run(step)
            samples.append(self.out(*channels))
        return samples

    def value(self, key):
        return self.device.report(key).value

    def watch(self):
        """Forget the past. The history then starts with the present outputs."""
        self.bus.log.clear()
        self.chip.history[:] = [(self.now, self.chip.currents())]

    def seen(self, channel):
        """Every current that an output has had since `watch`, byte by byte."""
        return [currents[channel - 1] for _, currents in self.chip.history]

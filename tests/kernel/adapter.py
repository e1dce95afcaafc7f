"""The installed service, on the kernel's own CP2112 driver with simulated chips behind it."""

import errno
import json
import os
import threading
import time
import unittest
from pathlib import Path

from is31fl.bus.survey import find_adapters
from is31fl.sim import SimBus
from tests.kernel.cp2112 import Cp2112
from tests.kernel.system import CONFIG, PATIENCE, log, retained, send, service, shell, wait_for

SDB, INTB = 3, 2


class Wired:
    """One simulated chip as the adapter sees it."""

    def __init__(self, board, address):
        self._board, self._address, self._register = board, address, 0

    def write(self, data):
        self._board.follow_wires()
        self._register = data[0]
        if len(data) > 1 and not self._board.bus.chips[self._address].receive(data[0], data[1:]):
            raise OSError(errno.ENXIO, "NACK")

    def read(self, count):
        data = self._board.bus.read(self._address, self._register, count)
        self._board.follow_wires()
        return data


class Board:
    """An adapter with a 3236A, whose SDB is on line 3, and a 3216, whose INTB is on line 2."""

    def __init__(self):
        self.bus = SimBus(record=True)
        self.desk = self.bus.attach("IS31FL3236A", 0x3C)
        self.keys = self.bus.attach("IS31FL3216", 0x74, interrupt_pin="INTB")
        self.adapter = None

    def plug(self):
        self.keys.power_cycle()
        self.desk.set_sdb(False)
        self.desk.scramble(1, awake=True)  # It would show if SDB rose before the shutdown.
        self.desk.history.clear()
        self.adapter = Cp2112({address: Wired(self, address) for address in self.bus.chips})
        self.follow_wires()
        wait_for(lambda: Path("/dev/gpiochip0").exists())
        (self.path,) = (a.path for a in find_adapters() if "CP2112" in a.name)

    def unplug(self):
        started = time.monotonic()
        pulling = threading.Thread(target=self.adapter.unplug, daemon=True)
        pulling.start()
        pulling.join(PATIENCE)
        assert not pulling.is_alive(), f"The adapter was not let go.\n{log()}"
        self.adapter = None
        print(f"(let go after {time.monotonic() - started:.1f} s)", end=" ", flush=True)

    def follow_wires(self):
        if adapter := self.adapter:
            self.desk.set_sdb(bool(adapter.levels >> SDB & 1))
            adapter.inputs = self.bus.pins.level("INTB") << INTB

    def lit(self):
        """The outputs of the 3236A that have been lit since it was plugged in."""
        return {n for _, currents in self.desk.history for n, mA in enumerate(currents, 1) if mA}


class Checks(unittest.TestCase):
    def setUp(self):
        shell("systemctl stop is31fl2mqtt; rm -f /var/lib/is31fl2mqtt/*")
        self.board = Board()
        self.addCleanup(shell, "modprobe -r i2c-stub")
        self.addCleanup(lambda: self.board.adapter and self.board.unplug())
        self.addCleanup(shell, "systemctl stop is31fl2mqtt")

    def tearDown(self):
        assert self.board.desk.violations + self.board.keys.violations == []
        assert (service("NRestarts"), "Traceback" in log()) == ("0", False), log()

    def start(self, bus, gpio, *more):
        usual = {"bus": bus, "poll_interval": 3600, "transition": 0}
        desk = {"name": "Desk", "model": "3236A", "sdb_pin": f"{gpio}:{SDB}"}
        keys = {"name": "Keys", "model": "3216", "interrupt_pin": f"{gpio}:{INTB}"}
        keys["inputs"] = [{"name": "Bell", "channel": 9}]
        chips = [usual | chip for chip in (desk, keys, *more)]
        CONFIG.write_text(json.dumps({"mqtt": {"host": "localhost"}, "chips": chips}))
        shell("udevadm settle; systemctl start is31fl2mqtt")
        wait_for(lambda: retained("status") == "online")

    def wait_until(self, status):
        wait_for(lambda: retained("desk/status") == retained("keys/status") == status)

    def ring(self):
        """With no poll due, only the edge on INTB can tell the bridge of the input."""
        for level, state in ((False, "OFF"), (True, "ON"), (False, "OFF")):
            time.sleep(1)  # The driver samples its lines, and must see INTB high first.
            self.board.keys.set_input(9, level)
            self.board.follow_wires()
            wait_for(lambda state=state: retained("keys/gpio_bell") == state)

    def test_an_idle_adapter_is_let_go_and_followed_to_a_new_number(self):
        board = self.board
        board.plug()
        first = board.path
        self.start(first, "gpiochip0")
        self.wait_until("online")
        self.ring()
        board.unplug()
        self.wait_until("offline")
        held = [fd.readlink() for fd in Path(f"/proc/{service('MainPID')}/fd").iterdir()]
        assert [name for name in map(os.fspath, held) if "i2c" in name or "gpio" in name] == []
        send("desk/light/channel_1", "ON")
        shell("modprobe i2c-stub chip_addr=0x3c")  # Another adapter takes the number.
        wait_for(lambda: "left alone" in log())
        board.plug()
        assert board.path != first
        self.wait_until("online")
        assert board.lit() == {1}
        assert shell(f"i2cget -y {first.partition('-')[2]} 0x3c 1") == "0x00"
        self.ring()
        assert "was unplugged" in log()
        assert "SDA" not in log()
        print(f"\n{log()}")

    def test_an_adapter_that_comes_late_is_found_by_name_and_pulled_in_mid_effect(self):
        board = self.board
        self.start("cp2112", "CP2112", {"name": "Other", "model": "3207", "bus": "sim"})
        self.wait_until("offline")
        assert retained("other/status") == "online"
        send("desk/light/channel_2", '{"effect": "Breathe"}')
        for _ in range(2):
            board.plug()
            self.wait_until("online")
            wait_for(board.lit)
            assert board.lit() == {2}
            self.ring()
            board.unplug()
            self.wait_until("offline")
        assert "SDA" not in log(), log()
        print(f"\n{log()}")

    def test_a_restart_does_not_blink(self):
        board = self.board
        board.plug()
        self.start("CP2112", "gpiochip0")
        send("desk/light/channel_1", "ON")
        wait_for(board.lit)
        seen = len(board.desk.history)
        shell("systemctl restart is31fl2mqtt")
        wait_for(lambda: retained("status") == "online")
        assert len(board.desk.history) == seen
        assert board.adapter.levels >> SDB & 1

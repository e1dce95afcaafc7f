"""Whichever threads find things to report, the last report is the true one."""

import threading

from is31fl.errors import BusStuckError
from tests.support.mosquitto import PATIENCE


def overtake(device, first, second):
    """Hold `first` up just before a listener hears it, and let `second` run meanwhile.

    Give the last report that the listener has for each key.
    """
    heard, other = {}, threading.Thread(target=second)

    def hold_up(_reports):
        if other.ident is None:
            other.start()
            other.join(0.2)  # It cannot end if it has to wait for its turn.

    device.subscribe(hold_up)
    device.subscribe(heard.update)
    first()
    other.join(PATIENCE)
    return {key: report.value for key, report in heard.items()}


def test_a_chip_that_recovers_while_it_is_called_stuck_ends_available(rig):
    desk = rig("IS31FL3236A")
    stuck = BusStuckError("sim")
    heard = overtake(desk.device, lambda: desk.device.set_error(stuck), lambda: desk.run(11))
    assert (heard["status"], desk.device.available) == (True, True)


def test_a_fault_that_is_found_while_a_light_is_renamed_is_told_last(rig):
    desk = rig("IS31FL3207", lights=[{"name": "Pair", "channels": "1-2"}])
    desk.chip.open_outputs = {1}
    desk.send("pair", state="ON")
    desk.run(1)
    desk.chip.open_outputs = {2}
    heard = overtake(
        desk.device, lambda: desk.device.rename_lights({"pair": "Two"}), lambda: desk.run(11)
    )
    assert heard["faulty_leds"] == "Two, pixel 2 (OUT2): open"

"""Feed QEMU's trace of an emulated Pi's bus to simulated chips, and check what their LEDs show."""

import re
import sys
from pathlib import Path

from is31fl.sim import SimBus
from tests.pi.steps import CHIPS, MARK_REGISTER, MARKS, STEPS

ADDRESSES = {chip["name"]: chip["address"] for chip in CHIPS}
TOLERANCE = 0.01  # In mA. One PWM code is 0.09.


def writes(trace):
    """Give the address and the bytes of each write that a chip acknowledged."""
    for transfer in trace.split("i2c_event start")[1:]:
        if sent := re.findall(r"i2c_send send\(addr:(\w+)\) data:(\w+)", transfer):
            yield int(sent[0][0], 16), bytes(int(byte, 16) for _, byte in sent)


def replay_a_step(bus, remaining):
    """Replay up to the next mark, and give the bytes that took. A chip raises on a broken rule."""
    before = bus.bytes_sent
    for address, data in remaining:
        if (address, data[0]) == (MARKS, MARK_REGISTER):
            return bus.bytes_sent - before
        if address != MARKS:
            bus.write(address, data[0], data[1:])
    raise AssertionError("The trace ends before the last step.")


def check_the_way(history, start, goal):
    """Each output must go straight to its goal, so one that stays cannot blink."""
    for _, currents in history:
        for last, now, end in zip(start, currents, goal, strict=True):
            assert min(last, end) - TOLERANCE <= now <= max(last, end) + TOLERANCE, currents
        start = currents
    assert all(abs(now - end) < TOLERANCE for now, end in zip(start, goal, strict=True)), start


def main(trace):
    bus, remaining = SimBus(record=True), writes(trace)
    for chip in CHIPS:
        bus.attach(chip.get("model", "SN3218"), chip["address"])
    replay_a_step(bus, remaining)
    assert not any(any(shown) for chip in bus.chips.values() for _, shown in chip.history)
    for step in STEPS:
        before = {chip: (chip.currents(), len(chip.history)) for chip in bus.chips.values()}
        target = step.light and bus.chips[ADDRESSES[step.light.partition("/")[0]]]
        sent = replay_a_step(bus, remaining)
        print(f"{step.light or 'A restart'} {step.command or ''}: {sent} bytes")
        assert sent == step.wire_bytes if step.wire_bytes else sent > 0
        for chip, (start, seen) in before.items():
            changes = step.changes if chip is target else {}
            goal = [changes.get(output, old) for output, old in enumerate(start, 1)]
            check_the_way(chip.history[seen:], start, goal)
            assert chip is not target or len(chip.history) - seen >= step.least_frames
    print("The simulated chips showed the right currents at every step.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_text())

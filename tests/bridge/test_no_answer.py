"""A chip is silent, while another of its model's addresses answers."""

import pytest

from is31fl2mqtt.cli import main
from tests.support.bridges import DESK, write_config

HINT = "0x3F (AD to VCC) answers: if this chip is there, correct its address."


@pytest.fixture
def chips(kernel):
    """Desk is wired for 0x3F, but the file says 0x3C. Shelf is right, on a link to the bus."""
    kernel.bus.attach("IS31FL3236A", 0x3F)
    kernel.bus.attach("IS31FL3236A", 0x3D)
    (link := kernel.dev / "leds").symlink_to(kernel.node)
    return [
        DESK | {"bus": kernel.path},
        DESK | {"name": "Shelf", "bus": str(link), "address": "0x3D"},
    ]


def check(tmp_path, broker, chips, capsys):
    assert main(["check", "--connect", "-c", str(write_config(tmp_path, broker.port, chips))]) == 1
    return next(line for line in capsys.readouterr().out.splitlines() if "No answer" in line)


def test_check_names_it_but_not_another_chip_of_the_file(kernel, chips, broker, tmp_path, capsys):
    assert check(tmp_path, broker, chips, capsys).endswith(f"wired. {HINT}")
    assert (kernel.bus.chips[0x3F].written, kernel.bare_reads) == ({}, [])


def test_an_adapter_that_cannot_ask_safely_does_not_ask(kernel, chips, broker, tmp_path, capsys):
    kernel.refuses_empty = True
    assert check(tmp_path, broker, chips, capsys).endswith("wired.")
    assert {sent.address for sent in kernel.bus.log} == {0x3C, 0x3D}
    assert kernel.bare_reads == []


def test_the_running_bridge_asks_once(kernel, chips, broker, bridge, caplog, monkeypatch):
    asked, probe = [], kernel.bus.probe
    monkeypatch.setattr(kernel.bus, "probe", lambda at: asked.append(at) or probe(at))
    watcher = broker.watch()
    bridge(broker.port, *(chip | {"poll_interval": 0.1} for chip in chips))
    watcher.wait("is31fl/hall/desk/status", "offline")
    kernel.bus.attach("IS31FL3236A", 0x3C)
    watcher.wait("is31fl/hall/desk/status", "online")
    del kernel.bus.chips[0x3C]  # Now that it has answered, its address is not in doubt.
    watcher.wait("is31fl/hall/desk/status", "offline")
    first, second = (line for line in caplog.messages if "No answer from 0x3C" in line)
    assert (first.endswith(HINT), second.endswith("wired."), asked) == (True, True, [0x3E, 0x3F])

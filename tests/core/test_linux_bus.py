"""The Linux bus, through real smbus2 with only the ioctl replaced."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import is31fl
from is31fl import errors
from is31fl.bus.linux import LinuxBus
from is31fl.bus.survey import survey
from tests.support import kernel as linux
from tests.support.datasheets import FIGURES, FULL, MODELS
from tests.support.mosquitto import eventually


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


@pytest.mark.parametrize("funcs", [linux.PLAIN_I2C, linux.SMBUS_BLOCKS, linux.SMBUS_BYTES])
@pytest.mark.parametrize("model", MODELS)
def test_every_chip_works_on_every_kind_of_adapter(kernel, model, funcs):
    kernel.funcs = funcs
    chip = kernel.bus.attach(model, FIGURES[model].address)
    before = descriptors()
    with is31fl.open_chip(model, kernel.path, power_on="on"):
        assert chip.currents() == approx([FULL[model]] * chip.channels)
    assert chip.violations == []
    assert descriptors() <= before  # A collection of garbage may close another test's files.


@pytest.mark.parametrize(
    ("funcs", "longest"), [(linux.PLAIN_I2C, 59), (linux.SMBUS_BLOCKS, 32), (linux.SMBUS_BYTES, 1)]
)
def test_long_writes_are_cut_to_fit_and_reads_work(kernel, funcs, longest):
    kernel.funcs = funcs
    kernel.bus.attach("IS31FL3216", 0x74)
    kernel.bus.attach("IS31FL3207", 0x34).open_outputs = {18}
    with is31fl.open_chip("3216", kernel.path) as keys:
        keys.action("play_frames", frames=[{"Channel 1": 255}])
    assert max(len(write.data) for write in kernel.bus.log) == longest
    with is31fl.open_chip("3207", kernel.path, power_on="on") as panel:
        eventually(lambda: panel.get("open_led"))


@pytest.mark.parametrize("number", [errno.EREMOTEIO, errno.ENXIO, errno.EIO, errno.ETIMEDOUT])
def test_each_errno_for_no_answer(kernel, number):
    kernel.no_answer = number
    with pytest.raises(errors.NoAnswerError, match=r"No answer from 0x3C .* AD pin"):
        is31fl.open_chip("3236A", kernel.path)


def test_a_missing_bus(kernel):
    with pytest.raises(errors.BusMissingError, match="raspi-config"):
        is31fl.open_chip("3236A", str(kernel.dev / "i2c-9"))


def test_no_permission(kernel, monkeypatch):
    monkeypatch.setattr(os, "open", lambda *arguments: linux.fail(errno.EACCES))  # Root has any.
    with pytest.raises(errors.BusPermissionError, match="usermod -aG i2c"):
        LinuxBus(kernel.path)


def test_a_kernel_drivers_chip_is_left_alone(kernel):
    kernel.bus.attach("IS31FL3236A", 0x3C)
    kernel.held = {0x3C}
    with pytest.raises(errors.KernelDriverError, match="overlay or module"):
        is31fl.open_chip("3236A", kernel.path)
    assert kernel.bus.log == []


def test_a_file_that_is_no_bus(tmp_path):
    (tmp_path / "plain").touch()
    before = descriptors()
    with pytest.raises(errors.BusError, match="is not an I2C bus"):
        LinuxBus(str(tmp_path / "plain"))
    assert descriptors() <= before


def test_a_chip_has_one_owner_until_that_process_dies(kernel):
    script = (
        "import smbus2.smbus2 as s, sys; from is31fl.bus.linux import LinuxBus\n"
        "s.ioctl = lambda fd, request, x: request == 0x705 and setattr(x, 'value', 1)\n"
        "bus = LinuxBus(sys.argv[1]); bus.claim(0x3C); print(flush=True); input()"
    )
    for address in (0x3C, 0x3D):
        kernel.bus.attach("IS31FL3236A", address)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, kernel.path], **pipes) as owner:
        owner.stdout.readline()
        with pytest.raises(errors.ChipTakenError, match="already driven by another is31fl2mqtt"):
            is31fl.open_chip("3236A", kernel.path)
        assert kernel.bus.log == []
        is31fl.open_chip("3236A", kernel.path, address=0x3D).close()
        owner.kill()
    is31fl.open_chip("3236A", kernel.path).close()


def test_an_unplugged_adapter_is_opened_again(kernel):
    chip = kernel.bus.attach("IS31FL3236A", 0x3C)
    with is31fl.open_chip("3236A", kernel.path, poll_interval=0.1, transition=0) as desk:
        kernel.error = errno.ENODEV
        kernel.node.unlink()
        with pytest.raises(errors.BusError, match="Plug it in again"):
            desk.lights["Channel 1"].turn_on()
        kernel.error = None
        kernel.node.touch()
        eventually(lambda: chip.currents()[0])
        with pytest.raises(errors.ChipTakenError):
            is31fl.open_chip("3236A", kernel.path)


@pytest.mark.parametrize("funcs", [linux.PLAIN_I2C, linux.SMBUS_BYTES])
def test_a_busy_bus_is_retried_and_is_no_kernel_driver(kernel, monkeypatch, funcs):
    kernel.funcs = funcs
    chip = kernel.bus.attach("IS31FL3236A", 0x3C)
    write, busy = kernel.bus.write, []
    monkeypatch.setattr(
        kernel.bus, "write", lambda *a: linux.fail(busy.pop()) if busy else write(*a)
    )
    with is31fl.open_chip("3236A", kernel.path, transition=0) as desk:
        busy += [errno.EBUSY] * 2
        desk.lights["Channel 1"].turn_on()
        assert chip.currents()[0] == approx(FULL["IS31FL3236A"])
        kernel.error = errno.EBUSY
        assert survey(kernel.path, ()).held_by_kernel == []
        with pytest.raises(errors.BusError, match="too busy"):
            desk.lights["Channel 2"].turn_on()
        kernel.error = None
        eventually(lambda: chip.currents()[1])


def test_claiming_a_chip_does_not_redirect_the_writes_of_an_smbus_adapter(kernel):
    kernel.funcs = linux.SMBUS_BYTES
    kernel.bus.attach("IS31FL3236A", 0x3C)
    kernel.bus.attach("IS31FL3236A", 0x3D)
    bus = LinuxBus(kernel.path)
    bus.write(0x3C, 1, b"a")
    bus.claim(0x3D)
    bus.write(0x3C, 1, b"b")
    bus.close()
    assert [write.address for write in kernel.bus.log] == [0x3C, 0x3C]

"""The public Python interface."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import is31fl
from tests.support.datasheets import milliamps

ROOT = Path(__file__).parents[2]


def test_the_public_names():
    assert set(is31fl.__all__) == {
        *("open_chip", "Chip", "Light", "__version__"),
        *("Is31flError", "BusError", "CommandError", "ConfigError"),
    }


def test_the_script_in_the_docs_lights_an_led_without_the_bridges_packages():
    script = re.search(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL)[1]
    assert len(script.splitlines()) == 5
    script += "import sys; assert not {'paho', 'voluptuous', 'yaml', 'gpiod'} & set(sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    currents = [float(number) for number in re.findall(r"[\d.]+", printed)]
    assert currents == approx(milliamps("IS31FL3236A", 255, 80, 0))


def test_lights_settings_and_actions():
    lights = [
        {"name": "Bar", "channels": "1-4"},
        {"name": "Warm", "type": "cct", "channels": "5-6"},
    ]
    with is31fl.open_chip("3236a", "sim", lights=lights, transition=0) as chip:
        warm = chip.lights["Warm"]
        warm.turn_on(kelvin=2700, brightness=100)
        chip.action("progress", light="Bar", percent=50)
        chip.set("pwm_frequency", "3 kHz")
        assert chip.simulated_currents()[:6] == approx(
            milliamps("IS31FL3236A", 255, 255, 0, 0, 0, 100)
        )
        warm.turn_off()
        assert (warm.is_on, warm.brightness, chip.get("pwm_frequency")) == (False, 100, "3 kHz")
        with pytest.raises(is31fl.CommandError, match="has no colour"):
            warm.turn_on(color="#ff0000")
        with pytest.raises(is31fl.CommandError, match="unknown setting or reading 'open_led'"):
            chip.get("open_led")
    with pytest.raises(is31fl.BusError, match="is closed"):
        warm.turn_on()


def test_a_script_that_forgets_to_close_still_ends_its_fade():
    script = (
        "import atexit, is31fl; atexit.register(lambda: print(chip.simulated_currents()[0]))\n"
        "chip = is31fl.open_chip('3216', 'sim'); chip.lights['Channel 1'].turn_on(transition=99)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert (float(printed),) == approx(milliamps("IS31FL3216", 255))

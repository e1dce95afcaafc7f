"""Every writable field of every datasheet is driven from outside, or has a reason not to be."""

from functools import reduce
from operator import or_

import pytest

from is31fl import CommandError
from is31fl.chips import MODELS as DRIVERS
from is31fl.chips.features import breath_groups, frame_slots, gpio_channels
from is31fl.entities import Platform
from tests.support.datasheets import FIGURES, MODELS, SELECTS

STROBE = 0  # In place of a mask: a register whose write is the event.


def block(first, last):
    return range(first, last + 1)


DIMMER_3236 = {
    "SSD": ([0x00], 0x01),
    "PWM": (block(0x01, 0x24), 0xFF),
    "update": ([0x25], STROBE),
    "SL": (block(0x26, 0x49), 0x06),
    "OUT": (block(0x26, 0x49), 0x01),
    "G_EN": ([0x4A], 0x01),
    "reset": ([0x4F], STROBE),
}
DIMMER_3235 = DIMMER_3236 | {
    "PWM": (block(0x05, 0x20), 0xFF),
    "SL": (block(0x2A, 0x45), 0x06),
    "OUT": (block(0x2A, 0x45), 0x01),
}
FIELDS = {
    "IS31FL3235": DIMMER_3235,
    "IS31FL3235A": DIMMER_3235 | {"OFS": ([0x4B], 0x01)},
    "IS31FL3236": DIMMER_3236,
    "IS31FL3236A": DIMMER_3236 | {"OFS": ([0x4B], 0x01)},
    "IS31FL3208A": {
        "SSD": ([0x00], 0x01),
        "PWM": (block(0x01, 0x12), 0xFF),
        "update": ([0x13], STROBE),
        "SL": (block(0x14, 0x25), 0x03),
        "OUT": (block(0x14, 0x25), 0x10),
        "G_EN": ([0x26], 0x01),
        "OFS": ([0x27], 0x01),
        "reset": ([0x2F], STROBE),
    },
    "SN3218": {
        "SSD": ([0x00], 0x01),
        "PWM": (block(0x01, 0x12), 0xFF),
        "OUT": (block(0x13, 0x15), 0x3F),
        "update": ([0x16], STROBE),
        "reset": ([0x17], STROBE),
    },
    "IS31FL3207": {
        "OSC, PMS, SSD": ([0x00], 0x77),
        "PWM": (block(0x01, 0x24), 0xFF),
        "update": ([0x49], STROBE),
        "SL": (block(0x4A, 0x5B), 0xFF),
        "GCC": ([0x6E], 0xFF),
        "PDE, PS": ([0x70], 0x87),
        "OSDE": ([0x71], 0x03),
        "OP/ST": (block(0x72, 0x74), 0x03),
        "TROF, TS": ([0x77], 0xC3),
        "DCPWM, SSP, RNG, CLT": ([0x78], 0x7F),
        "DCPWM D7": ([0x78], 0x80),
        "reset": ([0x7F], STROBE),
    },
    "IS31FL3237": {
        "OSC, PMS, SSD": ([0x00], 0x77),
        "PWM": (block(0x01, 0x48), 0xFF),
        "update": ([0x49], STROBE),
        "SL": (block(0x4A, 0x6D), 0xFF),
        "GCC": ([0x6E], 0xFF),
        "kept at 0": ([0x70, 0x77, 0x78], STROBE),
        "reset": ([0x7F], STROBE),
    },
    "IS31FL3193": {
        "EN, SSD": ([0x00], 0x21),
        "PWM mode": ([0x02], STROBE),
        "CS": ([0x03], 0x1C),
        "PWM": (block(0x04, 0x06), 0xFF),
        "update": ([0x07], STROBE),
        "OUT": ([0x1D], 0x07),
        "reset": ([0x2F], STROBE),
    },
    "IS31FL3196A": {
        "SSD": ([0x00], 0x01),
        "OUT": ([0x01], 0x77),
        "RGB, AE, AGCE, AGCM": ([0x03], 0x37),
        "CM, CS, AGS": ([0x04], 0xF7),
        "RM, HT": ([0x05], 0x33),
        "BME, CSS": ([0x06], 0x17),
        "PWM": (block(0x07, 0x0C), 0xFF),
        "update": ([0x10, 0x26], STROBE),
        "T0": (block(0x11, 0x16), 0x3F),
        "DT, T2, T1": (block(0x1A, 0x1B), 0xF7),
        "T4": (block(0x1D, 0x22), 0x3F),
        "reset": ([0xFF], STROBE),
    },
    "IS31FL3216": {
        "SSD, MODE, AE": ([0x00], 0xF0),
        "OUT9-16": ([0x01, *range(0x20, 0xB0, 18)], 0xFF),
        "OUT": ([0x02, *range(0x21, 0xB0, 18)], 0xFF),
        "CM, CS, AGCE, AGS": ([0x03], 0xFF),
        "GPIO": (block(0x04, 0x07), 0xFF),
        "SR": ([0x09], 0xFF),
        "PWM": (block(0x10, 0x1F), 0xFF),
        "frame PWM": ([r for r in block(0x20, 0xAF) if (r - 0x20) % 18 > 1], 0xFF),
        "update": ([0xB0], STROBE),
        "FDT, FS": ([0xB6, 0xB7], 0xE0),
    },
}
FIELDS["IS31FL3199"] = FIELDS["IS31FL3196A"] | {
    "OUT": ([0x01, 0x02], 0x07),
    "RGB, AE, AGCE, AGCM": ([0x03], 0x77),
    "RM, HT": ([0x05], 0x77),
    "BME, CSS": ([0x06], 0x1F),
    "PWM": (block(0x07, 0x0F), 0xFF),
    "T0": (block(0x11, 0x19), 0x3F),
    "DT, T2, T1": (block(0x1A, 0x1C), 0xF7),
    "T4": (block(0x1D, 0x25), 0x3F),
}
NOT_DRIVEN = {
    "reset": "A reset blinks the LEDs. Writing every register does the same work unseen.",
    "OUT": "Enable bits stay on: PWM 0 is as dark, and takes no second write.",
    "OP/ST": "These hold results. The table calls them writable, but gives a write no meaning.",
    "DCPWM D7": "The datasheet gives this bit no function.",
}


def configurations(model):
    """Give the sets of keys that together reach all of a model's registers."""
    if 0.1 < (step := FIGURES[model].lowest_step) < 1:
        return [{}, {"current": step}]
    keys = {"max_current": 100} if "output_current" in SELECTS[model] else {}
    if channels := gpio_channels(DRIVERS[model]):
        pins = [{"name": f"Pin {n}", "channel": n} for n in channels]
        return [keys, {"inputs": pins}, {"outputs": pins}]
    return [keys | ({"layout": "rgb"} if breath_groups(DRIVERS[model]) else {})]


def exercise(rig):
    spec = rig.specs[0]

    def lights(**command):
        for light in spec.lights:
            rig.send(light.id, **command)

    lights(state="ON")
    for key, entity in spec.entities.items():
        choices = {
            Platform.SELECT: [*entity.options, entity.default],
            Platform.NUMBER: [*entity.limits, entity.limits[1] // 2, entity.default],
            Platform.SWITCH: [True, False, entity.default],
            Platform.BUTTON: ["PRESS"],
        }
        for value in choices.get(entity.platform, []):
            rig.set(key, value)
            if key == "pwm_frequency":
                lights(brightness=1)
                lights(brightness=28)
                lights(brightness=255)
    for light in spec.lights * bool(breath_groups(spec.model)):
        for times in (
            {"rise": 0, "hold": 0.26},
            {"rise": 0.26},
            {"delay": 31.2, "hold": 17, "fall": 9, "off": 31.2},
        ):
            rig.action("breathe", light=light.id, mode="once", **times)
        rig.action("breathe", light=light.id, mode="repeat")
    if frame_slots(spec.model):
        for level in (0, 255):
            rig.action("play_frames", frames=[{light.id: level for light in spec.lights}])
    lights(state="OFF")


@pytest.mark.parametrize("model", MODELS)
def test_every_field_is_driven_or_excused(rig, model):
    written = {}
    for keys in configurations(model):
        bench = rig(model, transition=0, **keys)
        exercise(bench)
        for register, values in bench.chip.written.items():
            written.setdefault(register, set()).update(values)

    def driven(register, mask):
        """Whether each bit under the mask was written both as 1 and as 0."""
        values = written.get(register)
        return (
            bool(values) and reduce(or_, values) & reduce(or_, (~v for v in values)) & mask == mask
        )

    idle = {
        name for name, (rs, mask) in FIELDS[model].items() if not all(driven(r, mask) for r in rs)
    }
    assert idle == NOT_DRIVEN.keys() & FIELDS[model].keys()
    assert written.keys() <= {r for registers, _ in FIELDS[model].values() for r in registers}


def test_a_reading_cannot_be_set(rig):
    with pytest.raises(CommandError, match="unknown setting 'open_led'"):
        rig("IS31FL3207").set("open_led", "ON")

"""Figures from the datasheets, for 3.3 kilohms where a resistor sets the current."""

from typing import NamedTuple


class Figures(NamedTuple):
    channels: int
    address: int  # With AD to GND.
    peak: float  # mA while an output's PWM is on, at default settings.
    lowest_step: float = 1  # Of an output's own current steps, as a share of the highest.
    blanks: bool = False  # Whether all outputs can be switched off with no latch.
    readable: bool = False


_X_58_5 = 58.5 * 1.3 / 3.3
_X_76_5 = 76.5 / 3.3 * (255 / 256) ** 2

# Most tests run on every model here.
FIGURES = {
    "IS31FL3193": Figures(3, 0x68, 17.5),
    "IS31FL3196A": Figures(6, 0x64, 20),
    "IS31FL3199": Figures(9, 0x64, 20),
    "IS31FL3207": Figures(18, 0x34, _X_76_5, 1 / 255, readable=True),
    "IS31FL3208A": Figures(18, 0x6C, _X_58_5, 7 / 12, blanks=True),
    "IS31FL3216": Figures(16, 0x74, 20, blanks=True),
    "IS31FL3235": Figures(28, 0x3C, _X_58_5, 1 / 4, blanks=True),
    "IS31FL3235A": Figures(28, 0x3C, _X_58_5, 1 / 4, blanks=True),
    "IS31FL3236": Figures(36, 0x3C, _X_58_5, 1 / 4, blanks=True),
    "IS31FL3236A": Figures(36, 0x3C, _X_58_5, 1 / 4, blanks=True),
    "IS31FL3237": Figures(36, 0x34, _X_76_5, 1 / 255, readable=True),
    "SN3218": Figures(18, 0x54, _X_58_5),
}
MODELS = list(FIGURES)
CHANNELS = {model: figures.channels for model, figures in FIGURES.items()}
PEAK = {model: figures.peak for model, figures in FIGURES.items()}
FULL = {model: peak * 255 / 256 for model, peak in PEAK.items()}

# The IS31FL3207's Table 4, with the OSC and PMS bits of Table 3.
MODES_3207 = {
    "62 kHz, 8-bit": 0x00, "32 kHz, 8-bit": 0x10, "4 kHz, 8-bit": 0x20, "2 kHz, 8-bit": 0x30,
    "1 kHz, 8-bit": 0x40, "500 Hz, 8-bit": 0x50, "244 Hz, 8-bit": 0x60, "122 Hz, 8-bit": 0x70,
    "16 kHz, 10-bit": 0x02, "8 kHz, 10-bit": 0x12, "1 kHz, 10-bit": 0x22, "500 Hz, 10-bit": 0x32,
    "244 Hz, 10-bit": 0x42, "122 Hz, 10-bit": 0x52,
    "4 kHz, 12-bit": 0x04, "2 kHz, 12-bit": 0x14, "244 Hz, 12-bit": 0x24, "122 Hz, 12-bit": 0x34,
    "244 Hz, 16-bit": 0x06, "122 Hz, 16-bit": 0x16,
}  # fmt: skip


def _field(register, mask, shift, *options):
    return {option: (register, mask, code << shift) for code, option in enumerate(options)}


def _audio(register):
    currents = (f"{milliamps} mA" for milliamps in (20, 15, 10, 5, 40, 35, 30, 25))
    return {
        "output_current": _field(register, 0x70, 4, *currents),
        "audio_gain": _field(register, 0x07, 0, *(f"{n} dB" for n in range(0, 22, 3))),
        "cascade_role": {"Standalone": (register, 0x80, 0)}
        | _field(register, 0x80, 7, "Leader", "Follower"),
    }


def _breathing(channels):
    return {
        **_audio(0x04),
        "agc_speed": _field(0x03, 0x01, 0, "Fast", "Slow"),
        "breathing_mark": {"Off": (0x06, 0x10, 0)}
        | {f"OUT{n + 1}": (0x06, 0xFF, 0x10 | n) for n in range(channels)},
    }


# For each select's options: the register, a mask, and the bits under that mask.
SELECTS = {model: {} for model in MODELS} | {
    "IS31FL3235A": {"pwm_frequency": _field(0x4B, 0xFF, 0, "3 kHz", "22 kHz")},
    "IS31FL3236A": {"pwm_frequency": _field(0x4B, 0xFF, 0, "3 kHz", "22 kHz")},
    "IS31FL3208A": {"pwm_frequency": _field(0x27, 0xFF, 0, "23 kHz", "3.45 kHz")},
    "IS31FL3207": {
        "pwm_frequency": {option: (0x00, 0x76, bits) for option, bits in MODES_3207.items()}
        | {"DC": (0x78, 0x60, 0x60)},
        "spread_spectrum": {
            "Off": (0x78, 0x10, 0x00),
            "5%": (0x78, 0x1C, 0x10),
            "15%": (0x78, 0x1C, 0x14),
            "24%": (0x78, 0x1C, 0x18),
            "34%": (0x78, 0x1C, 0x1C),
        },
        "spread_spectrum_cycle": _field(0x78, 0x03, 0, "1980 µs", "1200 µs", "820 µs", "660 µs"),
        "temperature_limit": _field(0x77, 0x03, 0, "140 °C", "120 °C", "100 °C", "90 °C"),
        "thermal_roll_off": _field(0x77, 0xC0, 6, "100%", "75%", "55%", "30%"),
    },
    "IS31FL3237": {
        "pwm_frequency": {option: (0x00, 0x76, bits) for option, bits in MODES_3207.items()},
    },
    "IS31FL3193": {
        "output_current": _field(0x03, 0xFF, 2, "42 mA", "10 mA", "5 mA", "30 mA", "17.5 mA"),
    },
    "IS31FL3196A": _breathing(6),
    "IS31FL3199": _breathing(9),
    "IS31FL3216": {
        **_audio(0x03),
        "frame_mode": _field(0x00, 0x60, 5, "Normal", "Auto frame play", "Audio frames"),
        "frame_delay": _field(
            0xB6, 0xFF, 5,
            "32 ms", "64 ms", "128 ms", "256 ms", "512 ms", "1.024 s", "2.048 s", "4.096 s",
        ),
        "start_frame": _field(0xB7, 0xFF, 5, *"12345678"),
    },
}  # fmt: skip


def shares(*levels, brightness=255):
    """The shares of full light for levels from 0 to 255: gamma 2.2, and 0.1% at brightness 1."""
    dimmest = (1 / 255) ** 2.2
    rise = ((max(levels) / 255 * brightness / 255) ** 2.2 - dimmest) / (1 - dimmest)
    return [
        (0.001 + 0.999 * rise) * (level / max(levels)) ** 2.2 if level else 0 for level in levels
    ]


def milliamps(model, *levels, brightness=255):
    """The average currents of one pixel at 8-bit PWM, away from the dim end."""
    codes = (int(share * 255 + 0.5) for share in shares(*levels, brightness=brightness))
    return tuple(PEAK[model] * code / 256 for code in codes)


def pixels(model, *colors, brightness=255):
    """The same for several pixels, each a level or a tuple of levels."""
    each = (color if isinstance(color, tuple) else (color,) for color in colors)
    return tuple(ma for color in each for ma in milliamps(model, *color, brightness=brightness))

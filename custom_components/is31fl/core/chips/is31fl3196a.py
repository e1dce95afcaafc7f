"""IS31FL3196A and IS31FL3199: two or three groups of three channels that breathe. Write-only."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from ..entities import Entity, Settings, select
from ..light.effects.breath import ONCE, REPEAT, Breath
from ..messages import mistake, say
from .driver import Picture, ad_addresses
from .features import Breathing
from .latched import SHUTDOWN
from .shared import AGC, AUDIO_MODULATION, CASCADE_ROLE, AudioDriver

LED_CONTROL = 0x01
CONFIG_1 = 0x03  # RGB2:1 in D5:D4, AE in D2, AGCE in D1 (0 enables), AGCM in D0
CONFIG_2 = 0x04
RAMPING = 0x05  # RM in D5:D4, HT in D1:D0
MARK = 0x06  # BME in D4, CSS in D2:D0
T0 = 0x11
T1_TO_T3 = 0x1A  # DT in D7, T2 in D6:D4, T1 in D2:D0
T4 = 0x1D
TIME_UPDATE = 0x26

MARK_ON = 0x10

# Seconds to register code. Table 10 (T0 and T4), then Table 11 (T1 and T2).
TAU = 0.26
WAITS = {round(TAU * a * 2**b, 2): b << 4 | a for b in (3, 2, 1, 0) for a in range(16)}
RISES = {round(TAU * 2**a, 2): a for a in range(5)} | {0.0001: 7}
HOLDS = {round(TAU * 2 ** (b - 1), 2): b for b in range(1, 8)} | {0.0: 0}

AGC_SPEED = select("agc_speed", "AGC speed", ("Fast", "Slow"), "mdi:speedometer")
BREATHING_MARK = select(
    "breathing_mark", "Breathing mark", ("Off", *(f"OUT{n}" for n in range(1, 10))), "mdi:pulse"
)


def _settings(channels: int) -> tuple[Entity, ...]:
    mark = BREATHING_MARK._replace(options=BREATHING_MARK.options[: channels + 1])
    return (*AudioDriver.settings, AGC_SPEED, mark)


class IS31FL3196A(AudioDriver, Breathing):
    """One register a transaction, as nothing shows that this chip auto-increments."""

    name = "IS31FL3196A"
    aliases: ClassVar[tuple[str, ...]] = ("IS31FL3196", "SN3196")
    channels = 6
    speciality = "breathes by itself"
    addresses = ad_addresses(0x64)
    bursts = False
    breath_groups: ClassVar[tuple[range, ...]] = (range(1, 4), range(4, 7))
    settings = _settings(channels)

    PWM = 0x07
    UPDATE = 0x10
    ALL_ON: ClassVar[tuple[int, ...]] = (0x77,)  # The LED control registers.

    @classmethod
    def check_settings(cls, settings: Settings) -> None:
        if CASCADE_ROLE.code(settings) and BREATHING_MARK.code(settings):
            raise mistake("mark_in_cascade", role=str(settings[CASCADE_ROLE.key]).lower())

    @classmethod
    def overrule(cls, settings: Settings) -> tuple[Settings, str] | None:
        if cls.leads(settings) and BREATHING_MARK.code(settings):
            return {BREATHING_MARK.key: "Off"}, say("mark_turned_off")
        return None

    @classmethod
    def fit_breath(cls, breath: Breath) -> Breath:
        rise = _nearest(RISES, breath.rise)
        return breath._replace(
            delays=tuple(_nearest(WAITS, delay) for delay in breath.delays),
            rise=rise,
            hold=_nearest(HOLDS, breath.hold),
            fall=_nearest((rise, 2 * rise), breath.fall),
            off=_nearest(WAITS, breath.off),
        )

    def register_names(self) -> Mapping[int, str]:
        return {
            SHUTDOWN: "Shutdown",
            LED_CONTROL: "LED Control",
            CONFIG_1: "Configuration 1",
            CONFIG_2: "Configuration 2",
            RAMPING: "Ramping Mode",
            MARK: "Breathing Mark",
            self.PWM: "PWM",
            self.UPDATE: "Data Update",
            T0: "T0",
            T1_TO_T3: "T1-T3",
            T4: "T4",
            TIME_UPDATE: "Time Update",
        }

    def _rest(self, picture: Picture) -> None:
        if not self.leads(picture.settings):
            super()._rest(picture)

    def _rewrite(self, picture: Picture, *, lit: bool) -> None:
        """End a group's breath once its steady level is latched, and start one from dark."""
        image, settings = self.image, picture.settings
        breaths = picture.breaths if lit else {}
        running = self._last.breaths if self._last and self._lit else {}
        restart = any(running.get(group) != breath for group, breath in breaths.items())
        config = (
            sum(0x10 << group for group in breaths)
            | bool(settings[AUDIO_MODULATION.key]) << 2
            | (not settings[AGC.key]) << 1
            | AGC_SPEED.code(settings)
        )
        # Writing the mode again might restart a breath, so one that goes on is left alone.
        asleep = self._start_afresh(keep=[CONFIG_1] if breaths and not restart else [])
        # 26h restarts every group that breathes.
        starting = {c for group in breaths for c in self.breath_groups[group]} if restart else ()
        image.put_all(self.PWM, [0 if c in starting else v for c, v in enumerate(picture.codes, 1)])
        image.put_all(LED_CONTROL, list(self.ALL_ON))
        before, after = self._current_and_gain(picture)
        self._put_clock_pin(before, BREATHING_MARK.code(settings))
        if asleep:
            image.put(CONFIG_1, config)
        self._latch_and_run(awake=lit or self.leads(settings), was_asleep=asleep)
        image.put(CONFIG_1, config)
        if restart:
            self._put_times(breaths)
            image.send(TIME_UPDATE)  # It counts only once the chip is out of shutdown.
            self._put_codes(picture)
            self.breath_starts += 1
        image.put_anyway(CONFIG_2, after)

    def _put_clock_pin(self, config_2: int, mark: int) -> None:
        """Write the cascade role and the mark, never with both claiming the pin at once."""
        if not mark:
            self.image.put(MARK, 0)
        self.image.put(CONFIG_2, config_2)
        if mark:
            self.image.put(MARK, MARK_ON | mark - 1)

    def _put_times(self, breaths: Mapping[int, tuple[Breath, int]]) -> None:
        delays, offs = [0] * self.channels, [0] * self.channels
        ramps, ramping = [0] * len(self.breath_groups), 0
        for group, (breath, _) in breaths.items():
            doubled = breath.fall > breath.rise
            ramps[group] = doubled << 7 | HOLDS[breath.hold] << 4 | RISES[breath.rise]
            ramping |= ((breath.mode != REPEAT) << 4 | (breath.mode == ONCE)) << group
            for light in self.spec.lights:
                if light.channels[0] in self.breath_groups[group]:
                    for pixel in light.pixels:
                        for channel, delay in zip(pixel, breath.delays, strict=True):
                            delays[channel - 1] = WAITS[delay]
                            offs[channel - 1] = WAITS[breath.off]
        self.image.put_all(T0, delays)
        self.image.put_all(T1_TO_T3, ramps)
        self.image.put_all(T4, offs)
        self.image.put(RAMPING, ramping)


class IS31FL3199(IS31FL3196A):
    """Adds a third group, in the registers and bits that follow the second's."""

    name = "IS31FL3199"
    aliases = ("SN3199",)
    channels = 9
    breath_groups = (range(1, 4), range(4, 7), range(7, 10))
    settings = _settings(channels)

    ALL_ON = (0x77, 0x07)


def _nearest(times: Iterable[float], wanted: float) -> float:
    return min(times, key=lambda time: abs(time - wanted))

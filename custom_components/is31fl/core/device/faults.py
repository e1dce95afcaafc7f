"""The last open/short result of each output: as readings, as log lines and in the saved form."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from ..chips.fault_entities import (
    FAULTY_LEDS,
    OPEN_LED,
    OVER_TEMPERATURE,
    SHORTED_LED,
    fault_key,
)
from ..chips.features import Measurement
from ..entities import Report
from ..spec import COLORS, ChipSpec, LightSpec

GOOD, OPEN, SHORTED = "good", "open", "shorted"
NO_FAULT = "OK"  # Not "None" or empty: over MQTT, those mean unknown.
LONGEST_STATE = 255  # Home Assistant's limit.
_COLOR_NAMES = {"r": "red", "g": "green", "b": "blue", "c": "cold white", "w": "white"}

_LOGGER = logging.getLogger(__name__)


class FaultLog:
    """Holds the last result of each of a chip's outputs.

    A result belongs to the output, whichever light has it. It stands until the output is tested
    again, or the chip is lost or moves to another bus or address. Only outputs of lights are
    reported. Results are replaced whole, so any thread may read them.
    """

    def __init__(self, spec: ChipSpec, stored: object) -> None:
        self._spec = spec
        self._place = f"{spec.model.name} at {spec.place}"
        self._names: Mapping[str, str] = {}
        self._results = self._read(stored.get("faults") if isinstance(stored, Mapping) else None)
        self._hot: bool | None = None

    def adopt(self, spec: ChipSpec) -> None:
        """Report on the lights of a spec: before all else, and after each edit."""
        self._spec = spec
        self.rename(self._names)

    def rename(self, names: Mapping[str, str]) -> None:
        """Call some lights by other names than their spec's. `names` has those by light id."""
        lights = [each._replace(name=names.get(each.id, each.name)) for each in self._spec.lights]
        self._names, self._lights = names, lights
        self._labels = dict(sorted(label for light in lights for label in _labels(light)))

    def saved(self) -> dict[str, Any]:
        """Give this log's part of the saved form."""
        outputs = {str(channel): result for channel, result in self._results.items()}
        return {"faults": {"chip": self._place, "outputs": outputs}} if outputs else {}

    def update(self, measurement: Measurement) -> None:
        """Take a measurement in, and log each LED that broke or works again."""
        found = (
            dict.fromkeys(measurement.tested, GOOD)
            | dict.fromkeys(measurement.open, OPEN)
            | dict.fromkeys(measurement.shorted, SHORTED)
        )
        results = dict(self._results)
        for channel, label in self._labels.items():
            if channel in found:
                before, results[channel] = results.get(channel, GOOD), found[channel]
                if found[channel] not in (before, GOOD):
                    _LOGGER.warning("%r: %s is %s", self._spec.name, label, found[channel])
                elif found[channel] != before:
                    _LOGGER.info("%r: %s works again", self._spec.name, label)
        self._results, self._hot = results, measurement.hot

    def forget(self) -> None:
        """Drop every result: a chip that was away may have been repaired."""
        self._results, self._hot = {}, None

    def readings(self) -> dict[str, Report]:
        """Give every reading. One whose outputs have no result is unknown."""
        if FAULTY_LEDS.key not in self._spec.entities:
            return {}
        results = {channel: self._results.get(channel) for channel in self._labels}
        known = any(results.values())
        readings = {
            FAULTY_LEDS.key: Report(self._describe(results) if known else None),
            OVER_TEMPERATURE.key: Report(self._hot),
        }
        for entity, kind in ((OPEN_LED, OPEN), (SHORTED_LED, SHORTED)):
            faulty = _having(results, kind)
            lights = [light.name for light in self._lights if set(faulty) & {*light.channels}]
            details = {"channels": faulty, "lights": lights, "untested": _having(results, None)}
            readings[entity.key] = Report(bool(faulty) if known else None, details)
        for light in self._spec.lights:
            own = {channel: results[channel] for channel in sorted(light.channels)}
            opened, shorted = _having(own, OPEN), _having(own, SHORTED)
            details = {"open": opened, "shorted": shorted, "untested": _having(own, None)}
            value = bool(opened or shorted) if any(own.values()) else None
            readings[fault_key(light)] = Report(value, details)
        return readings

    def _describe(self, results: Mapping[int, str | None]) -> str:
        """List as many faults as fit in a state, and count the rest."""
        faults = [f"{self._labels[c]}: {r}" for c, r in results.items() if r in (OPEN, SHORTED)]
        text, shown = "; ".join(faults), len(faults)
        while len(text) > LONGEST_STATE:
            shown -= 1
            text = "; ".join([*faults[:shown], f"and {len(faults) - shown} more"])
        return text or NO_FAULT

    def _read(self, saved: object) -> dict[int, str]:
        if not isinstance(saved, Mapping) or saved.get("chip") != self._place:
            return {}
        outputs = saved.get("outputs")
        return {
            channel: outputs[str(channel)]
            for channel in range(1, self._spec.model.channels + 1)
            if isinstance(outputs, Mapping) and outputs.get(str(channel)) in (GOOD, OPEN, SHORTED)
        }


def _having(results: Mapping[int, str | None], wanted: str | None) -> list[int]:
    return [channel for channel, result in results.items() if result == wanted]


def _labels(light: LightSpec) -> Iterator[tuple[int, str]]:
    """Name each LED of a light, as in "Ring, pixel 2, green (OUT5)"."""
    names = _COLOR_NAMES | ({"w": "warm white"} if light.has_two_whites else {})
    for number, pixel in enumerate(light.pixels, 1):
        for channel, letter in zip(pixel, COLORS[light.type], strict=True):
            where = f", pixel {number}" if len(light.pixels) > 1 else ""
            color = f", {names[letter]}" if len(pixel) > 1 else ""
            yield channel, f"{light.name}{where}{color} (OUT{channel})"
